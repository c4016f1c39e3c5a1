//! A run as swimlanes: time goes down, and each process and the memory has a lane.

use super::html::{Text, spans};
use crate::trace::{Fate, Layout, Row, State, Statement};
use crate::wording;

/// Of a longer buffer, only the newest writes are shown.
const LONGEST_BUFFER: usize = 6;

/// Only the first and the last `ends` rows are shown, and the marked ones between them.
pub fn figure(layout: &Layout, ends: usize) -> String {
    let names: String = layout
        .processes
        .iter()
        .map(|name| format!("<th><code>{}</code></th>", Text(name)))
        .collect();
    let mut waiting: Vec<bool> = layout.initial.buffers.iter().map(|it| !it.is_empty()).collect();
    let mut rows = state("start", &layout.initial);
    let mut hidden = 0;
    for (index, row) in layout.rows.iter().enumerate() {
        let html = event(row, &mut waiting);
        if index >= ends && layout.rows.len() - index > ends && row.alerts.is_empty() {
            hidden += 1;
            continue;
        }
        if hidden > 0 {
            let (lanes, count) =
                (waiting.len() + 1, wording::counted(std::mem::take(&mut hidden), "more row"));
            rows += &format!(
                "<tr class=\"state\"><th>⋮</th><td colspan=\"{lanes}\">{count}</td></tr>\n"
            );
        }
        rows += &html;
    }
    if !layout.rows.is_empty() {
        rows += &state("then", &layout.last);
    }
    let fates: String = layout.fates.iter().map(|it| fate(layout, it)).collect();
    format!(
        "<figure class=\"run\"><figcaption><h3>{}</h3><p>{}.</p></figcaption>
<div class=\"scroll\"><table class=\"lanes\">
<thead><tr><td></td>{names}<th>memory</th></tr></thead>
<tbody>
{rows}</tbody></table></div>
{}{fates}</figure>\n",
        Text(&layout.title),
        Text(&layout.summary),
        legend(layout),
    )
}

/// `waiting` says which buffers hold a write, and is kept up to date.
fn event(row: &Row, waiting: &mut [bool]) -> String {
    let own = row.process.index();
    let was_waiting = waiting[own];
    waiting[own] = row.buffer.as_ref().map_or(was_waiting, |buffer| !buffer.is_empty());
    let number = row.step.as_ref().map(|(number, _)| number.to_string()).unwrap_or_default();
    let mut html = format!("<tr><th>{number}</th>");
    for (lane, &after) in waiting.iter().enumerate() {
        let before = if lane == own { was_waiting } else { after };
        let class = match (before, after) {
            (false, false) => "lane",
            (false, true) => "lane fills",
            (true, true) => "lane waits",
            (true, false) => "lane drains",
        };
        let crossed = if row.stored.is_some() && lane >= own { " crossed" } else { "" };
        let (origin, content) =
            if lane == own { (" origin", card(row)) } else { ("", String::new()) };
        html += &format!("<td class=\"{class}{crossed}{origin}\">{content}</td>");
    }
    let arrow = if row.stored.is_some() { " stored" } else { "" };
    html + &format!("<td class=\"lane{arrow}\">{}</td></tr>\n", spans("cell", &row.stored))
}

fn card(row: &Row) -> String {
    let effects = Text(&row.effects.join(", ")).to_string();
    let alert = |text| format!("<div class=\"miss\">{}</div>", Text(text));
    let alerts: String = row.alerts.iter().map(String::as_str).map(alert).collect();
    let marked = if row.alerts.is_empty() { "" } else { " missed" };
    let Some((_, Statement { line, text, .. })) = &row.step else {
        return format!("<div class=\"flush{marked}\">{effects}{alerts}</div>");
    };
    let mut html = format!(
        "<div class=\"step{marked}\" data-line=\"{line}\"><div><span class=\"line\">{line}</span>\
         <code>{}</code></div>",
        Text(text),
    );
    if !effects.is_empty() {
        html += &format!("<div class=\"effect\">{effects}</div>");
    }
    html + &alerts + &row.buffer.as_deref().map(buffer).unwrap_or_default() + "</div>"
}

fn buffer(writes: &[String]) -> String {
    let (older, shown) = writes.split_at(writes.len().saturating_sub(LONGEST_BUFFER));
    match (writes.len(), older.len()) {
        (0, _) => String::new(),
        (_, 0) => format!("<div class=\"effect\">buffer {}</div>", spans("write", shown)),
        (_, more) => {
            format!("<div class=\"effect\">buffer {more} older, {}</div>", spans("write", shown))
        }
    }
}

fn state(name: &str, state: &State) -> String {
    let lane = |(place, writes): (&String, &Vec<String>)| {
        format!("<td>{}{}</td>", Text(place), buffer(writes))
    };
    let lanes: String = state.places.iter().zip(&state.buffers).map(lane).collect();
    let memory = spans("cell", &state.memory);
    format!("<tr class=\"state\"><th>{name}</th>{lanes}<td>{memory}</td></tr>\n")
}

fn legend(layout: &Layout) -> String {
    let mut keys = Vec::new();
    if layout.rows.iter().any(|row| row.buffer.is_some()) {
        keys.push("<span class=\"write\">a write waits in the buffer</span>".to_owned());
    }
    keys.extend(
        layout.legend.iter().map(|meaning| format!("<span class=\"badge\">{meaning}</span>")),
    );
    if keys.is_empty() {
        String::new()
    } else {
        format!("<p class=\"legend\">{}</p>\n", keys.join(" "))
    }
}

fn fate(layout: &Layout, fate: &Fate) -> String {
    let name = Text(&layout.processes[fate.process.index()]);
    if fate.repeats.is_empty() {
        return format!("<p><code>{name}</code> stops.</p>\n");
    }
    let item = |Statement { line, text, .. }: &Statement| {
        format!(
            "<li data-line=\"{line}\"><span class=\"line\">{line}</span><code>{}</code></li>",
            Text(text)
        )
    };
    let items: String = fate.repeats.iter().map(item).collect();
    format!("<p><code>{name}</code> can go on for ever in:</p><ul class=\"loop\">{items}</ul>\n")
}

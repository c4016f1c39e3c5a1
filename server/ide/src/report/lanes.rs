//! A run as swimlanes: time goes down, and each process and the memory has a lane.

use maud::{Markup, html};

use super::html::{Text, spaced, spans};
use crate::trace::{Fate, Layout, Row, State, Statement};
use crate::wording;

/// Of a longer buffer, only the newest writes are shown.
const LONGEST_BUFFER: usize = 6;

/// Only the first and the last `ends` rows are shown, and the marked ones between them.
pub fn figure(layout: &Layout, ends: usize) -> Markup {
    html! {
        figure.run data-moves=(layout.moves) {
            figcaption { h3 { (Text(&layout.title)) } p { (Text(&layout.summary)) "." } } "\n"
            div.scroll { table.lanes { "\n"
                thead { tr {
                    td {}
                    @for name in &layout.processes { th { code { (Text(name)) } } }
                    th { "memory" }
                } } "\n"
                tbody { "\n"
                    @for row in rows(layout, ends) { (row) "\n" }
                }
            } } "\n"
            (legend(layout))
            @for it in &layout.fates { (fate(layout, it)) "\n" }
        } "\n"
    }
}

fn rows(layout: &Layout, ends: usize) -> Vec<Markup> {
    let mut waiting: Vec<bool> = layout.initial.buffers.iter().map(|it| !it.is_empty()).collect();
    let mut rows = vec![state("start", &layout.initial)];
    // Folded rows count too, or a long loop on registers would make a page of any size.
    let is_shown = |index: usize, row: &Row| {
        index < ends || layout.rows.len() - index <= ends || !row.alerts.is_empty()
    };
    let (mut parts, mut next) = (Vec::new(), 0);
    for group in layout.groups() {
        let shown: Vec<bool> = (next..).zip(group).map(|(at, row)| is_shown(at, row)).collect();
        for stretch in shown.chunk_by(PartialEq::eq) {
            parts.push((&layout.rows[next..next + stretch.len()], stretch[0]));
            next += stretch.len();
        }
    }
    let mut hidden = 0;
    for (part, is_shown) in parts {
        let markup = match part {
            [row] => event(row, &mut waiting),
            steps => fold(steps, &waiting),
        };
        if !is_shown {
            hidden += part.len() as u64;
            continue;
        }
        if hidden > 0 {
            let count = wording::counted(std::mem::take(&mut hidden), "more row");
            rows.push(html! { tr.state { th { "⋮" } td colspan=(waiting.len() + 1) { (count) } } });
        }
        rows.push(markup);
    }
    if !layout.rows.is_empty() {
        rows.push(state("then", &layout.last));
    }
    rows
}

/// One row for several steps. No process can see those of another, so their order does not matter.
fn fold(steps: &[Row], waiting: &[bool]) -> Markup {
    let number = |row: Option<&Row>| row.and_then(|row| row.step.as_ref()).map_or(0, |step| step.0);
    html! {
        tr.folded {
            th { (number(steps.first())) "–" (number(steps.last())) }
            @for (lane, &waits) in waiting.iter().enumerate() {
                @let own: Vec<&Row> = steps.iter().filter(|row| row.process.index() == lane).collect();
                td.lane.waits[waits] {
                    @if !own.is_empty() {
                        details {
                            summary { (wording::counted(own.len() as u64, "step")) " on registers" }
                            @for row in own { (card(row)) }
                        }
                    }
                }
            }
            td.lane {}
        }
    }
}

/// `waiting` says which buffers hold a write, and is kept up to date.
fn event(row: &Row, waiting: &mut [bool]) -> Markup {
    let own = row.process.index();
    let was_waiting = waiting[own];
    waiting[own] = row.buffer.as_ref().map_or(was_waiting, |buffer| !buffer.is_empty());
    let stores = row.stored.is_some();
    html! {
        tr {
            th { @if let Some((number, _)) = &row.step { (number) } }
            @for (lane, &after) in waiting.iter().enumerate() {
                @let before = if lane == own { was_waiting } else { after };
                td.lane
                    .fills[!before && after].waits[before && after].drains[before && !after]
                    .crossed[stores && lane >= own].origin[lane == own]
                {
                    @if lane == own { (card(row)) }
                }
            }
            td.lane.stored[stores] { (spans("cell", &row.stored)) }
        }
    }
}

fn card(row: &Row) -> Markup {
    let effects = row.effects.join(", ");
    let alerts = html! { @for alert in &row.alerts { div.miss { (Text(alert)) } } };
    let is_marked = !row.alerts.is_empty();
    html! {
        @if let Some((_, statement)) = &row.step {
            div.step.missed[is_marked] data-line=(statement.line) {
                @if let Some(call) = &row.call { div.effect { (Text(call)) } }
                div { (numbered(statement)) }
                @if !row.effects.is_empty() { div.effect { (Text(&effects)) } }
                (alerts)
                @if let Some(writes) = &row.buffer { (buffer(writes)) }
            }
        } @else {
            div.flush.missed[is_marked] { (Text(&effects)) (alerts) }
        }
    }
}

fn numbered(statement: &Statement) -> Markup {
    html! { span.line { (statement.line) } code { (Text(&statement.text)) } }
}

fn buffer(writes: &[String]) -> Markup {
    let (older, shown) = writes.split_at(writes.len().saturating_sub(LONGEST_BUFFER));
    html! {
        @if !writes.is_empty() {
            div.effect {
                "buffer "
                @if !older.is_empty() { (older.len()) " older, " }
                (spans("write", shown))
            }
        }
    }
}

fn state(name: &str, state: &State) -> Markup {
    html! {
        tr.state {
            th { (name) }
            @for (place, writes) in state.places.iter().zip(&state.buffers) {
                td { (Text(place)) (buffer(writes)) }
            }
            td { (spans("cell", &state.memory)) }
        }
    }
}

fn legend(layout: &Layout) -> Markup {
    let mut keys = Vec::new();
    if layout.rows.iter().any(|row| row.buffer.is_some()) {
        keys.push(html! { span.write { "a write waits in the buffer" } });
    }
    keys.extend(layout.legend.iter().map(|meaning| html! { span.badge { (meaning) } }));
    html! { @if !keys.is_empty() { p.legend { (spaced(keys)) } "\n" } }
}

fn fate(layout: &Layout, fate: &Fate) -> Markup {
    let name = Text(&layout.processes[fate.process.index()]);
    html! {
        p { code { (name) } " " (Text(&fate.what)) }
        @if !fate.repeats.is_empty() {
            ul class="loop" {
                @for statement in &fate.repeats {
                    li data-line=(statement.line) { (numbered(statement)) }
                }
            }
        }
    }
}

//! A section for each target: its answer in words, its most likely run and its plot.

use ptso_engine::{Cost, Probability, Verdict};
use ptso_program::TargetKind;
use ptso_syntax::LineIndex;

use super::answers::WEAK_ONLY;
use super::html::Text;
use super::survey::{Entry, Survey};
use super::{lanes, plot};
use crate::{Source, wording};

/// A report holds many runs, so it shows this many rows from each end of a long one.
const RUN_ENDS: usize = 75;

/// Labels start folded if a named target has a run to show.
pub fn sections(source: &Source, survey: &Survey) -> String {
    let is_named = |entry: &Entry| source.program.target(entry.target).kind == TargetKind::Named;
    let has_named = survey.entries.iter().any(|entry| is_named(entry) && !entry.is_unreachable());
    let lines = LineIndex::new(&source.text);
    let mut html = String::new();
    for entry in survey.entries.iter().filter(|entry| is_named(entry) || !entry.is_unreachable()) {
        let open = if is_named(entry) || !has_named { " open" } else { "" };
        html += &format!(
            "<details class=\"card\" id=\"target-{}\"{open}>\n\
             <summary><h2><code>{}</code></h2> <span>{}</span> {}</summary>\n",
            entry.target.0,
            Text(&source.program.target(entry.target).name),
            sentence(entry),
            if entry.is_weak_only() { WEAK_ONLY } else { "" },
        );
        if let Some(item) = source.map.targets.iter().find(|item| item.id == entry.target) {
            let words: Vec<&str> = source.text[item.span.range()].split_whitespace().collect();
            let line = lines.line_of(item.span.start) + 1;
            let quote = Text(&words.join(" ")).to_string();
            html +=
                &format!("<p class=\"definition\" data-line=\"{line}\"><code>{quote}</code></p>\n");
        }
        if !entry.is_unreachable() {
            let missing = "<p class=\"faint\">No run was found within the budget.</p>\n";
            let run =
                entry.run.as_ref().map_or(missing.to_owned(), |run| lanes::figure(run, RUN_ENDS));
            let plot = plot::figure(entry, survey.model);
            html += &format!("<div class=\"figures\">\n{run}{plot}</div>\n");
        }
        html += "</details>\n";
    }
    html
}

fn sentence(entry: &Entry) -> String {
    let cost = match entry.answer.cost {
        Some(cost @ Cost::Between(interval)) if interval.hi.is_finite() => {
            format!(", at an expected cost of <b>{}</b>", wording::cost(cost))
        }
        _ => String::new(),
    };
    format!("{}{cost}.", reach(&entry.answer.reach))
}

fn reach(reach: &Probability) -> String {
    match reach.verdict() {
        Verdict::Never => "is <b>never</b> reached".to_owned(),
        Verdict::AlmostSurely => "is reached <b>almost surely</b>".to_owned(),
        _ if reach.is_zero.is_none() => {
            format!("is <b>not settled</b>: its probability is {}", wording::probability(reach))
        }
        _ if wording::probability(reach) == "unknown" => "can be reached".to_owned(),
        Verdict::Sometimes | Verdict::Unknown => {
            let odds = wording::odds(reach).map(|odds| format!(" ({odds})")).unwrap_or_default();
            format!("is reached with probability <b>{}</b>{odds}", wording::probability(reach))
        }
    }
}

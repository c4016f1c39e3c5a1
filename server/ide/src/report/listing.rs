//! The source, with each statement shaded by the chance that a run gets to it.

use std::collections::BTreeMap;

use maud::{Markup, html};
use ptso_engine::{Probability, Verdict};
use ptso_syntax::{LineIndex, Span};

use super::html::{Text, spaced};
use super::lead;
use super::review::Review;
use super::survey::{Statement, Survey};
use crate::{Source, wording};

/// Each shade's class and caption, from certain to impossible.
const SHADES: [(&str, &str); 7] = [
    ("certain", "almost surely"),
    ("likely", "0.1 or more"),
    ("unlikely", "0.01 to 0.1"),
    ("rare", "0.001 to 0.01"),
    ("tiny", "below 0.001"),
    ("never", "never"),
    ("open", "not settled"),
];

/// The index in [`SHADES`] of a chance that is not settled.
const OPEN_SHADE: usize = 6;

/// A stretch of text that is set off.
struct Mark {
    span: Span,
    /// `None` for the name of a label.
    reach: Option<Probability>,
    /// The chance is that of any of this many processes.
    processes: usize,
}

pub fn listing(source: &Source, survey: &Survey, review: &Review) -> Markup {
    let (text, marks) = (source.text.as_str(), marks(source, survey));
    let lines = LineIndex::new(text);
    let (mut next, mut flags) = (0, flags(&lines, review));
    let rows = (0..=lines.line_of(text.trim_end().len())).map(|index| {
        let line = lines.line_span(index);
        while marks.get(next).is_some_and(|mark| mark.span.end <= line.start) {
            next += 1;
        }
        row(text, index + 1, line, &marks[next..], flags.remove(&index).unwrap_or_default())
    });
    html! {
        section.card {
            h2 { "Source" } "\n"
            div.scroll { table.listing { "\n"
                thead { tr { th { "line" } th.figure { "reach" } td {} } } "\n"
                tbody { "\n" @for row in rows { (row) "\n" } }
            } } "\n"
            (legend(survey)) "\n"
        } "\n"
    }
}

/// For each line, from 0, the links to its findings.
fn flags(lines: &LineIndex, review: &Review) -> BTreeMap<usize, Vec<Markup>> {
    let mut flags: BTreeMap<usize, Vec<Markup>> = BTreeMap::new();
    for (index, item) in review.items.iter().enumerate() {
        let finding = &item.finding;
        let class = format!("tag {}", lead::severity_class(finding.severity));
        let flag = lead::link(index, html! { span class=(class) { (finding.code.as_str()) } });
        flags.entry(lines.line_of(finding.span.start)).or_default().push(flag);
    }
    flags
}

/// `marks` are in text order, and start with the first that reaches this line or a later one.
fn row(text: &str, number: usize, line: Span, marks: &[Mark], flags: Vec<Markup>) -> Markup {
    let (mut pieces, mut figures, mut at) = (Vec::new(), Vec::new(), line.start);
    for mark in marks.iter().take_while(|mark| mark.span.start < line.end) {
        let (start, end) = (mark.span.start.max(at), mark.span.end.min(line.end));
        if start >= end {
            continue;
        }
        let class = mark.reach.as_ref().map_or("name", |reach| SHADES[shade(reach)].0);
        let (before, marked) = (Text(&text[at..start]), Text(&text[start..end]));
        pieces.push(html! { (before) span class=(class) { (marked) } });
        at = end;
        let starts_here = mark.reach.filter(|_| mark.span.start == start);
        figures.extend(
            starts_here.map(|reach| {
                (wording::probability_to(&reach, 2), is_joint(&reach, mark.processes))
            }),
        );
    }
    let rest = &text[at..line.end];
    let (rest, comment) = rest.split_at(rest.find("//").unwrap_or(rest.len()));
    if figures.iter().all(|figure| *figure == figures[0]) {
        figures.truncate(1);
    }
    html! {
        tr data-line=(number) {
            th { (number) }
            td.figure { (margin(&figures)) }
            td {
                @for piece in pieces { (piece) }
                (Text(rest))
                @if !comment.is_empty() { span.faint { (Text(comment)) } }
                @for flag in flags { " " (flag) }
            }
        }
    }
}

/// Each figure comes with whether it is for any of several processes. A word says so where a
/// stretch of those starts, since such a chance is in no row of the answers.
fn margin(figures: &[(String, bool)]) -> Markup {
    html! {
        @for (index, (chance, is_joint)) in figures.iter().enumerate() {
            @if index > 0 { " · " }
            @if *is_joint && (index == 0 || !figures[index - 1].1) { span.faint { "any\u{a0}" } }
            (chance)
        }
    }
}

/// Whether the chance is for any of several processes. If it is 0, it is that of each too.
fn is_joint(reach: &Probability, processes: usize) -> bool {
    processes > 1 && reach.verdict() != Verdict::Never
}

fn marks(source: &Source, survey: &Survey) -> Vec<Mark> {
    let statement =
        |it: &Statement| Mark { span: it.span, reach: Some(it.reach), processes: it.processes };
    let labels = source.map.families.iter().flat_map(|family| &family.labels);
    let mut marks: Vec<Mark> = survey.statements.iter().map(statement).collect();
    marks.extend(labels.map(|label| Mark { span: label.span, reach: None, processes: 1 }));
    // The named targets are the first entries, in the same order.
    let targets = source.map.targets.iter().zip(&survey.entries);
    marks.extend(targets.map(|(item, it)| Mark {
        span: item.span,
        reach: Some(it.answer.reach),
        processes: 1,
    }));
    marks.sort_by_key(|mark| mark.span);
    marks
}

/// An index into [`SHADES`]. An interval across the border of two shades gets the likelier one.
fn shade(reach: &Probability) -> usize {
    let band = |value: f64| 1 + [0.1, 0.01, 0.001].iter().filter(|&&floor| value < floor).count();
    match reach.verdict() {
        Verdict::AlmostSurely => 0,
        Verdict::Never => 5,
        _ if reach.is_zero.is_none() || reach.interval.hi > 2.0 * reach.interval.lo.max(0.0005) => {
            OPEN_SHADE
        }
        _ => band(reach.interval.hi),
    }
}

fn legend(survey: &Survey) -> Markup {
    let is_open = survey.statements.iter().any(|it| shade(&it.reach) == OPEN_SHADE);
    let shades = if is_open { &SHADES } else { &SHADES[..OPEN_SHADE] };
    let keys = shades.iter().map(|(class, caption)| html! { span class=(class) { (caption) } });
    html! {
        p.legend { "The chance that a run gets to a statement or target:" br; (spaced(keys)) }
        @if survey.statements.iter().any(|it| is_joint(&it.reach, it.processes)) {
            p.legend {
                b { "Any" } " marks a statement that several processes run, with the chance that "
                "at least one of them gets to it. The answers have the chance of each."
            }
        }
    }
}

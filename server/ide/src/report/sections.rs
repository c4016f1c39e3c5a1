//! A section for each target: its answer in words, its fences, its most likely run and its plot.

use maud::{Markup, html};
use ptso_engine::{Cost, Probability, Verdict};
use ptso_program::TargetKind;

use super::answers::weak_only_badge;
use super::html::{Quoter, Text};
use super::review::Review;
use super::survey::{Entry, Survey};
use super::{RUN_ENDS, lanes, plot};
use crate::{Source, wording};

/// Labels start folded if a named target has a run to show, and so does a target whose run a
/// finding has shown.
pub fn sections(source: &Source, survey: &Survey, review: &Review) -> Markup {
    let is_named = |entry: &Entry| source.program.target(entry.target).kind == TargetKind::Named;
    let has_named = survey.entries.iter().any(|entry| is_named(entry) && !entry.is_unreachable());
    let is_open = |entry: &Entry| {
        (is_named(entry) || !has_named)
            && !review.shows_run_to(&source.program.target(entry.target).condition)
    };
    let quoter = Quoter::new(source);
    let shown = survey.entries.iter().filter(|entry| is_named(entry) || !entry.is_unreachable());
    html! {
        @for entry in shown {
            details.card id={ "target-" (entry.target.0) } open[is_open(entry)] {
                "\n"
                summary {
                    h2 { code { (Text(&source.program.target(entry.target).name)) } }
                    " " span { (sentence(entry)) } " " (weak_only_badge(entry))
                } "\n"
                (definition(&quoter, entry))
                (entry.repairs.list(&quoter))
                @if !entry.is_unreachable() {
                    div.figures { "\n"
                        @if let Some(run) = &entry.run {
                            (lanes::figure(run, RUN_ENDS))
                        } @else {
                            p.faint { "No run was found within the budget." } "\n"
                        }
                        (plot::figure(entry, survey.model))
                    } "\n"
                }
            } "\n"
        }
    }
}

/// Empty for a label, which has no item of its own.
fn definition(quoter: &Quoter, entry: &Entry) -> Markup {
    let source = quoter.source;
    let Some(item) = source.map.targets.iter().find(|item| item.id == entry.target) else {
        return html! {};
    };
    let words: Vec<&str> = source.text[item.span.range()].split_whitespace().collect();
    let line = quoter.line(item.span);
    html! { p.definition data-line=(line) { code { (Text(&words.join(" "))) } } "\n" }
}

fn sentence(entry: &Entry) -> Markup {
    let cost = match entry.answer.cost {
        Some(cost @ Cost::Between(interval)) if interval.hi.is_finite() => {
            html! { ", at an expected cost of " b { (wording::cost(cost)) } }
        }
        _ => html! {},
    };
    html! { (reach(&entry.answer.reach)) (cost) "." }
}

fn reach(reach: &Probability) -> Markup {
    match reach.verdict() {
        Verdict::Never => html! { "is " b { "never" } " reached" },
        Verdict::AlmostSurely => html! { "is reached " b { "almost surely" } },
        _ if reach.is_zero.is_none() => html! {
            "is " b { "not settled" } ": its probability is " (wording::probability(reach))
        },
        _ if wording::is_unknown(reach) => html! { "can be reached" },
        Verdict::Sometimes | Verdict::Unknown => html! {
            "is reached with probability " b { (wording::probability(reach)) }
            @if let Some(odds) = wording::odds(reach) { " (" (odds) ")" }
        },
    }
}

//! The table of answers, beside those under sequential consistency.

use maud::{Markup, html};
use ptso_engine::{Answer, Cost, Model, Probability, Verdict};
use ptso_program::TargetKind;

use super::html::Text;
use super::survey::{Entry, Survey};
use crate::{Source, wording};

pub fn table(source: &Source, survey: &Survey) -> Markup {
    let compares = survey.entries.iter().any(|entry| entry.sc.is_some());
    html! {
        section.card {
            h2 { "Answers" } "\n"
            @if survey.statements.iter().any(|statement| statement.processes > 1) {
                p.legend.scope {
                    "A label has a row for " b { "each" } " process by itself. The margin of the source is for "
                    b { "any" } " of them."
                } "\n"
            }
            div.scroll { table.answers { "\n"
                thead {
                    tr.models {
                        td {}
                        th.own colspan="3" { (model_name(survey.model)) }
                        @if compares { th.sc colspan="2" { "SC" } }
                    } "\n"
                    tr {
                        th { "target" } th.own { "reach" } th { "repeat" } th { "cost" }
                        @if compares { th.sc { "reach" } th { "cost" } }
                    }
                } "\n"
                tbody { "\n"
                    @for entry in &survey.entries { (row(source, entry)) "\n" }
                }
            } } "\n"
            p.legend {
                b { "Reach" } " is the chance of a visit, "
                b { "repeat" } " that of visits without end, and "
                b { "cost" } " the expected cost up to the first visit, given that there is one."
            } "\n"
        } "\n"
    }
}

pub fn model_name(model: Model) -> &'static str {
    match model {
        Model::Tso => "TSO",
        Model::Sc => "SC",
    }
}

/// Empty unless the target needs weak memory.
pub fn weak_only_badge(entry: &Entry) -> Markup {
    html! { @if entry.is_weak_only() { span.badge { "not under SC" } } }
}

fn row(source: &Source, entry: &Entry) -> Markup {
    let target = source.program.target(entry.target);
    let class = (target.kind == TargetKind::Named).then_some("named");
    html! {
        tr class=[class] {
            th {
                code {
                    @if entry.is_unreachable() {
                        (Text(&target.name))
                    } @else {
                        a href={ "#target-" (entry.target.0) } { (Text(&target.name)) }
                    }
                }
                " " (weak_only_badge(entry))
            }
            (reach("own", &entry.answer.reach))
            td { @if let Some(repeat) = &entry.answer.repeat { (figure(repeat)) } }
            td { (cost(&entry.answer)) }
            @if let Some(sc) = &entry.sc { (reach("sc", &sc.reach)) td { (cost(sc)) } }
        }
    }
}

/// The bar shows what is proved, which is the lower bound.
fn reach(class: &str, reach: &Probability) -> Markup {
    let least = if reach.is_zero == Some(false) { 2.0 } else { 0.0 };
    let percent = (100.0 * reach.interval.lo).max(least);
    html! {
        td class=(class) {
            (figure(reach))
            svg.bar aria-hidden="true" { rect width=(format!("{percent:.1}%")) height="100%" {} }
        }
    }
}

fn figure(probability: &Probability) -> Markup {
    match probability.verdict() {
        Verdict::Never => html! { span.faint { "never" } },
        Verdict::Sometimes | Verdict::AlmostSurely | Verdict::Unknown => {
            html! { (wording::probability(probability)) }
        }
    }
}

fn cost(answer: &Answer) -> Markup {
    match answer.cost {
        None | Some(Cost::Unreachable) => html! { span.faint { "–" } },
        Some(cost) => html! { (wording::cost(cost)) },
    }
}

//! The top of a report: the verdict, each claim, and each diagnostic with its fences and its run.

use maud::{Markup, html};
use ptso_engine::Site;
use ptso_syntax::{LineIndex, Span};

use super::html::{Text, prose};
use super::review::{Item, Review, Run};
use super::{RUN_ENDS, lanes};
use crate::findings::{Finding, Mood, Severity};
use crate::requests::Prices;
use crate::results::Truth;
use crate::{Source, fences};

/// A finding lists no more than this; `ptso fence` has them all.
const MOST_REPAIRS: usize = 6;

pub fn lead(source: &Source, review: &Review) -> Markup {
    let lead = Lead { source, review, lines: LineIndex::new(&source.text) };
    html! {
        (lead.verdict())
        @for (index, item) in review.items.iter().enumerate() { (lead.item(index, item)) }
    }
}

/// A link to the finding with this index.
pub fn link(index: usize, content: Markup) -> Markup {
    html! { a href={ "#finding-" (index + 1) } { (content) } }
}

pub fn severity_class(severity: Severity) -> &'static str {
    mood_class(match severity {
        Severity::Error => Mood::Bad,
        Severity::Warning => Mood::Doubtful,
        Severity::Information | Severity::Hint => Mood::Neutral,
    })
}

fn mood_class(mood: Mood) -> &'static str {
    match mood {
        Mood::Bad => "bad",
        Mood::Doubtful => "doubtful",
        Mood::Good => "good",
        Mood::Neutral => "neutral",
    }
}

struct Lead<'a> {
    source: &'a Source,
    review: &'a Review,
    lines: LineIndex<'a>,
}

impl Lead<'_> {
    /// Each run takes a screen or more, so several findings are first listed together.
    fn verdict(&self) -> Markup {
        let Review { tally, claims, items, .. } = self.review;
        let words: Vec<&str> = tally.iter().map(|(_, words)| words.as_str()).collect();
        // `check` calls a program with a hang "ok, 1 note", which must not look like a clean bill.
        let has_note = items.iter().any(|it| it.finding.severity == Severity::Information);
        let mood = if tally[0].0 == Mood::Good && has_note { Mood::Doubtful } else { tally[0].0 };
        html! {
            section class={ "card verdict " (mood_class(mood)) } {
                h2 { (words.join(", ")) } "\n"
                @if !claims.is_empty() {
                    ul.claims { "\n" @for &(span, truth) in claims { (self.claim(span, truth)) "\n" } } "\n"
                }
                @if items.len() > 1 {
                    ul.contents { "\n"
                        @for (index, Item { finding, .. }) in items.iter().enumerate() {
                            li { (tag(finding)) " " span { (link(index, prose(&finding.message))) } }
                            "\n"
                        }
                    } "\n"
                }
            } "\n"
        }
    }

    fn claim(&self, span: Span, truth: Truth) -> Markup {
        let class = mood_class(match truth {
            Truth::Proved => Mood::Good,
            Truth::False => Mood::Bad,
            Truth::Open => Mood::Doubtful,
        });
        html! { li { span class={ "tag " (class) } { (truth.word()) } " " (self.quote(span)) } }
    }

    fn item(&self, index: usize, item: &Item) -> Markup {
        let finding = &item.finding;
        let class = format!("card finding {}", severity_class(finding.severity));
        html! {
            section class=(class) id={ "finding-" (index + 1) } {
                h2 { (tag(finding)) " " (prose(&finding.message)) } "\n"
                p { (self.quote(finding.span)) } "\n"
                @if !finding.related.is_empty() {
                    ul.related { "\n"
                        @for (span, caption) in &finding.related {
                            li { (self.quote(*span)) span.faint { " – " (prose(caption)) } } "\n"
                        }
                    } "\n"
                }
                @for note in &finding.notes { p.help { b { "help:" } " " (prose(note)) } "\n" }
                @if item.lacks_fences {
                    p.help.faint { "The search for fences did not finish." } "\n"
                }
                @if !finding.fences.is_empty() { (self.fences(&finding.fences, item.prices.as_ref())) "\n" }
                (run(&item.run))
            } "\n"
        }
    }

    fn fences(&self, sets: &[Vec<Site>], prices: Option<&Prices>) -> Markup {
        html! {
            h3 { @if sets.len() == 1 { "The repair" } @else { "Each of these is a repair" } }
            ul.fences {
                @for writes in fences::ranked(sets, prices).into_iter().take(MOST_REPAIRS) {
                    li {
                        "Insert " (prose(&fences::describe_priced(self.source, writes, prices))) ": "
                        @for &write in writes { (self.quote(self.source.statement(write).span)) " " }
                    }
                }
                @if sets.len() > MOST_REPAIRS { li.faint { "and " (sets.len() - MOST_REPAIRS) " more" } }
            }
        }
    }

    fn quote(&self, span: Span) -> Markup {
        let line = self.lines.line_of(span.start) + 1;
        html! {
            span.quote data-line=(line) {
                span.line { (line) } " " code { (Text(&self.source.quote_span(span))) }
            }
        }
    }
}

/// `warning[weak-only]`, as `check` heads a diagnostic.
pub fn name(finding: &Finding) -> String {
    let severity = match finding.severity {
        Severity::Information => "info",
        Severity::Error | Severity::Warning | Severity::Hint => finding.severity.as_str(),
    };
    format!("{severity}[{}]", finding.code.as_str())
}

fn tag(finding: &Finding) -> Markup {
    html! { span class={ "tag " (severity_class(finding.severity)) } { (name(finding)) } }
}

fn run(run: &Run) -> Markup {
    match run {
        Run::None => html! {},
        Run::Found(layout) => lanes::figure(layout, RUN_ENDS),
        Run::Same(index) => {
            html! { p.help { (link(*index, html! { "Its run is shown above." })) } }
        }
        Run::OutOfBudget => html! { p.help.faint { "No run was found within the budget." } },
    }
}

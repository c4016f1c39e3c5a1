//! The top of a report: the verdict, each claim, and each diagnostic with its fences and its run.

use maud::{Markup, html};
use ptso_syntax::Span;

use super::html::{Quoter, prose};
use super::review::{Item, Review, Run};
use super::{RUN_ENDS, lanes};
use crate::Source;
use crate::findings::{Finding, Mood, Severity};
use crate::results::Truth;

pub fn lead(source: &Source, review: &Review) -> Markup {
    let lead = Lead { review, quoter: Quoter::new(source) };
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
    review: &'a Review,
    quoter: Quoter<'a>,
}

impl Lead<'_> {
    /// Each run takes a screen or more, so several findings are first listed together.
    fn verdict(&self) -> Markup {
        let Review { tally, claims, items, .. } = self.review;
        let words: Vec<&str> = tally.iter().map(|(_, words)| words.as_str()).collect();
        // `check` says "ok" of a program with a hang, or with no time to look for one, and that must
        // not look like a clean bill.
        let has_note = items.iter().any(|it| it.finding.severity == Severity::Information);
        let mood = match tally[0].0 {
            Mood::Good if has_note || self.review.may_miss_hangs => Mood::Doubtful,
            mood => mood,
        };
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
        html! { li { span class={ "tag " (class) } { (truth.word()) } " " (self.quoter.quote(span)) } }
    }

    fn item(&self, index: usize, item: &Item) -> Markup {
        let finding = &item.finding;
        let class = format!("card finding {}", severity_class(finding.severity));
        html! {
            section class=(class) id={ "finding-" (index + 1) } {
                h2 { (tag(finding)) " " (prose(&finding.message)) } "\n"
                p { (self.quoter.quote(finding.span)) } "\n"
                @if !finding.related.is_empty() {
                    ul.related { "\n"
                        @for (span, caption) in &finding.related {
                            li { (self.quoter.quote(*span)) span.faint { " – " (prose(caption)) } } "\n"
                        }
                    } "\n"
                }
                @for note in &finding.notes { p.help { b { "help:" } " " (prose(note)) } "\n" }
                (item.repairs.list(&self.quoter))
                (run(&item.run))
            } "\n"
        }
    }
}

/// `warning[weak-only]`, as `check` heads a diagnostic.
fn name(finding: &Finding) -> String {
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

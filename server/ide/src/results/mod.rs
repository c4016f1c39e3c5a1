//! What an editor shows of the answers: hovers, lenses and inlay hints.

mod anchor;
mod claims;
mod digest;
mod half_typed;
mod hang_lenses;
mod hints;
mod hover;
mod known;
mod lenses;
mod markup;
mod progress;
mod statement;
#[cfg(test)]
mod statement_tests;
#[cfg(test)]
mod tests;

use ptso_engine::Probability;
use ptso_program::TargetId;

pub use anchor::{Anchor, anchors};
pub(crate) use claims::{Truth, written};
pub use claims::{claim_hints, claim_verdict};
pub use digest::{Digest, has_open_claim};
pub use half_typed::half_typed_label;
pub use hang_lenses::{HangLens, hang_lenses};
pub use hints::{Hint, hints};
pub use hover::{claim_hover, hover};
pub use known::{Measure, Results};
pub use lenses::{
    Lens, LensAction, LensState, Running, lens_title, lens_value, lenses, lenses_with,
};
pub use markup::Markup;
pub use progress::Progress;
pub use statement::{StatementAnswers, StatementQuestion};

use crate::Source;

/// The mark on what was computed from an earlier text.
pub const OUT_OF_DATE: &str = "out of date";

/// Marks what was computed from an earlier text.
pub fn out_of_date(text: &str) -> String {
    format!("{text} ({OUT_OF_DATE})")
}

/// Stands above a trace or a report whose text has changed.
pub const OUT_OF_DATE_PAGE: &str =
    "Out of date. The text has changed since this was made, so its lines may have moved.";

/// A text that compiles, and what is known about its program.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub source: &'a Source,
    pub results: &'a Results,
    pub standing: Standing,
    /// The program before the last edits. Its answers stand in, marked, for those not yet known.
    pub earlier: Option<(&'a Source, &'a Results)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// The source is the editor's text, and nothing is at work on it.
    Idle,
    /// The source is the editor's text, and its analysis is running.
    Computing,
    /// The editor's text has changed since, and does not compile.
    OutOfDate,
}

impl View<'_> {
    /// What the target of the same name had before the last edits, while it is being replaced.
    fn earlier_reach(&self, id: TargetId) -> Option<Probability> {
        let (source, results) = self.earlier.filter(|_| !self.results.is_complete())?;
        let name = &self.source.program.target(id).name;
        // An edit moves few targets, and those not far.
        let has_name =
            |&at: &usize| source.program.targets.get(at).is_some_and(|t| t.name == *name);
        let nearby = (0..=1024).flat_map(|far| [id.index() + far, id.index().saturating_sub(far)]);
        let found = nearby.into_iter().find(has_name)?;
        Some(results.answer(found.into()).reach).filter(|reach| *reach != Probability::UNKNOWN)
    }
}

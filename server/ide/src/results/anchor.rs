//! The places in a text that stand for targets.

use ptso_formats::litmus::CONDITION;
use ptso_program::{TargetId, TargetSource};
use ptso_syntax::Span;

use crate::{Language, Source, targets};

/// The declaration of a label or of a named target, or the first claim on a condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchor<'a> {
    pub span: Span,
    /// As [`targets::common_name`] gives it.
    pub name: String,
    /// For a label, one for each process that has it.
    pub targets: &'a [TargetId],
    pub is_label: bool,
}

/// In text order.
pub fn anchors(source: &Source) -> Vec<Anchor<'_>> {
    let anchor = |span, targets, is_label| Anchor {
        span,
        name: targets::common_name(&source.program, targets),
        targets,
        is_label,
    };
    let own = source.map.families.iter().flat_map(|family| &family.labels);
    let own = own.filter(|it| {
        it.targets.first().is_some_and(|&id| !source.program.target(id).is_in_function())
    });
    let shared = source.map.function_labels.iter().map(|(span, targets)| (*span, &targets[..]));
    let labels = own
        .map(|it| (it.span, &it.targets[..]))
        .chain(shared)
        .map(|(span, targets)| anchor(span, targets, true));
    // The reader of a litmus test may add targets of its own, which the user never wrote.
    let named = source
        .map
        .targets
        .iter()
        .map(|it| anchor(it.name_span, std::slice::from_ref(&it.id), false));
    let named = named.filter(|it| source.language == Language::Ptso || it.name == CONDITION);
    let mut anchors: Vec<Anchor> = labels.chain(named).collect();
    anchors.sort_by_key(|anchor| anchor.span);
    anchors
}

/// The declaration, jump or mention under the cursor, and the targets that it means.
pub(super) fn targets_at(source: &Source, offset: usize) -> Option<(Span, Vec<TargetId>)> {
    let map = &source.map;
    let labels = map.families.iter().flat_map(|family| &family.labels).flat_map(|label| {
        label.jumps.iter().chain([&label.span]).map(|&span| (span, label.targets.as_slice()))
    });
    let mentions = map.mentions.iter().map(|mention| (mention.span, mention.targets.as_slice()));
    let declaration = |target: &TargetSource| match source.language {
        // A litmus condition has no name, so all of it stands for it.
        Language::Litmus => Some(target.span),
        Language::Ptso => Some(target.name_span).filter(|&span| {
            span.touches(offset) && map.claims.iter().all(|claim| claim.target_span != span)
        }),
    };
    let named = map.targets.iter().flat_map(|target| {
        let spans = target.uses.iter().copied().chain(declaration(target));
        spans.map(|span| (span, std::slice::from_ref(&target.id)))
    });
    gather(labels.chain(mentions).chain(named), offset)
}

/// What the claim under the cursor is about.
pub(super) fn claimed_at(source: &Source, offset: usize) -> Option<(Span, Vec<TargetId>)> {
    let claims = source.map.claims.iter().zip(&source.program.claims);
    let places = claims.map(|(at, claim)| (at.target_span, std::slice::from_ref(&claim.target)));
    gather(places, offset).filter(|_| source.language == Language::Ptso)
}

/// The first place under the cursor. It is listed once for each caller of its function, or for each
/// value of its quantifier.
fn gather<'a>(
    places: impl Iterator<Item = (Span, &'a [TargetId])>,
    offset: usize,
) -> Option<(Span, Vec<TargetId>)> {
    let mut found = places.filter(|(span, targets)| span.touches(offset) && !targets.is_empty());
    let (span, first) = found.next()?;
    let others = found.filter(|(other, _)| *other == span).flat_map(|(_, targets)| targets);
    let mut targets: Vec<TargetId> = first.iter().chain(others).copied().collect();
    targets.sort_unstable();
    targets.dedup();
    Some((span, targets))
}

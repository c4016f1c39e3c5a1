//! The places in a text that stand for targets.

use ptso_formats::litmus::CONDITION;
use ptso_program::TargetId;
use ptso_syntax::Span;

use crate::{Language, Source};

/// The declaration of a label or of a named target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchor<'a> {
    pub span: Span,
    /// `clash`, `left.cs`, or `p.cs` for a whole family.
    pub name: String,
    /// One for each member of the family.
    pub targets: &'a [TargetId],
    pub is_label: bool,
}

/// In text order.
pub fn anchors(source: &Source) -> Vec<Anchor<'_>> {
    let mut anchors = Vec::new();
    for family in source.map.families.iter().filter(|family| !family.members.is_empty()) {
        anchors.extend(family.labels.iter().map(|label| Anchor {
            span: label.span,
            name: format!("{}.{}", family.name, label.name),
            targets: &label.targets,
            is_label: true,
        }));
    }
    // The reader of a litmus test may add targets of its own, which the user never wrote.
    let named = source.map.targets.iter().map(|target| Anchor {
        span: target.name_span,
        name: source.program.target(target.id).name.clone(),
        targets: std::slice::from_ref(&target.id),
        is_label: false,
    });
    anchors.extend(named.filter(|it| source.language == Language::Ptso || it.name == CONDITION));
    anchors.sort_by_key(|anchor| anchor.span);
    anchors
}

/// The declaration, jump or mention under the cursor, and the targets that it means.
pub(super) fn targets_at(source: &Source, offset: usize) -> Option<(Span, &[TargetId])> {
    let map = &source.map;
    let labels = map.families.iter().flat_map(|family| &family.labels).flat_map(|label| {
        label.jumps.iter().chain([&label.span]).map(|&span| (span, label.targets.as_slice()))
    });
    let mentions = map.mentions.iter().map(|mention| (mention.span, mention.targets.as_slice()));
    let named = map.targets.iter().flat_map(|target| {
        // A litmus condition has no name, so all of it stands for it.
        let declaration =
            if source.language == Language::Ptso { &target.name_span } else { &target.span };
        target
            .uses
            .iter()
            .chain([declaration])
            .map(|&span| (span, std::slice::from_ref(&target.id)))
    });
    let mut places = labels.chain(mentions).chain(named);
    places.find(|(span, targets)| span.touches(offset) && !targets.is_empty())
}

//! The reach probability beside each label and target.

use ptso_engine::{Probability, Verdict};
use ptso_syntax::{Span, line_around};

use super::{Anchor, Standing, View, anchors, out_of_date};
use crate::{Source, wording};

/// A larger family ends in an ellipsis; its hover has every member.
const MOST_MEMBERS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// The name or the claim that it is about. It is shown at the end of that line.
    pub anchor: Span,
    pub is_label: bool,
    pub text: String,
}

pub fn hints(view: &View) -> Vec<Hint> {
    let (anchors, names) = (anchors(view.source), label_names(view.source));
    let source = &view.source.text;
    let hint = |anchor: Anchor| {
        let (mut text, own) = (text(view, &anchor)?, &source[anchor.span.range()]);
        // Beside `if … then cs`, a bare figure would seem to be about `cs`.
        let line = line_around(source, anchor.span.start);
        let from_line = &names[names.partition_point(|name| name.start < line.start)..];
        let mut on_line = from_line.iter().take_while(|name| name.start < line.end);
        if anchor.is_label && on_line.any(|name| source[name.range()] != *own) {
            text = format!("{own}: {text}");
        }
        Some(Hint { anchor: anchor.span, is_label: anchor.is_label, text })
    };
    anchors.into_iter().filter_map(hint).collect()
}

/// Every declaration of a label and every jump to one, in text order.
fn label_names(source: &Source) -> Vec<Span> {
    let labels = source.map.families.iter().flat_map(|family| &family.labels);
    let mut names: Vec<Span> =
        labels.flat_map(|label| label.jumps.iter().copied().chain([label.span])).collect();
    names.sort_unstable();
    names
}

fn text(view: &View, anchor: &Anchor) -> Option<String> {
    let known: Vec<_> = anchor.targets.iter().map(|&id| view.results.answer(id).reach).collect();
    let earlier =
        || anchor.targets.iter().map(|&id| view.earlier_reach(id)).collect::<Option<Vec<_>>>();
    match (summary(&known), view.standing) {
        (Some(text), Standing::OutOfDate) => Some(out_of_date(&text)),
        (Some(text), _) => Some(text),
        (None, _) => summary(&earlier()?).as_deref().map(out_of_date),
    }
}

fn summary(members: &[Probability]) -> Option<String> {
    let all = |verdict| members.iter().all(|reach| reach.verdict() == verdict);
    if all(Verdict::Never) {
        return Some("unreachable".to_owned());
    } else if all(Verdict::AlmostSurely) {
        return Some("reached almost surely".to_owned());
    }
    let mut values: Vec<String> = members.iter().map(wording::probability).collect();
    if values.iter().all(|value| *value == values[0]) {
        values.truncate(1);
    } else if values.len() > MOST_MEMBERS {
        values.splice(MOST_MEMBERS - 1.., ["…".to_owned()]);
    }
    (!members.iter().all(wording::is_unknown)).then(|| format!("reach {}", values.join(" | ")))
}

//! The reach probability beside each label and target.

use ptso_engine::{Probability, Verdict};
use ptso_syntax::Span;

use super::{Anchor, Standing, View, anchors, out_of_date};
use crate::wording;

/// A larger family ends in an ellipsis; its hover has every member.
const MOST_MEMBERS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// The name that it is about. It is shown at the end of that line.
    pub anchor: Span,
    pub is_label: bool,
    pub text: String,
}

pub fn hints(view: &View) -> Vec<Hint> {
    let hint = |anchor: Anchor| {
        let text = text(view, &anchor)?;
        Some(Hint { anchor: anchor.span, is_label: anchor.is_label, text })
    };
    anchors(view.source).into_iter().filter_map(hint).collect()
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

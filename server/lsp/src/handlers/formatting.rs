//! `textDocument/formatting`.

use ptso_syntax::Span;
use tower_lsp_server::ls_types::TextEdit;

use crate::drift::shared_ends;
use crate::session::Snapshot;

/// A text with syntax errors is left alone, and without a message: many users format on save.
pub fn handle(snapshot: &Snapshot) -> Option<Vec<TextEdit>> {
    let document = &snapshot.document;
    let parse = document.parse.as_ref()?;
    let (old, new) = (parse.text(), ptso_syntax::format(parse).ok()?);
    let edit = |(span, text): (Span, &str)| TextEdit::new(document.range(span), text.to_owned());
    Some(differences(old, &new).into_iter().map(edit).collect())
}

/// Replaces only the gaps between the characters that both texts have, so that the cursor, marks
/// and folds stay where they are.
fn differences<'a>(old: &str, new: &'a str) -> Vec<(Span, &'a str)> {
    let is_gap = |c: char| c.is_whitespace() || c == ';';
    let solid = |text: &str, from: usize| {
        text[from..].find(|c| !is_gap(c)).map_or(text.len(), |n| from + n)
    };
    let mut edits = Vec::new();
    let (mut in_old, mut in_new) = (0, 0);
    loop {
        let (mut old_end, mut new_end) = (solid(old, in_old), solid(new, in_new));
        let next = old[old_end..].chars().next();
        let step = next.filter(|&c| new[new_end..].starts_with(c)).map(char::len_utf8);
        if step.is_none() {
            // The rest goes as one edit, short of the last shared line ends, which may be pairs.
            let (_, tail) = shared_ends(&old[old_end..], &new[new_end..]);
            let tail = old[old.len() - tail..].trim_start_matches('\n').len();
            (old_end, new_end) = (old.len() - tail, new.len() - tail);
        }
        if old[in_old..old_end] != new[in_new..new_end] {
            edits.push((Span::new(in_old, old_end), &new[in_new..new_end]));
        }
        let Some(step) = step else { return edits };
        (in_old, in_new) = (old_end + step, new_end + step);
    }
}

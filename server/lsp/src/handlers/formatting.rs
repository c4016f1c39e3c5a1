//! `textDocument/formatting` and `textDocument/rangeFormatting`.

use ptso_syntax::Span;
use tower_lsp_server::ls_types::{Position, Range, TextEdit};

use crate::drift::shared_ends;
use crate::session::Snapshot;

type Edit<'a> = (Span, &'a str);

/// A text with syntax errors is left alone, and without a message: many users format on save.
pub fn handle(snapshot: &Snapshot) -> Option<Vec<TextEdit>> {
    format(snapshot, None)
}

/// Formats the lines that the range touches, as they would be in the whole text.
pub fn handle_range(snapshot: &Snapshot, range: Range) -> Option<Vec<TextEdit>> {
    let Range { start, end } = range;
    let has_last_line = end.character > 0 || end.line <= start.line;
    let after = end.line.saturating_add(has_last_line.into());
    let lines = Range::new(Position::new(start.line, 0), Position::new(after, 0));
    format(snapshot, Some(snapshot.document.text.offsets(lines).into()))
}

fn format(snapshot: &Snapshot, lines: Option<Span>) -> Option<Vec<TextEdit>> {
    let document = &snapshot.document;
    let parse = document.parse.as_ref()?;
    let (old, new) = (parse.text(), ptso_syntax::format(parse).ok()?);
    let mut edits = differences(old, &new);
    if let Some(lines) = lines {
        edits = edits.into_iter().flat_map(|edit| split_off_indent(old, edit)).collect();
        edits.retain(|&(span, _)| touches(lines, span, old));
    }
    let edit = |(span, text): Edit| TextEdit::new(document.range(span), text.to_owned());
    Some(edits.into_iter().map(edit).collect())
}

/// A gap between two lines holds the end of one and the indent of the other, and a range may have
/// only one of those.
fn split_off_indent<'a>(old: &str, (span, new): Edit<'a>) -> Vec<Edit<'a>> {
    let indent_of = |gap: &str| {
        let start = gap.rfind(['\n', '\r'])? + 1;
        gap.trim_matches(is_gap).is_empty().then_some(start)
    };
    let (Some(in_old), Some(in_new)) = (indent_of(&old[span.range()]), indent_of(new)) else {
        return vec![(span, new)];
    };
    let cut = span.start + in_old;
    let halves =
        [(Span::new(span.start, cut), &new[..in_new]), (Span::new(cut, span.end), &new[in_new..])];
    halves.into_iter().filter(|(span, new)| old[span.range()] != **new).collect()
}

/// An insertion at the very end of the text belongs to the last line.
fn touches(lines: Span, edit: Span, text: &str) -> bool {
    (edit.start < lines.end || lines.end == text.len())
        && (edit.end > lines.start || edit.start == lines.start)
}

fn is_gap(character: char) -> bool {
    character.is_whitespace() || character == ';'
}

/// Replaces only the gaps between the characters that both texts have, so that the cursor, marks
/// and folds stay where they are.
fn differences<'a>(old: &str, new: &'a str) -> Vec<Edit<'a>> {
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

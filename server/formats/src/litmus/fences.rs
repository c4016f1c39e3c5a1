//! Adds `MFENCE` rows to the text of a test.

use ptso_syntax::{Span, TextEdit, line_around, line_end};

use super::parse::parse;
use super::tree::Row;

/// Insertions that put a fence directly after each store, given by its span in the source map.
/// The stores of one row share a new row, which lines up with theirs.
pub fn fence_edits(text: &str, stores: &[Span]) -> Vec<TextEdit> {
    let rows = parse(text).map(|test| test.rows).unwrap_or_default();
    let edit = |row: &Row| {
        let stores: Vec<Span> =
            stores.iter().copied().filter(|&it| row.span.contains(it)).collect();
        (!stores.is_empty()).then(|| new_row(text, row, &stores))
    };
    rows.iter().filter_map(edit).collect()
}

fn new_row(text: &str, row: &Row, stores: &[Span]) -> TextEdit {
    let is_closed = text[row.span.range()].ends_with(';');
    let mut ends: Vec<usize> = row.separators.iter().map(|separator| separator.start).collect();
    ends.extend((!is_closed).then_some(row.span.end));
    let mut start = line_around(text, row.span.start).start;
    let mut cells = Vec::new();
    for end in ends {
        let store = stores.iter().find(|store| (start..end).contains(&store.start));
        cells.push(cell(text, Span::new(start, end), store));
        start = end + 1;
    }
    let added = format!("{}{};", line_end(text), cells.join("|"));
    if !is_closed {
        return TextEdit::insert(row.span.end, format!(" ;{added}"));
    }
    // A comment after the row stays with it, unless it runs on or more code follows.
    let line = line_around(text, row.span.end);
    let tail = text[row.span.end..line.end].trim();
    let is_comment = tail.starts_with("(*")
        && tail.find("*)").is_some_and(|at| at + 2 == tail.len())
        && tail.matches("(*").count() == 1;
    let keeps_tail = tail.is_empty() || tail.starts_with("//") || is_comment;
    TextEdit::insert(if keeps_tail { line.end } else { row.span.end }, added)
}

/// As wide as the cell above, with the same tabs.
fn cell(text: &str, above: Span, store: Option<&Span>) -> String {
    let blank = |part: &str| -> String {
        let last_line = part.rsplit(['\n', '\r']).next().unwrap_or(part);
        last_line.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect()
    };
    let Some(store) = store else { return blank(&text[above.range()]) };
    let rest = &text[store.start..above.end];
    let fence = if rest.starts_with(char::is_lowercase) { "mfence" } else { "MFENCE" };
    let padding: String = blank(rest).chars().skip(fence.len()).collect();
    format!("{}{fence}{padding}", blank(&text[above.start..store.start]))
}

//! Where a quick fix puts new registers and new lines.

use ptso_program::scope::ProcessScope;
use ptso_syntax::tree::StatementKind;
use ptso_syntax::{TextEdit, line_around, line_end};

/// Extends the process's first `reg`, or else starts its body with one.
pub(super) fn declare_registers(text: &str, process: &ProcessScope<'_>, names: &str) -> TextEdit {
    let (section, body) = (process.section, &process.tree.body);
    let first = body.statements.iter().find(|s| matches!(s.kind, StatementKind::Registers(_)));
    if let Some(statement) = first {
        return TextEdit::insert(section.span(statement.extent).end, format!(", {names}"));
    }
    let inside =
        section.span(body.extent).start + usize::from(section.text(body.extent).starts_with('{'));
    let next = body.statements.first().map_or(inside, |first| section.span(first.extent).start);
    let (brace_line, next_line) = (line_around(text, inside), line_around(text, next));
    let remark = text[inside..brace_line.end].trim_start();
    if brace_line != next_line && (remark.is_empty() || remark.starts_with("//")) {
        let line = format!("{}{}reg {names}", line_end(text), indentation(text, next));
        TextEdit::insert(brace_line.end, line)
    } else {
        TextEdit::insert(inside, format!(" reg {names};"))
    }
}

/// The spaces that start the line around `offset`.
pub(super) fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_around(text, offset).range()];
    &line[..line.len() - line.trim_start().len()]
}

//! Where a quick fix puts new registers and new lines.

use ptso_syntax::tree::StatementKind;
use ptso_syntax::{TextEdit, line_around, line_end};

use super::calls::Body;

/// A place for a declarator, and the text around it.
pub(super) struct Slot {
    at: usize,
    before: String,
    after: &'static str,
}

impl Slot {
    /// Extends the process's first `reg`, or else starts its body with one.
    pub fn for_register(text: &str, body: Body<'_>) -> Self {
        let mut statements = body.block.statements.iter();
        match statements.find(|it| matches!(it.kind, StatementKind::Registers(_))) {
            Some(first) => {
                Self { at: body.section.span(first.extent).end, before: ", ".to_owned(), after: "" }
            }
            None => Self::at_start(text, body, "reg"),
        }
    }

    /// In a new first statement with this keyword.
    pub fn at_start(text: &str, Body { section, block, .. }: Body<'_>, keyword: &str) -> Self {
        let has_brace = section.text(block.extent).starts_with('{');
        let inside = section.span(block.extent).start + usize::from(has_brace);
        let next = block.statements.first().map_or(inside, |it| section.span(it.extent).start);
        let (brace_line, next_line) = (line_around(text, inside), line_around(text, next));
        let remark = text[inside..brace_line.end].trim_start();
        if brace_line != next_line && (remark.is_empty() || remark.starts_with("//")) {
            let before = format!("{}{}{keyword} ", line_end(text), indentation(text, next));
            Self { at: brace_line.end, before, after: "" }
        } else {
            Self { at: inside, before: format!(" {keyword} "), after: ";" }
        }
    }

    pub fn fill(&self, declarator: &str) -> TextEdit {
        TextEdit::insert(self.at, format!("{}{declarator}{}", self.before, self.after))
    }
}

/// What goes between statements that replace the one at `offset`: a new line, unless it shares its own.
pub(super) fn separator(text: &str, offset: usize, line_end: &str) -> String {
    match text[..offset].rfind(['\r', '\n', '{', '}', ';']) {
        Some(at) if text[at..].starts_with(['\r', '\n']) => {
            format!("{line_end}{}", indentation(text, offset))
        }
        Some(_) | None => "; ".to_owned(),
    }
}

/// The spaces that start the line around `offset`.
fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[line_around(text, offset).range()];
    &line[..line.len() - line.trim_start().len()]
}

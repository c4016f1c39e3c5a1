//! `textDocument/hover`.

use ptso_ide::editing;
use ptso_ide::results::{self, Markup, StatementQuestion, View};
use ptso_syntax::Span;
use tower_lsp_server::ls_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::jobs::Kind;
use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<Hover> {
    let (markup, kind) = if snapshot.supports().markdown_hover {
        (Markup::Markdown, MarkupKind::Markdown)
    } else {
        (Markup::Plain, MarkupKind::PlainText)
    };
    let (span, value) = answers(snapshot, offset, markup, results::hover).or_else(|| {
        let around = answers(snapshot, offset, markup, results::claim_hover)
            .or_else(|| answers(snapshot, offset, markup, results::claim_verdict))
            .or_else(|| statement(snapshot, offset, markup));
        match (explanation(snapshot, offset, markup), around) {
            (Some((span, word)), Some((_, rest))) => Some((span, format!("{word}\n\n{rest}"))),
            (word, rest) => word.or(rest),
        }
    })?;
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(snapshot.document.range(span)) })
}

fn answers(
    snapshot: &Snapshot,
    offset: usize,
    markup: Markup,
    hover: impl Fn(&View, usize, Markup) -> Option<(Span, String)>,
) -> Option<(Span, String)> {
    let shown = snapshot.shown()?;
    let (span, text) = hover(&shown.view, shown.offset(offset)?, markup)?;
    Some((shown.name(span)?, text))
}

fn statement(snapshot: &Snapshot, offset: usize, markup: Markup) -> Option<(Span, String)> {
    answers(snapshot, offset, markup, |view, offset, markup| {
        let question = StatementQuestion::at(view.source, offset)?;
        let title = question.title(view.source);
        let is_asked =
            snapshot.jobs.iter().any(|(_, it)| it.kind == Kind::Hover && it.title == title);
        Some((question.span, question.hover(view, is_asked, markup)?))
    })
}

fn explanation(snapshot: &Snapshot, offset: usize, markup: Markup) -> Option<(Span, String)> {
    let hover = editing::hover(snapshot.document.parse.as_ref()?, offset)?;
    Some((hover.span, markup.of_markdown(hover.markdown)))
}

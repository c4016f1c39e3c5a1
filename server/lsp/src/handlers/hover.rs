//! `textDocument/hover`.

use ptso_ide::editing;
use ptso_ide::results::{self, Markup, View};
use ptso_syntax::Span;
use tower_lsp_server::ls_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<Hover> {
    let (markup, kind) = if snapshot.supports().markdown_hover {
        (Markup::Markdown, MarkupKind::Markdown)
    } else {
        (Markup::Plain, MarkupKind::PlainText)
    };
    let (span, value) = answers(snapshot, offset, markup, results::hover).or_else(|| {
        let claimed = answers(snapshot, offset, markup, results::claim_hover);
        match (explanation(snapshot, offset, markup), claimed) {
            (Some((span, word)), Some((_, claim))) => Some((span, format!("{word}\n\n{claim}"))),
            (word, claim) => word.or(claim),
        }
    })?;
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(snapshot.document.range(span)) })
}

fn answers(
    snapshot: &Snapshot,
    offset: usize,
    markup: Markup,
    hover: fn(&View, usize, Markup) -> Option<(Span, String)>,
) -> Option<(Span, String)> {
    let shown = snapshot.shown()?;
    let (span, text) = hover(&shown.view, shown.offset(offset)?, markup)?;
    Some((shown.name(span)?, text))
}

fn explanation(snapshot: &Snapshot, offset: usize, markup: Markup) -> Option<(Span, String)> {
    let hover = editing::hover(snapshot.document.parse.as_ref()?, offset)?;
    Some((hover.span, markup.of_markdown(hover.markdown)))
}

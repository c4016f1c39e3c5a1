//! The frame of a page, and the pieces that its parts share.

use maud::{Markup, PreEscaped, Render, html};
use ptso_syntax::{LineIndex, Span};

use crate::{Source, wording};

/// Users' text. Templates escape every string; this also marks the control characters, which
/// could reorder or hide the text around them.
pub struct Text<'a>(pub &'a str);

impl Render for Text<'_> {
    fn render_to(&self, buffer: &mut String) {
        let printable: Vec<String> = self.0.split('\t').map(wording::printable).collect();
        printable.join("\t").render_to(buffer);
    }
}

/// Quotes a source, each time with the number of the line.
pub struct Quoter<'a> {
    pub source: &'a Source,
    lines: LineIndex<'a>,
}

impl<'a> Quoter<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, lines: LineIndex::new(&source.text) }
    }

    /// From 1.
    pub fn line(&self, span: Span) -> usize {
        self.lines.line_of(span.start) + 1
    }

    pub fn quote(&self, span: Span) -> Markup {
        let line = self.line(span);
        html! {
            span.quote data-line=(line) {
                span.line { (line) } " " code { (Text(&self.source.quote_span(span))) }
            }
        }
    }
}

/// A sentence of a diagnostic, which has its names in backticks.
pub fn prose(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (Text(part)) } } @else { (Text(part)) }
        }
    }
}

/// The items, with a space between each two.
pub fn spaced(items: impl IntoIterator<Item = Markup>) -> Markup {
    html! {
        @for (index, item) in items.into_iter().enumerate() {
            @if index > 0 { " " }
            (item)
        }
    }
}

/// Each item in a `span` of this class.
pub fn spans<'a>(class: &str, items: impl IntoIterator<Item = &'a String>) -> Markup {
    spaced(items.into_iter().map(|item| html! { span class=(class) { (Text(item)) } }))
}

pub fn document(title: &str, body: Markup) -> String {
    let policy = "default-src 'none'; style-src 'unsafe-inline'";
    let page = html! {
        (PreEscaped("<!doctype html>\n"))
        html lang="en" { "\n"
            head { "\n"
                meta charset="utf-8"; "\n"
                meta http-equiv="Content-Security-Policy" content=(policy); "\n"
                meta name="viewport" content="width=device-width, initial-scale=1"; "\n"
                title { (Text(title)) } "\n"
                style { "\n" (PreEscaped(include_str!("page.css"))) } "\n"
            } "\n"
            body { "\n"
                main { "\n" (body) } "\n"
            } "\n"
        } "\n"
    };
    page.into_string()
}

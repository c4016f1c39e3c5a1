//! Findings with the source around them.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use ptso_ide::findings::{Finding, Severity};
use ptso_ide::wording::printable;
use ptso_syntax::{LineIndex, Span};

use crate::input::Input;
use crate::output;

/// Each finding ends in a blank line.
pub fn render(input: &Input, findings: &[Finding]) -> String {
    let text = displayable(&input.text);
    let lines = LineIndex::new(&text);
    let renderer = Renderer::styled().term_width(output::width().max(40));
    let render_one = |finding: &Finding| {
        let spans = finding.related.iter().map(|(span, _)| *span);
        let all = spans.fold(finding.span, Span::cover);
        let first = lines.line_of(all.start);
        let shown =
            lines.line_span(first).cover(lines.line_span(lines.line_of(all.end))).cover(all);
        let within = |span: Span| span.start - shown.start..span.end - shown.start;
        let related = finding.related.iter().map(|(span, caption)| {
            AnnotationKind::Context.span(within(*span)).label(printable(caption))
        });
        let snippet = Snippet::source(&text[shown.range()])
            .line_start(first + 1)
            .path(input.label())
            .annotation(AnnotationKind::Primary.span(within(finding.span)))
            .annotations(related);
        let title = level(finding.severity).primary_title(printable(&finding.message));
        let notes = finding.notes.iter().map(|note| Level::HELP.message(printable(note)));
        renderer.render(&[title.id(finding.code.as_str()).element(snippet).elements(notes)])
            + "\n\n"
    };
    findings.iter().map(render_one).collect()
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    }
}

/// The renderer knows only LF and CRLF as line ends, and makes only the ASCII controls visible.
/// Each replacement has the length of what it replaces, so that spans hold.
fn displayable(text: &str) -> String {
    let replace = |(at, character): (usize, char)| match character {
        '\r' if !text[at..].starts_with("\r\n") => '\n',
        '\u{80}'..='\u{9f}' => '¿',
        _ => character,
    };
    text.char_indices().map(replace).collect()
}

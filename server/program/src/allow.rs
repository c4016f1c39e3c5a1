//! `// ptso: allow(CODE)` comments.

use ptso_syntax::{Kind, LineIndex, Parse, Span, lex, limits};

use crate::Allow;

pub(crate) fn allows(parse: &Parse) -> Vec<Allow> {
    let text = parse.text();
    let comments: Vec<(Span, &str)> = parse
        .sections()
        .flat_map(|section| section.comments())
        .filter_map(|comment| Some((comment, codes(&text[comment.range()])?)))
        .collect();
    if comments.is_empty() {
        return Vec::new();
    }
    let lines = LineIndex::new(text);
    let code: Vec<(usize, Kind)> = lex(text)
        .filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline))
        .map(|token| (token.extent.at(0).start, token.kind))
        .collect();
    let mut allows = Vec::new();
    for (comment, codes) in comments {
        let line = lines.line_span(lines.line_of(comment.start));
        let (before, after) = code.split_at(code.partition_point(|&(at, _)| at < comment.start));
        let leads =
            before.last().is_none_or(|&(at, kind)| at < line.start || kind == Kind::OpenBrace);
        let covers = match after.first() {
            Some(&(next, _)) if leads => line.cover(lines.line_span(lines.line_of(next))),
            _ => line,
        };
        let codes = codes.split(',').map(str::trim).filter(|code| !code.is_empty());
        let codes = codes.take(limits::ERRORS);
        allows.extend(codes.map(|code| Allow { code: code.to_owned(), comment, covers }));
    }
    allows
}

/// What stands between the parentheses. A reason may follow them.
fn codes(comment: &str) -> Option<&str> {
    let directive = comment.trim_start_matches(['/', '*']).trim_start().strip_prefix("ptso:")?;
    let list = directive.trim_start().strip_prefix("allow")?.trim_start().strip_prefix('(')?;
    Some(list.split_once(')')?.0)
}

//! Puts the lexer's and the grammar's complaints into words.

use crate::error::syntax;
use crate::grammar::Unexpected;
use crate::habits::{self, Clause, Setting};
use crate::layout::{self, Layout};
use crate::token::{Kind, Kinds, Token};
use crate::tree::Extent;
use crate::{Error, ErrorCode, Span, excerpt, limits, near_miss};

pub(crate) fn too_deep(token: Token) -> Error {
    let message = format!("this is nested deeper than the limit of {} levels", limits::NESTING);
    Error::new(ErrorCode::Limit, token.extent.at(0), message)
}

/// The errors of one section, and the clauses that the grammar gave up on.
pub(crate) fn errors(
    text: &str,
    layout: &Layout,
    unexpected: &[Unexpected],
) -> (Vec<Error>, Vec<Extent>) {
    let tokens = &layout.tokens;
    let misspellings = tokens.iter().chain(&layout.comments).filter(|token| token.misspelt);
    let mut errors: Vec<Error> =
        misspellings.take(limits::ERRORS + 1).map(|&token| misspelt(text, token)).collect();
    let mut damage: Vec<Extent> = Vec::new();
    let mut explained = 0;
    let mut last_clause_end = None;
    for &Unexpected { at, expected } in unexpected {
        // One error a line: after the first, the parser is guessing.
        let seen = last_clause_end.unwrap_or(0);
        if last_clause_end.is_some() && at <= seen {
            continue;
        }
        let is_boundary = |token: &Token| token.kind.is_boundary();
        let start = tokens[..at].iter().rposition(is_boundary).map_or(0, |before| before + 1);
        let end = at + tokens[at..].iter().take_while(|token| !is_boundary(token)).count();
        let same_line = last_clause_end.is_some()
            && !tokens[seen..at].iter().any(|token| token.kind == Kind::Newline);
        last_clause_end = Some(end);
        damage.push(tokens[start].extent.to(tokens[end.max(start + 1) - 1].extent));
        if !same_line && explained <= limits::ERRORS {
            let in_block = tokens[..start].iter().any(|token| token.kind == Kind::OpenBrace);
            let setting = match tokens[0].kind {
                Kind::Proc if in_block => Setting::Process,
                Kind::Fn if in_block => Setting::Function,
                _ => Setting::TopLevel,
            };
            let clause = Clause::new(text, &tokens[start..=end], at - start, expected, setting);
            errors.push(habits::recognise(&clause).unwrap_or_else(|| plain(&clause)));
            explained += 1;
        }
    }
    // An unclosed comment hides the brace.
    let cut_off = layout.comments.last().is_some_and(|&comment| is_unclosed(text, comment));
    if let Some(brace) = layout::unclosed_brace(tokens).filter(|_| !cut_off) {
        let end = tokens[tokens.len() - 1].extent.at(0);
        let error = syntax(brace.extent.at(0), "expected a `}` to close this `{`");
        errors.push(error.with_related(end, "it is still open here"));
    }
    // `#define N 2` and an unclosed comment hide declarations.
    damage.extend(layout.comments.iter().filter(|token| token.misspelt).map(|token| token.extent));
    (errors, damage)
}

fn is_unclosed(text: &str, comment: Token) -> bool {
    comment.misspelt && comment.extent.text(text).starts_with('/')
}

fn misspelt(text: &str, token: Token) -> Error {
    let (span, written) = (token.extent.at(0), token.extent.text(text));
    match (token.kind, token.kind.spelling()) {
        (_, Some(meant)) => habits::sign(span, written, meant),
        (Kind::Comment, _) if is_unclosed(text, token) => {
            syntax(Span::new(span.start, span.start + 2), "expected a `*/` to close this comment")
        }
        (Kind::Comment, _) => habits::hash_line(span, written),
        (Kind::Name, _) => {
            let message = format!("a name may have at most {} characters", limits::NAME_LENGTH);
            Error::new(ErrorCode::Limit, span, message)
        }
        _ => habits::number(span, written),
    }
}

/// "expected this, found that"
fn plain(clause: &Clause<'_>) -> Error {
    let found = clause.found();
    let written = clause.text_of(found);
    let (span, description) = match found.kind {
        Kind::Newline | Kind::EndOfText => {
            let end = clause.before().map_or(found.extent.start, |last| last.extent.end);
            (Span::empty(end as usize), "the end of the line".to_owned())
        }
        kind => {
            let description = match written.chars().next() {
                Some(odd)
                    if kind == Kind::Foreign && odd.escape_debug().len() > 2
                        || odd.is_control() =>
                {
                    format!("the character U+{:04X}", u32::from(odd))
                }
                _ if kind.is_reserved() => format!("the reserved word `{written}`"),
                _ => format!("`{}`", excerpt(written)),
            };
            (found.extent.at(0), description)
        }
    };
    let keywords = clause.expected.iter().filter(|kind| kind.is_keyword());
    let meant = near_miss(written, keywords.filter_map(Kind::spelling));
    syntax(span, format!("expected {}, found {description}", describe(clause)))
        .with_near_miss(meant.filter(|_| found.kind.is_name()))
}

/// The grammar offers one kind in place of each large class of tokens.
fn describe(clause: &Clause<'_>) -> String {
    let expected = clause.expected;
    if expected.has(Kind::Skip) {
        return "a statement".to_owned();
    }
    let absorbed = if expected.has(Kind::True) { Kind::Name.into() } else { Kinds::default() };
    let mut options: Vec<String> = expected
        .without(absorbed)
        .iter()
        .map(|kind| match kind {
            Kind::True => "an expression".to_owned(),
            Kind::Name => "a name".to_owned(),
            Kind::Integer => "a label".to_owned(),
            Kind::Newline => "the end of the line".to_owned(),
            Kind::Assign if clause.is_declaration() => "`=`".to_owned(),
            _ => format!("`{}`", kind.spelling().unwrap_or_default()),
        })
        .collect();
    let last = options.pop().unwrap_or_else(|| "something else".to_owned());
    if options.is_empty() { last } else { format!("{} or {last}", options.join(", ")) }
}

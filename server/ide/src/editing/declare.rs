//! The quick fixes that declare an unknown name.

use ptso_program::scope::{Context, LocalKind, Scopes, Symbol};
use ptso_syntax::tree::{Item, Setting, StatementKind};
use ptso_syntax::{Kind, NameKind, Parse, Span, TextEdit, lex, line_end};

use super::Fix;
use super::assignments::assignments;
use super::calls::{Body, body_before};
use super::insertion::Slot;

pub(super) fn declare<'a>(
    parse: &'a Parse,
    scopes: &Scopes<'a>,
    span: Span,
    kind: NameKind,
) -> Option<Fix> {
    let text = parse.text();
    let name = text.get(span.range())?;
    let body = body_before(scopes, span.start).and_then(|context| Body::of(scopes, context));
    let body = body.filter(|body| body.section.item_span().contains(span));
    let (noun, edit) = match kind {
        NameKind::Register => ("register", register(text, scopes, body?, span)?),
        NameKind::Variable | NameKind::Constant | NameKind::Array if is_private(scopes, name) => {
            return None;
        }
        NameKind::Variable => ("shared variable", global(parse, "var", name)?),
        NameKind::Constant => ("constant", global(parse, "const", &format!("{name} = 2"))?),
        NameKind::Array => {
            let length = format!("[{}]", family_size(scopes, body).unwrap_or("2"));
            let lengths = length.repeat(count_indexes(&text[span.end..]).max(1));
            ("shared array", global(parse, "var", &format!("{name}{lengths}"))?)
        }
    };
    Some(Fix { title: format!("Declare the {noun} `{name}`"), edits: vec![edit], preferred: false })
}

/// Whether some process or function has a register of this name, which may not hide a global one.
fn is_private(scopes: &Scopes<'_>, name: &str) -> bool {
    let is_register = |kind| !matches!(kind, LocalKind::SharedParameter | LocalKind::Quantified);
    let is_member = |process| scopes.resolve(name, Context::Process(process)).is_some();
    scopes.locals.iter().any(|local| local.name == name && is_register(local.kind))
        || (0..scopes.processes.len()).any(is_member)
}

fn register<'a>(text: &str, scopes: &Scopes<'a>, body: Body<'a>, span: Span) -> Option<TextEdit> {
    let name = &text[span.range()];
    if let Context::Process(process) = body.context {
        let is_label = matches!(scopes.member(process, name), Some(Symbol::Label { .. }));
        return (!is_label).then(|| Slot::for_register(text, body).fill(name));
    }
    let at_start = || Slot::at_start(text, body, "let").fill(&format!("{name} = 0"));
    Some(let_in_place(text, scopes, span).unwrap_or_else(at_start))
}

/// Makes `let r = e` of `r := e`, if its scope would hold every other use.
fn let_in_place(text: &str, scopes: &Scopes<'_>, span: Span) -> Option<TextEdit> {
    let assignment = *assignments(scopes).get(&span.start)?;
    let StatementKind::Assign(Setting { value, .. }) = &assignment.statement.kind else {
        return None;
    };
    let (section, scope, name) = (assignment.body.section, assignment.scope?, &text[span.range()]);
    let (block, value) = (section.span(assignment.body.block.extent), section.span(value.extent));
    let tokens = lex(&text[block.range()]).map(|token| token.extent.at(block.start));
    let mut others = tokens.filter(|&other| other != span && text[other.range()] == *name);
    let is_plain = matches!(text[span.end..value.start].trim(), ":=" | "=");
    (is_plain && others.all(|other| scope.contains(other)))
        .then(|| TextEdit::replace(Span::new(span.start, value.start), format!("let {name} = ")))
}

/// An array in a family most often has a cell for each member.
fn family_size<'a>(scopes: &Scopes<'a>, body: Option<Body<'a>>) -> Option<&'a str> {
    let Context::Process(process) = body?.context else { return None };
    let scope = &scopes.processes[process];
    Some(scope.section.text(scope.tree.family.as_ref()?.high.extent))
}

/// How many `[…]` the text starts with.
fn count_indexes(text: &str) -> usize {
    let (mut depth, mut count) = (0_usize, 0);
    for token in lex(text).take_while(|token| token.kind != Kind::CloseBrace) {
        match token.kind {
            Kind::OpenBracket => (depth, count) = (depth + 1, count + usize::from(depth == 0)),
            _ if depth == 0 => break,
            Kind::CloseBracket => depth -= 1,
            _ => {}
        }
    }
    count
}

/// Extends the last whole item of this kind, or else starts one above the first item.
fn global(parse: &Parse, keyword: &str, declarator: &str) -> Option<TextEdit> {
    let same_kind = parse.sections().rfind(|section| {
        let kind = (keyword, section.item());
        matches!(kind, ("var", Some(Item::Variables(_))) | ("const", Some(Item::Constants(_))))
            && section.damage().next().is_none()
    });
    if let Some(section) = same_kind {
        return Some(TextEdit::insert(section.item_span().end, format!(", {declarator}")));
    }
    let first = parse.sections().next()?;
    let lines = if first.item().and_then(Item::body).is_some() { 2 } else { 1 };
    let gap = line_end(parse.text()).repeat(lines);
    Some(TextEdit::insert(first.item_span().start, format!("{keyword} {declarator}{gap}")))
}

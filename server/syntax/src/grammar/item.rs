//! Top-level items.

use chumsky::prelude::*;

use super::expression::{
    annotation, counter, declarator, definition, expression, range, required, setting, value,
};
use super::statement::body;
use super::{Rule, extent_of, junk, list, name, offered, quiet, token};
use crate::token::{Kind, Kinds};
use crate::tree::{Block, ClaimKind, Expr, Function, Item, Parameter, Path, Process, Setting};

/// `None` for a section that is blank, or too broken to be any item.
pub(super) fn item<'t>() -> Rule<'t, Option<Item>> {
    let expression = expression();
    let value = required(expression.clone());
    let body = body(expression.clone());
    let item = choice((
        token(Kind::Const).ignore_then(list(definition(expression.clone()))).map(Item::Constants),
        token(Kind::Domain).ignore_then(range(expression.clone())).map(|range| match range.low {
            Some(low) => Item::DomainRange(low, range.high),
            None => Item::Domain(range.high),
        }),
        token(Kind::Var).ignore_then(list(declarator(expression.clone()))).map(Item::Variables),
        token(Kind::Proc).ignore_then(process(expression.clone(), body.clone())),
        token(Kind::Fn).ignore_then(function(expression.clone(), body)),
        token(Kind::Scheduler)
            .ignore_then(token(Kind::Sticky))
            .ignore_then(value.clone())
            .map(|sticky| Item::Scheduler { sticky }),
        token(Kind::Update)
            .ignore_then(token(Kind::Lazy))
            .ignore_then(value.clone())
            .then(token(Kind::Below).ignore_then(value))
            .map(|(skip, below)| Item::Update { skip, below }),
        token(Kind::Cost).ignore_then(list(cost(expression.clone()))).map(Item::Costs),
        token(Kind::Target).ignore_then(definition(expression.clone())).map(Item::Target),
        token(Kind::Expect).ignore_then(claim(expression)),
    ));
    let rest = any().repeated();
    let end = offered(Kinds::TERMINATOR.with(Kind::EndOfText), Kind::Newline.into());
    item.map(Some)
        .then_ignore(end.ignore_then(rest).recover_with(via_parser(rest)))
        .or(quiet(Kind::EndOfText).to(None))
        .recover_with(via_parser(rest.to(None)))
        .boxed()
}

/// `fence` is a reserved word, so it is not a path by itself.
fn cost<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Setting> {
    let fence = quiet(Kind::Fence)
        .then(value(expression.clone()))
        .map(|(word, value)| Setting { path: Path::bare(word.extent), value });
    fence.or(setting(expression)).boxed()
}

fn function<'t>(expression: Rule<'t, Expr>, body: Rule<'t, Block>) -> Rule<'t, Item> {
    let word = quiet(Kind::Var).then(quiet(Kinds::NAME).rewind()).or_not();
    let parameter =
        group((word, name(), annotation(expression))).map_with(|(word, name, range), extra| {
            Parameter { extent: extent_of(extra.slice()), is_shared: word.is_some(), name, range }
        });
    // A broken list is skipped with the rest of the line, and the body is still read.
    let parameters = (parameter.separated_by(token(Kind::Comma)).allow_trailing().collect())
        .delimited_by(token(Kind::OpenParen), token(Kind::CloseParen))
        .recover_with(via_parser(junk().to(Vec::new())));
    group((name(), parameters, body))
        .map(|(name, parameters, body)| {
            Item::Function(Box::new(Function { name, parameters, body }))
        })
        .boxed()
}

fn process<'t>(expression: Rule<'t, Expr>, body: Rule<'t, Block>) -> Rule<'t, Item> {
    let family = counter(expression.clone())
        .delimited_by(token(Kind::OpenBracket), token(Kind::CloseBracket));
    let weight = token(Kind::Weight).ignore_then(required(expression.clone()));
    group((name(), family.or_not(), weight.or_not(), body))
        .map(|(name, family, weight, body)| {
            Item::Process(Box::new(Process { name, family, weight, body }))
        })
        .boxed()
}

fn claim<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Item> {
    let verdict = token(Kinds::range(Kind::Never, Kind::Finitely))
        .then(required(expression.clone()))
        .map(|(verdict, target)| Item::Claim { target, kind: ClaimKind::Verdict(verdict) });
    let comparison = group((
        token(Kinds::of(Kind::Reach).with(Kind::Repeat).with(Kind::Cost)),
        expression.clone().delimited_by(token(Kind::OpenParen), token(Kind::CloseParen)),
        token(Kinds::range(Kind::Less, Kind::GreaterOrEqual)),
        required(expression),
    ))
    .map(|(question, target, comparison, bound)| Item::Claim {
        target,
        kind: ClaimKind::Compare { question, comparison, bound },
    });
    verdict.or(comparison).boxed()
}

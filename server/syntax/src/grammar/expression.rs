//! Expressions, and the declarations and assignments made of them.

use chumsky::prelude::*;

use super::{Rule, extent_of, here, label, name, offered, quiet, token};
use crate::token::{Kind, Kinds};
use crate::tree::{Call, Declarator, Expr, ExprKind, Path, Setting};

/// From tightest to loosest.
const PRECEDENCE: [Kinds; 5] = [
    Kinds::range(Kind::Star, Kind::Percent),
    Kinds::range(Kind::Plus, Kind::Minus),
    Kinds::range(Kind::Equal, Kind::GreaterOrEqual),
    Kinds::of(Kind::And),
    Kinds::of(Kind::Or),
];

pub(super) fn expression<'t>() -> Rule<'t, Expr> {
    recursive(|expression| {
        let expression: Rule<'t, Expr> = Parser::boxed(expression);
        // `Kind::True` among the expected kinds reads as "an expression".
        let literal = offered(Kinds::OPERAND.without(Kinds::NAME), Kind::True.into())
            .map(|token| Expr { extent: token.extent, kind: ExprKind::Literal(token) });
        let group = expression
            .clone()
            .delimited_by(quiet(Kind::OpenParen), token(Kind::CloseParen))
            .map_with(|inner, extra| Expr { extent: extent_of(extra.slice()), ..inner });
        let call = call(expression.clone())
            .map(|call| Expr { extent: call.extent, kind: ExprKind::Call(call) });
        let path =
            path(expression).map(|path| Expr { extent: path.extent, kind: ExprKind::Path(path) });
        let operand = quiet(Kinds::of(Kind::Not).with(Kind::Minus))
            .repeated()
            .foldr(choice((literal, group, call, path)), |sign, operand| Expr {
                extent: sign.extent.to(operand.extent),
                kind: ExprKind::Unary(sign, Box::new(operand)),
            })
            .boxed();
        PRECEDENCE.into_iter().fold(operand, chain)
    })
    .boxed()
}

fn chain<'t>(operand: Rule<'t, Expr>, operators: Kinds) -> Rule<'t, Expr> {
    let rest = quiet(operators).then(operand.clone()).repeated().collect::<Vec<_>>();
    operand
        .then(rest)
        .map(|(first, rest)| match rest.last() {
            None => first,
            Some((_, last)) => Expr {
                extent: first.extent.to(last.extent),
                kind: ExprKind::Chain(Box::new(first), rest),
            },
        })
        .boxed()
}

/// Where nothing but an expression can stand, a broken one leaves its construct in the tree.
pub(super) fn required<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let missing = here().map(|extent| Expr { extent, kind: ExprKind::Missing });
    expression.recover_with(via_parser(missing)).boxed()
}

fn index<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Option<Expr>> {
    expression.delimited_by(quiet(Kind::OpenBracket), token(Kind::CloseBracket)).or_not().boxed()
}

fn path<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Path> {
    group((name(), index(expression), quiet(Kind::Dot).ignore_then(label()).or_not()))
        .map_with(|(name, index, member), extra| Path {
            extent: extent_of(extra.slice()),
            name,
            index: index.map(Box::new),
            member,
        })
        .boxed()
}

pub(super) fn call<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Call> {
    let arguments = expression.separated_by(token(Kind::Comma)).collect();
    name()
        .then(arguments.delimited_by(quiet(Kind::OpenParen), token(Kind::CloseParen)))
        .map_with(|(name, arguments), extra| Call {
            extent: extent_of(extra.slice()),
            name,
            arguments,
        })
        .boxed()
}

pub(super) fn value<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Expr> {
    token(Kind::Assign).ignore_then(required(expression)).boxed()
}

/// `path = value`
pub(super) fn setting<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Setting> {
    path(expression.clone())
        .then(value(expression))
        .map(|(path, value)| Setting { path, value })
        .boxed()
}

/// `name = value`
pub(super) fn definition<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Declarator> {
    name()
        .then(required(value(expression)))
        .map(|(name, value)| Declarator { name, length: None, value: Some(value) })
        .boxed()
}

/// `name[length] = value`, of which only the name is needed.
pub(super) fn declarator<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Declarator> {
    group((name(), index(expression.clone()), value(expression).or_not()))
        .map(|(name, length, value)| Declarator { name, length, value })
        .boxed()
}

//! Expressions, and the declarations and assignments made of them.

use std::iter::Peekable;
use std::vec::IntoIter;

use chumsky::prelude::*;

use super::{Rule, extent_of, here, label, name, offered, quiet, token};
use crate::token::{Kind, Kinds, Token};
use crate::tree::{
    Arm, Call, Declarator, Expr, ExprKind, Family, Name, Path, Quantifier, Range, Setting,
};

/// From tightest to loosest.
const PRECEDENCE: [Kinds; 9] = [
    Kinds::range(Kind::Star, Kind::Percent),
    Kinds::range(Kind::Plus, Kind::Minus),
    Kinds::range(Kind::ShiftLeft, Kind::ShiftRight),
    Kinds::of(Kind::BitAnd),
    Kinds::of(Kind::BitXor),
    Kinds::of(Kind::BitOr),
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
        let path = path(expression.clone())
            .map(|path| Expr { extent: path.extent, kind: ExprKind::Path(path) });
        // Three tokens tell a quantifier from a name, so no body is parsed twice.
        let quantifier = chumsky::primitive::group((
            quiet(Kinds::QUANTIFIER).then_ignore(quiet(Kinds::NAME).then(quiet(Kind::In)).rewind()),
            counter(expression.clone()),
            token(Kind::Colon).ignore_then(expression.clone()),
        ))
        .map(|(word, variable, body)| Expr {
            extent: word.extent.to(body.extent),
            kind: ExprKind::Quantifier(Box::new(Quantifier { word, variable, body })),
        });
        let operand = quiet(Kinds::PREFIX)
            .repeated()
            .foldr(choice((literal, group, call, quantifier, path)), |sign, operand| Expr {
                extent: sign.extent.to(operand.extent),
                kind: ExprKind::Unary(sign, Box::new(operand)),
            })
            .boxed();
        conditional(binary(operand), expression)
    })
    .boxed()
}

/// Operands and operators are parsed as one flat run, which costs the same for any number of
/// precedences, and then grouped.
fn binary<'t>(operand: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let rest = quiet(Kinds::BINARY).then(operand.clone()).repeated().collect::<Vec<_>>();
    operand
        .then(rest)
        .map(|(first, rest)| match rest.is_empty() {
            true => first,
            false => grouped(first, &mut rest.into_iter().peekable(), PRECEDENCE.len()),
        })
        .boxed()
}

/// Takes from `rest` while its operators belong to the first `levels` precedences.
fn grouped(mut first: Expr, rest: &mut Peekable<IntoIter<(Token, Expr)>>, levels: usize) -> Expr {
    for (tighter, operators) in PRECEDENCE[..levels].iter().enumerate() {
        let mut chain: Vec<(Token, Expr)> = Vec::new();
        while let Some((operator, operand)) = rest.next_if(|(it, _)| operators.has(it.kind)) {
            chain.push((operator, grouped(operand, rest, tighter)));
        }
        if let Some((_, last)) = chain.last() {
            let extent = first.extent.to(last.extent);
            first = Expr { extent, kind: ExprKind::Chain(Box::new(first), chain) };
        }
    }
    first
}

fn conditional<'t>(operand: Rule<'t, Expr>, expression: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let arm =
        group((quiet(Kind::Question).ignore_then(expression), token(Kind::Colon), operand.clone()));
    operand
        .then(arm.repeated().collect::<Vec<_>>())
        .map(|(first, rest)| {
            let (start, mut last, mut arms) = (first.extent, first, Vec::new());
            for (value, colon, next) in rest {
                let test = std::mem::replace(&mut last, next);
                arms.push(Arm { test, value, colon: colon.extent });
            }
            match arms.is_empty() {
                true => last,
                false => Expr {
                    extent: start.to(last.extent),
                    kind: ExprKind::Conditional(arms, Box::new(last)),
                },
            }
        })
        .boxed()
}

/// `name in low..high`
pub(super) fn counter<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Family> {
    group((
        name(),
        token(Kind::In).ignore_then(expression.clone()),
        token(Kind::Range).ignore_then(expression),
    ))
    .map(|(index, low, high)| Family { index, low, high })
    .boxed()
}

/// Where nothing but an expression can stand, a broken one leaves its construct in the tree.
pub(super) fn required<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Expr> {
    let missing = here().map(|extent| Expr { extent, kind: ExprKind::Missing });
    expression.recover_with(via_parser(missing)).boxed()
}

/// The first index, and the others.
fn indexes<'t>(expression: Rule<'t, Expr>) -> Rule<'t, (Option<Expr>, Vec<Expr>)> {
    let index = expression.delimited_by(quiet(Kind::OpenBracket), token(Kind::CloseBracket));
    let all = index.clone().then(index.repeated().collect()).or_not();
    all.map(|all| all.map_or((None, Vec::new()), |(first, more)| (Some(first), more))).boxed()
}

pub(super) fn path<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Path> {
    let member = quiet(Kind::Dot).ignore_then(label());
    // Only a function has labels inside it, and `p.1.2` would hold a decimal number.
    let nested = quiet(Kind::Dot).ignore_then(quiet(Kinds::NAME)).then(member.or_not());
    let members = nested.map(|(it, inner)| (it.extent, inner)).or(member.map(|it| (it, None)));
    group((name(), indexes(expression), members.or_not()))
        .map_with(|(name, (index, more_indexes), members), extra| Path {
            extent: extent_of(extra.slice()),
            name,
            index: index.map(Box::new),
            more_indexes,
            member: members.map(|(member, _)| member),
            inner: members.and_then(|(_, inner)| inner),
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
    name().then(required(value(expression))).map(|(name, value)| defined(name, None, value)).boxed()
}

/// `name: range = value`, where the range may be left out.
pub(super) fn binding<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Declarator> {
    group((name(), annotation(expression.clone()), required(value(expression))))
        .map(|(name, range, value)| defined(name, range, value))
        .boxed()
}

fn defined(name: Name, range: Option<Box<Range>>, value: Expr) -> Declarator {
    Declarator { name, length: None, more_lengths: Vec::new(), range, value: Some(value) }
}

/// `low..high`, or one expression.
pub(super) fn range<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Range> {
    let bound = required(expression);
    (bound.clone().then(quiet(Kind::Range).ignore_then(bound).or_not()))
        .map(|(first, second)| match second {
            Some(high) => Range { low: Some(first), high },
            None => Range { low: None, high: first },
        })
        .boxed()
}

/// `: range`, if it is there.
pub(super) fn annotation<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Option<Box<Range>>> {
    quiet(Kind::Colon).ignore_then(range(expression)).map(Box::new).or_not().boxed()
}

/// `name[length]: range = value`, of which only the name is needed.
pub(super) fn declarator<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Declarator> {
    let initial = recursive(|initial| {
        (initial.separated_by(token(Kind::Comma)).allow_trailing().collect())
            .delimited_by(quiet(Kind::OpenBracket), token(Kind::CloseBracket))
            .map_with(|all, extra| Expr {
                extent: extent_of(extra.slice()),
                kind: ExprKind::List(all),
            })
            .or(expression.clone())
    });
    let initial = value(Parser::boxed(initial)).or_not();
    group((name(), indexes(expression.clone()), annotation(expression), initial))
        .map(|(name, (length, more_lengths), range, value)| Declarator {
            name,
            length,
            more_lengths,
            range,
            value,
        })
        .boxed()
}

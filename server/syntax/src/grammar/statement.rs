//! Blocks and statements.

use chumsky::prelude::*;

use super::expression::{binding, call, counter, declarator, path, required, setting, value};
use super::{Rule, extent_of, here, junk, label, list, offered, quiet, token};
use crate::token::{Kind, Kinds};
use crate::tree::{Block, Branch, Expr, ExprKind, Extent, For, Setting, Statement, StatementKind};

/// A block that must come next. Recovery skips to its brace, or else makes up an empty one.
pub(super) fn body<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Block> {
    insist_on(block(expression))
}

fn insist_on<'t>(block: Rule<'t, Block>) -> Rule<'t, Block> {
    let absent = here().map(|extent| Block { extent, statements: Vec::new() });
    block.clone().recover_with(via_parser(junk().ignore_then(block.or(absent)))).boxed()
}

fn block<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Block> {
    recursive(|block| {
        let block: Rule<'t, Block> = Parser::boxed(block);
        let statement = choice((
            label()
                .then_ignore(token(Kind::Colon))
                .map(StatementKind::Label)
                .map_with(|kind, extra| Statement { extent: extent_of(extra.slice()), kind }),
            simple(expression.clone()),
            compound(expression, block.clone()),
        ))
        .recover_with(via_parser(broken(block)));
        let terminators = quiet(Kinds::TERMINATOR).repeated();
        // The layout reports a brace that is never closed.
        let close = quiet(Kind::CloseBrace).or(quiet(Kind::EndOfText).rewind());
        statement
            .then_ignore(terminators)
            .repeated()
            .collect()
            .delimited_by(token(Kind::OpenBrace).then(terminators), close)
            .map_with(|statements, extra| Block { extent: extent_of(extra.slice()), statements })
    })
    .boxed()
}

/// A statement without a block.
fn simple<'t>(expression: Rule<'t, Expr>) -> Rule<'t, Statement> {
    let word = offered(Kinds::range(Kind::Break, Kind::Term), Kind::Skip.into()).map(|word| {
        match word.kind {
            Kind::Break => StatementKind::Break,
            Kind::Continue => StatementKind::Continue,
            Kind::Fence => StatementKind::Fence,
            Kind::Term => StatementKind::Term,
            _ => StatementKind::Skip,
        }
    });
    let setting = setting(expression.clone());
    let update = (quiet(Kind::CompoundAssign).then(required(expression.clone()).map(Some)))
        .or(quiet(Kinds::STEP).map(|sign| (sign, None)));
    let change = value(expression.clone()).map(Ok).or(update.map(Err));
    // This comes first, so that a keyword which is not reserved is a name wherever it is assigned.
    let assignment = path(expression.clone()).then(change).map(|(path, change)| match change {
        Ok(value) => StatementKind::Assign(Setting { path, value }),
        Err((sign, value)) => StatementKind::Update { path, sign, value },
    });
    let nothing = quiet(Kinds::BOUNDARY).rewind().to(None);
    let returned = nothing.or(required(expression.clone()).map(Some));
    choice((
        assignment,
        keyword(Kind::Let).ignore_then(binding(expression.clone())).map(StatementKind::Let),
        keyword(Kind::Await).ignore_then(required(expression.clone())).map(StatementKind::Await),
        keyword(Kind::Return).ignore_then(returned).map(StatementKind::Return),
        call(expression.clone()).map(StatementKind::Call),
        word,
        quiet(Kind::Goto).ignore_then(label()).map(StatementKind::Goto),
        quiet(Kind::Start).ignore_then(label()).map(StatementKind::Start),
        quiet(Kind::Pending).ignore_then(list(setting)).map(StatementKind::Pending),
        quiet(Kind::Reg)
            .ignore_then(list(declarator(expression.clone())))
            .map(StatementKind::Registers),
        quiet(Kind::Assert).ignore_then(required(expression.clone())).map(StatementKind::Assert),
        quiet(Kind::If)
            .ignore_then(expression)
            .then(token(Kind::Then).ignore_then(label()))
            .map(|(test, label)| StatementKind::IfThen(test, label)),
    ))
    .map_with(|kind, extra| Statement { extent: extent_of(extra.slice()), kind })
    .then_ignore(end_of_statement())
    .boxed()
}

fn end_of_statement<'t>() -> Rule<'t, ()> {
    let end = offered(Kinds::BOUNDARY.without(Kind::OpenBrace.into()), Kind::Newline.into());
    end.ignored().rewind().recover_with(via_parser(junk())).boxed()
}

/// A keyword that is not reserved. Before `[` it is the name of an array, however the line goes on.
fn keyword<'t>(kind: Kind) -> Rule<'t, Extent> {
    let no_index = quiet(Kinds::of(Kind::OpenBracket).complement()).rewind();
    quiet(kind).then_ignore(no_index).map(|word| word.extent).boxed()
}

fn compound<'t>(expression: Rule<'t, Expr>, block: Rule<'t, Block>) -> Rule<'t, Statement> {
    let body = insist_on(block);
    let branch = |keyword: Kind| {
        token(keyword)
            .ignore_then(required(expression.clone()))
            .map_with(|test, extra| (extent_of(extra.slice()), test))
            .then(body.clone())
            .map(|((header, test), body)| Branch { header, test, body })
            .boxed()
    };
    let conditional = branch(Kind::If)
        .separated_by(quiet(Kind::Else))
        .at_least(1)
        .collect()
        .then(quiet(Kind::Else).ignore_then(body.clone()).or_not())
        .map(|(branches, otherwise)| StatementKind::If(branches, otherwise));
    let missing = here().map(|extent| (extent, Expr { extent, kind: ExprKind::Missing }));
    let last_test = (token(Kind::While).ignore_then(required(expression.clone())))
        .map_with(|test, extra| (extent_of(extra.slice()), test))
        .then_ignore(end_of_statement())
        .recover_with(via_parser(missing.then_ignore(junk())));
    let do_while = (keyword(Kind::Do).ignore_then(body.clone()).then(last_test))
        .map(|(body, (header, test))| StatementKind::DoWhile(Branch { header, test, body }));
    let counted = (keyword(Kind::For).ignore_then(counter(expression.clone())))
        .map_with(|counter, extra| (extent_of(extra.slice()), counter))
        .then(body.clone())
        .map(|((header, counter), body)| {
            StatementKind::For(Box::new(For { header, counter, body }))
        });
    choice((
        conditional,
        branch(Kind::While).map(StatementKind::While),
        keyword(Kind::Loop).then(body.clone()).map(|(word, body)| StatementKind::Loop(word, body)),
        do_while,
        counted,
        keyword(Kind::Atomic)
            .then(body.clone())
            .map(|(word, body)| StatementKind::Atomic(word, body)),
    ))
    .map_with(|kind, extra| Statement { extent: extent_of(extra.slice()), kind })
    .boxed()
}

/// Skips a statement, but parses its blocks: they declare labels, and may hold more errors.
fn broken<'t>(block: Rule<'t, Block>) -> Rule<'t, Statement> {
    let something = quiet(Kinds::BOUNDARY.complement().with(Kind::OpenBrace)).rewind();
    let blocks = junk().ignore_then(block).separated_by(quiet(Kind::Else)).at_least(1).collect();
    something
        .ignore_then(blocks.or(junk().to(Vec::new())))
        .map_with(|blocks, extra| Statement {
            extent: extent_of(extra.slice()),
            kind: StatementKind::Broken(blocks),
        })
        .boxed()
}

//! What only the tree can tell about a token, since no new word is reserved and `-` and `:` have
//! several meanings.

use std::collections::HashMap;

use crate::tree::{Expr, ExprKind, Statement, StatementKind};
use crate::{Kind, Parse, Section};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Plain,
    /// A prefix operator.
    Sign,
    /// Any other token that begins an expression, so a `(` here is not that of a call.
    Opening,
    /// The `:` of a `?`.
    Alternative,
    /// The first character of a `--` that ends a statement.
    Decrement,
    /// The `while` of a `do`.
    LastTest,
}

/// By the offset of the token. Those that are missing are plain.
pub(super) fn roles(parse: &Parse) -> HashMap<usize, Role> {
    let mut roles = HashMap::new();
    for section in parse.sections() {
        let Some(item) = section.item() else { continue };
        item.for_each_expression(&mut |it| of_expression(section, it, &mut roles));
        if let Some(body) = item.body() {
            body.walk(&mut |statement| of_statement(section, statement, &mut roles));
        }
    }
    roles
}

fn of_statement(section: Section<'_>, statement: &Statement, roles: &mut HashMap<usize, Role>) {
    statement.for_each_expression(&mut |it| of_expression(section, it, roles));
    roles.extend(match &statement.kind {
        StatementKind::DoWhile(it) => Some((section.span(it.header).start, Role::LastTest)),
        StatementKind::Update { sign, .. } if sign.kind == Kind::Decrement => {
            Some((section.span(sign.extent).start, Role::Decrement))
        }
        _ => None,
    });
}

fn of_expression(section: Section<'_>, outermost: &Expr, roles: &mut HashMap<usize, Role>) {
    outermost.walk(&mut |part| {
        roles.entry(section.span(part.extent).start).or_insert(Role::Opening);
        match &part.kind {
            ExprKind::Unary(sign, _) => {
                roles.insert(section.span(sign.extent).start, Role::Sign);
            }
            ExprKind::Conditional(arms, _) => {
                roles.extend(
                    arms.iter().map(|arm| (section.span(arm.colon).start, Role::Alternative)),
                );
            }
            _ => {}
        }
    });
}

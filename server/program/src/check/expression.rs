//! What all expressions share: literals, operators, names, and the folding of constants.

use ptso_syntax::tree::{self, ExprKind, Path};
use ptso_syntax::{ErrorCode, Hint, Kind, NameKind, Token, excerpt};

use super::{Checker, Position};
use crate::scope::{Context, Symbol};
use crate::{BinaryOp, Expr, UnaryOp, Value};

const UNARY_OPERATORS: [(Kind, UnaryOp); 2] =
    [(Kind::Not, UnaryOp::Not), (Kind::Minus, UnaryOp::Negate)];
const BINARY_OPERATORS: [(Kind, BinaryOp); 13] = [
    (Kind::Or, BinaryOp::Or),
    (Kind::And, BinaryOp::And),
    (Kind::Equal, BinaryOp::Equal),
    (Kind::NotEqual, BinaryOp::NotEqual),
    (Kind::Less, BinaryOp::Less),
    (Kind::LessOrEqual, BinaryOp::LessOrEqual),
    (Kind::Greater, BinaryOp::Greater),
    (Kind::GreaterOrEqual, BinaryOp::GreaterOrEqual),
    (Kind::Plus, BinaryOp::Add),
    (Kind::Minus, BinaryOp::Subtract),
    (Kind::Star, BinaryOp::Multiply),
    (Kind::Slash, BinaryOp::Divide),
    (Kind::Percent, BinaryOp::Remainder),
];

/// What a path or a call may mean in one kind of expression.
pub(super) trait Leaf: Sized {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Expr<Self>>;
    fn call<'a>(
        checker: &mut Checker<'a>,
        site: &Position<'a>,
        call: &tree::Call,
    ) -> Option<Expr<Self>>;
}

impl<'a> Checker<'a> {
    pub(super) fn expression<L: Leaf>(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Expr,
    ) -> Option<Expr<L>> {
        match &tree.kind {
            ExprKind::Missing => None,
            ExprKind::Literal(token) => self.literal(site, *token, 1).map(Expr::Constant),
            ExprKind::Path(path) => L::path(self, site, path),
            ExprKind::Call(call) => L::call(self, site, call),
            ExprKind::Unary(sign, operand) => self.unary(site, sign.kind, operand),
            ExprKind::Chain(first, rest) => {
                let mut chain = self.expression(site, first);
                for (operator, operand) in rest {
                    chain = extend(chain, operator.kind, self.expression(site, operand));
                }
                chain
            }
        }
    }

    fn unary<L: Leaf>(
        &mut self,
        site: &Position<'a>,
        sign: Kind,
        operand: &tree::Expr,
    ) -> Option<Expr<L>> {
        let op = meaning(&UNARY_OPERATORS, sign);
        // The least integer has no positive twin, so the sign is read with the digits.
        if let (UnaryOp::Negate, ExprKind::Literal(token)) = (op, &operand.kind) {
            return self.literal(site, *token, -1).map(Expr::Constant);
        }
        let operand = self.expression(site, operand)?;
        if let Expr::Constant(value) = operand
            && let Ok(folded) = op.apply(value)
        {
            return Some(Expr::Constant(folded));
        }
        Some(Expr::Unary(op, Box::new(operand)))
    }

    fn literal(&mut self, site: &Position<'a>, token: Token, sign: i128) -> Option<Value> {
        let (text, span) = (site.section.text(token.extent), site.section.span(token.extent));
        if token.kind == Kind::Decimal {
            let message = format!("expected an integer, found `{}`", excerpt(text));
            return self.fail(ErrorCode::Misuse, span, message);
        }
        let magnitude = if token.kind == Kind::Integer {
            text.parse::<i128>().ok()
        } else {
            Some(meaning(&[(Kind::False, 0), (Kind::True, 1)], token.kind))
        };
        magnitude.and_then(|magnitude| Value::try_from(sign * magnitude).ok()).or_else(|| {
            let message =
                format!("this integer does not fit in 64 bits; the largest is {}", Value::MAX);
            self.fail(ErrorCode::Limit, span, message)
        })
    }

    /// The meaning of a path without a member. An unknown name could be declared as `kinds`.
    pub(super) fn symbol(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        kinds: &[NameKind],
    ) -> Option<Symbol> {
        let (name, span) = (site.section.text(path.name), site.section.span(path.extent));
        if path.member.is_some() {
            let message = "only a target, claim or cost can name a process's label or register";
            return self.fail(ErrorCode::Misuse, span, message);
        }
        let Some(symbol) = self.scopes.resolve(name, site.context) else {
            self.unknown_name(site, path, kinds);
            return None;
        };
        let is_array =
            matches!(symbol, Symbol::Variable(v) if self.scopes.variables[v].tree.length.is_some());
        let message = match (is_array, &path.index) {
            (true, None) => format!("`{name}` is an array; pick a cell, as in `{name}[0]`"),
            (false, Some(_)) => format!("`{name}` is {}, not an array", symbol.noun()),
            _ => return Some(symbol),
        };
        self.fail(ErrorCode::Misuse, span, message)
    }

    fn unknown_name(&mut self, site: &Position<'a>, path: &Path, kinds: &[NameKind]) {
        let scopes = self.scopes;
        let (name, span) = (site.section.text(path.name), site.section.span(path.name));
        let in_condition = matches!(site.context, Context::Condition | Context::Final);
        // Most files have few processes, and this search runs for every unknown name.
        let mut owners = (0..scopes.processes.len()).take(if in_condition { 32 } else { 0 });
        if let Some(owner) = owners.find(|&owner| scopes.member(owner, name).is_some()) {
            let first = self.first_member(owner);
            let error = self.report.unknown(span, format!("`{name}` needs its process"), []);
            return self.report.add(error.with_near_miss(Some(&format!("{first}.{name}"))));
        }
        let message = match scopes.process(name) {
            Some(_) if in_condition => {
                format!("`{name}` is a process; add a label, such as `.end`")
            }
            _ => format!("`{name}` is not declared"),
        };
        let visible = scopes.visible(site.context).map(|symbol| scopes.declaration(symbol).0);
        let mut error = self.report.unknown(span, message, visible.chain(["true", "false"]));
        let kinds = match path.index {
            Some(_) if kinds.contains(&NameKind::Variable) => &[NameKind::Array],
            Some(_) => &[][..],
            None => kinds,
        };
        error.hints.extend(kinds.iter().copied().map(Hint::Declare));
        self.report.add(error);
    }

    /// The value of a constant or of a family's index. Other symbols are not allowed `there`.
    pub(super) fn constant_leaf<L>(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        symbol: Symbol,
        there: &str,
    ) -> Option<Expr<L>> {
        match symbol {
            Symbol::Constant(constant) => self.values[constant].map(Expr::Constant),
            Symbol::Index(_) => site.index.map(Expr::Constant),
            Symbol::Variable(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Register { .. }
            | Symbol::Label { .. } => {
                let name = site.section.text(path.name);
                let message = format!("`{name}` is {}, {there}", symbol.noun());
                self.fail(ErrorCode::Misuse, site.section.span(path.name), message)
            }
        }
    }
}

fn extend<L>(left: Option<Expr<L>>, operator: Kind, right: Option<Expr<L>>) -> Option<Expr<L>> {
    Some(combine(left?, meaning(&BINARY_OPERATORS, operator), right?))
}

/// `left op right`, folded where that loses no fault and no read that would happen.
pub(super) fn combine<L>(left: Expr<L>, op: BinaryOp, right: Expr<L>) -> Expr<L> {
    let folded = match (&left, &right) {
        (Expr::Constant(left), Expr::Constant(right)) => op.apply(*left, *right).ok(),
        (Expr::Constant(left), _) => op.short_circuit(*left),
        _ => None,
    };
    match (folded, left) {
        (Some(value), _) => Expr::Constant(value),
        (None, Expr::Chain(first, mut rest)) => {
            rest.push((op, right));
            Expr::Chain(first, rest)
        }
        (None, left) => Expr::binary(left, op, right),
    }
}

/// What a token means where the grammar allows only those in the table. One that is added to the
/// grammar alone stops here, and does not pass for another.
pub(super) fn meaning<Meaning: Copy>(table: &[(Kind, Meaning)], token: Kind) -> Meaning {
    let entry = table.iter().find(|(kind, _)| *kind == token);
    entry.expect("the grammar allows only these tokens here").1
}

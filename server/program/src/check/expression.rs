//! What all expressions share: literals, operators, and the folding of constants.

use ptso_syntax::tree::{self, ExprKind, Path};
use ptso_syntax::{ErrorCode, Kind, Token, excerpt, integer_value};

use super::{Checker, Position};
use crate::{BinaryOp, Expr, UnaryOp, Value, ValueRange};

const UNARY_OPERATORS: [(Kind, UnaryOp); 3] =
    [(Kind::Not, UnaryOp::Not), (Kind::Minus, UnaryOp::Negate), (Kind::BitNot, UnaryOp::BitNot)];
pub(super) const BINARY_OPERATORS: [(Kind, BinaryOp); 18] = [
    (Kind::ShiftLeft, BinaryOp::ShiftLeft),
    (Kind::ShiftRight, BinaryOp::ShiftRight),
    (Kind::BitAnd, BinaryOp::BitAnd),
    (Kind::BitXor, BinaryOp::BitXor),
    (Kind::BitOr, BinaryOp::BitOr),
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

impl UnaryOp {
    pub fn of_token(token: Kind) -> Option<Self> {
        UNARY_OPERATORS.iter().find(|(kind, _)| *kind == token).map(|&(_, op)| op)
    }
}

impl BinaryOp {
    pub fn of_token(token: Kind) -> Option<Self> {
        BINARY_OPERATORS.iter().find(|(kind, _)| *kind == token).map(|&(_, op)| op)
    }
}

/// What a path or a call may mean in one kind of expression.
pub(super) trait Leaf: Sized {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Expr<Self>>;
    fn call<'a>(
        checker: &mut Checker<'a>,
        site: &Position<'a>,
        call: &tree::Call,
    ) -> Option<Expr<Self>>;
    /// The values that it can hold, if it is a variable or a register.
    fn range(checker: &Checker<'_>, leaf: &Self) -> Option<ValueRange>;

    fn quantifier<'a>(
        checker: &mut Checker<'a>,
        site: &Position<'a>,
        tree: &tree::Quantifier,
    ) -> Option<Expr<Self>> {
        checker.misplaced_quantifier(site, tree)
    }
}

impl<'a> Checker<'a> {
    /// A constant or a condition. The expressions of statements are lowered in `body`.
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
            ExprKind::Unary(sign, operand) => match negated_literal(*sign, operand) {
                Some(token) => self.literal(site, token, -1).map(Expr::Constant),
                None => self.expression(site, operand).map(|operand| prefix(*sign, operand)),
            },
            ExprKind::Chain(first, rest) => self.chain(site, first, rest),
            ExprKind::Conditional(arms, otherwise) => {
                let arm = |arm: &tree::Arm| {
                    self.expression(site, &arm.test).zip(self.expression(site, &arm.value))
                };
                let arms: Vec<_> = arms.iter().map(arm).collect();
                let otherwise = self.expression(site, otherwise)?;
                Some(conditional(arms.into_iter().collect::<Option<_>>()?, otherwise))
            }
            ExprKind::Quantifier(quantifier) => L::quantifier(self, site, quantifier),
            ExprKind::List(_) => self.misplaced_list(site, tree),
        }
    }

    fn chain<L: Leaf>(
        &mut self,
        site: &Position<'a>,
        first: &tree::Expr,
        rest: &[(Token, tree::Expr)],
    ) -> Option<Expr<L>> {
        let mut chain = self.expression(site, first);
        for (operator, operand) in rest {
            let (op, right) =
                (meaning(&BINARY_OPERATORS, operator.kind), self.expression(site, operand));
            chain = chain.zip(right).map(|(left, right)| {
                self.check_comparison(site, op, [(first, &left), (operand, &right)], L::range);
                combine(left, op, right)
            });
        }
        chain
    }

    /// Remarks on a comparison of a variable with a constant that it can never hold.
    pub(super) fn check_comparison<L>(
        &mut self,
        site: &Position<'a>,
        op: BinaryOp,
        [left, right]: [(&tree::Expr, &Expr<L>); 2],
        range: impl Fn(&Self, &L) -> Option<ValueRange>,
    ) {
        for ((name, variable), (written, constant)) in [(left, right), (right, left)] {
            if let (Expr::Leaf(leaf), Expr::Constant(value)) = (variable, constant)
                && op.is_comparison()
                && let Some(range) = range(self, leaf)
            {
                let (span, name) =
                    (site.section.span(written.extent), site.section.text(name.extent));
                self.remark_on_comparison(span, *value, name, range);
            }
        }
    }

    pub(super) fn misplaced_quantifier<T>(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Quantifier,
    ) -> Option<T> {
        let message = format!(
            "only a target or a claim can use `{}`; in a process, write a `for`",
            site.section.text(tree.word.extent)
        );
        self.fail(ErrorCode::Misuse, site.section.span(tree.word.extent), message)
    }

    pub(super) fn misplaced_list<T>(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Expr,
    ) -> Option<T> {
        self.fail(
            ErrorCode::Misuse,
            site.section.span(tree.extent),
            "only a shared array can start as a list",
        )
    }

    pub(super) fn literal(
        &mut self,
        site: &Position<'a>,
        token: Token,
        sign: i128,
    ) -> Option<Value> {
        let (text, span) = (site.section.text(token.extent), site.section.span(token.extent));
        if token.kind == Kind::Decimal {
            let message = format!("expected an integer, found `{}`", excerpt(text));
            return self.fail(ErrorCode::Misuse, span, message);
        }
        let magnitude = if matches!(token.kind, Kind::Integer | Kind::SpeltInteger) {
            integer_value(text)
        } else {
            Some(meaning(&[(Kind::False, 0), (Kind::True, 1)], token.kind))
        };
        magnitude.and_then(|magnitude| Value::try_from(sign * magnitude).ok()).or_else(|| {
            let message =
                format!("this integer does not fit in 64 bits; the largest is {}", Value::MAX);
            self.fail(ErrorCode::Limit, span, message)
        })
    }
}

/// The least integer has no positive twin, so a minus sign is read with the digits after it.
pub(super) fn negated_literal(sign: Token, operand: &tree::Expr) -> Option<Token> {
    let ExprKind::Literal(token) = operand.kind else { return None };
    Some(token).filter(|_| sign.kind == Kind::Minus)
}

/// `sign operand`, folded where that loses no fault.
pub(super) fn prefix<L>(sign: Token, operand: Expr<L>) -> Expr<L> {
    unary(meaning(&UNARY_OPERATORS, sign.kind), operand)
}

pub(super) fn unary<L>(op: UnaryOp, operand: Expr<L>) -> Expr<L> {
    if let Expr::Constant(value) = operand
        && let Ok(folded) = op.apply(value)
    {
        return Expr::Constant(folded);
    }
    Expr::Unary(op, Box::new(operand))
}

/// Without the arms that constant tests rule out.
pub(super) fn conditional<L>(arms: Vec<(Expr<L>, Expr<L>)>, mut otherwise: Expr<L>) -> Expr<L> {
    let mut open = Vec::new();
    for (test, value) in arms {
        let Expr::Constant(holds) = test else {
            open.push((test, value));
            continue;
        };
        if holds != 0 {
            otherwise = value;
            break;
        }
    }
    if open.is_empty() { otherwise } else { Expr::Conditional(open, Box::new(otherwise)) }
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

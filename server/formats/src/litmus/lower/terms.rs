//! Signed values and bit operations, in a language that has only residues and arithmetic.

use ptso_program::{BinaryOp, Expr, Operand, UnaryOp, Value};

use crate::litmus::residues::Residues;
use crate::litmus::tree::Operator;

/// An operand of an x86 instruction.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A register or a cell, which holds the value's residue.
    Stored(Operand),
    /// The value itself.
    Integer(Expr<Operand>),
}

impl Term {
    pub fn constant(value: Value) -> Self {
        Self::Integer(Expr::Constant(value))
    }

    /// Right modulo the domain, which is all that a sum or a store needs.
    pub fn congruent(&self) -> Expr<Operand> {
        match self {
            Self::Stored(operand) => Expr::Leaf(operand.clone()),
            Self::Integer(expr) => expr.clone(),
        }
    }
}

impl Residues {
    /// Mentions a stored operand once, so it stays one read.
    pub fn signed(self, term: &Term) -> Expr<Operand> {
        match term {
            Term::Stored(_) => self.value_of(term.congruent()).congruent(),
            Term::Integer(expr) => expr.clone(),
        }
    }

    /// The value of the test that is congruent to `expr`.
    pub fn value_of(self, expr: Expr<Operand>) -> Term {
        if self.hull.lo == 0 {
            return Term::Integer(expr);
        }
        let half = self.domain / 2;
        let shifted = with(with(expr, BinaryOp::Add, half), BinaryOp::Remainder, self.domain);
        Term::Integer(with(shifted, BinaryOp::Subtract, half))
    }

    /// Residues are ordered as the unsigned readings are.
    pub fn unsigned(self, term: &Term) -> Expr<Operand> {
        match term {
            Term::Integer(Expr::Constant(value)) => Expr::Constant(self.encode(*value)),
            Term::Integer(expr) if self.hull.lo < 0 => {
                with(expr.clone(), BinaryOp::Remainder, self.domain)
            }
            _ => term.congruent(),
        }
    }

    /// `==` or `!=`, on residues where that is the same and reads better.
    pub fn equality(self, left: &Term, op: BinaryOp, right: &Term) -> Expr<Operand> {
        let plain = |term: &Term| match term {
            Term::Integer(Expr::Constant(value)) => self.hull.contains((*value).into()),
            Term::Integer(_) => false,
            Term::Stored(_) => true,
        };
        let read = if plain(left) && plain(right) { Self::unsigned } else { Self::signed };
        Expr::binary(read(self, left), op, read(self, right))
    }

    pub fn negated(self, term: &Term) -> Term {
        Term::Integer(negative(self.signed(term)))
    }

    /// Right modulo the domain. Only the bitwise operators mention an operand more than once.
    pub fn apply(self, operator: Operator, left: &Term, right: &Term) -> Expr<Operand> {
        let (a, b) = (left.congruent(), right.congruent());
        let minus = |a, b| Expr::binary(a, BinaryOp::Subtract, b);
        match operator {
            Operator::Subtract | Operator::Xor if left == right => Expr::Constant(0),
            Operator::And | Operator::Or if left == right => a,
            Operator::Or | Operator::Xor if b == Expr::Constant(0) => a,
            Operator::Add | Operator::Count => plus(a, b),
            Operator::Subtract => plus(a, negative(b)),
            Operator::Negate => negative(a),
            Operator::Not => minus(b, a),
            Operator::Multiply | Operator::ShiftLeft => {
                Expr::binary(self.signed(left), BinaryOp::Multiply, self.signed(right))
            }
            Operator::ShiftRight | Operator::ShiftRightSigned => {
                Expr::binary(self.signed(left), BinaryOp::Divide, b)
            }
            Operator::And => self.common_bits(left, right),
            Operator::Or => minus(plus(a, b), self.common_bits(left, right)),
            Operator::Xor => {
                minus(plus(a, b), with(self.common_bits(left, right), BinaryOp::Multiply, 2))
            }
        }
    }

    /// The residue of `left & right`: bit by bit, or run by run of a constant mask.
    fn common_bits(self, left: &Term, right: &Term) -> Expr<Operand> {
        let bits = if self.hull.lo < 0 { self.domain.ilog2() } else { self.hull.power().ilog2() };
        let field = |term: &Term, low: u32, length: u32| {
            with(
                with(term.congruent(), BinaryOp::Divide, 1 << low),
                BinaryOp::Remainder,
                1 << length,
            )
        };
        let mut parts = Vec::new();
        let mut low = 0;
        while low < bits {
            let length = match right {
                Term::Integer(Expr::Constant(mask)) => {
                    (mask >> low).trailing_ones().min(bits - low)
                }
                _ => 1,
            };
            if length > 0 {
                let mut part = field(left, low, length);
                if !matches!(right, Term::Integer(Expr::Constant(_))) {
                    part = Expr::binary(part, BinaryOp::Multiply, field(right, low, 1));
                }
                parts.push(with(part, BinaryOp::Multiply, 1 << low));
            }
            low += length.max(1);
        }
        chain(parts, BinaryOp::Add, 0)
    }
}

/// `left op constant`, leaving out a factor or divisor of 1.
pub fn with<Leaf>(left: Expr<Leaf>, op: BinaryOp, constant: Value) -> Expr<Leaf> {
    match (op, constant) {
        (BinaryOp::Multiply | BinaryOp::Divide, 1) => left,
        _ => Expr::binary(left, op, Expr::Constant(constant)),
    }
}

pub fn plus(left: Expr<Operand>, right: Expr<Operand>) -> Expr<Operand> {
    match right {
        Expr::Constant(value) if value < 0 => with(left, BinaryOp::Subtract, -value),
        Expr::Unary(UnaryOp::Negate, right) => Expr::binary(left, BinaryOp::Subtract, *right),
        _ => Expr::binary(left, BinaryOp::Add, right),
    }
}

pub fn negative(expr: Expr<Operand>) -> Expr<Operand> {
    match expr {
        Expr::Constant(value) => Expr::Constant(-value),
        Expr::Unary(UnaryOp::Negate, inner) => *inner,
        _ => Expr::Unary(UnaryOp::Negate, Box::new(expr)),
    }
}

/// The parts joined by `op`, or `empty` if there are none.
pub fn chain<Leaf>(
    parts: impl IntoIterator<Item = Expr<Leaf>>,
    op: BinaryOp,
    empty: Value,
) -> Expr<Leaf> {
    let mut parts = parts.into_iter();
    let Some(first) = parts.next() else { return Expr::Constant(empty) };
    let rest: Vec<_> = parts.map(|part| (op, part)).collect();
    if rest.is_empty() { first } else { Expr::Chain(Box::new(first), rest) }
}

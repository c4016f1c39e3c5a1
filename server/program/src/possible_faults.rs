//! How an instruction can fault, as far as its text shows.

use crate::{BinaryOp, Draw, Expr, Fault, Op, Operand, Place, UnaryOp, Value};

/// The likeliest to be meant come first.
const FAULTS: [Fault; 6] = [
    Fault::Assertion,
    Fault::IndexOutOfRange,
    Fault::DivisionByZero,
    Fault::ShiftOutOfRange,
    Fault::DrawOutOfRange,
    Fault::Overflow,
];

/// The bounds that `random` takes.
pub const DRAW_BOUNDS: std::ops::RangeInclusive<Value> = 1..=ptso_syntax::limits::OUTCOMES as Value;

impl Op {
    /// The faults that the text of a statement does not rule out, overflow last.
    pub fn possible_faults(&self) -> Vec<Fault> {
        let mut found = Vec::new();
        self.place().into_iter().for_each(|place| faults_of_place(place, &mut found));
        self.for_each_argument(|argument| faults_of(argument, &mut found));
        found.extend(matches!(self, Self::Assert(_)).then_some(Fault::Assertion));
        if let Self::Draw { draw: Draw::Uniform(bound), .. } = self
            && bound.constant().is_none_or(|bound| !DRAW_BOUNDS.contains(&bound))
        {
            found.push(Fault::DrawOutOfRange);
        }
        FAULTS.into_iter().filter(|fault| found.contains(fault)).collect()
    }
}

fn faults_of_place(place: &Place, found: &mut Vec<Fault>) {
    if let Some(index) = place.index() {
        found.push(Fault::IndexOutOfRange);
        faults_of(index, found);
    }
}

fn faults_of(expr: &Expr<Operand>, found: &mut Vec<Fault>) {
    match expr {
        Expr::Constant(_) | Expr::Leaf(Operand::Register(_)) | Expr::Conditional(..) => {}
        Expr::Leaf(Operand::Read(place)) => faults_of_place(place, found),
        Expr::Unary(UnaryOp::Negate, _) => found.push(Fault::Overflow),
        Expr::Unary(UnaryOp::Not | UnaryOp::BitNot, _) => {}
        Expr::Chain(_, rest) => {
            rest.iter().for_each(|(op, right)| faults_of_operator(*op, right, found))
        }
    }
    expr.for_each_child(&mut |child| faults_of(child, found));
}

fn faults_of_operator(op: BinaryOp, right: &Expr<Operand>, found: &mut Vec<Fault>) {
    match op {
        BinaryOp::Divide | BinaryOp::Remainder => {
            let may_be_zero = right.constant().is_none_or(|divisor| divisor == 0);
            found.extend(may_be_zero.then_some(Fault::DivisionByZero));
            found.push(Fault::Overflow);
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            let may_miss = right.constant().is_none_or(|shift| !(0..64).contains(&shift));
            found.extend(may_miss.then_some(Fault::ShiftOutOfRange));
            found.extend((op == BinaryOp::ShiftLeft).then_some(Fault::Overflow));
        }
        BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => found.push(Fault::Overflow),
        BinaryOp::Index => found.push(Fault::IndexOutOfRange),
        BinaryOp::Or
        | BinaryOp::And
        | BinaryOp::Equal
        | BinaryOp::NotEqual
        | BinaryOp::Less
        | BinaryOp::LessOrEqual
        | BinaryOp::Greater
        | BinaryOp::GreaterOrEqual
        | BinaryOp::BitAnd
        | BinaryOp::BitXor
        | BinaryOp::BitOr => {}
    }
}

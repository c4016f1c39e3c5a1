//! How a statement can fault, as far as its text shows.

use crate::{BinaryOp, Expr, Fault, Op, Operand, Place, UnaryOp};

impl Op {
    /// The faults that the text of a statement does not rule out, overflow last.
    pub fn possible_faults(&self) -> Vec<Fault> {
        use crate::Atomic::{Cas, CompareExchange, Exchange, FetchAdd};

        let mut found = Vec::new();
        match self {
            Op::Write { place, value } => {
                faults_of_place(place, &mut found);
                faults_of(value, &mut found);
            }
            Op::Atomic { place, atomic, .. } => {
                faults_of_place(place, &mut found);
                match atomic {
                    Cas { old, new } | CompareExchange { old, new } => {
                        faults_of(old, &mut found);
                        faults_of(new, &mut found);
                    }
                    Exchange(value) | FetchAdd(value) => faults_of(value, &mut found),
                }
            }
            Op::Assign { value, .. } | Op::Branch { test: value, .. } => {
                faults_of(value, &mut found)
            }
            Op::Assert(test) => {
                found.push(Fault::Assertion);
                faults_of(test, &mut found);
            }
            Op::Fence | Op::Skip | Op::Term => {}
        }
        [Fault::Assertion, Fault::IndexOutOfRange, Fault::DivisionByZero, Fault::Overflow]
            .into_iter()
            .filter(|fault| found.contains(fault))
            .collect()
    }
}

fn faults_of_place(place: &Place, found: &mut Vec<Fault>) {
    if let Place::Element { index, .. } = place {
        found.push(Fault::IndexOutOfRange);
        faults_of(index, found);
    }
}

fn faults_of(expr: &Expr<Operand>, found: &mut Vec<Fault>) {
    match expr {
        Expr::Constant(_) | Expr::Leaf(Operand::Register(_)) => {}
        Expr::Leaf(Operand::Read(place)) => faults_of_place(place, found),
        Expr::Unary(op, operand) => {
            found.extend((*op == UnaryOp::Negate).then_some(Fault::Overflow));
            faults_of(operand, found);
        }
        Expr::Chain(first, rest) => {
            faults_of(first, found);
            for (op, operand) in rest {
                match op {
                    BinaryOp::Divide | BinaryOp::Remainder => {
                        let may_be_zero = operand.constant().is_none_or(|divisor| divisor == 0);
                        found.extend(may_be_zero.then_some(Fault::DivisionByZero));
                        found.push(Fault::Overflow);
                    }
                    BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => {
                        found.push(Fault::Overflow);
                    }
                    BinaryOp::Or
                    | BinaryOp::And
                    | BinaryOp::Equal
                    | BinaryOp::NotEqual
                    | BinaryOp::Less
                    | BinaryOp::LessOrEqual
                    | BinaryOp::Greater
                    | BinaryOp::GreaterOrEqual => {}
                }
                faults_of(operand, found);
            }
        }
    }
}

//! Bounds on the value of an expression, for what can be decided without running the program.

use ptso_program::{BinaryOp, Expr, UnaryOp, Value};

/// Holds every value that an expression takes when it does not fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub min: Value,
    pub max: Value,
    pub can_fault: bool,
}

impl Range {
    const ANY: Self = Self { min: Value::MIN, max: Value::MAX, can_fault: true };

    pub fn new(min: Value, max: Value) -> Self {
        Self { min, max, can_fault: false }
    }

    pub fn truth(can_be_false: bool, can_be_true: bool) -> Self {
        Self::new(Value::from(!can_be_false), Value::from(can_be_true))
    }

    pub fn can_be_false(self) -> bool {
        self.min <= 0 && 0 <= self.max
    }

    pub fn can_be_true(self) -> bool {
        self.min != 0 || self.max != 0
    }

    pub fn of<Leaf>(expr: &Expr<Leaf>, leaf: &mut dyn FnMut(&Leaf) -> Self) -> Self {
        match expr {
            Expr::Constant(value) => Self::new(*value, *value),
            Expr::Leaf(name) => leaf(name),
            Expr::Unary(UnaryOp::Not, operand) => {
                Self::of(operand, leaf).apply(BinaryOp::Equal, Self::new(0, 0))
            }
            Expr::Unary(UnaryOp::Negate, operand) => {
                Self::new(0, 0).apply(BinaryOp::Subtract, Self::of(operand, leaf))
            }
            Expr::Chain(first, rest) => {
                rest.iter().fold(Self::of(first, leaf), |left, (op, right)| {
                    left.apply(*op, Self::of(right, leaf))
                })
            }
        }
    }

    fn apply(self, op: BinaryOp, right: Self) -> Self {
        let left = self;
        let overlap = left.min <= right.max && right.min <= left.max;
        let can_differ = left.min < right.max || right.min < left.max;
        let result = match op {
            BinaryOp::Or => Self::truth(
                left.can_be_false() && right.can_be_false(),
                left.can_be_true() || right.can_be_true(),
            ),
            BinaryOp::And => Self::truth(
                left.can_be_false() || right.can_be_false(),
                left.can_be_true() && right.can_be_true(),
            ),
            BinaryOp::Equal => Self::truth(can_differ, overlap),
            BinaryOp::NotEqual => Self::truth(overlap, can_differ),
            BinaryOp::Less => Self::truth(left.max >= right.min, left.min < right.max),
            BinaryOp::LessOrEqual => Self::truth(left.max > right.min, left.min <= right.max),
            BinaryOp::Greater => Self::truth(left.min <= right.max, left.max > right.min),
            BinaryOp::GreaterOrEqual => Self::truth(left.min < right.max, left.max >= right.min),
            BinaryOp::Divide | BinaryOp::Remainder if right.min <= 0 => Self::ANY,
            BinaryOp::Remainder => Self::new(0, right.max - 1),
            // Each is monotone in either operand, so the extremes lie at the corners.
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide => {
                [left.min, left.max]
                    .into_iter()
                    .flat_map(|a| [op.apply(a, right.min), op.apply(a, right.max)])
                    .try_fold(Self::new(Value::MAX, Value::MIN), |range, corner| {
                        corner.map(|value| Self::new(range.min.min(value), range.max.max(value)))
                    })
                    .unwrap_or(Self::ANY)
            }
        };
        Self { can_fault: result.can_fault || left.can_fault || right.can_fault, ..result }
    }
}

//! Bounds on the value of an expression, for what can be decided without running the program.

use crate::{BinaryOp, Expr, UnaryOp, Value, ValueRange};

/// Holds every value that an expression takes when it does not fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ValueBounds {
    pub min: Value,
    pub max: Value,
    pub can_fault: bool,
}

impl ValueBounds {
    /// Of a register that never wraps.
    pub const UNBOUNDED: Self = Self { min: Value::MIN, max: Value::MAX, can_fault: false };
    const ANY: Self = Self { can_fault: true, ..Self::UNBOUNDED };

    /// Of a variable or register with this range, or with none.
    pub fn holding(range: Option<ValueRange>) -> Self {
        range.map_or(Self::UNBOUNDED, |range| Self::new(range.low, range.high - 1))
    }

    /// Of a value within these bounds, once it is stored under this range.
    pub fn stored(self, range: Option<ValueRange>) -> Self {
        let fits = range.is_none_or(|range| range.contains(self.min) && range.contains(self.max));
        if fits { Self::new(self.min, self.max) } else { Self::holding(range) }
    }

    fn join(self, other: Self) -> Self {
        let can_fault = self.can_fault || other.can_fault;
        Self { min: self.min.min(other.min), max: self.max.max(other.max), can_fault }
    }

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
            Expr::Unary(UnaryOp::BitNot, operand) => {
                let operand = Self::of(operand, leaf);
                Self { min: !operand.max, max: !operand.min, ..operand }
            }
            Expr::Conditional(arms, otherwise) => {
                arms.iter().rev().fold(Self::of(otherwise, leaf), |rest, (test, value)| {
                    let (test, value) = (Self::of(test, leaf), Self::of(value, leaf));
                    let chosen = match (test.can_be_true(), test.can_be_false()) {
                        (true, true) => value.join(rest),
                        (true, false) => value,
                        (false, _) => rest,
                    };
                    Self { can_fault: chosen.can_fault || test.can_fault, ..chosen }
                })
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
            BinaryOp::BitAnd if left.min >= 0 || right.min >= 0 => {
                let limit = |side: Self| if side.min >= 0 { side.max } else { Value::MAX };
                Self::new(0, limit(left).min(limit(right)))
            }
            // The result needs no more bits than the wider operand.
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
                let widest =
                    [left.max, !left.min, right.max, !right.min].into_iter().fold(0, Value::max);
                let ones = Value::MAX.checked_shr(widest.leading_zeros() - 1).unwrap_or(0);
                Self::new(if left.min >= 0 && right.min >= 0 { 0 } else { !ones }, ones)
            }
            BinaryOp::Index if 0 <= left.min && left.max < right.min => {
                Self::new(left.min, left.max)
            }
            BinaryOp::Index => {
                Self { min: 0, max: right.max.saturating_sub(1).max(0), can_fault: true }
            }
            // Each is monotone in either operand, so the extremes lie at the corners.
            BinaryOp::Add
            | BinaryOp::Subtract
            | BinaryOp::Multiply
            | BinaryOp::Divide
            | BinaryOp::ShiftLeft
            | BinaryOp::ShiftRight => [left.min, left.max]
                .into_iter()
                .flat_map(|a| [op.apply(a, right.min), op.apply(a, right.max)])
                .try_fold(Self::new(Value::MAX, Value::MIN), |range, corner| {
                    corner.map(|value| Self::new(range.min.min(value), range.max.max(value)))
                })
                .unwrap_or(Self::ANY),
        };
        Self { can_fault: result.can_fault || left.can_fault || right.can_fault, ..result }
    }
}

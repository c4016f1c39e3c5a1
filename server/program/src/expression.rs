//! Lowered expressions and their one evaluation rule.

use crate::Value;

/// An integer expression whose variable parts are `Leaf`s.
///
/// A run of left-grouped operators is one flat [`Expr::Chain`], so the depth of the tree follows
/// the nesting of the text, which is limited, and not its length.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr<Leaf> {
    Constant(Value),
    Leaf(Leaf),
    Unary(UnaryOp, Box<Expr<Leaf>>),
    /// `((first op₁ e₁) op₂ e₂) …`
    Chain(Box<Expr<Leaf>>, Vec<(BinaryOp, Expr<Leaf>)>),
    /// The value of the first pair whose test is not 0, or else the last expression.
    Conditional(Vec<(Expr<Leaf>, Expr<Leaf>)>, Box<Expr<Leaf>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Negate,
    BitNot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitXor,
    BitOr,
    /// The left operand, checked as an index into as many cells as the right one says.
    Index,
}

/// Why a process stops at `fault`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Assertion,
    IndexOutOfRange,
    DivisionByZero,
    Overflow,
    /// By less than 0, or by more than 63.
    ShiftOutOfRange,
    /// The bound of `random` is not from 1 to 65,536.
    DrawOutOfRange,
}

impl UnaryOp {
    pub fn apply(self, operand: Value) -> Result<Value, Fault> {
        match self {
            Self::Not => Ok(Value::from(operand == 0)),
            Self::Negate => operand.checked_neg().ok_or(Fault::Overflow),
            Self::BitNot => Ok(!operand),
        }
    }
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal
                | Self::NotEqual
                | Self::Less
                | Self::LessOrEqual
                | Self::Greater
                | Self::GreaterOrEqual
        )
    }

    /// The result, if the left operand alone decides it.
    pub fn short_circuit(self, left: Value) -> Option<Value> {
        match (self, left != 0) {
            (Self::Or, true) => Some(1),
            (Self::And, false) => Some(0),
            _ => None,
        }
    }

    pub fn apply(self, left: Value, right: Value) -> Result<Value, Fault> {
        let result = match self {
            Self::Or => Some(Value::from(left != 0 || right != 0)),
            Self::And => Some(Value::from(left != 0 && right != 0)),
            Self::Equal => Some(Value::from(left == right)),
            Self::NotEqual => Some(Value::from(left != right)),
            Self::Less => Some(Value::from(left < right)),
            Self::LessOrEqual => Some(Value::from(left <= right)),
            Self::Greater => Some(Value::from(left > right)),
            Self::GreaterOrEqual => Some(Value::from(left >= right)),
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return Err(Fault::DivisionByZero),
            Self::Divide => left.checked_div_euclid(right),
            // `MIN % -1` is 0, which fits, although the quotient does not.
            Self::Remainder => Some(left.wrapping_rem_euclid(right)),
            Self::ShiftLeft | Self::ShiftRight if !(0..64).contains(&right) => {
                return Err(Fault::ShiftOutOfRange);
            }
            Self::ShiftLeft => Value::try_from(i128::from(left) << right).ok(),
            Self::ShiftRight => Some(left >> right),
            Self::BitAnd => Some(left & right),
            Self::BitXor => Some(left ^ right),
            Self::BitOr => Some(left | right),
            Self::Index if (0..right).contains(&left) => Some(left),
            Self::Index => return Err(Fault::IndexOutOfRange),
        };
        result.ok_or(Fault::Overflow)
    }
}

impl<Leaf> Expr<Leaf> {
    pub fn binary(left: Self, op: BinaryOp, right: Self) -> Self {
        Self::Chain(Box::new(left), vec![(op, right)])
    }

    /// Evaluates left to right. `leaf` is not called for what `&&`, `||` and `?:` skip.
    pub fn evaluate<Stop: From<Fault>>(
        &self,
        leaf: &mut impl FnMut(&Leaf) -> Result<Value, Stop>,
    ) -> Result<Value, Stop> {
        match self {
            Self::Constant(value) => Ok(*value),
            Self::Leaf(name) => leaf(name),
            Self::Unary(op, operand) => Ok(op.apply(operand.evaluate(leaf)?)?),
            Self::Chain(first, rest) => {
                let mut value = first.evaluate(leaf)?;
                for (op, operand) in rest {
                    value = match op.short_circuit(value) {
                        Some(decided) => decided,
                        None => op.apply(value, operand.evaluate(leaf)?)?,
                    };
                }
                Ok(value)
            }
            Self::Conditional(arms, otherwise) => {
                for (test, value) in arms {
                    if test.evaluate(leaf)? != 0 {
                        return value.evaluate(leaf);
                    }
                }
                otherwise.evaluate(leaf)
            }
        }
    }

    /// The value, if it depends on no leaf and nothing faults.
    pub fn constant(&self) -> Option<Value> {
        // Any fault will do to stop at the first leaf that the value depends on.
        self.evaluate(&mut |_| Err(Fault::Assertion)).ok()
    }

    /// As [`Self::for_each_leaf`], to change them.
    pub fn for_each_leaf_mut(&mut self, visit: &mut impl FnMut(&mut Leaf)) {
        match self {
            Self::Constant(_) => {}
            Self::Leaf(leaf) => visit(leaf),
            Self::Unary(_, operand) => operand.for_each_leaf_mut(visit),
            Self::Chain(first, rest) => {
                first.for_each_leaf_mut(visit);
                for (_, operand) in rest {
                    operand.for_each_leaf_mut(visit);
                }
            }
            Self::Conditional(arms, otherwise) => {
                let parts = arms.iter_mut().flat_map(|(test, value)| [test, value]);
                parts.chain([&mut **otherwise]).for_each(|part| part.for_each_leaf_mut(visit));
            }
        }
    }

    /// Visits the expressions directly inside this one, in text order.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        match self {
            Self::Constant(_) | Self::Leaf(_) => {}
            Self::Unary(_, operand) => visit(operand),
            Self::Chain(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            Self::Conditional(arms, otherwise) => {
                let parts = arms.iter().flat_map(|(test, value)| [test, value]);
                parts.chain([&**otherwise]).for_each(visit);
            }
        }
    }

    /// Visits the leaves in text order, without looking inside them.
    pub fn for_each_leaf<'a>(&'a self, visit: &mut impl FnMut(&'a Leaf)) {
        if let Self::Leaf(leaf) = self {
            return visit(leaf);
        }
        self.for_each_child(&mut |child| child.for_each_leaf(visit));
    }
}

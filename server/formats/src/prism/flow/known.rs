//! Bounds on the registers at one place, and what an instruction makes of them.

use ptso_program::{
    Atomic, BinaryOp, DRAW_BOUNDS, Draw, Expr, Op, Operand, Place, Program, RegisterId, UnaryOp,
    Value, ValueBounds,
};

use crate::prism::range::is_too_large;

/// In the order of the registers. One that is left out may hold anything.
#[derive(Clone, Default, PartialEq)]
pub struct Known(pub Vec<(RegisterId, ValueBounds)>);

impl Known {
    pub fn get(&self, register: RegisterId) -> Option<ValueBounds> {
        self.position(register).ok().map(|at| self.0[at].1)
    }

    pub fn set(&mut self, register: RegisterId, bounds: ValueBounds) {
        match self.position(register) {
            Ok(at) => self.0[at].1 = bounds,
            Err(at) => self.0.insert(at, (register, bounds)),
        }
    }

    pub fn only(&self, registers: &[RegisterId]) -> Self {
        Self(registers.iter().map(|&it| (it, self.held(it))).collect())
    }

    /// What an instruction gives its register, before that wraps it.
    pub fn result(&self, program: &Program, op: &Op) -> ValueBounds {
        match op {
            Op::Assign { value, .. } => self.of(program, value),
            Op::Atomic { atomic: Atomic::Cas { .. }, .. }
            | Op::Draw { draw: Draw::Flip(_), .. }
            | Op::FutexWake { all: false, .. } => ValueBounds::new(0, 1),
            Op::Atomic { place, .. } => held_at(program, place),
            Op::Draw { draw: Draw::Uniform(bound), .. } => {
                ValueBounds::new(0, self.of(program, bound).max.clamp(1, *DRAW_BOUNDS.end()) - 1)
            }
            Op::FutexWake { .. } => ValueBounds::new(0, program.processes.len() as Value - 1),
            _ => ValueBounds::UNBOUNDED,
        }
    }

    /// What is left if the test comes out this way, unless it cannot.
    pub fn assume(mut self, program: &Program, test: &Expr<Operand>, holds: bool) -> Option<Self> {
        let value = self.of(program, test);
        if !(if holds { value.can_be_true() } else { value.can_be_false() }) {
            return None;
        }
        match test {
            Expr::Unary(UnaryOp::Not, operand) => self.assume(program, operand, !holds),
            Expr::Chain(first, rest) => {
                let each_follows = if holds { BinaryOp::And } else { BinaryOp::Or };
                let other = rest.iter().rposition(|(op, _)| *op != each_follows);
                let (head, parts) = rest.split_at(other.map_or(0, |at| at + 1));
                match head {
                    [] => self = self.assume(program, first, holds)?,
                    [(op, right)] => self.compare(program, first, *op, right, holds)?,
                    _ => {}
                }
                parts.iter().try_fold(self, |known, (_, part)| known.assume(program, part, holds))
            }
            _ => {
                self.compare(program, test, BinaryOp::NotEqual, &Expr::Constant(0), holds)?;
                Some(self)
            }
        }
    }

    /// The first operator, from the inside out, whose result may be too large.
    pub fn overflowing(&self, program: &Program, expr: &Expr<Operand>) -> Option<BinaryOp> {
        let mut found = None;
        expr.for_each_child(&mut |child| {
            found = found.or_else(|| self.overflowing(program, child))
        });
        let Expr::Chain(first, rest) = expr else { return found };
        let mut value = self.of(program, first);
        found.or_else(|| {
            rest.iter().find_map(|(op, right)| {
                value = operation(value, *op, self.of(program, right));
                is_too_large(value).then_some(*op)
            })
        })
    }

    fn compare(
        &mut self,
        program: &Program,
        left: &Expr<Operand>,
        op: BinaryOp,
        right: &Expr<Operand>,
        holds: bool,
    ) -> Option<()> {
        if !op.is_comparison() {
            return Some(());
        }
        let [less, equal, greater] = [-1, 0, 1].map(|it| op.apply(it, 0) == Ok(holds.into()));
        let sides = [(left, right, [less, equal, greater]), (right, left, [greater, equal, less])];
        for (side, other, orders) in sides {
            if let Expr::Leaf(Operand::Register(register)) = *side {
                self.set(register, narrowed(self.held(register), orders, self.of(program, other))?);
            }
        }
        Some(())
    }

    fn of(&self, program: &Program, expr: &Expr<Operand>) -> ValueBounds {
        match expr {
            Expr::Constant(value) => ValueBounds::new(*value, *value),
            Expr::Leaf(Operand::Register(register)) => self.held(*register),
            Expr::Leaf(Operand::Read(place)) => held_at(program, place),
            Expr::Unary(op, operand) => {
                bounds_of(&Expr::Unary(*op, Box::new(Expr::Leaf(self.of(program, operand)))))
            }
            Expr::Chain(first, rest) => {
                let next = |left, (op, right): &_| operation(left, *op, self.of(program, right));
                rest.iter().fold(self.of(program, first), next)
            }
            Expr::Conditional(arms, otherwise) => {
                let (mut rest, mut values) = (Some(self.clone()), Vec::new());
                for (test, value) in arms {
                    let chosen = rest.clone().and_then(|it| it.assume(program, test, true));
                    values.extend(chosen.map(|it| it.of(program, value)));
                    rest = rest.and_then(|it| it.assume(program, test, false));
                }
                values.extend(rest.map(|it| it.of(program, otherwise)));
                values.into_iter().reduce(hull).unwrap_or(ValueBounds::new(0, 0))
            }
        }
    }

    fn held(&self, register: RegisterId) -> ValueBounds {
        self.get(register).unwrap_or(ValueBounds::UNBOUNDED)
    }

    fn position(&self, register: RegisterId) -> Result<usize, usize> {
        self.0.binary_search_by_key(&register, |&(it, _)| it)
    }
}

pub fn hull(one: ValueBounds, other: ValueBounds) -> ValueBounds {
    ValueBounds::new(one.min.min(other.min), one.max.max(other.max))
}

/// Holds every result that is not a fault.
pub fn operation(left: ValueBounds, op: BinaryOp, right: ValueBounds) -> ValueBounds {
    let magnitude = |it: ValueBounds| it.max.max(it.min.saturating_neg());
    // `ValueBounds` gives up where some right operand faults.
    let right = match op {
        BinaryOp::Divide if right.min < 0 => {
            return ValueBounds::new((-magnitude(left)).min(left.min), magnitude(left));
        }
        BinaryOp::Divide | BinaryOp::Remainder => {
            ValueBounds::new(right.min.max(1), magnitude(right).max(1))
        }
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
            ValueBounds::new(right.min.clamp(0, 63), right.max.clamp(0, 63))
        }
        _ => right,
    };
    bounds_of(&Expr::binary(Expr::Leaf(left), op, Expr::Leaf(right)))
}

fn bounds_of(expr: &Expr<ValueBounds>) -> ValueBounds {
    ValueBounds::of(expr, &mut |leaf| *leaf)
}

fn held_at(program: &Program, place: &Place) -> ValueBounds {
    ValueBounds::holding(Some(program.variable_at(place.base()).range))
}

/// The part of `own` that can be less than, equal to or greater than `other`, as far as allowed.
fn narrowed(
    own: ValueBounds,
    [less, equal, greater]: [bool; 3],
    other: ValueBounds,
) -> Option<ValueBounds> {
    let parts = [
        (less, Value::MIN, other.max.saturating_sub(1)),
        (equal, other.min, other.max),
        (greater, other.min.saturating_add(1), Value::MAX),
    ];
    (parts.into_iter().filter(|&(is_allowed, ..)| is_allowed))
        .map(|(_, min, max)| ValueBounds::new(own.min.max(min), own.max.min(max)))
        .filter(|part| part.min <= part.max)
        .reduce(hull)
}

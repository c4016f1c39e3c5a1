//! Bounds on each register at each statement, whatever the process reads.
//!
//! They show that `a[k]` inside `while k < N` cannot fault, in programs too large to explore.

use std::collections::BTreeSet;

use ptso_program::{
    Atomic, BinaryOp, Draw, Expr, Instruction, Op, Operand, Pc, Place, Process, Program, UnaryOp,
    Value, ValueBounds,
};

/// The bounds on each register at one statement.
#[derive(Clone)]
pub(super) struct Registers<'a> {
    program: &'a Program,
    process: &'a Process,
    /// A register past the end may hold anything in its range.
    ranges: Vec<ValueBounds>,
}

/// For each statement, or `None` for one that the process never gets to. It says nothing if it
/// would have to update more than `most_work` bounds.
pub(super) fn analyse<'a>(
    program: &'a Program,
    process: &'a Process,
    most_work: usize,
) -> Vec<Option<Registers<'a>>> {
    let unknown =
        || vec![Some(Registers { program, process, ranges: Vec::new() }); process.code.len()];
    let landmarks = landmarks(process);
    let ranges =
        process.registers.iter().map(|it| ValueBounds::new(it.initial, it.initial)).collect();
    let mut states = vec![None; process.code.len()];
    states[process.start.index()] = Some(Registers { program, process, ranges });
    let (mut pending, mut work) = (BTreeSet::from([process.start]), 0);
    while let Some(pc) = pending.pop_first() {
        work += 1 + process.registers.len();
        if work > most_work {
            return unknown();
        }
        let Some(state) = states[pc.index()].clone() else { continue };
        for (next, after) in state.successors(&process.code[pc.index()]) {
            let joined = match &states[next.index()] {
                Some(known) => known.join(&after, (next <= pc).then_some(&landmarks)),
                None => after,
            };
            if states[next.index()].as_ref().is_none_or(|known| known.ranges != joined.ranges) {
                states[next.index()] = Some(joined);
                pending.insert(next);
            }
        }
    }
    states
}

/// The bounds worth trying at a loop's head: 0, the widest, and whatever tests compare with.
fn landmarks(process: &Process) -> BTreeSet<Value> {
    fn collect(expr: &Expr<Operand>, found: &mut BTreeSet<Value>) {
        if let Expr::Constant(value) = expr {
            found.extend([value.saturating_sub(1), *value, value.saturating_add(1)]);
        }
        expr.for_each_child(&mut |child| collect(child, found));
    }
    let mut found = BTreeSet::from([Value::MIN, 0, Value::MAX]);
    for instruction in &process.code {
        if let Op::Branch { test, .. } = &instruction.op {
            collect(test, &mut found);
        }
    }
    found
}

impl Registers<'_> {
    fn widest(&self, register: usize) -> ValueBounds {
        ValueBounds::holding(self.process.registers[register].range)
    }

    fn held_at(&self, place: &Place) -> ValueBounds {
        ValueBounds::holding(Some(self.program.variable_at(place.base()).range))
    }

    pub fn range(&self, expr: &Expr<Operand>) -> ValueBounds {
        ValueBounds::of(expr, &mut |operand| match operand {
            Operand::Register(register) => {
                self.ranges.get(register.index()).copied().unwrap_or(self.widest(register.index()))
            }
            Operand::Read(place) => {
                ValueBounds { can_fault: self.can_miss(place), ..self.held_at(place) }
            }
        })
    }

    pub fn can_miss(&self, place: &Place) -> bool {
        let Place::Element { length, index, .. } = place else { return false };
        let index = self.range(index);
        index.can_fault || index.min < 0 || index.max >= Value::from(*length)
    }

    pub fn successors(&self, instruction: &Instruction) -> Vec<(Pc, Self)> {
        let assigned = match &instruction.op {
            Op::Term => return Vec::new(),
            Op::Branch { test, taken } => {
                let ways = [(instruction.next, false), (*taken, true)].into_iter();
                return ways
                    .filter_map(|(pc, holds)| Some((pc, self.clone().assume(test, holds)?)))
                    .collect();
            }
            Op::FutexWait { asleep, .. } => {
                return vec![(instruction.next, self.clone()), (*asleep, self.clone())];
            }
            Op::Assign { value, .. } => Some(self.range(value)),
            Op::Atomic { atomic: Atomic::Cas { .. }, .. }
            | Op::Draw { draw: Draw::Flip(_), .. } => Some(ValueBounds::new(0, 1)),
            Op::Atomic { place, .. } => Some(self.held_at(place)),
            Op::Draw { draw: Draw::Uniform(bound), .. } => {
                Some(ValueBounds::new(0, self.range(bound).max.max(1) - 1))
            }
            Op::FutexWake { .. } => {
                Some(ValueBounds::new(0, self.program.processes.len() as Value))
            }
            Op::Write { .. }
            | Op::Fence
            | Op::Skip
            | Op::Assert(_)
            | Op::Asleep(_)
            | Op::AtomicBlock => None,
        };
        let mut after = self.clone();
        if let Some((register, value)) = instruction.op.assigned_register().zip(assigned)
            && let Some(range) = after.ranges.get_mut(register.index())
        {
            *range = value.stored(self.process.registers[register.index()].range);
        }
        vec![(instruction.next, after)]
    }

    /// What is left if the test comes out this way, unless it cannot.
    fn assume(mut self, test: &Expr<Operand>, holds: bool) -> Option<Self> {
        let range = self.range(test);
        if !(if holds { range.can_be_true() } else { range.can_be_false() }) {
            return None;
        }
        let all_follow = if holds { BinaryOp::And } else { BinaryOp::Or };
        match test {
            Expr::Unary(UnaryOp::Not, operand) => self.assume(operand, !holds),
            Expr::Chain(first, rest)
                if !rest.is_empty() && rest.iter().all(|(op, _)| *op == all_follow) =>
            {
                let mut parts = rest.iter().map(|(_, part)| part).chain([&**first]);
                parts.try_fold(self, |state, part| state.assume(part, holds))
            }
            Expr::Chain(left, rest) => match (&**left, &rest[..]) {
                (Expr::Leaf(Operand::Register(register)), [(op, right)]) => {
                    let other = self.range(right);
                    if let Some(range) = self.ranges.get_mut(register.index()) {
                        *range = narrowed(*range, *op, holds, other)?;
                    }
                    Some(self)
                }
                _ => Some(self),
            },
            Expr::Constant(_)
            | Expr::Leaf(_)
            | Expr::Unary(UnaryOp::Negate | UnaryOp::BitNot, _)
            | Expr::Conditional(..) => Some(self),
        }
    }

    /// Covers both. With `landmarks`, a bound that moves goes on to the next one, so loops settle.
    fn join(&self, other: &Self, landmarks: Option<&BTreeSet<Value>>) -> Self {
        let cover = |(register, (known, new)): (usize, (&ValueBounds, &ValueBounds))| {
            let widest = self.widest(register);
            let below =
                landmarks.and_then(|it| it.range(..=new.min).next_back()).unwrap_or(&new.min);
            let above = landmarks.and_then(|it| it.range(new.max..).next()).unwrap_or(&new.max);
            ValueBounds::new(
                if new.min < known.min { widest.min.max(*below) } else { known.min },
                if new.max > known.max { widest.max.min(*above) } else { known.max },
            )
        };
        Self {
            ranges: self.ranges.iter().zip(&other.ranges).enumerate().map(cover).collect(),
            ..*self
        }
    }
}

/// The part of `range` for which `range op other` can come out as `holds`.
fn narrowed(
    range: ValueBounds,
    op: BinaryOp,
    holds: bool,
    other: ValueBounds,
) -> Option<ValueBounds> {
    let (min, max) = match (op, holds) {
        (BinaryOp::Less, true) | (BinaryOp::GreaterOrEqual, false) => {
            (Value::MIN, other.max.saturating_sub(1))
        }
        (BinaryOp::LessOrEqual, true) | (BinaryOp::Greater, false) => (Value::MIN, other.max),
        (BinaryOp::Greater, true) | (BinaryOp::LessOrEqual, false) => {
            (other.min.saturating_add(1), Value::MAX)
        }
        (BinaryOp::GreaterOrEqual, true) | (BinaryOp::Less, false) => (other.min, Value::MAX),
        (BinaryOp::Equal, true) | (BinaryOp::NotEqual, false) => (other.min, other.max),
        (BinaryOp::NotEqual, true) | (BinaryOp::Equal, false) if other.min == other.max => (
            range.min.saturating_add(Value::from(range.min == other.min)),
            range.max.saturating_sub(Value::from(range.max == other.max)),
        ),
        _ => return Some(range),
    };
    let (min, max) = (range.min.max(min), range.max.min(max));
    (min <= max).then_some(ValueBounds::new(min, max))
}

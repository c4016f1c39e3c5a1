//! Bounds on each register at each statement, whatever the process reads.
//!
//! They show that `a[k]` inside `while k < N` cannot fault, in programs too large to explore.

use std::collections::BTreeSet;

use ptso_program::{BinaryOp, Expr, Instruction, Op, Operand, Pc, Place, Process, UnaryOp, Value};

use super::Range;

/// The range of each register at one statement.
#[derive(Clone, PartialEq)]
pub(super) struct Registers {
    domain: Value,
    /// A register past the end may hold anything.
    ranges: Vec<Range>,
}

/// For each statement, or `None` for one that the process never gets to. It says nothing if it
/// would have to update more than `most_work` bounds.
pub(super) fn analyse(
    process: &Process,
    domain: Value,
    most_work: usize,
) -> Vec<Option<Registers>> {
    let unknown = || vec![Some(Registers { domain, ranges: Vec::new() }); process.code.len()];
    let landmarks = landmarks(process, domain);
    let ranges = process.registers.iter().map(|it| Range::new(it.initial, it.initial)).collect();
    let mut states = vec![None; process.code.len()];
    states[process.start.index()] = Some(Registers { domain, ranges });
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
            if states[next.index()].as_ref() != Some(&joined) {
                states[next.index()] = Some(joined);
                pending.insert(next);
            }
        }
    }
    states
}

/// The bounds worth trying at a loop's head: the domain's ends, and whatever tests compare with.
fn landmarks(process: &Process, domain: Value) -> BTreeSet<Value> {
    fn collect(expr: &Expr<Operand>, found: &mut BTreeSet<Value>) {
        match expr {
            Expr::Constant(value) => {
                found.extend([value.saturating_sub(1), *value, value.saturating_add(1)])
            }
            Expr::Leaf(_) => {}
            Expr::Unary(_, operand) => collect(operand, found),
            Expr::Chain(first, rest) => {
                collect(first, found);
                rest.iter().for_each(|(_, operand)| collect(operand, found));
            }
        }
    }
    let mut found = BTreeSet::from([0, domain - 1]);
    for instruction in &process.code {
        if let Op::Branch { test, .. } = &instruction.op {
            collect(test, &mut found);
        }
    }
    found
}

impl Registers {
    fn anything(&self) -> Range {
        Range::new(0, self.domain - 1)
    }

    pub fn range(&self, expr: &Expr<Operand>) -> Range {
        Range::of(expr, &mut |operand| match operand {
            Operand::Register(register) => {
                self.ranges.get(register.index()).copied().unwrap_or(self.anything())
            }
            Operand::Read(place) => Range { can_fault: self.can_miss(place), ..self.anything() },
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
            Op::Assign { register, value } => Some((*register, self.range(value))),
            Op::Atomic { result, .. } => result.map(|register| (register, self.anything())),
            Op::Write { .. } | Op::Fence | Op::Skip | Op::Assert(_) => None,
        };
        let mut after = self.clone();
        if let Some((register, Range { min, max, .. })) = assigned
            && let Some(range) = after.ranges.get_mut(register.index())
        {
            *range =
                if 0 <= min && max < self.domain { Range::new(min, max) } else { self.anything() };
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
            Expr::Constant(_) | Expr::Leaf(_) | Expr::Unary(UnaryOp::Negate, _) => Some(self),
        }
    }

    /// Covers both. With `landmarks`, a bound that moves goes on to the next one, so loops settle.
    fn join(&self, other: &Self, landmarks: Option<&BTreeSet<Value>>) -> Self {
        let cover = |(known, new): (&Range, &Range)| {
            let below =
                landmarks.and_then(|it| it.range(..=new.min).next_back()).unwrap_or(&new.min);
            let above = landmarks.and_then(|it| it.range(new.max..).next()).unwrap_or(&new.max);
            Range::new(
                if new.min < known.min { *below } else { known.min },
                if new.max > known.max { *above } else { known.max },
            )
        };
        Self {
            domain: self.domain,
            ranges: self.ranges.iter().zip(&other.ranges).map(cover).collect(),
        }
    }
}

/// The part of `range` for which `range op other` can come out as `holds`.
fn narrowed(range: Range, op: BinaryOp, holds: bool, other: Range) -> Option<Range> {
    let (min, max) = match (op, holds) {
        (BinaryOp::Less, true) | (BinaryOp::GreaterOrEqual, false) => {
            (0, other.max.saturating_sub(1))
        }
        (BinaryOp::LessOrEqual, true) | (BinaryOp::Greater, false) => (0, other.max),
        (BinaryOp::Greater, true) | (BinaryOp::LessOrEqual, false) => {
            (other.min.saturating_add(1), Value::MAX)
        }
        (BinaryOp::GreaterOrEqual, true) | (BinaryOp::Less, false) => (other.min, Value::MAX),
        (BinaryOp::Equal, true) | (BinaryOp::NotEqual, false) => (other.min, other.max),
        (BinaryOp::NotEqual, true) | (BinaryOp::Equal, false) if other.min == other.max => (
            range.min + Value::from(range.min == other.min),
            range.max - Value::from(range.max == other.max),
        ),
        _ => return Some(range),
    };
    let (min, max) = (range.min.max(min), range.max.min(max));
    (min <= max).then_some(Range::new(min, max))
}

//! Follows the bounds on registers through a process's code until they settle.
//!
//! States whose counters differ are kept apart, so that a sum over a counted loop has a bound.

use std::collections::{BTreeMap, BTreeSet};

use ptso_program::{
    BinaryOp, Expr, Op, Operand, Pc, Process, Program, RegisterId, Value, ValueBounds,
};

use super::known::{Known, hull};

/// The states that are kept apart at one place. Further ones are joined.
const ROUNDS: usize = 1024;
/// How often a loop may widen a state that is kept apart, before its bounds jump to a landmark.
const PATIENCE: usize = 300;

/// The bounds on the counters.
type Key = Vec<(Value, Value)>;

pub struct Search<'a> {
    pub program: &'a Program,
    pub process: &'a Process,
    /// By place, the registers that may still be read.
    pub live: &'a [Vec<RegisterId>],
    /// The most bounds and operands to look at.
    pub budget: usize,
}

pub struct Found {
    /// By place. `None` where the process never gets.
    pub known: Vec<Option<Known>>,
    /// By place, what the instruction may leave in a register that is still read.
    pub assigned: Vec<Option<ValueBounds>>,
}

impl Search<'_> {
    /// The registers that some instruction moves by a constant.
    pub fn counters(&self) -> BTreeSet<RegisterId> {
        let counter = |op: &Op| {
            let Op::Assign { register, value: Expr::Chain(first, rest) } = op else { return None };
            let moves =
                matches!(rest[..], [(BinaryOp::Add | BinaryOp::Subtract, Expr::Constant(_))]);
            (moves && **first == Expr::Leaf(Operand::Register(*register))).then_some(*register)
        };
        self.process.code.iter().filter_map(|it| counter(&it.op)).collect()
    }

    /// `None` if the budget runs out.
    pub fn run(&self, counters: &BTreeSet<RegisterId>) -> Option<Found> {
        let Self { process, live, mut budget, .. } = *self;
        let patience = if counters.is_empty() { 2 } else { PATIENCE };
        let landmarks = landmarks(process);
        let sizes: Vec<usize> = process.code.iter().map(|it| size(&it.op)).collect();
        let mut assigned = vec![None; process.code.len()];
        // Each with the number of times that a loop has widened it.
        let mut states = vec![BTreeMap::<Key, (Known, usize)>::new(); process.code.len()];
        let initial = live[process.start.index()].iter().map(|&register| {
            let value = process.registers[register.index()].initial;
            (register, ValueBounds::new(value, value))
        });
        states[process.start.index()].insert(Key::new(), (Known(initial.collect()), 0));
        // A sweep goes through the code in order, so that the arms of a branch are joined first.
        let mut open = BTreeSet::from([(0_usize, process.start, Key::new())]);
        while let Some((sweep, pc, key)) = open.pop_first() {
            budget = budget.checked_sub(sizes[pc.index()] + live[pc.index()].len())?;
            let before = states[pc.index()][&key].0.clone();
            for (next, after) in self.successors(pc, before, &mut assigned[pc.index()]) {
                let (there, goes_back) = (&mut states[next.index()], next <= pc);
                let own = after.0.iter().filter(|(register, _)| counters.contains(register));
                let mut key: Key = own.map(|(_, bounds)| (bounds.min, bounds.max)).collect();
                if there.len() >= ROUNDS && !there.contains_key(&key) {
                    key.clear();
                }
                if let Some((known, widened)) = there.get_mut(&key) {
                    let mut joined = join(known, &after);
                    if joined == *known {
                        continue;
                    }
                    *widened += usize::from(goes_back);
                    if goes_back && *widened > patience {
                        self.widen(known, &mut joined, &landmarks);
                    }
                    *known = joined;
                } else {
                    there.insert(key.clone(), (after, 0));
                }
                open.insert((sweep + usize::from(goes_back), next, key));
            }
        }
        let known = states.into_iter().map(|states| {
            states.into_values().map(|(known, _)| known).reduce(|all, next| join(&all, &next))
        });
        Some(Found { known: known.collect(), assigned })
    }

    fn successors(
        &self,
        pc: Pc,
        mut known: Known,
        assigned: &mut Option<ValueBounds>,
    ) -> Vec<(Pc, Known)> {
        let (program, instruction) = (self.program, &self.process.code[pc.index()]);
        if let Some(register) = instruction.op.assigned_register()
            && self.live[instruction.next.index()].binary_search(&register).is_ok()
        {
            let range = self.process.registers[register.index()].range;
            let value = known.result(program, &instruction.op).stored(range);
            *assigned = Some(hull(assigned.unwrap_or(value), value));
            known.set(register, value);
        }
        let after = |next: Pc| match &instruction.op {
            Op::Branch { test, taken } if *taken != instruction.next => {
                known.clone().assume(program, test, next == *taken)
            }
            Op::Assert(test) => known.clone().assume(program, test, true),
            _ => Some(known.clone()),
        };
        let ways = instruction.open_successors();
        ways.filter_map(|next| Some((next, after(next)?.only(&self.live[next.index()])))).collect()
    }

    fn widen(&self, before: &Known, after: &mut Known, landmarks: &BTreeSet<Value>) {
        for ((_, old), (register, new)) in before.0.iter().zip(&mut after.0) {
            let widest = ValueBounds::holding(self.process.registers[register.index()].range);
            if new.min < old.min {
                let below = landmarks.range(widest.min..=new.min).next_back();
                new.min = below.copied().unwrap_or(widest.min);
            }
            if new.max > old.max {
                let above = landmarks.range(new.max..=widest.max).next();
                new.max = above.copied().unwrap_or(widest.max);
            }
        }
    }
}

/// Of two states at one place, which have the same registers.
fn join(one: &Known, other: &Known) -> Known {
    let pairs = one.0.iter().zip(&other.0);
    Known(pairs.map(|(&(register, a), &(_, b))| (register, hull(a, b))).collect())
}

/// The bounds worth trying for a loop: 0, and whatever tests compare with.
fn landmarks(process: &Process) -> BTreeSet<Value> {
    let mut found = BTreeSet::from([0]);
    for instruction in &process.code {
        if let Op::Branch { test, .. } | Op::Assert(test) = &instruction.op {
            walk(test, &mut |part| {
                if let Expr::Constant(value) = *part {
                    found.extend([value.saturating_sub(1), value, value.saturating_add(1)]);
                }
            });
        }
    }
    found
}

fn size(op: &Op) -> usize {
    let mut size = 1;
    op.for_each_argument(|argument| walk(argument, &mut |_| size += 1));
    size
}

fn walk(expr: &Expr<Operand>, visit: &mut dyn FnMut(&Expr<Operand>)) {
    visit(expr);
    expr.for_each_child(&mut |child| walk(child, visit));
}

//! The control-flow graph of one process, without the branches that can never be taken.

use fixedbitset::FixedBitSet;
use ptso_program::{Atomic, Expr, Instruction, Op, Operand, Pc, Place, Process, Value};

use super::Range;

pub(crate) struct Flow {
    predecessors: Vec<Vec<Pc>>,
    /// The statements that may fault, as far as ranges show.
    pub risky: Vec<Pc>,
    pub terms: Vec<Pc>,
}

impl Flow {
    pub fn new(process: &Process, domain: Value) -> Self {
        let ranges = Ranges { domain };
        let predecessors = vec![Vec::new(); process.code.len()];
        let mut flow = Self { predecessors, risky: Vec::new(), terms: Vec::new() };
        for (pc, instruction) in process.code.iter().enumerate() {
            let pc = Pc::from(pc);
            for next in ranges.successors(instruction).into_iter().flatten() {
                flow.predecessors[next.index()].push(pc);
            }
            if ranges.can_fault(&instruction.op) {
                flow.risky.push(pc);
            }
            if instruction.op == Op::Term {
                flow.terms.push(pc);
            }
        }
        flow
    }

    pub fn len(&self) -> usize {
        self.predecessors.len()
    }

    /// The places with a path to one of `ends` that runs only statements that it may `cross`.
    pub fn leading_to(&self, ends: &[Pc], cross: impl Fn(Pc) -> bool) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.len());
        found.extend(ends.iter().map(|pc| pc.index()));
        let mut stack = ends.to_vec();
        while let Some(pc) = stack.pop() {
            for &before in &self.predecessors[pc.index()] {
                if cross(before) && !found.put(before.index()) {
                    stack.push(before);
                }
            }
        }
        found
    }
}

struct Ranges {
    domain: Value,
}

impl Ranges {
    fn of(&self, expr: &Expr<Operand>) -> Range {
        Range::of(expr, &mut |operand| Range {
            can_fault: matches!(operand, Operand::Read(place) if self.can_miss(place)),
            ..Range::new(0, self.domain - 1)
        })
    }

    fn can_miss(&self, place: &Place) -> bool {
        let Place::Element { length, index, .. } = place else { return false };
        let index = self.of(index);
        index.can_fault || index.min < 0 || index.max >= Value::from(*length)
    }

    fn successors(&self, instruction: &Instruction) -> [Option<Pc>; 2] {
        match &instruction.op {
            Op::Term => [None, None],
            Op::Branch { test, taken } => {
                let test = self.of(test);
                [
                    test.can_be_false().then_some(instruction.next),
                    test.can_be_true().then_some(*taken),
                ]
            }
            _ => [Some(instruction.next), None],
        }
    }

    fn can_fault(&self, op: &Op) -> bool {
        let faults = |expr: &Expr<Operand>| self.of(expr).can_fault;
        match op {
            Op::Write { place, value }
            | Op::Atomic {
                place, atomic: Atomic::Exchange(value) | Atomic::FetchAdd(value), ..
            } => self.can_miss(place) || faults(value),
            Op::Atomic {
                place,
                atomic: Atomic::Cas { old, new } | Atomic::CompareExchange { old, new },
                ..
            } => self.can_miss(place) || faults(old) || faults(new),
            Op::Assign { value, .. } | Op::Branch { test: value, .. } => faults(value),
            Op::Assert(test) => faults(test) || self.of(test).can_be_false(),
            Op::Fence | Op::Skip | Op::Term => false,
        }
    }
}

//! The control-flow graph of one process, without the branches that can never be taken.

use fixedbitset::FixedBitSet;
use ptso_program::{Atomic, Expr, Op, Operand, Pc, Process, Value};

use super::registers::{Registers, analyse};

pub(crate) struct Flow {
    predecessors: Vec<Vec<Pc>>,
    /// The statements that may fault, as far as ranges show.
    pub risky: Vec<Pc>,
    pub terms: Vec<Pc>,
}

impl Flow {
    pub fn new(process: &Process, domain: Value, most_work: usize) -> Self {
        let predecessors = vec![Vec::new(); process.code.len()];
        let mut flow = Self { predecessors, risky: Vec::new(), terms: Vec::new() };
        for (pc, (instruction, registers)) in
            process.code.iter().zip(analyse(process, domain, most_work)).enumerate()
        {
            let (pc, Some(registers)) = (Pc::from(pc), registers) else { continue };
            for (next, _) in registers.successors(instruction) {
                flow.predecessors[next.index()].push(pc);
            }
            if can_fault(&registers, &instruction.op) {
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

fn can_fault(registers: &Registers, op: &Op) -> bool {
    let faults = |expr: &Expr<Operand>| registers.range(expr).can_fault;
    match op {
        Op::Write { place, value }
        | Op::Atomic { place, atomic: Atomic::Exchange(value) | Atomic::FetchAdd(value), .. } => {
            registers.can_miss(place) || faults(value)
        }
        Op::Atomic {
            place,
            atomic: Atomic::Cas { old, new } | Atomic::CompareExchange { old, new },
            ..
        } => registers.can_miss(place) || faults(old) || faults(new),
        Op::Assign { value, .. } | Op::Branch { test: value, .. } => faults(value),
        Op::Assert(test) => faults(test) || registers.range(test).can_be_false(),
        Op::Fence | Op::Skip | Op::Term => false,
    }
}

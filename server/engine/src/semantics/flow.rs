//! The control-flow graph of one process, without the branches that can never be taken.

use ptso_program::{Atomic, ControlFlow, Expr, Op, Operand, Pc, Process, Value};

use super::registers::{Registers, analyse};

pub(crate) struct Flow {
    pub graph: ControlFlow,
    /// The statements that may fault, as far as ranges show.
    pub risky: Vec<Pc>,
    pub terms: Vec<Pc>,
}

impl Flow {
    pub fn new(process: &Process, domain: Value, most_work: usize) -> Self {
        let mut successors = vec![Vec::new(); process.code.len()];
        let (mut risky, mut terms) = (Vec::new(), Vec::new());
        for (pc, (instruction, registers)) in
            process.code.iter().zip(analyse(process, domain, most_work)).enumerate()
        {
            let (pc, Some(registers)) = (Pc::from(pc), registers) else { continue };
            successors[pc.index()].extend(registers.successors(instruction).iter().map(|it| it.0));
            if can_fault(&registers, &instruction.op) {
                risky.push(pc);
            }
            if instruction.op == Op::Term {
                terms.push(pc);
            }
        }
        Self { graph: ControlFlow::new(process.start, successors), risky, terms }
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

//! The control-flow graph of one process, without the branches that can never be taken.

use ptso_program::{ControlFlow, DRAW_BOUNDS, Draw, Op, Pc, Process, Program};

use super::registers::{Registers, analyse};

pub(crate) struct Flow {
    pub graph: ControlFlow,
    /// The statements that may fault, as far as ranges show.
    pub risky: Vec<Pc>,
    pub terms: Vec<Pc>,
}

impl Flow {
    pub fn new(program: &Program, process: &Process, most_work: usize) -> Self {
        let mut successors = vec![Vec::new(); process.code.len()];
        let (mut risky, mut terms) = (Vec::new(), Vec::new());
        for (pc, (instruction, registers)) in
            process.code.iter().zip(analyse(program, process, most_work)).enumerate()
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
    let mut can_fault = op.place().is_some_and(|place| registers.can_miss(place));
    op.for_each_argument(|argument| can_fault |= registers.range(argument).can_fault);
    can_fault
        || match op {
            Op::Assert(test) => registers.range(test).can_be_false(),
            Op::Draw { draw: Draw::Uniform(bound), .. } => {
                let bound = registers.range(bound);
                !DRAW_BOUNDS.contains(&bound.min) || !DRAW_BOUNDS.contains(&bound.max)
            }
            Op::Write { .. }
            | Op::Assign { .. }
            | Op::Atomic { .. }
            | Op::Fence
            | Op::Branch { .. }
            | Op::Skip
            | Op::Term
            | Op::Draw { draw: Draw::Flip(_), .. }
            | Op::FutexWait { .. }
            | Op::Asleep(_)
            | Op::FutexWake { .. }
            | Op::AtomicBlock => false,
        }
}

//! The control-flow graph of one process, without the branches that can never be taken.

use fixedbitset::FixedBitSet;
use ptso_program::{ControlFlow, DRAW_BOUNDS, Draw, Op, Pc, Process, Program, Timing};

use super::registers::{Registers, analyse};

pub(crate) struct Flow {
    pub graph: ControlFlow,
    /// The statements that may fault, as far as ranges show.
    pub risky: Vec<Pc>,
    /// Those of them that may fault in working out a value, and not just at an index of their place.
    pub risky_values: Vec<Pc>,
    pub terms: Vec<Pc>,
    /// The places with a path to a read that passes no fence or atomic.
    pub reads_ahead: FixedBitSet,
    /// The reads that lie so ahead of some write, and can therefore be out of order.
    pub overtaking: Vec<Pc>,
}

impl Flow {
    pub fn new(program: &Program, process: &Process, most_work: usize) -> Self {
        let mut successors = vec![Vec::new(); process.code.len()];
        let [mut risky, mut risky_values, mut terms, mut reads, mut writes] =
            [const { Vec::new() }; 5];
        for (pc, (instruction, registers)) in
            process.code.iter().zip(analyse(program, process, most_work)).enumerate()
        {
            let (pc, Some(registers)) = (Pc::from(pc), registers) else { continue };
            successors[pc.index()].extend(registers.successors(instruction).iter().map(|it| it.0));
            let op = &instruction.op;
            let has_risky_value = can_fault(&registers, op);
            risky_values.extend(has_risky_value.then_some(pc));
            risky.extend(
                (has_risky_value || op.place().is_some_and(|it| registers.can_miss(it)))
                    .then_some(pc),
            );
            terms.extend((*op == Op::Term).then_some(pc));
            if instruction.timing != Timing::Inside {
                reads.extend(op.has_read().then_some(pc));
                writes.extend(matches!(op, Op::Write { .. }).then_some(instruction.next));
            }
        }
        let graph = ControlFlow::new(process.start, successors);
        let reads_ahead =
            graph.leading_to(&reads, |pc| !process.code[pc.index()].op.needs_empty_buffer());
        let after_writes = graph.reached_from(&writes, |pc| reads_ahead[pc.index()]);
        let overtaking = reads.into_iter().filter(|pc| after_writes[pc.index()]).collect();
        Self { graph, risky, risky_values, terms, reads_ahead, overtaking }
    }
}

fn can_fault(registers: &Registers, op: &Op) -> bool {
    let mut can_fault = false;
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

//! What is worked out once about a program, before any state is explored.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ptso_program::{Costs, Op, Program};

use crate::conditions::Watch;
use crate::semantics::{Flow, Laziness, Liveness, Weights, forget};
use crate::{Model, Reductions};

/// The register bounds that the range analysis may update, in all processes together.
const RANGE_WORK: usize = 1 << 19;

/// Whose program it is. Only the log tells the two apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Given,
    /// Made from the given one, such as by adding fences.
    Variant,
}

pub(crate) struct Context {
    /// With constants for the values that decide nothing.
    pub program: Arc<Program>,
    /// With all its values, for showing a run.
    pub whole_program: Arc<Program>,
    /// The cells that always hold one value. Those past its end do not.
    pub forgotten: FixedBitSet,
    pub origin: Origin,
    pub model: Model,
    pub reductions: Reductions,
    /// States keep only what it takes to evaluate conditions on this.
    pub watch: Watch,
    pub flows: Vec<Flow>,
    pub liveness: Vec<Liveness>,
    pub weights: Weights,
    pub laziness: Option<Laziness>,
    /// No step costs more.
    pub dearest_step: u64,
}

impl Context {
    pub fn new(
        program: &Arc<Program>,
        origin: Origin,
        watch: Watch,
        model: Model,
        reductions: Reductions,
    ) -> Arc<Self> {
        debug_assert_eq!(program.check_invariants(), Ok(()));
        let processes = &program.processes;
        let range_work =
            if reductions.control_flow { RANGE_WORK / processes.len().max(1) } else { 0 };
        let flows: Vec<Flow> =
            processes.iter().map(|it| Flow::new(program, it, range_work)).collect();
        let whole_program = Arc::clone(program);
        let (program, forgotten) =
            match reductions.forgotten_values.then(|| forget(program, &flows, &watch)).flatten() {
                Some(forgetful) => (&Arc::new(forgetful.program), forgetful.cells),
                None => (program, FixedBitSet::new()),
            };
        let processes = &program.processes;
        let liveness = (0..processes.len())
            .map(|p| match reductions.dead_registers {
                true => {
                    Liveness::new(&processes[p], &flows[p], &watch.registers[p], processes.len())
                }
                false => Liveness::default(),
            })
            .collect();
        Arc::new(Self {
            program: Arc::clone(program),
            whole_program,
            forgotten,
            origin,
            model,
            reductions,
            watch,
            flows,
            liveness,
            weights: Weights::new(program),
            laziness: Laziness::new(program),
            dearest_step: dearest_step(program),
        })
    }

    pub fn processes(&self) -> usize {
        self.program.processes.len()
    }
}

fn dearest_step(program: &Program) -> u64 {
    let Costs { atomic, fence, write, read, forward, local } = program.costs;
    let instructions = program.processes.iter().flat_map(|process| &process.code);
    let costs = instructions.map(|instruction| {
        instruction.cost.unwrap_or(match instruction.op {
            Op::Atomic { .. } | Op::FutexWait { .. } | Op::FutexWake { .. } | Op::AtomicBlock => {
                atomic
            }
            Op::Fence => fence,
            Op::Write { .. } => write,
            Op::Assign { .. }
            | Op::Branch { .. }
            | Op::Skip
            | Op::Assert(_)
            | Op::Term
            | Op::Draw { .. }
            | Op::Asleep(_) => read.max(forward).max(local),
        })
    });
    costs.max().unwrap_or(1)
}

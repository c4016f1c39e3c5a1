//! What is worked out once about a program, before any state is explored.

use ptso_program::{Condition, Costs, Op, Program};

use crate::goal::watched_registers;
use crate::semantics::{Flow, Laziness, Liveness, Weights};
use crate::{Model, Reductions};

/// The register bounds that the range analysis may update, in all processes together.
const RANGE_WORK: usize = 1 << 19;

pub(crate) struct Context<'p> {
    pub program: &'p Program,
    pub model: Model,
    pub reductions: Reductions,
    pub flows: Vec<Flow>,
    pub liveness: Vec<Liveness>,
    pub weights: Weights,
    pub laziness: Option<Laziness>,
    /// No step costs more.
    pub dearest_step: u64,
}

impl<'p> Context<'p> {
    /// States keep only what it takes to evaluate `conditions`.
    pub fn new<'a>(
        program: &'p Program,
        conditions: impl IntoIterator<Item = &'a Condition>,
        model: Model,
        reductions: Reductions,
    ) -> Self {
        let processes = &program.processes;
        let range_work =
            if reductions.control_flow { RANGE_WORK / processes.len().max(1) } else { 0 };
        let flows: Vec<Flow> =
            processes.iter().map(|it| Flow::new(it, program.domain, range_work)).collect();
        let watched = watched_registers(program, conditions);
        let liveness = (0..processes.len())
            .map(|p| match reductions.dead_registers {
                true => Liveness::new(&processes[p], &flows[p], &watched[p], processes.len()),
                false => Liveness::default(),
            })
            .collect();
        let (weights, laziness) = (Weights::new(program), Laziness::new(program));
        let Costs { atomic, fence, write, read, forward, local } = program.costs;
        let instructions = processes.iter().flat_map(|process| &process.code);
        let costs = instructions.map(|instruction| match (instruction.cost, &instruction.op) {
            (Some(cost), _) => cost,
            (None, Op::Atomic { .. }) => atomic,
            (None, Op::Fence) => fence,
            (None, Op::Write { .. }) => write,
            (None, _) => read.max(forward).max(local),
        });
        let dearest_step = costs.max().unwrap_or(1);
        Self { program, model, reductions, flows, liveness, weights, laziness, dearest_step }
    }

    pub fn processes(&self) -> usize {
        self.program.processes.len()
    }
}

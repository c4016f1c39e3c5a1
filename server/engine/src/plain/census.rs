//! What makes a program large, from two random walks over its merged plain configurations.
//!
//! All of this is advice. No verdict or bound depends on it.

use std::sync::Arc;

use ptso_program::{ProcessId, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use super::{Graph, PlainId, Stops};
use crate::budget::{Meter, Stop};
use crate::context::Context;
use crate::packed::Machine;
use crate::semantics::LocalId;

/// The work of each walk.
const WORK: u64 = 1 << 18;
/// A walk starts again after this many steps with nothing new.
const PATIENCE: usize = 256;
/// A node of a graph takes this much for each process and for memory, in its key and its arcs.
const BYTES_A_WORD: usize = 8;
const MOST_BYTES: usize = 16 << 20;

/// How many values were seen in sample runs. What decides nothing is forgotten, and counts as one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Census {
    /// By variable, over all its cells.
    pub variables: Vec<usize>,
    /// By process and register.
    pub registers: Vec<Vec<usize>>,
    /// The graph that most verdicts need seems too large for the memory limit.
    pub is_too_large: bool,
}

impl Census {
    /// A budget that runs out only makes the walks shorter.
    pub(crate) fn take(context: &Arc<Context>, meter: &mut Meter) -> Self {
        let mut graph = Graph::new(Machine::new(context), &Arc::new(Stops::fewest(context)));
        let [first, second] = [0, 1].map(|seed| {
            let mut seen = FxHashSet::default();
            let _ended = walk(&mut graph, seed, &mut seen, meter);
            seen
        });
        // Mark and recapture. Runs favour some nodes, so this errs on the small side.
        let nodes = first.len() * second.len() / (1 + first.intersection(&second).count());
        let bytes = nodes.saturating_mul(BYTES_A_WORD * graph.machine.key_width());
        Self {
            variables: variables(&graph),
            registers: registers(&graph.machine),
            is_too_large: bytes > meter.budget.memory_limit(),
        }
    }
}

fn walk(
    graph: &mut Graph,
    seed: u64,
    seen: &mut FxHashSet<PlainId>,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let (mut rng, until) = (Xoshiro256PlusPlus::seed_from_u64(seed), meter.work() + WORK);
    let most_bytes = graph.bytes() + MOST_BYTES.min(meter.budget.memory_limit() / 8);
    let (mut key, mut idle) = (graph.initial.clone(), 0);
    while graph.bytes() < most_bytes {
        let work = graph.machine.expansion_work() + graph.machine.locals.take_work();
        meter.tick_until(work, until)?;
        let process = rng.random_range(0..graph.machine.processes());
        graph.stepper().step(&mut key, process, &mut rng);
        idle = if seen.insert(graph.node(&key)) { 0 } else { idle + 1 };
        if idle == PATIENCE {
            (key, idle) = (graph.initial.clone(), 0);
        }
    }
    Ok(())
}

fn variables(graph: &Graph) -> Vec<usize> {
    let (machine, program) = (&graph.machine, &graph.machine.context().program);
    let mut values = vec![FxHashSet::<Value>::default(); program.variables.len()];
    let mut memories = FxHashSet::default();
    let keys = graph.nodes().map(|node| graph.key(node));
    for key in keys.filter(|key| memories.insert(key[machine.processes()])) {
        for (variable, values) in program.variables.iter().zip(&mut values) {
            let cells = variable.length.unwrap_or(1) as usize;
            values.extend(&machine.memory(key)[variable.base.index()..][..cells]);
        }
    }
    values.iter().map(FxHashSet::len).collect()
}

fn registers(machine: &Machine) -> Vec<Vec<usize>> {
    let (locals, program) = (&machine.locals, &machine.context().program);
    let sets = |count: usize| vec![FxHashSet::<Value>::default(); count];
    let mut values: Vec<_> = program.processes.iter().map(|it| sets(it.registers.len())).collect();
    for local in (0..locals.len() as u32).map(LocalId) {
        let process: ProcessId = locals.process(local);
        let declared = &program.process(process).registers;
        for (index, &value) in locals.registers(local).iter().enumerate() {
            // A register that will not be read again holds 0, whatever its range.
            if declared[index].range.is_none_or(|range| range.contains(value)) {
                values[process.index()][index].insert(value);
            }
        }
    }
    values.iter().map(|sets| sets.iter().map(FxHashSet::len).collect()).collect()
}

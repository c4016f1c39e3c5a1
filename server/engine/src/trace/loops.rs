//! The loops in which processes can stay for ever.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use ptso_program::{Address, Pc};
use rustc_hash::FxHashSet;

use crate::Exhausted;
use crate::budget::Meter;
use crate::plain::{Graph, PlainId};
use crate::semantics::{Effect, EveryOutcome};

/// What one process goes on doing.
#[derive(Clone, Default)]
pub(super) struct Routine {
    pub places: BTreeSet<Pc>,
    /// The cells that it looks at.
    pub cells: BTreeSet<Address>,
}

/// For each process, what it does in one set of configurations that this node leads to and that no
/// step leaves while writes are flushed at once.
pub(super) fn after(
    graph: &Graph,
    mut node: PlainId,
    meter: &mut Meter,
) -> Result<Vec<Routine>, Exhausted> {
    let bottom = loop {
        let ahead = reached_from(graph, node, meter)?;
        let behind = graph.leading_freshly_to(node, meter)?;
        match ahead.iter().rfind(|other| !behind.contains(other.index())) {
            Some(&further) => node = further,
            None => break ahead,
        }
    };
    let _lease = meter.budget.reserve(graph.machine.bytes())?;
    let (mut machine, mut merged_steps) = (graph.machine.clone(), graph.merged_steps());
    let mut routines = vec![Routine::default(); machine.processes()];
    let (mut outcome, mut seen) = (EveryOutcome::default(), FxHashSet::default());
    for node in bottom {
        for (process, routine) in routines.iter_mut().enumerate() {
            loop {
                meter.tick(1 + machine.locals.take_work())?;
                let mut key = graph.key(node).to_vec();
                let from = machine.local(&key, process);
                let effect =
                    machine.step(&mut key, process, &mut outcome).map(|(_, effect)| effect);
                let to = machine.local(&key, process);
                if let Some(effect) = effect.filter(|_| seen.insert((from, to))) {
                    let locals = &mut machine.locals;
                    routine
                        .cells
                        .extend(locals.journal(from, effect).effects.iter().filter_map(cell_seen));
                    let passed = merged_steps(locals, to);
                    routine
                        .places
                        .extend(passed.into_iter().chain([from]).map(|local| locals.pc(local)));
                }
                if !outcome.advance() {
                    break;
                }
            }
        }
    }
    Ok(routines)
}

fn cell_seen(effect: &Effect) -> Option<Address> {
    match *effect {
        Effect::Read { address, .. } | Effect::Atomic { address, .. } => Some(address),
        Effect::Local
        | Effect::Write(_)
        | Effect::Fence
        | Effect::Draw(_)
        | Effect::Wake { .. }
        | Effect::Joint => None,
    }
}

/// Nearest first.
fn reached_from(
    graph: &Graph,
    start: PlainId,
    meter: &mut Meter,
) -> Result<Vec<PlainId>, Exhausted> {
    let mut seen = FixedBitSet::with_capacity(graph.len());
    seen.insert(start.index());
    let (mut found, mut done) = (vec![start], 0);
    while let Some(&node) = found.get(done) {
        meter.tick(1)?;
        found.extend(graph.fresh_successors(node).filter(|next| !seen.put(next.index())));
        done += 1;
    }
    Ok(found)
}

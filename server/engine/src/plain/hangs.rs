//! Where processes hang.
//!
//! A wait hangs at the plain configurations from which no run takes its process outside it. That is
//! the dead set of a condition on one process, so the backward search gives it exactly, on a graph
//! that stops before each entry into the wait. Few waits need that search. From where one hangs,
//! the arcs without stale reads lead into a closed component that lies wholly inside it, on any
//! graph, so only such waits are *suspects*.

use fixedbitset::FixedBitSet;
use ptso_program::Wait;

use super::search::BackwardSearch;
use super::{Graph, PlainId};
use crate::Exhausted;
use crate::budget::{Meter, Stop};

/// Each wait that hangs at some node, with those nodes.
pub(crate) struct Hangs(Vec<(Wait, FixedBitSet)>);

/// A superset of the waits that can hang, in order.
pub(crate) fn suspects(graph: &Graph, meter: &mut Meter) -> Result<Vec<Wait>, Exhausted> {
    let (machine, mut suspects) = (&graph.machine, Vec::new());
    let bottoms = graph.bottoms(meter.budget)?;
    for (id, process) in machine.context().program.processes.iter().enumerate() {
        let mut waits = process.waits();
        for component in bottoms.iter() {
            if waits.is_empty() {
                break;
            }
            // Mostly the first few nodes take the process out of every wait.
            let (mut holding, mut last) = (waits.clone(), None);
            for &node in component {
                meter.tick(1)?;
                let local = machine.local(graph.key(node), id);
                if last.replace(local) != Some(local) {
                    meter.tick(holding.len() / 4)?;
                    holding.retain(|&wait| machine.locals.is_within(local, wait));
                }
                if holding.is_empty() {
                    break;
                }
            }
            waits.retain(|wait| holding.binary_search(wait).is_err());
            suspects.extend(holding.into_iter().map(|wait| Wait { process: id.into(), id: wait }));
        }
    }
    suspects.sort_unstable();
    Ok(suspects)
}

impl Hangs {
    /// The graph must have the stops for leaving the suspects.
    pub fn find(
        graph: &Graph,
        suspects: &[Wait],
        meter: &mut Meter,
        until: u64,
    ) -> Result<Self, Stop> {
        let (machine, mut hangs) = (&graph.machine, Vec::new());
        let _lease = meter.budget.reserve((suspects.len() + 3) * (graph.len() / 8))?;
        for &wait in suspects {
            let (mut inside, mut outside) = (graph.empty_set(), graph.empty_set());
            for node in graph.nodes().filter(|&node| graph.is_configuration(node)) {
                meter.tick(1)?;
                let local = machine.local(graph.key(node), wait.process.index());
                if machine.locals.is_within(local, wait.id) { &mut inside } else { &mut outside }
                    .insert(node.index());
            }
            let search = BackwardSearch::new(meter.budget);
            inside.difference_with(&search.reaching(graph, &outside, &[], None, meter, until)?);
            hangs.extend((!inside.is_clear()).then_some((wait, inside)));
        }
        Ok(Self(hangs))
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|(_, nodes)| 32 + nodes.len() / 8).sum()
    }

    /// The nodes at which one of these waits hangs.
    pub fn nodes(&self, graph: &Graph, waits: &[Wait]) -> FixedBitSet {
        let mut nodes = graph.empty_set();
        self.0
            .iter()
            .filter(|(wait, _)| waits.contains(wait))
            .for_each(|(_, own)| nodes.union_with(own));
        nodes
    }

    pub fn at(&self, node: PlainId) -> impl Iterator<Item = Wait> {
        self.0.iter().filter(move |(_, nodes)| nodes.contains(node.index())).map(|(wait, _)| *wait)
    }

    /// The nodes from which a run without stale reads makes one more wait hang.
    pub fn unfinished(&self, graph: &Graph, meter: &mut Meter) -> Result<FixedBitSet, Exhausted> {
        let mut unfinished = graph.empty_set();
        for (_, nodes) in &self.0 {
            let mut before = graph.leading_to(nodes, |arc| !arc.is_stale, meter)?;
            before.difference_with(nodes);
            unfinished.union_with(&before);
        }
        Ok(unfinished)
    }
}

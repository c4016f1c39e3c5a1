//! The loops in which processes can stay for ever.

use fixedbitset::FixedBitSet;
use ptso_program::Pc;

use crate::Exhausted;
use crate::budget::Meter;
use crate::plain::{Graph, PlainId};

pub(super) type Loops = Vec<Vec<Pc>>;

/// For each process, its statements in one set of configurations that this plain one leads to and
/// that no step leaves while writes are flushed at once.
pub(super) fn after(graph: &Graph, key: &[u32], meter: &mut Meter) -> Result<Loops, Exhausted> {
    let machine = &graph.machine;
    let Some(mut node) = graph.find(key) else { return Ok(Vec::new()) };
    let bottom = loop {
        let ahead = reached_from(graph, node, meter)?;
        let behind = graph.leading_freshly_to(node, meter)?;
        match ahead.iter().rfind(|other| !behind.contains(other.index())) {
            Some(&further) => node = further,
            None => break ahead,
        }
    };
    let statements = |process: usize| {
        let running = bottom.iter().filter(|&&node| !graph.fresh_steps(node, process).is_empty());
        let mut places: Vec<Pc> = running
            .map(|&node| machine.locals.pc(machine.local(graph.key(node), process)))
            .collect();
        places.sort_unstable();
        places.dedup();
        places
    };
    Ok((0..machine.processes()).map(statements).collect())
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

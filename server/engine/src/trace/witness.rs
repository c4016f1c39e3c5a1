//! Finds some real run, where the likeliest is too far away.
//!
//! It searches configurations with their buffers, and tries first the runs with few changes of
//! process, since most bugs need few. A graph, if there is one, draws it towards the end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::ends::Ends;
use super::replay::Turn;
use super::run::{self, FoundRun};
use crate::Exhausted;
use crate::analysis::machine_for;
use crate::budget::{Lease, Meter, Stop};
use crate::chain::{NodeId, Sinks};
use crate::context::Context;
use crate::packed::{Machine, Table};
use crate::plain::{Merger, Stops};
use crate::semantics::EveryOutcome;

/// What a run is charged for a step or a flush, and for going on with another process.
const MOVE: u32 = 1;
const SWITCH: u32 = 24;

/// What a configuration is charged for each arc of the graph between it and the end.
const DISTANCE: u32 = 32;

/// Each pending write past this many is charged as a move.
const LONG_BUFFERS: u32 = 16;

#[derive(Clone, Copy)]
struct Arrival {
    parent: u32,
    /// With the private steps after it.
    turn: Turn,
    charge: u32,
    /// The arcs to the end, as last seen in the graph.
    distance: u32,
}

pub(super) struct Witness<'c> {
    machine: Machine,
    merger: Merger,
    ends: Ends<'c>,
    /// By node of the graph.
    distances: Vec<u32>,
    keys: Table<u32>,
    arrivals: Vec<Arrival>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    lease: Lease,
}

impl<'c> Witness<'c> {
    /// `stops` are used if there is no graph.
    pub fn new(
        context: &Arc<Context>,
        mut ends: Ends<'c>,
        stops: Stops,
        meter: &mut Meter,
    ) -> Result<Self, Exhausted> {
        let machine = machine_for(context, ends.proved.as_ref());
        let stops = ends.proved.as_ref().map_or(stops, |it| it.graph().stops().clone());
        let distances = match ends.nodes(meter)?.zip(ends.proved.as_ref()) {
            Some((nodes, proved)) => proved.graph().distances_to(&nodes, meter)?,
            None => Vec::new(),
        };
        let mut keys = Table::new(machine.key_width());
        // No flush can come first, so the start differs from a later return to the same key.
        keys.insert(&vec![u32::MAX; machine.key_width()]);
        Ok(Self {
            machine,
            merger: Merger::new(&Arc::new(stops), context.processes()),
            ends,
            distances,
            keys,
            arrivals: vec![Arrival { parent: 0, turn: Turn::Flush(0), charge: 0, distance: 0 }],
            queue: BinaryHeap::from([Reverse((0, 0))]),
            lease: meter.budget.lease(),
        })
    }

    /// Searches until the meter reads `until`. It can be called again. `None` proves nothing.
    pub fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<FoundRun>, Stop> {
        loop {
            meter.tick_until(1, until)?;
            let Some(Reverse((_, id))) = self.queue.pop() else { return Ok(None) };
            let key = if id == 0 { self.machine.initial() } else { self.keys.get(id).to_vec() };
            match self.ends.on_stop(&self.machine, &key) {
                Some(NodeId::HIT) => {
                    let turns = self.read_back(id);
                    return Ok(Some(run::tidied(&mut self.machine, &mut self.ends, turns, meter)?));
                }
                // A condition is not tested within a transition, so more flushes may yet avoid it.
                Some(_) if id > 0 => self.flush(id, &key, meter)?,
                Some(_) => {}
                None => self.expand(id, &key, meter)?,
            }
        }
    }

    fn expand(&mut self, id: u32, key: &[u32], meter: &mut Meter) -> Result<(), Exhausted> {
        let (mut outcome, mut has_stepped) = (EveryOutcome::default(), false);
        let mut next = key.to_vec();
        for process in 0..self.machine.processes() {
            loop {
                next.copy_from_slice(key);
                if self.machine.step(&mut next, process, &mut outcome).is_some() {
                    self.rest(&mut next, process, |_| {});
                    self.arrive(id, Turn::Step(process, outcome.choices()), &next, meter)?;
                    has_stepped = true;
                }
                if !outcome.advance() {
                    break;
                }
            }
        }
        // A transition begins with its process step, if it can have one.
        if id > 0 || !has_stepped { self.flush(id, key, meter) } else { Ok(()) }
    }

    fn flush(&mut self, id: u32, key: &[u32], meter: &mut Meter) -> Result<(), Exhausted> {
        let mut next = key.to_vec();
        for process in 0..self.machine.processes() {
            next.copy_from_slice(key);
            if self.machine.flush(&mut next, process).is_some() {
                self.arrive(id, Turn::Flush(process), &next, meter)?;
            }
        }
        Ok(())
    }

    /// Takes a process's private steps.
    fn rest(&mut self, key: &mut [u32], process: usize, mut note: impl FnMut(Turn)) {
        let local = self.machine.local(key, process);
        let resting = self.merger.rest(&mut self.machine.locals, local).before_fence;
        while self.machine.local(key, process) != resting {
            let turn = Turn::Step(process, Default::default());
            turn.take(&mut self.machine, key);
            note(turn);
        }
    }

    fn arrive(
        &mut self,
        parent: u32,
        turn: Turn,
        key: &[u32],
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        meter.tick(2 + self.machine.locals.take_work())?;
        if self.keys.find(key).is_some() || self.ends.on_entry(&self.machine, key).is_some() {
            return Ok(());
        }
        let before = self.arrivals[parent as usize];
        let is_switch = parent > 0 && before.turn.process() != turn.process();
        let backlog = self.machine.pending(key).saturating_sub(LONG_BUFFERS);
        let charge =
            before.charge.saturating_add(MOVE * (1 + backlog) + SWITCH * u32::from(is_switch));
        let distance = self.distance(key).unwrap_or(before.distance + 1);
        let id = self.keys.insert(key);
        self.arrivals.push(Arrival { parent, turn, charge, distance });
        self.queue.push(Reverse((charge.saturating_add(distance.saturating_mul(DISTANCE)), id)));
        let own = size_of_val(&self.arrivals[..]) + 8 * self.queue.len() + 4 * self.distances.len();
        self.lease.cover(self.machine.bytes() + self.merger.bytes() + self.keys.bytes() + own)
    }

    /// From where flushing everything would lead. `None` if no path goes on from there.
    fn distance(&mut self, key: &[u32]) -> Option<u32> {
        if self.distances.is_empty() {
            return Some(0);
        }
        let flushed = run::flushed(&mut self.machine, key);
        let node = self.ends.node(&self.machine, &flushed)?;
        Some(self.distances[node.index()]).filter(|&distance| distance != u32::MAX)
    }

    fn read_back(&mut self, end: u32) -> Vec<Turn> {
        let path = std::iter::successors(Some(end), |&id| Some(self.arrivals[id as usize].parent));
        let mut merged: Vec<Turn> =
            path.take_while(|&id| id > 0).map(|id| self.arrivals[id as usize].turn).collect();
        let (mut key, mut turns) = (self.machine.initial(), Vec::new());
        while let Some(turn) = merged.pop() {
            turn.take(&mut self.machine, &mut key);
            turns.push(turn);
            if let Turn::Step(process, _) = turn {
                self.rest(&mut key, process, |turn| turns.push(turn));
            }
        }
        turns
    }
}

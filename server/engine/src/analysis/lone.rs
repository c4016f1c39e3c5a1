//! What follows from each process alone.
//!
//! Each process is explored against a set of values for each cell, which holds all that any of them
//! may store there, until nothing grows. A real run takes each process along a path of what is
//! found. A process that is neither stopped nor asleep almost surely takes another step, since its
//! buffer keeps emptying.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ptso_program::{Address, ProcessId, Value, Write};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Meter, Stop};
use crate::context::Context;
use crate::goal::Goal;
use crate::plain::Verdicts;
use crate::semantics::{LocalId, Locals, NextStep};

pub(super) struct LoneProcesses {
    locals: Locals,
    starts: Vec<LocalId>,
    /// By local state. `None` for one that is not found.
    successors: Vec<Option<Vec<LocalId>>>,
}

#[derive(Default)]
struct Cell {
    values: FxHashSet<Value>,
    readers: Vec<LocalId>,
}

enum Work {
    Visit(LocalId),
    Read(LocalId, Value),
    Store(Write),
}

impl LoneProcesses {
    /// `None` for a program with wakes or `atomic` blocks, whose steps look at more than one cell.
    pub fn explore(
        context: &Arc<Context>,
        meter: &mut Meter,
        until: u64,
    ) -> Result<Option<Self>, Stop> {
        let (program, mut locals) = (&context.program, Locals::new(context));
        let starts: Vec<LocalId> =
            (0..context.processes()).map(|p| locals.initial(p.into())).collect();
        let mut work: Vec<Work> = starts.iter().map(|&start| Work::Visit(start)).collect();
        work.extend(
            program.processes.iter().flat_map(|it| &it.pending).map(|&write| Work::Store(write)),
        );
        let mut this = Self { locals, starts, successors: Vec::new() };
        let (mut cells, mut lease) = (FxHashMap::<Address, Cell>::default(), meter.budget.lease());
        let fresh = |address: Address| Cell {
            values: [program.memory[address.index()]].into_iter().collect(),
            readers: Vec::new(),
        };
        while let Some(item) = work.pop() {
            let waiting = work.len();
            match item {
                Work::Store(Write { address, value }) => {
                    let cell = cells.entry(address).or_insert_with(|| fresh(address));
                    if cell.values.insert(value) {
                        work.extend(cell.readers.iter().map(|&reader| Work::Read(reader, value)));
                    }
                }
                Work::Read(local, value) => {
                    let next = if let NextStep::Atomic(address) = this.locals.next_step(local).0 {
                        let (next, value) = this.locals.after_atomic(local, value);
                        work.push(Work::Store(Write { address, value }));
                        next
                    } else {
                        this.locals.after_read(local, value)
                    };
                    this.link(local, next, &mut work);
                }
                Work::Visit(local) if this.enter(local) => match this.locals.next_step(local).0 {
                    NextStep::Stopped => {}
                    NextStep::Joint => return Ok(None),
                    NextStep::Local(next) | NextStep::Fence(next) | NextStep::Asleep(_, next) => {
                        this.link(local, next, &mut work)
                    }
                    NextStep::Write(write, next) => {
                        work.push(Work::Store(write));
                        this.link(local, next, &mut work);
                    }
                    NextStep::Draw(choice) => work
                        .extend((0..choice.count()).map(|value| Work::Read(local, value.into()))),
                    NextStep::Read(address) | NextStep::Atomic(address) => {
                        let cell = cells.entry(address).or_insert_with(|| fresh(address));
                        cell.readers.push(local);
                        work.extend(cell.values.iter().map(|&value| Work::Read(local, value)));
                    }
                },
                Work::Visit(_) => {}
            }
            meter.tick_until(work.len().saturating_sub(waiting).max(1), until)?;
            lease.cover(this.locals.bytes() + 48 * meter.work() as usize)?;
        }
        Ok(Some(this))
    }

    /// Says whether the state is new.
    fn enter(&mut self, local: LocalId) -> bool {
        self.successors.resize(self.locals.len(), None);
        self.successors[local.index()].is_none()
            && self.successors[local.index()].replace(Vec::new()).is_none()
    }

    fn link(&mut self, from: LocalId, to: LocalId, work: &mut Vec<Work>) {
        self.successors[from.index()].get_or_insert_default().push(to);
        work.push(Work::Visit(to));
    }

    fn successors(&self, local: LocalId) -> &[LocalId] {
        self.successors[local.index()].as_deref().unwrap_or_default()
    }

    /// On reaching and on repeating a condition that one process decides.
    pub fn verdicts(&self, goal: &mut Goal, process: ProcessId) -> [Verdicts; 2] {
        let found = (0..self.successors.len()).filter(|&local| self.successors[local].is_some());
        let own = found
            .map(|local| LocalId(local as u32))
            .filter(|&local| self.locals.process(local) == process);
        let goals: Vec<LocalId> =
            own.filter(|&local| goal.holds_alone(&self.locals, local)).collect();
        if goals.is_empty() {
            return [Verdicts { is_zero: Some(true), is_one: Some(false) }; 2];
        }
        let reach = self.always_gets_to(process, &goals);
        let repeat = reach && goals.iter().all(|&local| self.successors(local).is_empty());
        [reach, repeat].map(|is_sure| Verdicts { is_zero: None, is_one: is_sure.then_some(true) })
    }

    /// Whether every path gets to one of the goals, with no cycle, sleep or stop before it.
    fn always_gets_to(&self, process: ProcessId, goals: &[LocalId]) -> bool {
        let [mut entered, mut done] =
            [(); 2].map(|()| FixedBitSet::with_capacity(self.successors.len()));
        done.extend(goals.iter().map(|goal| goal.index()));
        let mut stack = vec![(self.starts[process.index()], false)];
        while let Some((local, is_leaving)) = stack.pop() {
            if is_leaving {
                done.insert(local.index());
            } else if !done[local.index()] {
                if entered.put(local.index())
                    || self.successors(local).is_empty()
                    || self.locals.sleep(local).is_some()
                {
                    return false;
                }
                stack.push((local, true));
                stack.extend(self.successors(local).iter().map(|&next| (next, false)));
            }
        }
        true
    }
}

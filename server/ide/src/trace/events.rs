//! Who read what from whom in a trace, and where it leaves sequential consistency.

use std::collections::VecDeque;

use ptso_engine::{Access, Action, Trace};
use ptso_program::{Address, Fault, Pc, ProcessId, Value, Write};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// The index of the event.
    pub event: usize,
    /// The number of the step, from 1.
    pub step: usize,
    pub process: ProcessId,
    pub pc: Pc,
}

#[derive(Clone, Copy)]
pub(crate) struct Issued {
    pub process: ProcessId,
    pub write: Write,
    /// `None` if the run starts with the write pending.
    pub at: Option<Moment>,
}

#[derive(Clone, Copy)]
pub(crate) struct Read {
    pub at: Moment,
    pub address: Address,
    pub value: Value,
}

/// A way in which a run differs from running its steps in the same order under SC.
pub(crate) enum Reordering {
    /// The write was still in its buffer when another process read the cell.
    Missed { read: Read, write: Issued },
    /// The flush at this event replaced a value that another process had written since.
    Late { event: usize, write: Issued, newer: Issued, overtaken_by: Option<Read> },
}

#[derive(Default)]
pub(crate) struct History {
    pub reorderings: Vec<Reordering>,
    pub last_step: Option<Moment>,
    pub last_write: Option<Issued>,
    /// With the write that it read from, unless it got an initial value.
    pub last_read: Option<(Read, Option<Issued>)>,
    /// Each pending write, with the first read from memory that its process made after it.
    buffers: Vec<VecDeque<(Issued, Option<Read>)>>,
    memory: FxHashMap<Address, Issued>,
}

impl History {
    pub fn of(trace: &Trace) -> Self {
        let buffers = trace.initial.processes.iter().enumerate().map(|(process, state)| {
            let pending = |&write| (Issued { process: process.into(), write, at: None }, None);
            state.buffer.iter().map(pending).collect()
        });
        let mut history = Self { buffers: buffers.collect(), ..Self::default() };
        for (index, event) in trace.events.iter().enumerate() {
            let process = event.process;
            let Action::Step { pc, access, .. } = &event.action else {
                history.flush(index, process);
                continue;
            };
            let step = history.last_step.map_or(1, |last| last.step + 1);
            let at = Moment { event: index, step, process, pc: *pc };
            history.last_step = Some(at);
            if let Some((address, value, missed)) = read_of(access) {
                history.read(Read { at, address, value }, missed);
            }
            let write = match *access {
                Access::Write(write) => write,
                Access::Atomic { address, old, new, .. } if old != new => {
                    Write { address, value: new }
                }
                _ => continue,
            };
            let issued = Issued { process, write, at: Some(at) };
            history.last_write = Some(issued);
            // Atomics, and all writes under SC, leave the buffer empty.
            if event.after.processes[process.index()].buffer.is_empty() {
                history.memory.insert(write.address, issued);
            } else {
                history.buffers[process.index()].push_back((issued, None));
            }
        }
        history
    }

    fn read(&mut self, read: Read, missed: &Pending) {
        let newest = |process: ProcessId| {
            let pending = self.buffers[process.index()].iter().map(|&(issued, _)| issued);
            pending.rev().find(|issued| issued.write.address == read.address)
        };
        let missed = missed.iter().filter_map(|&(writer, _)| newest(writer));
        self.reorderings.extend(missed.map(|write| Reordering::Missed { read, write }));
        let forwarded = newest(read.at.process);
        self.last_read = Some((read, forwarded.or(self.memory.get(&read.address).copied())));
        if forwarded.is_none() {
            for (_, overtaken_by) in &mut self.buffers[read.at.process.index()] {
                overtaken_by.get_or_insert(read);
            }
        }
    }

    fn flush(&mut self, event: usize, process: ProcessId) {
        let Some((write, overtaken_by)) = self.buffers[process.index()].pop_front() else { return };
        let step = |issued: &Issued| issued.at.map(|at| at.step);
        let replaced = self.memory.insert(write.write.address, write);
        let newer =
            replaced.filter(|other| step(other) > step(&write) && other.write != write.write);
        self.reorderings.extend(newer.map(|newer| Reordering::Late {
            event,
            write,
            newer,
            overtaken_by,
        }));
    }
}

/// Other processes, each with its newest pending value for a cell.
type Pending = [(ProcessId, Value)];

/// The cell that a step read, the value it got, and the pending values that it missed.
fn read_of(access: &Access) -> Option<(Address, Value, &Pending)> {
    match access {
        Access::Read { address, value, missed, .. }
        | Access::Atomic { address, old: value, missed, .. } => Some((*address, *value, missed)),
        Access::None | Access::Write(_) | Access::Fence => None,
    }
}

pub(super) fn touched_cells(trace: &Trace) -> Vec<Address> {
    let touched = trace.events.iter().filter_map(|event| match &event.action {
        Action::Flush(write) | Action::Step { access: Access::Write(write), .. } => {
            Some(write.address)
        }
        Action::Step { access, .. } => read_of(access).map(|(address, ..)| address),
    });
    let mut cells: Vec<Address> = touched.collect();
    cells.sort_unstable();
    cells.dedup();
    cells
}

pub(super) fn describe_fault(fault: Fault) -> &'static str {
    match fault {
        Fault::Assertion => "assertion fails",
        Fault::IndexOutOfRange => "index out of range",
        Fault::DivisionByZero => "division by zero",
        Fault::Overflow => "overflow",
    }
}

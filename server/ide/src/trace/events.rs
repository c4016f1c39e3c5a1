//! What matters in a trace, apart from any text.

use ptso_engine::{Access, Action, Trace};
use ptso_program::{Address, Fault, Pc, ProcessId, Value, Write};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// From 1.
    pub step: usize,
    pub process: ProcessId,
    pub pc: Pc,
}

/// A write that was still in its buffer when another process read the cell.
pub(crate) struct MissedWrite {
    pub read: Moment,
    /// What the read got instead.
    pub value: Value,
    pub writer: ProcessId,
    pub write: Write,
    /// `None` if the run starts with the write pending.
    pub written: Option<Moment>,
}

/// The steps of a trace, without the flushes between them.
pub(crate) fn steps(trace: &Trace) -> impl Iterator<Item = (Moment, &Access)> {
    let steps = trace.events.iter().filter_map(|event| match &event.action {
        Action::Step { pc, access, .. } => Some((event.process, *pc, access)),
        Action::Flush(_) => None,
    });
    steps.zip(1..).map(|((process, pc, access), step)| (Moment { step, process, pc }, access))
}

pub(crate) fn missed_writes(trace: &Trace) -> Vec<MissedWrite> {
    let mut newest_write = FxHashMap::default();
    let mut found = Vec::new();
    for (moment, access) in steps(trace) {
        if let Access::Write(write) = access {
            newest_write.insert((moment.process, write.address), moment);
        } else if let Some((address, value, missed)) = read_of(access) {
            found.extend(missed.iter().map(|&(writer, pending)| MissedWrite {
                read: moment,
                value,
                writer,
                write: Write { address, value: pending },
                written: newest_write.get(&(writer, address)).copied(),
            }));
        }
    }
    found
}

/// Other processes, each with its newest pending value for a cell.
type Pending = [(ProcessId, Value)];

/// The cell that a step read, the value it got, and the pending values that it missed.
pub(super) fn read_of(access: &Access) -> Option<(Address, Value, &Pending)> {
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

//! Who read what from whom in a trace, and where it leaves sequential consistency.

use ptso_engine::{Access, Action, BufferReplay, PendingWrite, Trace, Wrap};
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

impl Issued {
    /// The write that an access makes. An atomic that changes nothing makes none.
    pub fn by(at: Moment, access: &Access) -> Option<Self> {
        let write = match *access {
            Access::Write(write) => write,
            Access::Atomic { address, old, new, .. } if old != new => Write { address, value: new },
            _ => return None,
        };
        Some(Self { process: at.process, write, at: Some(at) })
    }

    /// Whether what it replaces in memory is another value, from a later step.
    pub fn is_late_for(&self, replaced: &Self) -> bool {
        let step = |issued: &Self| issued.at.map(|at| at.step);
        step(replaced) > step(self) && replaced.write != self.write
    }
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
    pub wraps: Vec<(Moment, Wrap)>,
    pub last_step: Option<Moment>,
    pub last_write: Option<Issued>,
    /// With the write that it read from, unless it got an initial value.
    pub last_read: Option<(Read, Option<Issued>)>,
    /// By event, its step and the read that it made.
    steps: Vec<Option<(Moment, Option<Read>)>>,
    memory: FxHashMap<Address, Issued>,
}

impl History {
    pub fn of(trace: &Trace) -> Self {
        let (mut history, mut buffers) = (Self::default(), BufferReplay::new(trace));
        for (index, event) in trace.events.iter().enumerate() {
            history.steps.push(None);
            if let Action::Step { pc, access, .. } = &event.action {
                let step = history.last_step.map_or(1, |last| last.step + 1);
                let at = Moment { event: index, step, process: event.process, pc: *pc };
                let is_plain = event.after.processes[at.process.index()].buffer.is_empty();
                history.step(at, access, is_plain, &buffers);
                history.wraps.extend(event.wraps.iter().map(|&wrap| (at, wrap)));
            }
            if let Some(flushed) = buffers.apply(index, event) {
                history.flush(index, &flushed);
            }
        }
        history
    }

    /// `leaves_no_buffer` holds after atomics, and after all writes under SC.
    fn step(
        &mut self,
        at: Moment,
        access: &Access,
        leaves_no_buffer: bool,
        buffers: &BufferReplay,
    ) {
        self.last_step = Some(at);
        self.steps[at.event] = Some((at, None));
        parts_of(access).iter().for_each(|part| self.access(at, part, leaves_no_buffer, buffers));
    }

    fn access(
        &mut self,
        at: Moment,
        access: &Access,
        leaves_no_buffer: bool,
        buffers: &BufferReplay,
    ) {
        if let Some((address, value, missed)) = read_of(access) {
            let read = Read { at, address, value };
            self.steps[at.event] = Some((at, Some(read)));
            self.read(read, missed, buffers);
        }
        let Some(issued) = Issued::by(at, access) else { return };
        self.last_write = Some(issued);
        if leaves_no_buffer {
            self.memory.insert(issued.write.address, issued);
        }
    }

    fn issued(&self, pending: &PendingWrite) -> Issued {
        let at = pending.issued.and_then(|event| self.steps[event]).map(|(at, _)| at);
        Issued { process: pending.process, write: pending.write, at }
    }

    fn read(&mut self, read: Read, missed: &Pending, buffers: &BufferReplay) {
        let newest = |process: ProcessId| {
            let found = buffers.of(process).rfind(|it| it.write.address == read.address);
            found.map(|pending| self.issued(pending))
        };
        let missed: Vec<Issued> = missed.iter().filter_map(|&(writer, _)| newest(writer)).collect();
        let source = newest(read.at.process).or(self.memory.get(&read.address).copied());
        self.reorderings.extend(missed.into_iter().map(|write| Reordering::Missed { read, write }));
        self.last_read = Some((read, source));
    }

    fn flush(&mut self, event: usize, flushed: &PendingWrite) {
        let write = self.issued(flushed);
        let overtaken_by = flushed.overtaken.and_then(|event| self.steps[event]?.1);
        let replaced = self.memory.insert(write.write.address, write);
        let newer = replaced.filter(|other| write.is_late_for(other));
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
pub(super) fn read_of(access: &Access) -> Option<(Address, Value, &Pending)> {
    match access {
        Access::Read { address, value, missed, .. }
        | Access::Wait { address, value, missed, .. }
        | Access::Atomic { address, old: value, missed, .. } => Some((*address, *value, missed)),
        Access::None
        | Access::Write(_)
        | Access::Fence
        | Access::Draw(_)
        | Access::Wake { .. }
        | Access::Block(_) => None,
    }
}

/// The accesses in an `atomic` block, or else this one.
pub(super) fn parts_of(access: &Access) -> &[Access] {
    if let Access::Block(parts) = access { parts } else { std::slice::from_ref(access) }
}

pub(super) fn touched_cells(trace: &Trace) -> Vec<Address> {
    let mut cells: Vec<Address> =
        trace.stuck.iter().flat_map(|stuck| stuck.cells.clone()).collect();
    for event in &trace.events {
        match &event.action {
            Action::Flush(write) => cells.push(write.address),
            Action::Step { access, .. } => {
                cells.extend(parts_of(access).iter().filter_map(|part| match part {
                    Access::Write(Write { address, .. }) | Access::Wake { address, .. } => {
                        Some(*address)
                    }
                    _ => read_of(part).map(|(address, ..)| address),
                }));
            }
        }
    }
    cells.sort_unstable();
    cells.dedup();
    cells
}

pub fn describe_fault(fault: Fault) -> &'static str {
    match fault {
        Fault::Assertion => "assertion fails",
        Fault::IndexOutOfRange => "index out of range",
        Fault::DivisionByZero => "division by zero",
        Fault::Overflow => "overflow",
        Fault::ShiftOutOfRange => "shift out of range",
        Fault::DrawOutOfRange => "bound of random out of range",
    }
}

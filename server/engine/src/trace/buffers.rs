//! Follows the store buffers along a trace, with the event behind each pending write.

use std::collections::VecDeque;

use ptso_program::{ProcessId, Write};

use super::{Access, Action, Event, Trace};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PendingWrite {
    pub process: ProcessId,
    pub write: Write,
    /// The index of the event that made it. `None` if the run starts with it pending.
    pub issued: Option<usize>,
    /// The index of the first event at which its process read from memory ahead of it.
    pub overtaken: Option<usize>,
}

pub struct BufferReplay {
    buffers: Vec<VecDeque<PendingWrite>>,
}

impl BufferReplay {
    /// The buffers at the start of the trace.
    pub fn new(trace: &Trace) -> Self {
        let buffers = trace.initial.processes.iter().enumerate().map(|(index, state)| {
            let process = ProcessId::from(index);
            let pending = |&write| PendingWrite { process, write, issued: None, overtaken: None };
            state.buffer.iter().map(pending).collect()
        });
        Self { buffers: buffers.collect() }
    }

    /// Oldest first.
    pub fn of(&self, process: ProcessId) -> impl DoubleEndedIterator<Item = &PendingWrite> {
        self.buffers[process.index()].iter()
    }

    pub fn all(&self) -> impl Iterator<Item = &PendingWrite> {
        self.buffers.iter().flatten()
    }

    /// Takes the trace's next event, and returns the write that it flushed, if any.
    pub fn apply(&mut self, index: usize, event: &Event) -> Option<PendingWrite> {
        let (process, buffer) = (event.process, &mut self.buffers[event.process.index()]);
        let Action::Step { access, .. } = &event.action else { return buffer.pop_front() };
        match *access {
            // Under SC a write bypasses the buffer.
            Access::Write(write) if !event.after.processes[process.index()].buffer.is_empty() => {
                buffer.push_back(PendingWrite {
                    process,
                    write,
                    issued: Some(index),
                    overtaken: None,
                });
            }
            Access::Read { forwarded: false, .. } => {
                for pending in buffer {
                    pending.overtaken.get_or_insert(index);
                }
            }
            Access::Write(_)
            | Access::Read { .. }
            | Access::Atomic { .. }
            | Access::Fence
            | Access::Draw(_)
            | Access::Wait { .. }
            | Access::Wake { .. }
            | Access::Block(_)
            | Access::None => {}
        }
        None
    }
}

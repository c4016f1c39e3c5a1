//! Where a run stands, and the program that goes on from there.
//!
//! The static analyses and the graph all assume runs from a program's start. So a question about
//! the middle of a run is never put to the analyser of the given program. It is put to another
//! program, whose start that configuration is, and every analysis is made afresh for that one:
//!
//! | Part of the configuration | In the resumed program |
//! |---|---|
//! | Memory | The initial values |
//! | A process's place, in mid-statement or asleep too | Its start |
//! | Its registers, the hidden ones of a half-done statement too | Their initial values |
//! | Its buffer | Its `pending` writes, so a process step comes before the next flush |
//! | Its fault, and whether it ran last | [`Resumed`] |
//!
//! The code is not changed, so a condition means the same in both. Only the set of waits depends on
//! the start, and [`Resumed`] keeps the old start for that.

use ptso_program::{ProcessId, Program, Resumed};

use crate::Configuration;
use crate::semantics::{Locals, Unpacked};

/// All that the future of a run depends on, between two transitions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standing {
    pub configuration: Configuration,
    /// Who took the last step, if the scheduler is sticky.
    pub last: Option<ProcessId>,
}

impl Standing {
    /// The program whose runs are those of `program` from here on, with the same odds. A run of
    /// `program` must have stood here.
    pub fn resume(&self, program: &Program) -> Program {
        let mut resumed = program.clone();
        resumed.memory.clone_from(&self.configuration.memory);
        let pairs = resumed.processes.iter_mut().zip(&self.configuration.processes);
        for (id, (process, state)) in pairs.enumerate() {
            process.resumed = Some(Resumed {
                first_start: process.resumed.map_or(process.start, |it| it.first_start),
                fault: state.fault,
                ran_last: self.last == Some(id.into()),
            });
            process.start = state.pc;
            process.pending.clone_from(&state.buffer);
            for (register, &value) in process.registers.iter_mut().zip(&state.registers) {
                register.initial = value;
            }
        }
        resumed
    }

    pub(super) fn unpacked(&self, locals: &mut Locals) -> Unpacked {
        let states = self.configuration.processes.iter();
        Unpacked {
            locals: states
                .clone()
                .enumerate()
                .map(|(id, it)| locals.restore(id.into(), it))
                .collect(),
            buffers: states.map(|state| state.buffer.iter().copied().collect()).collect(),
            memory: self.configuration.memory.clone(),
            last: self.last.map(ProcessId::index),
        }
    }
}

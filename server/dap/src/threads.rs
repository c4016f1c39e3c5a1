//! The threads that a client sees: every process, and then every store buffer.

use ptso_engine::RunMove;
use ptso_program::ProcessId;

use crate::launch::Launched;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thread {
    Process(ProcessId),
    Buffer(ProcessId),
}

impl Thread {
    pub fn all(launched: &Launched) -> impl Iterator<Item = Self> {
        let ids = (0..launched.program.processes.len()).map(ProcessId::from);
        let has_buffers = launched.launch.options.model.buffers_writes();
        ids.clone().map(Self::Process).chain(ids.map(Self::Buffer).filter(move |_| has_buffers))
    }

    pub fn with_id(launched: &Launched, id: u64) -> Result<Self, String> {
        let found = Self::all(launched).find(|thread| thread.id(launched) == id);
        found.ok_or_else(|| format!("there is no thread {id}"))
    }

    pub fn of_move(taken: RunMove) -> Self {
        match taken {
            RunMove::Step(process, _) => Self::Process(process),
            RunMove::Flush(process) => Self::Buffer(process),
        }
    }

    pub fn process(self) -> ProcessId {
        let (Self::Process(process) | Self::Buffer(process)) = self;
        process
    }

    /// From 1.
    pub fn id(self, launched: &Launched) -> u64 {
        let before = match self {
            Self::Process(_) => 0,
            Self::Buffer(_) => launched.program.processes.len(),
        };
        (before + self.process().index() + 1) as u64
    }

    pub fn name(self, launched: &Launched) -> String {
        let name = &launched.program.process(self.process()).name;
        match self {
            Self::Process(_) => name.clone(),
            Self::Buffer(_) => format!("buffer of {name}"),
        }
    }
}

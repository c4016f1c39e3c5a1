//! The language's meaning, written out plainly. It shares no code with the engine.

mod operands;
mod step;

use ptso_engine::Model;
use ptso_program::{
    Condition, Fault, Observation, Op, Pc, ProcessId, Program, Timing, Value, Wait, Write,
};

pub use self::step::Step;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    /// The next instruction, or the one that faulted.
    pub pc: Pc,
    pub faulted: bool,
    pub sleeps_on: Option<usize>,
    pub registers: Vec<Value>,
    pub buffer: Vec<Write>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    pub threads: Vec<Thread>,
    pub memory: Vec<Value>,
    pub last: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Naive<'a> {
    pub program: &'a Program,
    pub model: Model,
}

impl State {
    pub fn pending(&self) -> usize {
        self.threads.iter().map(|thread| thread.buffer.len()).sum()
    }

    pub fn flush(&self, process: usize) -> Option<Self> {
        self.threads[process].buffer.first()?;
        let mut next = self.clone();
        let write = next.threads[process].buffer.remove(0);
        next.memory[write.address.index()] = write.value;
        Some(next)
    }

    /// The result of every update word, the empty one first.
    pub fn updates(&self) -> Vec<Self> {
        let longer = (0..self.threads.len()).filter_map(|process| self.flush(process));
        [self.clone()].into_iter().chain(longer.flat_map(|next| next.updates())).collect()
    }
}

impl Naive<'_> {
    pub fn initial(&self) -> State {
        let threads = self.program.processes.iter().map(|process| Thread {
            pc: process.start,
            faulted: false,
            sleeps_on: None,
            registers: process.registers.iter().map(|register| register.initial).collect(),
            buffer: process.pending.clone(),
        });
        State { threads: threads.collect(), memory: self.program.memory.clone(), last: None }
    }

    /// Every way in which the process's next step can come out. Empty if it is not enabled.
    pub fn steps(&self, state: &State, process: usize) -> Vec<Step> {
        let thread = &state.threads[process];
        if thread.faulted || thread.sleeps_on.is_some() || self.has_ended(state, process) {
            return Vec::new();
        }
        step::outcomes(*self, state, process)
    }

    /// The states after any process's step, before the update step.
    pub fn successors(&self, state: &State) -> Vec<State> {
        let steps = (0..state.threads.len()).flat_map(|process| self.steps(state, process));
        steps.map(|step| step.state).collect()
    }

    fn has_ended(&self, state: &State, process: usize) -> bool {
        let code = &self.program.processes[process].code;
        matches!(code[state.threads[process].pc.index()].op, Op::Term)
    }

    /// A loop's instructions lie together, and work that precedes a step is where that step is.
    pub fn is_inside(&self, state: &State, wait: Wait) -> bool {
        let (process, thread) =
            (self.program.process(wait.process), &state.threads[wait.process.index()]);
        let place =
            (thread.pc.0..).map(Pc).find(|pc| process.code[pc.index()].timing != Timing::Precedes);
        !thread.faulted
            && !self.has_ended(state, wait.process.index())
            && process.loops[wait.id.index()].pcs.contains(&place.unwrap())
    }

    pub fn holds(&self, state: &State, condition: &Condition) -> bool {
        self.value(state, condition).is_ok_and(|value| value != 0)
    }

    pub fn value(&self, state: &State, condition: &Condition) -> Result<Value, Fault> {
        let ended = |process: usize| self.has_ended(state, process);
        condition.evaluate(&mut |observation| {
            let thread = |process: &ProcessId| &state.threads[process.index()];
            Ok(match observation {
                Observation::At(p, pc) => (thread(p).pc == *pc && !thread(p).faulted).into(),
                Observation::FaultedAt(p, pc) => (thread(p).pc == *pc && thread(p).faulted).into(),
                Observation::In(p, statement) => {
                    let is_in = self.program.process(*p).is_in(thread(p).pc, *statement);
                    (is_in && !thread(p).faulted).into()
                }
                Observation::Hangs(_) => unreachable!("a hang is no property of one state"),
                Observation::Ended(p) => ended(p.index()).into(),
                Observation::Faulted(p) => thread(p).faulted.into(),
                Observation::Register(p, register) => thread(p).registers[register.index()],
                Observation::Memory(address) => state.memory[address.index()],
                Observation::Target(target) => {
                    self.holds(state, &self.program.target(*target).condition).into()
                }
                Observation::Final(inner) => {
                    let is_over = state.pending() == 0 && (0..state.threads.len()).all(ended);
                    (is_over && self.value(state, inner)? != 0).into()
                }
            })
        })
    }
}

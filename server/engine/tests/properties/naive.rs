//! The language's meaning, written out plainly. It shares no code with the engine.

use ptso_engine::Model;
use ptso_program::{
    Atomic, Condition, Expr, Fault, Observation, Op, Operand, Pc, Place, Program, Value, Write,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Thread {
    pub pc: Pc,
    pub faulted: bool,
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

/// One statement's view of the state. It notes the read that it performs.
struct Evaluation<'a> {
    thread: &'a Thread,
    memory: &'a [Value],
    /// Whether the read, if any, came from the buffer.
    forwarded: Option<bool>,
}

impl Evaluation<'_> {
    fn value(&mut self, expr: &Expr<Operand>) -> Result<Value, Fault> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(register) => Ok(self.thread.registers[register.index()]),
            Operand::Read(place) => {
                let address = self.address(place)?;
                let own = self.thread.buffer.iter().rfind(|write| write.address.index() == address);
                self.forwarded = Some(own.is_some());
                Ok(own.map_or(self.memory[address], |write| write.value))
            }
        })
    }

    fn address(&mut self, place: &Place) -> Result<usize, Fault> {
        match place {
            Place::Cell(address) => Ok(address.index()),
            Place::Element { base, length, index } => match self.value(index)? {
                index if (0..Value::from(*length)).contains(&index) => {
                    Ok(base.index() + index as usize)
                }
                _ => Err(Fault::IndexOutOfRange),
            },
        }
    }
}

impl Naive<'_> {
    pub fn initial(&self) -> State {
        let threads = self.program.processes.iter().map(|process| Thread {
            pc: process.start,
            faulted: false,
            registers: process.registers.iter().map(|register| register.initial).collect(),
            buffer: process.pending.clone(),
        });
        State { threads: threads.collect(), memory: self.program.memory.clone(), last: None }
    }

    fn op(&self, state: &State, process: usize) -> &Op {
        &self.program.processes[process].code[state.threads[process].pc.index()].op
    }

    /// The state after the process's step, and its cost, if the process is enabled.
    pub fn step(&self, state: &State, process: usize) -> Option<(State, u64)> {
        let thread = &state.threads[process];
        let instruction = &self.program.processes[process].code[thread.pc.index()];
        let is_blocked = instruction.op.needs_empty_buffer() && !thread.buffer.is_empty();
        if thread.faulted || instruction.op == Op::Term || is_blocked {
            return None;
        }
        let mut evaluation = Evaluation { thread, memory: &state.memory, forwarded: None };
        let mut next = state.clone();
        next.threads[process].pc = instruction.next;
        if self.apply(&instruction.op, &mut evaluation, &mut next, process).is_err() {
            next = state.clone();
            next.threads[process].faulted = true;
        }
        next.last = self.program.sticky.map(|_| process);
        let costs = self.program.costs;
        let cost = match (&instruction.op, evaluation.forwarded) {
            (Op::Atomic { .. }, _) => costs.atomic,
            (Op::Fence, _) => costs.fence,
            (Op::Write { .. }, _) => costs.write,
            (_, Some(true)) => costs.forward,
            (_, Some(false)) => costs.read,
            (_, None) => costs.local,
        };
        Some((next, instruction.cost.unwrap_or(cost)))
    }

    fn apply(
        &self,
        op: &Op,
        it: &mut Evaluation,
        next: &mut State,
        process: usize,
    ) -> Result<(), Fault> {
        let reduce = |value: Value| value.rem_euclid(self.program.domain);
        let thread = &mut next.threads[process];
        match op {
            Op::Write { place, value } => {
                let (address, value) = (it.address(place)?, reduce(it.value(value)?));
                match self.model {
                    Model::Tso => thread.buffer.push(Write { address: address.into(), value }),
                    Model::Sc => next.memory[address] = value,
                }
            }
            Op::Assign { register, value } => {
                thread.registers[register.index()] = reduce(it.value(value)?)
            }
            Op::Atomic { result, place, atomic } => {
                let cell = &mut next.memory[it.address(place)?];
                let mut answer = *cell;
                match atomic {
                    Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                        let (matches, new) =
                            (reduce(it.value(old)?) == *cell, reduce(it.value(new)?));
                        *cell = if matches { new } else { *cell };
                        answer =
                            if let Atomic::Cas { .. } = atomic { matches.into() } else { answer };
                    }
                    Atomic::Exchange(value) => *cell = reduce(it.value(value)?),
                    Atomic::FetchAdd(value) => *cell = reduce(*cell + it.value(value)?),
                    _ => unreachable!("the generator makes no other atomic"),
                }
                if let Some(register) = result {
                    thread.registers[register.index()] = reduce(answer);
                }
            }
            Op::Branch { test, taken } if it.value(test)? != 0 => thread.pc = *taken,
            Op::Assert(test) if it.value(test)? == 0 => return Err(Fault::Assertion),
            _ => {}
        }
        Ok(())
    }

    pub fn holds(&self, state: &State, condition: &Condition) -> bool {
        self.value(state, condition).is_ok_and(|value| value != 0)
    }

    pub fn value(&self, state: &State, condition: &Condition) -> Result<Value, Fault> {
        let ended = |process: usize| *self.op(state, process) == Op::Term;
        condition.evaluate(&mut |observation| {
            let thread = |process: &ptso_program::ProcessId| &state.threads[process.index()];
            Ok(match observation {
                Observation::At(p, pc) => (thread(p).pc == *pc && !thread(p).faulted).into(),
                Observation::FaultedAt(p, pc) => (thread(p).pc == *pc && thread(p).faulted).into(),
                Observation::In(..) => unreachable!("the generator makes no long statement"),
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

//! One step of one process, an instruction at a time. A draw or a wake forks it.

use ptso_engine::Model;
use ptso_program::{
    Atomic, Draw, Instruction, Op, Process, Ratio, RegisterId, Timing, Value, ValueRange, Write,
};

use super::operands::Operands;
use super::{Naive, State, Thread};

/// One outcome of a step.
#[derive(Clone, Debug)]
pub struct Step {
    pub state: State,
    pub cost: u64,
    /// Given that its process was picked.
    pub chance: Ratio,
    pub draws: Vec<Value>,
    pub woken: Vec<usize>,
}

impl Step {
    pub fn idle(state: &State) -> Self {
        let chance = Ratio { numerator: 1, denominator: 1 };
        Self { state: state.clone(), cost: 0, chance, draws: Vec::new(), woken: Vec::new() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Event {
    Read { forwarded: bool },
    Write,
    Atomic,
    Fence,
    Draw,
}

/// A step that is under way.
#[derive(Clone)]
struct Run<'a> {
    naive: Naive<'a>,
    process: usize,
    step: Step,
    /// It has run something that does more than precede a step.
    has_begun: bool,
    event: Option<Event>,
    before_block: Option<State>,
}

pub fn outcomes(naive: Naive, state: &State, process: usize) -> Vec<Step> {
    let mut step = Step::idle(state);
    step.state.last = naive.program.sticky.map(|_| process);
    let mut finished = Vec::new();
    Run { naive, process, step, has_begun: false, event: None, before_block: None }
        .go_on(&mut finished);

    let (thread, costs) = (&state.threads[process], naive.program.costs);
    let priced = naive.program.processes[process].code[thread.pc.index()].cost;
    let taken = finished.into_iter().filter_map(|Run { step, event, .. }| {
        let cost = match event {
            Some(Event::Atomic | Event::Fence) if !thread.buffer.is_empty() => return None,
            Some(Event::Atomic) => costs.atomic,
            Some(Event::Fence) => costs.fence,
            Some(Event::Write) => costs.write,
            Some(Event::Read { forwarded: true }) => costs.forward,
            Some(Event::Read { forwarded: false }) => costs.read,
            Some(Event::Draw) | None => costs.local,
        };
        Some(Step { cost: priced.unwrap_or(cost), ..step })
    });
    taken.collect()
}

/// Reads aside.
fn event_of(op: &Op) -> Option<Event> {
    match op {
        Op::Write { .. } => Some(Event::Write),
        Op::Atomic { .. } | Op::FutexWait { .. } | Op::FutexWake { .. } | Op::AtomicBlock => {
            Some(Event::Atomic)
        }
        Op::Fence => Some(Event::Fence),
        Op::Draw { .. } => Some(Event::Draw),
        Op::Assign { .. }
        | Op::Branch { .. }
        | Op::Skip
        | Op::Assert(_)
        | Op::Term
        | Op::Asleep(_) => None,
    }
}

fn can_begin_step(instruction: &Instruction) -> bool {
    matches!(instruction.timing, Timing::Starts | Timing::Precedes)
}

/// The write or atomic whose kind a step has, if it faults at the start of `code` with no event.
fn next_in_text(code: &[Instruction]) -> Option<Event> {
    let mut parts =
        code.chunk_by(|one, next| one.timing == Timing::Precedes || !can_begin_step(next));
    let next = parts.next()?.iter().find(|it| it.op.has_read() || event_of(&it.op).is_some())?;
    event_of(&next.op).filter(|event| matches!(event, Event::Write | Event::Atomic))
}

fn wrap(range: ValueRange, value: impl Into<i128>) -> Value {
    let (low, high) = (i128::from(range.low), i128::from(range.high));
    (low + (value.into() - low).rem_euclid(high - low)) as Value
}

impl<'a> Run<'a> {
    fn text(&self) -> &'a Process {
        &self.naive.program.processes[self.process]
    }

    fn thread(&mut self) -> &mut Thread {
        &mut self.step.state.threads[self.process]
    }

    fn go_on(mut self, finished: &mut Vec<Self>) {
        let pc = self.thread().pc;
        let instruction = &self.text().code[pc.index()];
        let (op, state) = (&instruction.op, &self.step.state);
        if matches!(op, Op::Term | Op::Asleep(_)) || self.has_begun && can_begin_step(instruction) {
            return finished.push(self);
        }
        let operands = Operands::of(op, &state.threads[self.process], &state.memory);
        let read = operands.forwarded.map(|forwarded| Event::Read { forwarded });
        let event = read.or(event_of(op).filter(|_| !operands.faulted));
        if self.event.is_some() && event.is_some() && instruction.timing != Timing::Inside {
            return finished.push(self);
        }
        self.event = self.event.or(event);
        self.has_begun |= instruction.timing != Timing::Precedes;
        if operands.faulted {
            self.event = self.event.or_else(|| next_in_text(&self.text().code[pc.index()..]));
            if let Some(before) = self.before_block.take() {
                self.step.state = before;
                self.step.woken.clear();
            }
            (self.thread().pc, self.thread().faulted) = (pc, true);
            return finished.push(self);
        }
        self.thread().pc = instruction.next;
        for fork in self.act(instruction, &operands) {
            fork.go_on(finished);
        }
    }

    fn act(mut self, instruction: &Instruction, operands: &Operands) -> Vec<Self> {
        let (address, arguments) = (operands.address, &operands.arguments[..]);
        let program = self.naive.program;
        let fit = |value: i128| wrap(program.variable_at(address.into()).range, value);
        let argument = |position: usize| i128::from(arguments[position]);
        match &instruction.op {
            Op::Write { .. } => {
                let value = fit(argument(0));
                if self.naive.model == Model::Sc || instruction.timing == Timing::Inside {
                    self.step.state.memory[address] = value;
                } else {
                    self.thread().buffer.push(Write { address: address.into(), value });
                }
            }
            Op::Assign { register, .. } => self.set(Some(*register), arguments[0]),
            Op::Atomic { result, atomic, .. } => {
                let old = self.step.state.memory[address];
                let (wide, matches) = (i128::from(old), fit(argument(0)) == old);
                self.step.state.memory[address] = fit(match atomic {
                    Atomic::Cas { .. } | Atomic::CompareExchange { .. } if matches => argument(1),
                    Atomic::Cas { .. } | Atomic::CompareExchange { .. } => wide,
                    Atomic::Exchange(_) => argument(0),
                    Atomic::FetchAdd(_) => wide + argument(0),
                    Atomic::FetchSub(_) => wide - argument(0),
                    Atomic::FetchOr(_) => wide | argument(0),
                    Atomic::FetchAnd(_) => wide & argument(0),
                    Atomic::FetchXor(_) => wide ^ argument(0),
                });
                self.set(
                    *result,
                    if let Atomic::Cas { .. } = atomic { matches.into() } else { old },
                );
            }
            Op::Branch { taken, .. } if arguments[0] != 0 => self.thread().pc = *taken,
            Op::Draw { result, draw } => return self.draw(*result, draw, arguments),
            Op::FutexWait { asleep, .. } if self.step.state.memory[address] == fit(argument(0)) => {
                (self.thread().pc, self.thread().sleeps_on) = (*asleep, Some(address));
            }
            Op::FutexWake { result, all, .. } => return self.wake(*result, address, *all),
            Op::AtomicBlock => self.before_block = Some(self.step.state.clone()),
            Op::Branch { .. }
            | Op::FutexWait { .. }
            | Op::Fence
            | Op::Skip
            | Op::Assert(_)
            | Op::Term
            | Op::Asleep(_) => {}
        }
        vec![self]
    }

    fn set(&mut self, register: Option<RegisterId>, value: Value) {
        let Some(register) = register.map(RegisterId::index) else { return };
        let range = self.text().registers[register].range;
        self.thread().registers[register] = range.map_or(value, |range| wrap(range, value));
    }

    fn fork(&self, numerator: u64, denominator: u64) -> Self {
        let mut fork = self.clone();
        fork.step.chance.numerator *= numerator;
        fork.step.chance.denominator *= denominator;
        fork
    }

    fn draw(self, result: Option<RegisterId>, draw: &Draw, arguments: &[Value]) -> Vec<Self> {
        let weights = match draw {
            Draw::Flip(chance) => vec![chance.denominator - chance.numerator, chance.numerator],
            Draw::Uniform(_) => vec![1; arguments[0] as usize],
        };
        let forks = (0..).zip(&weights).map(|(value, &weight)| {
            let mut fork = self.fork(weight, weights.iter().sum());
            fork.step.draws.push(value);
            fork.set(result, value);
            fork
        });
        forks.collect()
    }

    fn wake(self, result: Option<RegisterId>, address: usize, all: bool) -> Vec<Self> {
        let threads = &self.step.state.threads;
        let sleepers: Vec<usize> =
            (0..threads.len()).filter(|&it| threads[it].sleeps_on == Some(address)).collect();
        let groups: Vec<&[usize]> =
            if all || sleepers.is_empty() { vec![&sleepers] } else { sleepers.chunks(1).collect() };
        let forks = groups.iter().map(|group| {
            let mut fork = self.fork(1, groups.len() as u64);
            for &sleeper in *group {
                let thread = &mut fork.step.state.threads[sleeper];
                thread.pc = self.naive.program.processes[sleeper].code[thread.pc.index()].next;
                thread.sleeps_on = None;
                fork.step.woken.push(sleeper);
            }
            fork.set(result, group.len() as Value);
            fork
        });
        forks.collect()
    }
}

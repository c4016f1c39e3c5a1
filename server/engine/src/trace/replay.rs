//! Rebuilds a run, in full detail, by replaying its moves through the step rule.

use ptso_program::{Address, Fault, Op, Pc, ProcessId, Value, Write};

use crate::budget::RequestBudget;
use crate::context::Context;
use crate::semantics::{Choices, Effect, Journal, Locals, Turn, Unpacked, Wrap};
use crate::{Exhausted, Reductions};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessState {
    /// The next instruction, or the one that faulted.
    pub pc: Pc,
    pub fault: Option<Fault>,
    pub registers: Vec<Value>,
    /// Oldest first.
    pub buffer: Vec<Write>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub processes: Vec<ProcessState>,
    pub memory: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    None,
    Read {
        address: Address,
        value: Value,
        /// Served from the process's own buffer.
        forwarded: bool,
        /// Other processes' newest pending writes to this address, where they hold another value.
        missed: Vec<(ProcessId, Value)>,
    },
    Write(Write),
    Atomic {
        address: Address,
        old: Value,
        new: Value,
        missed: Vec<(ProcessId, Value)>,
    },
    Fence,
    Draw(Value),
    /// A `futex_wait` that found this value, and fell asleep or went on.
    Wait {
        address: Address,
        value: Value,
        sleeps: bool,
        missed: Vec<(ProcessId, Value)>,
    },
    Wake {
        address: Address,
        woken: Vec<ProcessId>,
    },
    /// An `atomic` block, whose writes go straight to memory. Of one that faulted, only the reads
    /// and draws are listed.
    Block(Vec<Access>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// `pc` is the instruction with the event, if there is one.
    Step {
        pc: Pc,
        access: Access,
        cost: u64,
    },
    Flush(Write),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub process: ProcessId,
    pub action: Action,
    /// The stores of this step that did not fit their range.
    pub wraps: Vec<Wrap>,
    pub after: Configuration,
}

/// The initial configuration and the events.
pub(super) fn replay(
    context: &Context,
    moves: &[Turn],
    budget: &RequestBudget,
) -> Result<(Configuration, Vec<Event>), Exhausted> {
    // The reader wants to see every value, whether or not it decides anything.
    let reductions =
        Reductions { dead_registers: false, forgotten_values: false, ..Reductions::default() };
    let (program, watched) = (&context.whole_program, context.watch.clone());
    let context = Context::new(program, context.origin, watched, context.model, reductions);
    let mut locals = Locals::new(&context);
    let mut now = Unpacked::initial(&mut locals);
    let initial = snapshot(&locals, &now);
    let registers: usize = program.processes.iter().map(|it| it.registers.len() + 12).sum();
    let mut lease = budget.reserve(moves.len() * 8 * (program.memory.len() + registers + 16))?;
    let mut events = Vec::new();
    for &taken in moves {
        budget.check()?;
        let (process, done) = match taken {
            Turn::Step(process, choices) => {
                (process, step(&mut locals, &mut now, process, choices))
            }
            Turn::Flush(process) => {
                (process, now.flush(process).map(|it| (Action::Flush(it), Vec::new())))
            }
        };
        let (action, wraps) = done.expect("the search made this move with the same rule");
        if let Action::Step { access: Access::Block(parts), .. } = &action {
            lease.cover(lease.bytes() + size_of_val(&parts[..]) + size_of_val(&wraps[..]))?;
        }
        events.push(Event {
            process: process.into(),
            action,
            wraps,
            after: snapshot(&locals, &now),
        });
    }
    Ok((initial, events))
}

pub(crate) fn step(
    locals: &mut Locals,
    now: &mut Unpacked,
    process: usize,
    mut choices: Choices,
) -> Option<(Action, Vec<Wrap>)> {
    let from = now.locals[process];
    let step = now.step(locals, process, &mut choices)?;
    let Journal { pc, effects, wraps, woken, .. } = locals.journal(from, step.effect);
    let op = &locals.context.program.processes[process].code[pc.index()].op;
    let missed = |address: Address, seen: Value| {
        let others = now.buffers.iter().enumerate().filter(|(other, _)| *other != process);
        others
            .filter_map(|(other, buffer)| {
                let newest = buffer.iter().rev().find(|write| write.address == address)?;
                (newest.value != seen).then_some((ProcessId::from(other), newest.value))
            })
            .collect()
    };
    let mut woken = woken.into_iter();
    let mut access = |effect: Effect| match effect {
        Effect::Local | Effect::Joint => Access::None,
        Effect::Fence => Access::Fence,
        Effect::Write(write) => Access::Write(write),
        Effect::Read { address, value, forwarded } => {
            Access::Read { address, value, forwarded, missed: missed(address, value) }
        }
        Effect::Atomic { address, old: value, .. } if matches!(op, Op::FutexWait { .. }) => {
            let sleeps = locals.sleep(step.next).is_some();
            Access::Wait { address, value, sleeps, missed: missed(address, value) }
        }
        Effect::Atomic { address, old, new } => {
            Access::Atomic { address, old, new, missed: missed(address, old) }
        }
        Effect::Draw(value) => Access::Draw(value),
        Effect::Wake { address, count } => {
            Access::Wake { address, woken: woken.by_ref().take(count as usize).collect() }
        }
    };
    let access = match (step.effect, &effects[..]) {
        _ if *op == Op::AtomicBlock && step.effect == Effect::Joint => {
            Access::Block(effects.into_iter().map(access).collect())
        }
        (Effect::Joint | Effect::Local, &[only]) => access(only),
        (effect, _) => access(effect),
    };
    Some((Action::Step { pc, access, cost: step.cost }, wraps))
}

pub(crate) fn snapshot(locals: &Locals, now: &Unpacked) -> Configuration {
    let processes = now
        .locals
        .iter()
        .zip(&now.buffers)
        .map(|(&local, buffer)| ProcessState {
            pc: locals.pc(local),
            fault: locals.fault(local),
            registers: locals.registers(local).to_vec(),
            buffer: buffer.iter().copied().collect(),
        })
        .collect();
    Configuration { processes, memory: now.memory.clone() }
}

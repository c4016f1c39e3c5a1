//! Rebuilds a run, in full detail, by replaying its moves through the step rule.

use ptso_program::{Address, Fault, Pc, ProcessId, Value, Write};

use crate::budget::RequestBudget;
use crate::chain::Move;
use crate::context::Context;
use crate::semantics::{Effect, Locals, Unpacked};
use crate::{Exhausted, Reductions};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessState {
    /// The next statement, or the one that faulted.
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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Step { pc: Pc, access: Access, cost: u64 },
    Flush(Write),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub process: ProcessId,
    pub action: Action,
    pub after: Configuration,
}

/// The initial configuration and the events.
pub(super) fn replay(
    context: &Context,
    moves: &[Move],
    budget: &RequestBudget,
) -> Result<(Configuration, Vec<Event>), Exhausted> {
    // The reader wants to see every register, dead or not.
    let reductions = Reductions { dead_registers: false, ..Reductions::default() };
    let (program, watched) = (&context.program, context.watched.clone());
    let context = Context::new(program, context.origin, watched, context.model, reductions);
    let mut locals = Locals::new(&context);
    let mut now = Unpacked::initial(&mut locals);
    let initial = snapshot(&locals, &now);
    let registers: usize = program.processes.iter().map(|it| it.registers.len() + 12).sum();
    let _lease = budget.reserve(moves.len() * 8 * (program.memory.len() + registers + 16))?;
    let mut events = Vec::new();
    for &taken in moves {
        budget.check()?;
        let (process, action) = match taken {
            Move::Step { process, .. } => (process, step(&mut locals, &mut now, process as usize)),
            Move::Flush { process, .. } => {
                (process, now.flush(process as usize).map(Action::Flush))
            }
            Move::Idle(_) | Move::Stop => continue,
        };
        let action = action.expect("the chain made this move with the same rule");
        events.push(Event { process: ProcessId(process), action, after: snapshot(&locals, &now) });
    }
    Ok((initial, events))
}

fn step(locals: &mut Locals, now: &mut Unpacked, process: usize) -> Option<Action> {
    let pc = locals.pc(now.locals[process]);
    let step = now.step(locals, process)?;
    let missed = |address: Address, seen: Value| {
        let others = now.buffers.iter().enumerate().filter(|(other, _)| *other != process);
        others
            .filter_map(|(other, buffer)| {
                let newest = buffer.iter().rev().find(|write| write.address == address)?;
                (newest.value != seen).then_some((ProcessId::from(other), newest.value))
            })
            .collect()
    };
    let access = match step.effect {
        Effect::Local => Access::None,
        Effect::Fence => Access::Fence,
        Effect::Write(write) => Access::Write(write),
        Effect::Read { address, value, forwarded } => {
            Access::Read { address, value, forwarded, missed: missed(address, value) }
        }
        Effect::Atomic { address, old, new } => {
            Access::Atomic { address, old, new, missed: missed(address, old) }
        }
    };
    Some(Action::Step { pc, access, cost: step.cost })
}

fn snapshot(locals: &Locals, now: &Unpacked) -> Configuration {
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

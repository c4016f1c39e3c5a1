//! Each process as an automaton over interned local states, built as it is walked.
//!
//! A step is executed once for each local state and value read or drawn; after that it is a lookup.
//! Only wakes and `atomic` blocks are executed every time.

use std::sync::Arc;

use ptso_program::{Address, Fault, LoopId, Op, Pc, ProcessId, Value, Write};
use rustc_hash::FxHashMap;

use super::execute::{Execution, Input, Need, Rest, Surroundings, next_event};
use super::{Choice, Effect, Journal};
use crate::ProcessState;
use crate::budget::map_bytes;
use crate::context::Context;
use crate::packed::Table;

/// A process, with its place and its registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalId(pub u32);

impl LocalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a process does next, as far as its own state decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NextStep {
    /// At `end` or `fault`.
    Stopped,
    Local(LocalId),
    Write(Write, LocalId),
    /// Also an atomic that faults, since that waits for an empty buffer and touches no memory.
    Fence(LocalId),
    Read(Address),
    Atomic(Address),
    Draw(Choice),
    /// A wake or an `atomic` block, which can look at and change more than one cell.
    Joint,
    /// On this cell. A wake puts it in that state.
    Asleep(Address, LocalId),
}

#[derive(Clone)]
struct LocalState {
    process: ProcessId,
    pc: Pc,
    fault: Option<Fault>,
    ended: bool,
    /// The action and its cost, once asked for.
    action: Option<(NextStep, u64)>,
    /// The successors after reading or drawing a small value, as most steps do.
    after_small: [u32; SMALL],
}

const SMALL: usize = 8;
const UNKNOWN: u32 = u32::MAX;

/// The words before the registers in an interned state: process, place and fault.
const HEADER: usize = 3;

#[derive(Clone)]
pub(crate) struct Locals {
    pub context: Arc<Context>,
    table: Table<Value>,
    states: Vec<LocalState>,
    resumed: FxHashMap<(LocalId, Value), (LocalId, Value)>,
    /// Of the step that was executed last.
    pub(super) journal: Journal,
}

impl Locals {
    pub fn new(context: &Arc<Context>) -> Self {
        let registers = context.program.processes.iter().map(|process| process.registers.len());
        let table = Table::new(HEADER + registers.max().unwrap_or(0));
        Self {
            context: Arc::clone(context),
            table,
            states: Vec::new(),
            resumed: FxHashMap::default(),
            journal: Journal::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + size_of_val(&self.states[..]) + map_bytes(&self.resumed)
    }

    pub fn initial(&mut self, id: ProcessId) -> LocalId {
        let process = self.context.program.process(id);
        let mut words = vec![0; self.table.width()];
        for (word, register) in words[HEADER..].iter_mut().zip(&process.registers) {
            *word = register.initial;
        }
        let fault = process.resumed.and_then(|it| it.fault);
        self.intern(id, Rest { pc: process.start, fault }, words)
    }

    /// The state with these parts, which must be one that the process can rest in.
    pub fn restore(&mut self, id: ProcessId, state: &ProcessState) -> LocalId {
        let mut words = vec![0; self.table.width()];
        words[HEADER..][..state.registers.len()].copy_from_slice(&state.registers);
        self.intern(id, Rest { pc: state.pc, fault: state.fault }, words)
    }

    /// The next instruction, or the one that faulted.
    pub fn pc(&self, local: LocalId) -> Pc {
        self.states[local.index()].pc
    }

    pub fn process(&self, local: LocalId) -> ProcessId {
        self.states[local.index()].process
    }

    pub fn is_within(&self, local: LocalId, id: LoopId) -> bool {
        let LocalState { process, pc, fault, .. } = self.states[local.index()];
        fault.is_none() && self.context.program.process(process).is_within(pc, id)
    }

    pub fn fault(&self, local: LocalId) -> Option<Fault> {
        self.states[local.index()].fault
    }

    pub fn has_ended(&self, local: LocalId) -> bool {
        self.states[local.index()].ended
    }

    pub fn registers(&self, local: LocalId) -> &[Value] {
        let process = self.context.program.process(self.states[local.index()].process);
        &self.table.get(local.0)[HEADER..][..process.registers.len()]
    }

    /// The next action, and its cost unless it is a read that the buffer serves.
    #[inline]
    pub fn next_step(&mut self, local: LocalId) -> (NextStep, u64) {
        match self.states[local.index()].action {
            Some(known) => known,
            None => self.find_next_step(local),
        }
    }

    /// The action of a state that has already been stepped from.
    pub fn known_next_step(&self, local: LocalId) -> NextStep {
        self.states[local.index()].action.expect("an edge leaves this state").0
    }

    /// The cost of this state's read when the buffer serves it.
    pub fn forward_cost(&self, local: LocalId) -> u64 {
        let state = &self.states[local.index()];
        let program = &self.context.program;
        program.process(state.process).code[state.pc.index()].cost.unwrap_or(program.costs.forward)
    }

    /// The cell that a sleeper waits on, and its state once it is woken.
    pub fn sleep(&self, local: LocalId) -> Option<(Address, LocalId)> {
        let Some((NextStep::Asleep(cell, awake), _)) = self.states[local.index()].action else {
            return None;
        };
        Some((cell, awake))
    }

    /// The state after a read that returned `value`, or a draw that gave it.
    #[inline]
    pub fn after_read(&mut self, local: LocalId, value: Value) -> LocalId {
        match self.states[local.index()].after_small.get(usize::try_from(value).unwrap_or(SMALL)) {
            None => self.after_atomic(local, value).0,
            Some(&UNKNOWN) => {
                let next = self.after(local, Input::Value(value));
                self.states[local.index()].after_small[value as usize] = next.0;
                next
            }
            Some(&next) => LocalId(next),
        }
    }

    /// The state after an atomic that found `value`, and what it leaves in memory.
    pub fn after_atomic(&mut self, local: LocalId, value: Value) -> (LocalId, Value) {
        if let Some(&known) = self.resumed.get(&(local, value)) {
            return known;
        }
        let next = self.after(local, Input::Value(value));
        let left =
            if let [Effect::Atomic { new, .. }] = self.journal.effects[..] { new } else { value };
        self.resumed.insert((local, value), (next, left));
        (next, left)
    }

    /// The state after a wake or an `atomic` block. The journal has the rest.
    pub(super) fn after_joint(&mut self, local: LocalId, surroundings: Surroundings) -> LocalId {
        self.after(local, Input::Surroundings(surroundings))
    }

    /// The same state as one of another table for the same context.
    pub fn adopt(&mut self, other: &Self, local: LocalId) -> LocalId {
        let LocalState { process, pc, fault, .. } = other.states[local.index()];
        self.intern(process, Rest { pc, fault }, other.table.get(local.0).to_vec())
    }

    /// All that the step just taken from `local` did.
    pub fn journal(&self, local: LocalId, effect: Effect) -> Journal {
        let input = match effect {
            Effect::Joint | Effect::Wake { .. } => return self.journal.clone(),
            Effect::Read { value, .. }
            | Effect::Atomic { old: value, .. }
            | Effect::Draw(value) => Input::Value(value),
            Effect::Local | Effect::Write(_) | Effect::Fence => Input::Unknown,
        };
        let mut journal = Journal::default();
        drop(self.execute(local, input, &mut journal));
        journal
    }

    /// The work of executing steps since the last call, which can be large for an `atomic` block.
    #[inline]
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.journal.work) / 4
    }

    #[cold]
    fn find_next_step(&mut self, local: LocalId) -> (NextStep, u64) {
        let LocalState { process, pc, fault, ended, .. } = self.states[local.index()];
        let program = Arc::clone(&self.context.program);
        let (process, costs) = (program.process(process), &program.costs);
        let (action, cost) = if ended || fault.is_some() {
            (NextStep::Stopped, 0)
        } else {
            match self.try_step(local, Input::Unknown) {
                Err(Need::Read(address)) => (NextStep::Read(address), costs.read),
                Err(Need::Atomic(address)) => (NextStep::Atomic(address), costs.atomic),
                Err(Need::Draw(choice)) => (NextStep::Draw(choice), costs.local),
                Err(Need::Surroundings) => (NextStep::Joint, costs.atomic),
                Ok(next) => match self.journal.effects[..] {
                    [Effect::Write(write)] => (NextStep::Write(write, next), costs.write),
                    [Effect::Fence] => (NextStep::Fence(next), costs.fence),
                    // A fault before the event leaves the step the kind that it would have had.
                    [] if self.fault(next).is_some() => match next_event(process, self.pc(next)) {
                        Some(Op::Fence) => (NextStep::Local(next), costs.local),
                        Some(op) if op.needs_empty_buffer() => {
                            (NextStep::Fence(next), costs.atomic)
                        }
                        Some(Op::Write { .. }) => (NextStep::Local(next), costs.write),
                        Some(_) | None => (NextStep::Local(next), costs.local),
                    },
                    _ => (NextStep::Local(next), costs.local),
                },
            }
        };
        let found = (action, process.code[pc.index()].cost.unwrap_or(cost));
        self.states[local.index()].action = Some(found);
        found
    }

    fn after(&mut self, local: LocalId, input: Input) -> LocalId {
        self.try_step(local, input).expect("a step has one event, and was told what that needs")
    }

    fn try_step(&mut self, local: LocalId, input: Input) -> Result<LocalId, Need> {
        let mut journal = std::mem::take(&mut self.journal);
        let executed = self.execute(local, input, &mut journal);
        self.journal = journal;
        executed.map(|(rest, words)| self.intern(self.states[local.index()].process, rest, words))
    }

    /// Gives the words of the next state too.
    fn execute(
        &self,
        local: LocalId,
        input: Input,
        journal: &mut Journal,
    ) -> Result<(Rest, Vec<Value>), Need> {
        let LocalState { process, pc, .. } = self.states[local.index()];
        let mut words = self.table.get(local.0).to_vec();
        let registers = &mut words[HEADER..];
        let rest =
            Execution::new(&self.context.program, process, pc, registers, input, journal).run()?;
        Ok((rest, words))
    }

    fn normalise(&self, process: ProcessId, Rest { pc, fault }: Rest, words: &mut [Value]) {
        let fault_code = fault.map_or(0, |fault| fault as Value + 1);
        words[..HEADER].copy_from_slice(&[process.0.into(), pc.0.into(), fault_code]);
        for register in self.context.liveness[process.index()].dead(fault.is_none().then_some(pc)) {
            words[HEADER + register.index()] = 0;
        }
    }

    fn intern(&mut self, process: ProcessId, rest: Rest, mut words: Vec<Value>) -> LocalId {
        self.normalise(process, rest, &mut words);
        let (id, is_new) = self.table.intern(&words);
        if is_new {
            let (Rest { pc, fault }, program) = (rest, Arc::clone(&self.context.program));
            let instruction = &program.process(process).code[pc.index()];
            let (ended, after_small) = (instruction.op == Op::Term, [UNKNOWN; SMALL]);
            self.states.push(LocalState { process, pc, fault, ended, action: None, after_small });
            // A waker looks at sleepers that it cannot ask, so their states are complete at once.
            if let Op::Asleep(place) = &instruction.op {
                let (registers, journal) = (&mut words[HEADER..], &mut Journal::default());
                let cell =
                    Execution::new(&program, process, pc, registers, Input::Unknown, journal)
                        .sleeps_on(place)
                        .expect("the wait has checked the same index");
                let awake = self.intern(process, Rest { pc: instruction.next, fault: None }, words);
                self.states[id as usize].action = Some((NextStep::Asleep(cell, awake), 0));
            }
        }
        LocalId(id)
    }
}

//! Each process as an automaton over interned local states, built as it is walked.
//!
//! A statement is executed once for each local state and value read; after that it is a lookup.

use std::sync::Arc;

use ptso_program::{Address, Fault, Op, Pc, ProcessId, Value, Write};
use rustc_hash::FxHashMap;

use super::execute::{Executed, Execution, Interrupt};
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
}

#[derive(Clone)]
struct LocalState {
    process: ProcessId,
    pc: Pc,
    fault: Option<Fault>,
    ended: bool,
    /// The action and its cost, once asked for.
    action: Option<(NextStep, u64)>,
    /// The successors after reading a small value, as most reads do.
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
        self.intern(id, process.start, None, words)
    }

    /// The next statement, or the one that faulted.
    pub fn pc(&self, local: LocalId) -> Pc {
        self.states[local.index()].pc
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

    /// The state after a read that returned `value`.
    #[inline]
    pub fn after_read(&mut self, local: LocalId, value: Value) -> LocalId {
        match self.states[local.index()].after_small.get(usize::try_from(value).unwrap_or(SMALL)) {
            None => self.after_atomic(local, value).0,
            Some(&UNKNOWN) => {
                let next = self.finish(local, self.execute(local, Some(value)));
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
        let result = self.execute(local, Some(value));
        let written = result.as_ref().ok().and_then(|done| done.written);
        let resumed = (self.finish(local, result), written.map_or(value, |write| write.value));
        self.resumed.insert((local, value), resumed);
        resumed
    }

    /// Whether reading `value` takes `local` to `next`.
    pub fn read_leads_to(&self, local: LocalId, value: Value, next: LocalId) -> bool {
        let (pc, fault, mut words) = self.successor(local, self.execute(local, Some(value)));
        self.normalise(self.states[local.index()].process, pc, fault, &mut words);
        words == self.table.get(next.0)
    }

    #[cold]
    fn find_next_step(&mut self, local: LocalId) -> (NextStep, u64) {
        let LocalState { process, pc, fault, ended, .. } = self.states[local.index()];
        let program = Arc::clone(&self.context.program);
        let instruction = &program.process(process).code[pc.index()];
        let costs = &program.costs;
        let (action, cost) = if ended || fault.is_some() {
            (NextStep::Stopped, 0)
        } else {
            let result = self.execute(local, None);
            let (load, written) = match &result {
                Ok(done) => (None, done.written),
                Err(Interrupt::Load(address)) => (Some(*address), None),
                Err(Interrupt::Fault(_)) => (None, None),
            };
            let next = || self.finish(local, result);
            match (&instruction.op, load, written) {
                (Op::Atomic { .. }, Some(address), _) => (NextStep::Atomic(address), costs.atomic),
                (Op::Atomic { .. }, None, _) => (NextStep::Fence(next()), costs.atomic),
                (Op::Fence, ..) => (NextStep::Fence(next()), costs.fence),
                (Op::Write { .. }, _, Some(write)) => (NextStep::Write(write, next()), costs.write),
                (Op::Write { .. }, _, None) => (NextStep::Local(next()), costs.write),
                (
                    Op::Assign { .. } | Op::Branch { .. } | Op::Assert(_) | Op::Skip | Op::Term,
                    ..,
                ) => match load {
                    Some(address) => (NextStep::Read(address), costs.read),
                    None => (NextStep::Local(next()), costs.local),
                },
            }
        };
        let found = (action, instruction.cost.unwrap_or(cost));
        self.states[local.index()].action = Some(found);
        found
    }

    fn execute(&self, local: LocalId, loaded: Option<Value>) -> Result<Executed, Interrupt> {
        let state = &self.states[local.index()];
        let program = &self.context.program;
        Execution { domain: program.domain, registers: self.registers(local), loaded }
            .run(&program.process(state.process).code[state.pc.index()])
    }

    fn successor(
        &self,
        local: LocalId,
        result: Result<Executed, Interrupt>,
    ) -> (Pc, Option<Fault>, Vec<Value>) {
        let mut words = self.table.get(local.0).to_vec();
        match result {
            Ok(done) => {
                if let Some((register, value)) = done.assigned {
                    words[HEADER + register.index()] = value;
                }
                (done.next, None, words)
            }
            Err(Interrupt::Fault(fault)) => (self.pc(local), Some(fault), words),
            Err(Interrupt::Load(_)) => unreachable!("a statement loads at most once"),
        }
    }

    fn finish(&mut self, local: LocalId, result: Result<Executed, Interrupt>) -> LocalId {
        let (pc, fault, words) = self.successor(local, result);
        self.intern(self.states[local.index()].process, pc, fault, words)
    }

    fn normalise(&self, process: ProcessId, pc: Pc, fault: Option<Fault>, words: &mut [Value]) {
        let fault_code = fault.map_or(0, |fault| fault as Value + 1);
        words[..HEADER].copy_from_slice(&[process.0.into(), pc.0.into(), fault_code]);
        for register in self.context.liveness[process.index()].dead(fault.is_none().then_some(pc)) {
            words[HEADER + register.index()] = 0;
        }
    }

    fn intern(
        &mut self,
        process: ProcessId,
        pc: Pc,
        fault: Option<Fault>,
        mut words: Vec<Value>,
    ) -> LocalId {
        self.normalise(process, pc, fault, &mut words);
        let (id, is_new) = self.table.intern(&words);
        if is_new {
            let ended = self.context.program.process(process).code[pc.index()].op == Op::Term;
            let after_small = [UNKNOWN; SMALL];
            self.states.push(LocalState { process, pc, fault, ended, action: None, after_small });
        }
        LocalId(id)
    }
}

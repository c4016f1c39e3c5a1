//! The meaning of a condition, and what it looks at.

use ptso_program::{Condition, Fault, Observation, ProcessId, Program, TargetId, Value, Wait};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::conditions::{named_targets, walk};
use crate::semantics::{LocalId, Locals};

/// The process that an observation is about, if it is about one.
pub(crate) fn subject(observation: &Observation) -> Option<ProcessId> {
    match *observation {
        Observation::At(process, _)
        | Observation::In(process, _)
        | Observation::Ended(process)
        | Observation::Faulted(process)
        | Observation::FaultedAt(process, _)
        | Observation::Register(process, _)
        | Observation::Hangs(Wait { process, .. }) => Some(process),
        Observation::Memory(_) | Observation::Final(_) | Observation::Target(_) => None,
    }
}

/// The value of an observation about the process that is in this local state. No
/// local state shows a hang.
pub(crate) fn observe(atom: &Observation, locals: &Locals, local: LocalId) -> Value {
    let faulted = locals.fault(local).is_some();
    match *atom {
        Observation::At(_, pc) => Value::from(!faulted && locals.pc(local) == pc),
        Observation::In(process, statement) => {
            let process = locals.context.program.process(process);
            Value::from(!faulted && process.is_in(locals.pc(local), statement))
        }
        Observation::Ended(_) => Value::from(locals.has_ended(local)),
        Observation::Faulted(_) => Value::from(faulted),
        Observation::FaultedAt(_, pc) => Value::from(faulted && locals.pc(local) == pc),
        Observation::Register(_, register) => locals.registers(local)[register.index()],
        Observation::Memory(_)
        | Observation::Final(_)
        | Observation::Target(_)
        | Observation::Hangs(_) => 0,
    }
}

pub(super) struct Evaluator<'c> {
    pub program: &'c Program,
    pub condition: &'c Condition,
    /// Evaluated once each, in this order, however often they are named.
    pub named: Vec<TargetId>,
    mentions_final: bool,
}

impl<'c> Evaluator<'c> {
    pub fn new(program: &'c Program, condition: &'c Condition) -> Self {
        let named = named_targets(program, &[condition]);
        let mut evaluator = Self { program, condition, named, mentions_final: false };
        let mut mentions_final = false;
        evaluator.walk(&mut |it, _| mentions_final |= matches!(it, Observation::Final(_)));
        evaluator.mentions_final = mentions_final;
        evaluator
    }

    #[inline]
    pub fn mentions_final(&self) -> bool {
        self.mentions_final
    }

    fn walk(&self, visit: &mut dyn FnMut(&'c Observation, bool)) {
        walk(self.condition, false, visit);
        for &target in &self.named {
            walk(&self.program.target(target).condition, false, visit);
        }
    }

    /// For each process, the distinct observations about it outside `final`.
    pub fn atoms(&self) -> Vec<Vec<&'c Observation>> {
        let mut atoms = vec![Vec::new(); self.program.processes.len()];
        let mut seen = FxHashSet::default();
        self.walk(&mut |observation, inside| {
            if let Some(process) = subject(observation).filter(|_| !inside)
                && seen.insert(observation)
            {
                atoms[process.index()].push(observation);
            }
        });
        atoms
    }

    /// `final_memory` is given exactly if every process has ended and every buffer is empty.
    pub fn holds(
        &self,
        locals: &Locals,
        local: &dyn Fn(usize) -> LocalId,
        final_memory: Option<&[Value]>,
    ) -> bool {
        let mut scope = ConditionScope { locals, local, final_memory, named: FxHashMap::default() };
        for &target in &self.named {
            let holds = scope.holds(&self.program.target(target).condition);
            scope.named.insert(target, holds);
        }
        scope.holds(self.condition)
    }
}

struct ConditionScope<'a> {
    locals: &'a Locals,
    local: &'a dyn Fn(usize) -> LocalId,
    final_memory: Option<&'a [Value]>,
    named: FxHashMap<TargetId, bool>,
}

impl ConditionScope<'_> {
    fn holds(&self, condition: &Condition) -> bool {
        self.value(condition).is_ok_and(|value| value != 0)
    }

    fn value(&self, condition: &Condition) -> Result<Value, Fault> {
        condition.evaluate(&mut |observation| {
            Ok(match (observation, self.final_memory) {
                (Observation::Target(target), _) => Value::from(self.named[target]),
                (Observation::Final(inner), Some(_)) => Value::from(self.value(inner)? != 0),
                (Observation::Memory(address), Some(memory)) => memory[address.index()],
                _ => subject(observation).map_or(0, |process| {
                    observe(observation, self.locals, (self.local)(process.index()))
                }),
            })
        })
    }
}

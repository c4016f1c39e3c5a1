//! Tests a condition on configurations, quickly enough to do so on every new one.

mod evaluate;
mod prospects;

use ptso_program::{Condition, Observation, Value};
use rustc_hash::FxHashMap;

use self::evaluate::Evaluator;
pub(crate) use self::evaluate::{observe, subject};
use self::prospects::Prospects;
use crate::context::Context;
use crate::packed::Machine;
use crate::semantics::{LocalId, Locals, Unpacked};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Holds,
    Open,
    /// It does not hold, and the control flow alone shows that it never will.
    Impossible,
}

/// Tests a condition once, which is not worth a [`Goal`] with its analysis and its cache.
pub(crate) fn holds_at(condition: &Condition, locals: &Locals, at: &Unpacked) -> bool {
    let is_final = at.is_plain() && at.locals.iter().all(|&local| locals.has_ended(local));
    let memory = is_final.then_some(&at.memory[..]);
    Evaluator::new(&locals.context.program, condition).holds(locals, &|it| at.locals[it], memory)
}

/// What one process contributes to the condition.
struct ProcessView<'c> {
    process: usize,
    atoms: Vec<&'c Observation>,
    /// For each local state seen, a number shared by all that the condition cannot tell apart.
    classes: Vec<Option<u32>>,
    class_ids: FxHashMap<Vec<Value>, u32>,
}

/// A condition, with a cache that is tied to one [`Locals`].
pub(crate) struct Goal<'c> {
    evaluator: Evaluator<'c>,
    prospects: Prospects<'c>,
    views: Vec<ProcessView<'c>>,
    /// By process.
    view_indexes: Vec<Option<usize>>,
    /// A trie over the views' classes. 0 is the root, and marks a missing child.
    children: Vec<Vec<u32>>,
    statuses: Vec<Option<Status>>,
    cached: usize,
}

impl<'c> Goal<'c> {
    /// The trie starts again at this many words, so it needs no share of the memory budget.
    const LARGEST_CACHE: usize = 1 << 16;

    pub fn new(context: &'c Context, condition: &'c Condition) -> Self {
        let evaluator = Evaluator::new(&context.program, condition);
        let atoms = evaluator.atoms();
        let prospects = Prospects::new(context, &atoms, evaluator.mentions_final());
        let views: Vec<ProcessView> = atoms
            .into_iter()
            .enumerate()
            .filter(|(_, atoms)| !atoms.is_empty() || evaluator.mentions_final())
            .map(|(process, atoms)| ProcessView {
                process,
                atoms,
                classes: Vec::new(),
                class_ids: FxHashMap::default(),
            })
            .collect();
        let mut view_indexes = vec![None; context.processes()];
        for (index, view) in views.iter().enumerate() {
            view_indexes[view.process] = Some(index);
        }
        let (children, statuses) = (vec![Vec::new()], vec![None]);
        Self { evaluator, prospects, views, view_indexes, children, statuses, cached: 0 }
    }

    #[inline]
    pub fn status(&mut self, machine: &Machine, key: &[u32]) -> Status {
        let is_final =
            self.evaluator.mentions_final() && machine.all_ended(key) && machine.pending(key) == 0;
        let memory = is_final.then(|| machine.memory(key));
        self.status_of(&machine.locals, |process| machine.local(key, process), memory)
    }

    #[inline]
    pub fn status_unpacked(&mut self, locals: &Locals, configuration: &Unpacked) -> Status {
        let is_final = self.evaluator.mentions_final()
            && configuration.locals.iter().all(|&local| locals.has_ended(local))
            && configuration.is_plain();
        let memory = is_final.then_some(&configuration.memory[..]);
        self.status_of(locals, |process| configuration.locals[process], memory)
    }

    pub fn holds(&mut self, machine: &Machine, key: &[u32]) -> bool {
        self.status(machine, key) == Status::Holds
    }

    /// Whether it would hold with these local states and some write pending.
    pub fn holds_before_the_last_flush(&mut self, machine: &Machine, key: &[u32]) -> bool {
        self.status_of(&machine.locals, |process| machine.local(key, process), None)
            == Status::Holds
    }

    /// Whether flushing can change the condition here. Only `final` looks at buffers.
    #[inline]
    pub fn awaits_flush(&self, machine: &Machine, key: &[u32]) -> bool {
        self.evaluator.mentions_final() && machine.all_ended(key) && machine.pending(key) > 0
    }

    /// Whether a step of `process` between these local states can change the status.
    #[inline]
    pub fn notices(&mut self, locals: &Locals, process: usize, from: LocalId, to: LocalId) -> bool {
        let Some(index) = self.view_indexes[process] else { return false };
        let view = &mut self.views[index];
        view.class(locals, &self.prospects, from) != view.class(locals, &self.prospects, to)
            || self.evaluator.mentions_final() && locals.has_ended(to)
    }

    /// For a condition that one process decides, with that process in this local state.
    pub fn holds_alone(&mut self, locals: &Locals, local: LocalId) -> bool {
        self.status_of(locals, |_| local, None) == Status::Holds
    }

    /// The process whose local state alone decides the status, if there is one.
    pub fn only_process(&self) -> Option<usize> {
        match &self.views[..] {
            [only] if !self.mentions_final() => Some(only.process),
            _ => None,
        }
    }

    pub fn condition(&self) -> &'c Condition {
        self.evaluator.condition
    }

    pub fn mentions_final(&self) -> bool {
        self.evaluator.mentions_final()
    }

    #[inline]
    fn status_of(
        &mut self,
        locals: &Locals,
        local: impl Fn(usize) -> LocalId,
        final_memory: Option<&[Value]>,
    ) -> Status {
        if final_memory.is_some() {
            let holds = self.evaluator.holds(locals, &local, final_memory);
            return if holds { Status::Holds } else { Status::Impossible };
        }
        let mut node = 0;
        for view in &mut self.views {
            let class = view.class(locals, &self.prospects, local(view.process));
            node = match self.children[node].get(class) {
                Some(&child) if child != 0 => child as usize,
                _ => {
                    let child = self.children.len();
                    let siblings = &mut self.children[node];
                    self.cached += 16 + (class + 1).saturating_sub(siblings.len());
                    siblings.resize(siblings.len().max(class + 1), 0);
                    siblings[class] = child as u32;
                    self.children.push(Vec::new());
                    self.statuses.push(None);
                    child
                }
            };
        }
        self.statuses[node].unwrap_or_else(|| self.decide(node, locals, &local))
    }

    #[cold]
    fn decide(&mut self, node: usize, locals: &Locals, local: &dyn Fn(usize) -> LocalId) -> Status {
        let status = if self.evaluator.holds(locals, local, None) {
            Status::Holds
        } else if self.prospects.can_hold(&self.evaluator, locals, local) {
            Status::Open
        } else {
            Status::Impossible
        };
        self.statuses[node] = Some(status);
        if self.cached > Self::LARGEST_CACHE {
            (self.children, self.statuses, self.cached) = (vec![Vec::new()], vec![None], 0);
        }
        status
    }
}

impl ProcessView<'_> {
    #[inline]
    fn class(&mut self, locals: &Locals, prospects: &Prospects, local: LocalId) -> usize {
        match self.classes.get(local.index()) {
            Some(&Some(class)) => class as usize,
            _ => self.classify(locals, prospects, local),
        }
    }

    #[cold]
    fn classify(&mut self, locals: &Locals, prospects: &Prospects, local: LocalId) -> usize {
        let mut signature = vec![Value::from(prospects.can_end(self.process, locals, local))];
        for atom in &self.atoms {
            signature.push(observe(atom, locals, local));
            signature.push(Value::from(prospects.can_become_true(atom, locals, local)));
        }
        let fresh = self.class_ids.len() as u32;
        let class = *self.class_ids.entry(signature).or_insert(fresh);
        self.classes.resize(locals.len(), None);
        self.classes[local.index()] = Some(class);
        class as usize
    }
}

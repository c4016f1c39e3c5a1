//! What conditions look at, which decides what a state has to keep.

use fixedbitset::FixedBitSet;
use ptso_program::{Condition, Observation, Program, TargetId};
use rustc_hash::FxHashSet;

use crate::goal::subject;

/// Visits the observations in a condition, and says whether each is inside `final`.
pub(crate) fn walk<'a>(
    condition: &'a Condition,
    inside: bool,
    visit: &mut dyn FnMut(&'a Observation, bool),
) {
    condition.for_each_leaf(&mut |observation| {
        visit(observation, inside);
        if let Observation::Final(inner) = observation {
            walk(inner, true, visit);
        }
    });
}

/// The targets that the conditions name, directly or not, each after those that it names.
pub(crate) fn named_targets(program: &Program, conditions: &[&Condition]) -> Vec<TargetId> {
    let push_named = |condition: &Condition, stack: &mut Vec<(TargetId, bool)>| {
        walk(condition, false, &mut |observation, _| {
            if let Observation::Target(target) = observation {
                stack.push((*target, false));
            }
        });
    };
    let (mut order, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), Vec::new());
    for condition in conditions {
        push_named(condition, &mut stack);
    }
    while let Some((target, is_finished)) = stack.pop() {
        if is_finished {
            order.push(target);
        } else if seen.insert(target) {
            stack.push((target, true));
            push_named(&program.target(target).condition, &mut stack);
        }
    }
    order
}

/// When conditions look at a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Watched {
    Never,
    AtTheEnd,
    Always,
}

/// What states have to keep for some conditions.
#[derive(Clone)]
pub(crate) struct Watch {
    /// By process and register.
    pub registers: Vec<Vec<Watched>>,
    pub variables: FixedBitSet,
}

impl Watch {
    pub fn of<'a>(program: &Program, conditions: impl IntoIterator<Item = &'a Condition>) -> Self {
        let registers = program.processes.iter().map(|it| vec![Watched::Never; it.registers.len()]);
        let variables = FixedBitSet::with_capacity(program.variables.len());
        let mut watch = Self { registers: registers.collect(), variables };
        walk_all(
            program,
            &conditions.into_iter().collect::<Vec<_>>(),
            &mut |observation, inside| {
                if let Observation::Register(process, register) = observation {
                    let known = &mut watch.registers[process.index()][register.index()];
                    *known = (*known).max(if inside { Watched::AtTheEnd } else { Watched::Always });
                } else if let Observation::Memory(address) = observation {
                    watch.variables.insert(program.variable_index(*address));
                }
            },
        );
        watch
    }

    pub fn covers(&self, other: &Self) -> bool {
        let mut registers = self.registers.iter().flatten().zip(other.registers.iter().flatten());
        registers.all(|(has, needs)| has >= needs) && self.variables.is_superset(&other.variables)
    }

    pub fn include(&mut self, other: &Self) {
        for (own, &other) in
            self.registers.iter_mut().flatten().zip(other.registers.iter().flatten())
        {
            *own = other.max(*own);
        }
        self.variables.union_with(&other.variables);
    }
}

/// As [`walk`], and through the targets that the conditions name.
fn walk_all(
    program: &Program,
    conditions: &[&Condition],
    visit: &mut dyn FnMut(&Observation, bool),
) {
    let named =
        named_targets(program, conditions).into_iter().map(|it| &program.target(it).condition);
    for condition in conditions.iter().copied().chain(named) {
        walk(condition, false, &mut |observation, inside| visit(observation, inside));
    }
}

/// Whether the local state of at most one process decides it.
pub(crate) fn is_about_one_process(program: &Program, condition: &Condition) -> bool {
    let (mut first, mut is_one) = (None, true);
    walk_all(program, &[condition], &mut |observation, _| {
        is_one &= !matches!(observation, Observation::Final(_))
            && subject(observation).is_none_or(|process| *first.get_or_insert(process) == process);
    });
    is_one
}

/// A hang is no property of a configuration by itself, so only a graph can tell where it holds.
pub(crate) fn mentions_hang(program: &Program, condition: &Condition) -> bool {
    let mut mentions = false;
    walk_all(program, &[condition], &mut |it, _| mentions |= matches!(it, Observation::Hangs(_)));
    mentions
}

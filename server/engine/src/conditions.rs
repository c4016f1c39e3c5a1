//! What conditions look at, which decides what a state has to keep.

use ptso_program::{Condition, Observation, Program, TargetId};
use rustc_hash::FxHashSet;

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

/// By process and register.
pub(crate) fn watched_registers<'a>(
    program: &Program,
    conditions: impl IntoIterator<Item = &'a Condition>,
) -> Vec<Vec<Watched>> {
    let mut watched: Vec<Vec<Watched>> =
        program.processes.iter().map(|it| vec![Watched::Never; it.registers.len()]).collect();
    let mut conditions: Vec<&Condition> = conditions.into_iter().collect();
    let named = named_targets(program, &conditions);
    conditions.extend(named.into_iter().map(|target| &program.target(target).condition));
    for condition in conditions {
        walk(condition, false, &mut |observation, inside| {
            if let Observation::Register(process, register) = observation {
                let known = &mut watched[process.index()][register.index()];
                *known = (*known).max(if inside { Watched::AtTheEnd } else { Watched::Always });
            }
        });
    }
    watched
}

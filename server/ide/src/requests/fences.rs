//! A request for the fences that make a target unreachable, or the claims hold.

use std::time::Duration;

use ptso_engine::{Analyser, Exhausted, Model, Promises, Site, Trace};
use ptso_program::Condition;

use super::{TraceOutcome, brings_hang, find_trace, safe_waits};
use crate::{Budget, Shortfall, wording};

/// The run under SC only illustrates an answer that is already proved.
const TIME_FOR_A_RUN: Duration = Duration::from_secs(10);

#[derive(Clone, Debug, PartialEq)]
pub enum FenceOutcome {
    /// The target is unreachable as it is.
    Unnecessary,
    /// Minimal sets, fewest fences first, at least one. If a budget ran out there may be others.
    Sets(Vec<Vec<Site>>, Option<Exhausted>),
    /// No fence can help, as this run under SC shows.
    ReachableUnderSc(Trace),
    /// No fence can help, and there is no run under SC to show. If a budget is to blame for
    /// that, this is the one.
    ReachableWhenFenced(Option<Exhausted>),
    /// A budget ran out before any set was found.
    Incomplete(Exhausted),
    /// No set helps. Fences can also bring a hang, so that does not follow from any one run.
    Unrepairable,
    /// These sets are proved. Some other could be neither proved nor refuted, within any budget.
    Open(Vec<Vec<Site>>),
}

pub fn find_fences(analyser: &Analyser, forbidden: &Condition) -> FenceOutcome {
    let promises = Promises::forbidding(analyser.program(), forbidden);
    match keep(analyser, &promises) {
        FenceOutcome::Unrepairable if promises.unsafe_states().is_some() => {
            FenceOutcome::ReachableWhenFenced(None)
        }
        outcome => outcome,
    }
}

/// The fences with which every claim without a number holds, nothing faults, and no wait hangs
/// that could not before.
pub fn find_repairs(analyser: &Analyser) -> FenceOutcome {
    let (program, budget) = (analyser.program(), Budget::new(analyser.options().clone()));
    // If no fence is needed or none helps, it does not matter what can hang.
    match keep(analyser, &Promises::of_claims(program, Vec::new())) {
        FenceOutcome::Sets(sets, None)
            if brings_hang(&analyser.with(budget.share(0.5)), &sets)
                .iter()
                .all(|it| *it == Some(false)) =>
        {
            FenceOutcome::Sets(sets, None)
        }
        FenceOutcome::Sets(..) | FenceOutcome::Open(_) => {
            match safe_waits(&analyser.with(budget.rest())) {
                Ok(waits) => {
                    keep(&analyser.with(budget.rest()), &Promises::of_claims(program, waits))
                }
                Err(exhausted) => FenceOutcome::Incomplete(exhausted),
            }
        }
        outcome => outcome,
    }
}

fn keep(analyser: &Analyser, promises: &Promises) -> FenceOutcome {
    let budget = Budget::new(analyser.options().clone());
    let found = analyser.repairs(promises);
    match (found.sets.first(), found.exhausted) {
        (Some(writes), _) if writes.is_empty() => FenceOutcome::Unnecessary,
        (_, None) if found.is_open => FenceOutcome::Open(found.sets),
        (Some(_), exhausted) => FenceOutcome::Sets(found.sets, exhausted),
        (None, Some(exhausted)) => FenceOutcome::Incomplete(exhausted),
        (None, None) => {
            let Some(condition) =
                promises.unsafe_states().filter(|_| Model::Sc.can_run(analyser.program()))
            else {
                return FenceOutcome::Unrepairable;
            };
            match find_trace(
                &analyser.with(budget.at_most(TIME_FOR_A_RUN)).under(Model::Sc),
                &condition,
                false,
            ) {
                TraceOutcome::Found(_, run) | TraceOutcome::Witness(_, run, _) => {
                    FenceOutcome::ReachableUnderSc(run)
                }
                TraceOutcome::Incomplete(_, exhausted) => {
                    FenceOutcome::ReachableWhenFenced(Some(exhausted))
                }
                TraceOutcome::Unreachable | TraceOutcome::NeverLost => FenceOutcome::Unrepairable,
            }
        }
    }
}

impl FenceOutcome {
    /// The minimal sets that were found. If no fence is needed, that is the empty one.
    pub fn sets(&self) -> &[Vec<Site>] {
        const ONLY_EMPTY: &[Vec<Site>] = &[Vec::new()];
        match self {
            Self::Unnecessary => ONLY_EMPTY,
            Self::Sets(sets, _) | Self::Open(sets) => sets,
            Self::ReachableUnderSc(_)
            | Self::ReachableWhenFenced(_)
            | Self::Incomplete(_)
            | Self::Unrepairable => &[],
        }
    }

    /// Whether it is proved that there are no other minimal sets.
    pub fn is_complete(&self) -> bool {
        !matches!(self, Self::Sets(_, Some(_)) | Self::Incomplete(_) | Self::Open(_))
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        match self {
            Self::Unnecessary | Self::ReachableUnderSc(_) | Self::Unrepairable | Self::Open(_) => {
                None
            }
            Self::Sets(_, exhausted) | Self::ReachableWhenFenced(exhausted) => *exhausted,
            Self::Incomplete(exhausted) => Some(*exhausted),
        }
    }

    /// `name` is the target's.
    pub fn sentence(&self, name: &str) -> String {
        match self {
            Self::Unnecessary => format!("No fence is needed: {name} is unreachable as it is."),
            Self::Sets(sets, exhausted) => {
                let number = wording::counted(sets.len() as u64, "minimal set");
                let verb = if sets.len() == 1 { "makes" } else { "make" };
                let others = if exhausted.is_some() { " There may be others." } else { "" };
                format!("{number} of fences {verb} {name} unreachable.{others}")
            }
            Self::ReachableUnderSc(_) => {
                format!("No fence can help: {name} is reachable under SC too.")
            }
            Self::ReachableWhenFenced(_) => {
                format!("No fence can help: {name} is reachable with one after every write.")
            }
            Self::Unrepairable => format!("No fence can help: no set of them rules out {name}."),
            Self::Incomplete(_) | Self::Open(_) => {
                format!("No set of fences against {name} was found, but there may be one.")
            }
        }
    }

    /// For the outcome of [`find_repairs`].
    pub fn sentence_on_claims(&self) -> String {
        let found = |sets: &[Vec<Site>]| {
            let verb = if sets.len() == 1 { "makes" } else { "make" };
            format!(
                "{} of fences {verb} the claims hold.",
                wording::counted(sets.len() as u64, "minimal set")
            )
        };
        let open = Shortfall::OpenCase.cause();
        match self {
            Self::Unnecessary => "No fence is needed: the claims hold, and nothing faults.".to_owned(),
            Self::Sets(sets, None) => found(sets),
            Self::Sets(sets, Some(_)) => found(sets) + " There may be others.",
            Self::Open(sets) if sets.is_empty() => format!("No set of fences is proved to help, since {open}."),
            Self::Open(sets) => format!("{} There may be others, or smaller ones, since {open}.", found(sets)),
            Self::ReachableUnderSc(_) => "No fence can help: a claim fails, or a statement faults, under SC too.".to_owned(),
            Self::ReachableWhenFenced(_) | Self::Unrepairable => {
                "No fence can help: no set of them makes the claims hold without a fault or a new hang.".to_owned()
            }
            Self::Incomplete(_) => "No set of fences was found, but there may be one.".to_owned(),
        }
    }
}

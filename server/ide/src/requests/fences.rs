//! A request for the fences that make a target unreachable.

use ptso_engine::{Analyser, Exhausted, Model, Site, Trace, TraceGoal};
use ptso_program::Condition;

use crate::{Budget, wording};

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
}

pub fn find_fences(analyser: &Analyser, forbidden: &Condition) -> FenceOutcome {
    let budget = Budget::new(analyser.options().clone());
    let found = analyser.minimal_fences(forbidden);
    match (found.sets.first(), found.exhausted) {
        (Some(writes), _) if writes.is_empty() => FenceOutcome::Unnecessary,
        (Some(_), exhausted) => FenceOutcome::Sets(found.sets, exhausted),
        (None, Some(exhausted)) => FenceOutcome::Incomplete(exhausted),
        (None, None) if !Model::Sc.can_run(analyser.program()) => {
            FenceOutcome::ReachableWhenFenced(None)
        }
        (None, None) => {
            match analyser.with(budget.rest()).under(Model::Sc).trace(forbidden, TraceGoal::Reach) {
                Ok(Some(run)) => FenceOutcome::ReachableUnderSc(run),
                result => FenceOutcome::ReachableWhenFenced(result.err()),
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
            Self::Sets(sets, _) => sets,
            Self::ReachableUnderSc(_) | Self::ReachableWhenFenced(_) | Self::Incomplete(_) => &[],
        }
    }

    /// Whether it is proved that there are no other minimal sets.
    pub fn is_complete(&self) -> bool {
        !matches!(self, Self::Sets(_, Some(_)) | Self::Incomplete(_))
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        match self {
            Self::Unnecessary | Self::ReachableUnderSc(_) => None,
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
            Self::Incomplete(_) => {
                format!("No set of fences against {name} was found, but there may be one.")
            }
        }
    }
}

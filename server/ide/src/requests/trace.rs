//! A request for the most likely run to a target, or away from it.

use ptso_engine::{Analyser, Exhausted, Trace, TraceGoal};
use ptso_program::Condition;

use crate::Budget;

#[derive(Clone, Debug, PartialEq)]
pub enum TraceOutcome {
    Found(TraceGoal, Trace),
    /// No run reaches the target.
    Unreachable,
    /// No run misses the target, and none loses it later.
    NeverLost,
    /// A budget ran out in the search for a run of this kind.
    Incomplete(TraceGoal, Exhausted),
    /// The same, but here is some run of the kind.
    Witness(TraceGoal, Trace, Exhausted),
}

/// With `miss`, a run that avoids the condition for ever. If there is none, one that loses it
/// later will do, since a process can starve after its first visit.
pub fn find_trace(analyser: &Analyser, condition: &Condition, miss: bool) -> TraceOutcome {
    match miss {
        true => first_trace(analyser, condition, &[TraceGoal::Miss, TraceGoal::Lose])
            .unwrap_or(TraceOutcome::NeverLost),
        false => first_trace(analyser, condition, &[TraceGoal::Reach])
            .unwrap_or(TraceOutcome::Unreachable),
    }
}

/// A run of the first of these kinds that has one. `None` if it is proved that none has.
pub(super) fn first_trace(
    analyser: &Analyser,
    condition: &Condition,
    goals: &[TraceGoal],
) -> Option<TraceOutcome> {
    let budget = Budget::new(analyser.options().clone());
    // The heading of a hang needs time for its chance.
    let share = if analyser.program().hanging_waits(condition).is_some() { 0.6 } else { 1.0 };
    for &goal in goals {
        // Some run is far quicker to find than the likeliest, and is often that one.
        let witness = match analyser.with(budget.rest()).any_trace(condition, goal) {
            Ok(Some(run)) if run.is_likeliest => return Some(TraceOutcome::Found(goal, run)),
            Ok(Some(run)) => run,
            Ok(None) => continue,
            Err(exhausted) => return Some(TraceOutcome::Incomplete(goal, exhausted)),
        };
        return Some(match analyser.with(budget.share(share)).trace(condition, goal) {
            Ok(run) => TraceOutcome::Found(goal, run.unwrap_or(witness)),
            Err(exhausted) => TraceOutcome::Witness(goal, witness, exhausted),
        });
    }
    None
}

impl TraceOutcome {
    /// The last kind of run that was looked for.
    pub fn goal(&self) -> TraceGoal {
        match self {
            Self::Found(goal, _) | Self::Incomplete(goal, _) | Self::Witness(goal, ..) => *goal,
            Self::Unreachable => TraceGoal::Reach,
            Self::NeverLost => TraceGoal::Lose,
        }
    }

    /// The likeliest run, or else any that was found.
    pub fn best_run(&self) -> Option<&Trace> {
        if let Self::Witness(_, run, _) = self { Some(run) } else { self.run() }
    }

    /// The likeliest run.
    pub fn run(&self) -> Option<&Trace> {
        match self {
            Self::Found(_, run) => Some(run),
            Self::Unreachable | Self::NeverLost | Self::Incomplete(..) | Self::Witness(..) => None,
        }
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        match self {
            Self::Incomplete(_, exhausted) | Self::Witness(.., exhausted) => Some(*exhausted),
            Self::Found(..) | Self::Unreachable | Self::NeverLost => None,
        }
    }

    /// What there is to say besides the run. `name` is the target's.
    pub fn sentences(&self, name: &str) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.goal() == TraceGoal::Lose {
            sentences
                .push(format!("No run misses {name} altogether: it is reached almost surely."));
        }
        sentences.extend(match self {
            Self::Found(..) => None,
            Self::Unreachable => Some(format!("There is no run to {name}: it is unreachable.")),
            Self::NeverLost => {
                Some("Nor is it ever lost: it is almost surely visited infinitely often.".into())
            }
            Self::Witness(..) => Some("The most likely run was not found. This is another.".into()),
            Self::Incomplete(..) => Some("No run was found, but there may be one.".into()),
        });
        sentences
    }
}

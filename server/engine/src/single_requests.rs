//! One question about a program, for callers that have no second one. Each function makes an
//! [`Analyser`] and calls its method of the same name.

use ptso_program::{Condition, Observation, Program};

use crate::{
    Analyser, Analysis, Exhausted, FenceSets, Interval, Options, Outcome, Query, Trace, TraceGoal,
};

/// See [`Analyser::analyze`].
pub fn analyze(
    program: &Program,
    queries: &[Query],
    options: &Options,
    progress: &mut dyn FnMut(&Analysis),
) -> Analysis {
    Analyser::of(program, options).analyze(queries, progress)
}

/// See [`Analyser::trace`].
pub fn trace(
    program: &Program,
    condition: &Condition,
    goal: TraceGoal,
    options: &Options,
) -> Result<Option<Trace>, Exhausted> {
    Analyser::of(program, options).trace(condition, goal)
}

/// See [`Analyser::minimal_fences`].
pub fn minimal_fences(program: &Program, forbidden: &Condition, options: &Options) -> FenceSets {
    Analyser::of(program, options).minimal_fences(forbidden)
}

/// See [`Analyser::reach_curve`].
pub fn reach_curve(
    program: &Program,
    condition: &Condition,
    options: &Options,
) -> Vec<(u64, Interval)> {
    Analyser::of(program, options).reach_curve(condition)
}

/// See [`Analyser::outcomes`].
pub fn outcomes(
    program: &Program,
    observed: &[Observation],
    filter: Option<&Condition>,
    epsilon: f64,
    options: &Options,
) -> Result<Vec<Outcome>, Exhausted> {
    Analyser::of(program, options).outcomes(observed, filter, epsilon)
}

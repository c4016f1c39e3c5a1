//! The final states of a test and their probabilities.

use std::collections::{BTreeMap, HashMap};
use std::fmt;

use ptso_engine::{Analyser, Exhausted, Interval, Options, Query, Trace, TraceGoal};
use ptso_program::{Condition, Fault};

use super::bounds::Bounds;
use super::observer::Observer;
use super::{Error, Litmus, OVERFLOW, unsupported};

#[derive(Clone, Debug, PartialEq)]
pub struct FinalState {
    /// As herd7 spells it: `0:EAX=0; [x]=1;`.
    pub text: String,
    /// Whether the proposition holds, whatever its quantifier.
    pub satisfies: bool,
    /// Given that the run ends and passes the filter.
    pub probability: Interval,
}

/// In how many final states the proposition holds. It prints as herd7's "observation".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Never,
    Sometimes,
    Always,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// A run computes a value that cannot be modelled.
    Refused(Error),
    Exhausted(Exhausted),
}

impl Frequency {
    pub fn of(states: &[FinalState]) -> Self {
        match states.iter().filter(|state| state.satisfies).count() {
            0 => Self::Never,
            count if count == states.len() => Self::Always,
            _ => Self::Sometimes,
        }
    }
}

/// The probability that the proposition holds: that of the states that satisfy it, together.
pub fn satisfying(states: &[FinalState]) -> Interval {
    let probabilities =
        states.iter().filter(|state| state.satisfies).map(|state| state.probability);
    probabilities.reduce(Interval::either).unwrap_or(Interval::exactly(0.0))
}

impl fmt::Display for Frequency {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}

impl Litmus {
    /// Every reachable final state, ordered by its values. There is none if no run ends.
    /// It is exact only if [`Litmus::check_range`] passes.
    pub fn final_states(
        &self,
        epsilon: f64,
        options: &Options,
    ) -> Result<Vec<FinalState>, Exhausted> {
        let Observer { columns, filter, proposition, residues, .. } = &self.observer;
        let (mut observed, mut positions) = (Vec::new(), HashMap::new());
        for column in columns {
            column.value.for_each_leaf(&mut |leaf| {
                positions.entry(leaf).or_insert_with(|| {
                    observed.push(leaf.clone());
                    observed.len() - 1
                });
            });
        }
        let outcomes =
            ptso_engine::outcomes(&self.program, &observed, filter.as_ref(), epsilon, options)?;
        let mut states: BTreeMap<Vec<i128>, (bool, Interval)> = BTreeMap::new();
        for outcome in outcomes {
            let evaluate = |condition: &Condition| {
                let value =
                    condition.evaluate::<Fault>(&mut |leaf| Ok(outcome.values[positions[leaf]]));
                value.expect("a final value only picks among residues")
            };
            let values = columns.iter().map(|it| it.show(residues.decode(evaluate(&it.value))));
            states
                .entry(values.collect())
                .and_modify(|(_, sum)| *sum = sum.either(outcome.probability))
                .or_insert((evaluate(proposition) != 0, outcome.probability));
        }
        let spell = |values: Vec<i128>| -> Vec<String> {
            columns.iter().zip(values).map(|(it, value)| format!("{}={value};", it.name)).collect()
        };
        let state = |(values, (satisfies, probability))| FinalState {
            text: spell(values).join(" "),
            satisfies,
            probability,
        };
        Ok(states.into_iter().map(state).collect())
    }

    /// Proves that no run leaves the range of values in which the program is exact, or names the
    /// instruction that does. Costs nothing for a test without the target [`OVERFLOW`].
    pub fn check_range(&self, options: &Options) -> Result<(), Failure> {
        let analyser = Analyser::of(&self.program, options);
        if leaves_range(&analyser).map_err(Failure::Exhausted)? {
            return Err(Failure::Refused(self.range_error(run_out_of_range(&analyser).as_ref())));
        }
        Ok(())
    }

    /// The refusal of a test that [`leaves_range`]. With the run, it names the instruction.
    pub fn range_error(&self, run: Option<&Trace>) -> Error {
        let events = run.map_or(&[][..], |run| &run.events);
        let culprit = events.iter().find_map(|event| {
            let ptso_engine::Action::Step { pc, .. } = event.action else { return None };
            let (value, Bounds { lo, hi }) = self.observer.out_of_range(&event.after)?;
            let family = self.program.process(event.process).family;
            let message = format!(
                "this can compute {value}, which is not supported: values here run from {lo} to {hi}"
            );
            Some(unsupported(self.source_map.statement(family, pc).span, message))
        });
        culprit.unwrap_or_else(|| {
            let message = "a run of this test computes a value outside the supported range";
            let target = self.program.target_named(OVERFLOW);
            let span = target.map(|id| self.source_map.target_span(&self.program, id));
            unsupported(span.unwrap_or_default(), message)
        })
    }
}

/// Whether a run of a test's program leaves the range of values in which it is exact.
pub fn leaves_range(analyser: &Analyser) -> Result<bool, Exhausted> {
    let Some(condition) = overflow(analyser) else { return Ok(false) };
    let analysis = analyser.analyze(&[Query::reachable(condition.clone())], &mut |_| {});
    let is_exact = analysis.answers[0].reach.is_zero;
    is_exact.map(|is_exact| !is_exact).ok_or(analysis.exhausted.unwrap_or(Exhausted::Time))
}

/// The most likely such run, unless there is none or a budget runs out.
pub fn run_out_of_range(analyser: &Analyser) -> Option<Trace> {
    analyser.trace(overflow(analyser)?, TraceGoal::Reach).ok().flatten()
}

fn overflow(analyser: &Analyser) -> Option<&Condition> {
    let program = analyser.program();
    Some(&program.target(program.target_named(OVERFLOW)?).condition)
}

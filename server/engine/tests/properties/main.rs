//! Holds the engine against deliberately naive references, on seeded random programs.

mod analyser;
mod budgets;
mod counters;
mod fences;
mod generate;
mod hangs;
mod hard_cases;
mod hunts;
mod live;
mod merging;
mod naive;
mod numbers;
mod rational;
mod reductions;
mod repairs;
mod replay;
mod sampling;
mod search;
mod state_counts;
mod tally;
mod traces;
mod verdicts;

use ptso_engine::{Analysis, Answer, Cost, Interval, Options, Query, analyze};
use ptso_program::{Condition, Program};

use crate::generate::Style;

/// The seeds of a test. `PTSO_SEEDS=100` runs a hundred times as many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("PTSO_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

/// The seeds of a test on random programs, this many in each style.
fn styled_seeds(basic: u64, full: u64) -> impl Iterator<Item = (Style, u64)> {
    let styled = |style, count| seeds(count).map(move |seed| (style, seed));
    styled(Style::Basic, basic).chain(styled(Style::Full, full))
}

fn compile(text: &str) -> Program {
    match ptso_program::compile(text, &[]) {
        Ok(compiled) => compiled.program,
        Err(error) => panic!("{text}\n{error:?}"),
    }
}

fn condition(program: &Program, name: &str) -> Condition {
    program.target(program.target_named(name).unwrap()).condition.clone()
}

/// All seven questions about every target.
fn analyze_all(program: &Program, epsilon: f64, options: &Options) -> Analysis {
    let queries: Vec<Query> =
        program.targets.iter().map(|it| Query::everything(it.condition.clone(), epsilon)).collect();
    analyze(program, &queries, options, &mut |_| {})
}

fn cost(answer: &Answer) -> Option<Interval> {
    match answer.cost.unwrap() {
        Cost::Unreachable => None,
        Cost::Between(interval) => Some(interval),
    }
}

fn overlap(a: Interval, b: Interval) -> bool {
    a.lo <= b.hi && b.lo <= a.hi
}

//! The distribution of final states.

use std::collections::{BTreeMap, BTreeSet};

use ptso_program::{BinaryOp, Condition, Expr, Observation, Pc, Program, Value};

use crate::analysis::{FIRST_EFFORT, Race, analyze_within};
use crate::budget::Budget;
use crate::chain::{Chain, Component, Components, NoSinks, grow};
use crate::context::Context;
use crate::goal::{Goal, observe, subject};
use crate::packed::Machine;
use crate::rounding::{Bounds, CERTAIN};
use crate::workers::Workers;
use crate::{Demand, Exhausted, Interval, Options, Query};

/// One way in which a run can end.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// One for each observation, in order.
    pub values: Vec<Value>,
    /// Given that the run ends and passes the filter.
    pub probability: Interval,
}

type Distribution = BTreeMap<Vec<Value>, Bounds>;

/// The distinct values of `observed` (registers, memory, targets) over all reachable final
/// configurations that pass `filter`, sorted.
pub fn outcomes(
    program: &Program,
    observed: &[Observation],
    filter: Option<&Condition>,
    epsilon: f64,
    options: &Options,
) -> Result<Vec<Outcome>, Exhausted> {
    let budget = Budget::new(options);
    let leaves: Vec<Condition> = observed.iter().cloned().map(Expr::Leaf).collect();
    let passes = at_the_end(filter.cloned());
    let watched = [at_the_end(leaves.iter().cloned()), passes.clone()];
    let context = Context::new(program, &watched, options.model, options.reductions);
    let mut reader = Reader::new(&context, observed, &leaves, &passes);
    let distribution = match has_loop(program) || context.laziness.is_some() {
        false => in_one_pass(&context, &mut reader, &budget)?,
        true => {
            let candidates = candidates(&context, &mut reader, &budget)?;
            let query = |values: &Vec<Value>| {
                let equal = |(leaf, value): (&Condition, &Value)| {
                    Expr::binary(leaf.clone(), BinaryOp::Equal, Expr::Constant(*value))
                };
                let tests = leaves.iter().zip(values).map(equal).chain(filter.cloned());
                let demand = Demand { epsilon: Some(epsilon / 3.0), ..Demand::default() };
                Query { reach: Some(demand), ..Query::reachable(at_the_end(tests)) }
            };
            let queries: Vec<Query> = candidates.iter().map(query).collect();
            one_by_one(&context, candidates, &queries, &budget, options.threads)?
        }
    };
    let sum = distribution.values().fold(Bounds::ZERO, |sum, &chance| sum + chance);
    let sum = sum.widened(distribution.len() as f64);
    let share = |chance: Bounds| match distribution.len() {
        1 => Interval::exactly(1.0),
        _ => chance.over(sum).meet(Interval { lo: 0.0, hi: 1.0 }),
    };
    let outcome = |(values, &chance): (&Vec<Value>, &Bounds)| Outcome {
        values: values.clone(),
        probability: share(chance),
    };
    Ok(distribution.iter().map(outcome).collect())
}

/// `final(tests₁ && tests₂ && …)`
fn at_the_end(tests: impl IntoIterator<Item = Condition>) -> Condition {
    let rest = tests.into_iter().map(|test| (BinaryOp::And, test)).collect();
    Expr::Leaf(Observation::Final(Box::new(Expr::Chain(Box::new(Expr::Constant(1)), rest))))
}

fn has_loop(program: &Program) -> bool {
    program.processes.iter().any(|process| {
        let mut code = process.code.iter().enumerate();
        code.any(|(pc, instruction)| instruction.successors().any(|next| next <= Pc::from(pc)))
    })
}

/// Reads the outcome off a configuration. It is tied to one machine.
struct Reader<'c> {
    observed: &'c [Observation],
    /// For the observations that are conditions themselves.
    goals: Vec<Option<Goal<'c>>>,
    passes: Goal<'c>,
}

impl<'c> Reader<'c> {
    fn new(
        context: &'c Context<'c>,
        observed: &'c [Observation],
        leaves: &'c [Condition],
        passes: &'c Condition,
    ) -> Self {
        let goal = |(observation, leaf): (&Observation, &'c Condition)| {
            matches!(observation, Observation::Target(_) | Observation::Final(_))
                .then(|| Goal::new(context, leaf))
        };
        let goals = observed.iter().zip(leaves).map(goal).collect();
        Self { observed, goals, passes: Goal::new(context, passes) }
    }

    fn read(&mut self, machine: &Machine, key: &[u32]) -> Option<Vec<Value>> {
        let value =
            |(observation, goal): (&Observation, &mut Option<Goal>)| match (observation, goal) {
                (Observation::Memory(address), _) => machine.memory(key)[address.index()],
                (_, Some(goal)) => Value::from(goal.holds(machine, key)),
                (_, None) => subject(observation).map_or(0, |process| {
                    observe(observation, &machine.locals, machine.local(key, process.index()))
                }),
            };
        let passes = self.passes.holds(machine, key);
        passes.then(|| self.observed.iter().zip(&mut self.goals).map(value).collect())
    }
}

/// Without loops or lazy updates the chain is finite and has no cycle but self-loops, so one forward pass gives
/// every outcome at once.
fn in_one_pass<'c>(
    context: &'c Context<'c>,
    reader: &mut Reader,
    budget: &'c Budget,
) -> Result<Distribution, Exhausted> {
    let mut meter = budget.meter();
    let mut chain = Chain::new(Machine::new(context), &mut NoSinks, budget.lease());
    grow(&mut chain, &mut NoSinks, Vec::new(), 0.0, usize::MAX, &mut meter)?;
    let mut mass = vec![Bounds::ZERO; chain.len()];
    mass[chain.root().index()] = Bounds::both(CERTAIN);
    let mut distribution = Distribution::new();
    for component in Components::new(&chain, &[chain.root()], &mut meter)?.iter().rev() {
        meter.tick(1)?;
        let Component::Single(node) = component else { unreachable!("no loop, so no cycle") };
        let (arrived, leaving) = (mass[node.index()], chain.leaving(node));
        if leaving == 0.0 {
            if let Some(values) = reader.read(&chain.machine, chain.key(node)) {
                let sum = distribution.entry(values).or_default();
                *sum = (*sum + arrived).widened(1.0);
            }
            continue;
        }
        let roundings = (2 * chain.roundings() + chain.successors(node).len() + 2) as f64;
        let passed = (arrived / leaving).widened(roundings);
        for (next, edge) in chain.edges(node).filter(|(next, _)| *next != node) {
            mass[next.index()] = (mass[next.index()] + passed * edge.probability).widened(1.0);
        }
    }
    Ok(distribution)
}

/// A superset of the outcomes.
fn candidates<'c>(
    context: &'c Context<'c>,
    reader: &mut Reader,
    budget: &'c Budget,
) -> Result<BTreeSet<Vec<Value>>, Exhausted> {
    let mut race = Race::new(context, budget);
    let mut effort = FIRST_EFFORT;
    loop {
        race.advance(effort, &Workers::new(1))?;
        if let Some(finished) = race.best() {
            let graph = &finished.graph;
            let read = |node| reader.read(&graph.machine, graph.key(node));
            return Ok(graph.nodes().filter_map(read).collect());
        }
        if !race.is_running() {
            return Err(Exhausted::Memory);
        }
        effort = effort.saturating_mul(2);
    }
}

fn one_by_one<'c>(
    context: &'c Context<'c>,
    candidates: BTreeSet<Vec<Value>>,
    queries: &'c [Query],
    budget: &'c Budget,
    threads: usize,
) -> Result<Distribution, Exhausted> {
    let analysis = analyze_within(context, queries, budget, threads, &mut |_| {});
    if let Some(reason) = analysis.exhausted {
        return Err(reason);
    }
    let answers = candidates.into_iter().zip(analysis.answers.iter().map(|answer| answer.reach));
    let chance = |Interval { lo, hi }| Bounds { lower: lo, upper: hi } * CERTAIN;
    let reachable = answers.filter(|(_, reach)| reach.is_zero != Some(true));
    Ok(reachable.map(|(values, reach)| (values, chance(reach.interval))).collect())
}

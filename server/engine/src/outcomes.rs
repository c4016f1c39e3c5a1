//! The distribution of final states.

use std::collections::{BTreeMap, BTreeSet};

use ptso_program::{BinaryOp, Condition, ControlFlow, Expr, Observation, Value};

use crate::analysis::{ProofSearch, Request, answer};
use crate::budget::Stop;
use crate::chain::{Chain, Component, Components, NoSinks, grow};
use crate::context::Context;
use crate::goal::{Goal, observe, subject};
use crate::packed::Machine;
use crate::rounding::{Bounds, CERTAIN};
use crate::{Demand, Exhausted, Interval, Query};

/// One way in which a run can end.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// One for each observation, in order.
    pub values: Vec<Value>,
    /// Given that the run ends and passes the filter.
    pub probability: Interval,
}

type Distribution = BTreeMap<Vec<Value>, Bounds>;

/// What to tell final configurations apart by, and which of them count.
pub(crate) struct Observed<'a> {
    observations: &'a [Observation],
    leaves: Vec<Condition>,
    filter: Option<&'a Condition>,
    /// Holds in the final configurations that pass the filter.
    passes: Condition,
}

impl<'a> Observed<'a> {
    pub fn new(observations: &'a [Observation], filter: Option<&'a Condition>) -> Self {
        let leaves = observations.iter().cloned().map(Expr::Leaf).collect();
        Self { observations, leaves, filter, passes: at_the_end(filter.cloned()) }
    }

    /// Between them, these look at all that is observed.
    pub fn conditions(&self) -> [Condition; 2] {
        [at_the_end(self.leaves.iter().cloned()), self.passes.clone()]
    }

    pub fn distribution(
        &self,
        request: &mut Request,
        epsilon: f64,
    ) -> Result<Vec<Outcome>, Exhausted> {
        let context = request.context;
        let mut reader = Reader::new(context, self.observations, &self.leaves, &self.passes);
        let has_loop = context.program.processes.iter().any(|it| ControlFlow::of(it).has_loop());
        if !has_loop && context.laziness.is_none() {
            return Ok(normalised(&in_one_pass(request, &mut reader)?));
        }
        let candidates = candidates(request, &mut reader)?;
        let queries: Vec<Query> = candidates.iter().map(|it| self.query(it, epsilon)).collect();
        Ok(normalised(&one_by_one(request, candidates, &queries)?))
    }

    /// For the chance of ending with these values. A quotient of such chances triples the width.
    fn query(&self, values: &[Value], epsilon: f64) -> Query {
        let equal = |(leaf, value): (&Condition, &Value)| {
            Expr::binary(leaf.clone(), BinaryOp::Equal, Expr::Constant(*value))
        };
        let tests = self.leaves.iter().zip(values).map(equal).chain(self.filter.cloned());
        let demand = Demand { epsilon: Some(epsilon / 3.0), ..Demand::default() };
        Query { reach: Some(demand), ..Query::reachable(at_the_end(tests)) }
    }
}

fn normalised(distribution: &Distribution) -> Vec<Outcome> {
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
    distribution.iter().map(outcome).collect()
}

/// `final(tests₁ && tests₂ && …)`
fn at_the_end(tests: impl IntoIterator<Item = Condition>) -> Condition {
    let rest = tests.into_iter().map(|test| (BinaryOp::And, test)).collect();
    Expr::Leaf(Observation::Final(Box::new(Expr::Chain(Box::new(Expr::Constant(1)), rest))))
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
        context: &'c Context,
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
fn in_one_pass(request: &Request, reader: &mut Reader) -> Result<Distribution, Exhausted> {
    let Request { context, budget, .. } = request;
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
fn candidates(
    request: &mut Request,
    reader: &mut Reader,
) -> Result<BTreeSet<Vec<Value>>, Exhausted> {
    let mut search = ProofSearch::new();
    loop {
        match search.graph(request) {
            Ok(best) => {
                let graph = best.graph();
                let read = |node| reader.read(&graph.machine, graph.key(node));
                return Ok(graph.nodes().filter_map(read).collect());
            }
            Err(Stop::Paused) => {}
            Err(Stop::Exhausted(reason)) => return Err(reason),
        }
    }
}

fn one_by_one(
    request: &mut Request,
    candidates: BTreeSet<Vec<Value>>,
    queries: &[Query],
) -> Result<Distribution, Exhausted> {
    let analysis = answer(request, queries, &mut |_| {});
    if let Some(reason) = analysis.exhausted {
        return Err(reason);
    }
    let answers = candidates.into_iter().zip(analysis.answers.iter().map(|answer| answer.reach));
    let chance = |Interval { lo, hi }| Bounds { lower: lo, upper: hi } * CERTAIN;
    let reachable = answers.filter(|(_, reach)| reach.is_zero != Some(true));
    Ok(reachable.map(|(values, reach)| (values, chance(reach.interval))).collect())
}

//! The work on one query: verdicts from the graph, then a chain for reach and cost, and one for repeat.

use std::sync::Arc;

use super::demand::Wanted;
use super::ends::Knowledge;
use super::refine::{Progress, Refiner};
use super::{Aim, Ends, Finished, machine_for};
use crate::budget::{Budget, Lease, Stop};
use crate::context::Context;
use crate::goal::{Goal, Status};
use crate::packed::Machine;
use crate::plain::{Facts, Needs, Verdicts};
use crate::{Answer, Cost, Demand, Exhausted, Interval, Probability, Query, Verdict};

/// A turn shorter than this is not worth setting up a chain.
const LEAST_TURN: u64 = 1 << 12;

/// How far the chain for one aim has come.
enum Stage<'c> {
    Waiting,
    Refining(Box<Refiner<'c>>),
    /// It ran out of memory while others held some.
    Deferred,
    /// Nothing more can be had from it, for this reason if a budget is to blame.
    Over(Option<Exhausted>),
}

pub(super) struct Task<'c> {
    context: &'c Context<'c>,
    budget: &'c Budget,
    pub query: &'c Query,
    pub answer: Answer,
    /// The nodes in its largest chain.
    pub states: usize,
    /// Every process starts at `end`, so only flushes happen, at no cost.
    takes_no_step: bool,
    knowledge: Option<Knowledge<'c>>,
    facts_lease: Lease<'c>,
    /// For reach, and for repeat.
    stages: [Stage<'c>; 2],
    /// The stage began with less knowledge than there is now.
    is_outdated: [bool; 2],
}

const AIMS: [Aim; 2] = [Aim::Reach, Aim::Repeat];

impl<'c> Task<'c> {
    pub fn new(context: &'c Context<'c>, query: &'c Query, budget: &'c Budget) -> Self {
        let any_cost = Cost::Between(Interval { lo: 0.0, hi: f64::INFINITY });
        let answer = Answer {
            reach: Probability::UNKNOWN,
            repeat: query.repeat.as_ref().map(|_| Probability::UNKNOWN),
            cost: query.cost.as_ref().map(|_| any_cost),
            converged: false,
        };
        let (stages, facts_lease) = ([Stage::Waiting, Stage::Waiting], budget.lease());
        Self {
            context,
            budget,
            query,
            answer,
            states: 0,
            takes_no_step: false,
            knowledge: None,
            facts_lease,
            stages,
            is_outdated: [false; 2],
        }
    }

    pub fn report(&self) -> Answer {
        Answer { converged: self.is_settled(), ..self.answer.clone() }
    }

    pub fn is_settled(&self) -> bool {
        AIMS.into_iter().all(|aim| self.is_met(aim))
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        let of_chain = |aim: Aim| match self.stages[aim as usize] {
            Stage::Over(reason) if !self.is_met(aim) => reason,
            _ => None,
        };
        AIMS.into_iter().find_map(of_chain)
    }

    fn is_met(&self, aim: Aim) -> bool {
        let (query, answer) = (self.query, &self.answer);
        match aim {
            Aim::Reach => {
                query.reach.as_ref().is_none_or(|it| it.is_met_by(&answer.reach))
                    && query
                        .cost
                        .as_ref()
                        .zip(answer.cost)
                        .is_none_or(|(it, cost)| it.is_met_by_cost(cost))
            }
            Aim::Repeat => query
                .repeat
                .as_ref()
                .zip(answer.repeat)
                .is_none_or(|(it, repeat)| it.is_met_by(&repeat)),
        }
    }

    /// Settles what the initial configuration and the control flow decide.
    pub fn look_at_start(&mut self, machine: &Machine, initial: &[u32]) {
        self.takes_no_step = machine.all_ended(initial);
        match Goal::new(self.context, &self.query.condition).status(machine, initial) {
            Status::Holds => {
                self.answer.reach.learn(Verdicts { is_zero: None, is_one: Some(true) });
                self.answer.cost = self.answer.cost.map(|_| Cost::Between(Interval::exactly(0.0)));
            }
            Status::Impossible => {
                self.answer.reach.learn(Verdicts { is_zero: Some(true), is_one: None })
            }
            Status::Open => {}
        }
        self.draw_conclusions();
    }

    pub fn was_reached(&mut self) {
        self.answer.reach.learn(Verdicts { is_zero: Some(false), is_one: None });
    }

    pub fn wants_facts(&self) -> bool {
        !self.is_settled()
            && self.knowledge.as_ref().is_none_or(|(_, facts)| facts.stopped.is_some())
    }

    fn can_use(&self, graph: &Arc<Finished<'c>>) -> bool {
        self.wants_facts()
            && self.knowledge.as_ref().is_none_or(|(known, facts)| {
                facts.stopped == Some(Stop::Paused) || !Arc::ptr_eq(known, graph)
            })
    }

    fn can_refine(&self, aim: Aim) -> bool {
        matches!(self.stages[aim as usize], Stage::Waiting | Stage::Refining(_))
            && !self.is_met(aim)
    }

    pub fn can_work(&self, graph: Option<&Arc<Finished<'c>>>) -> bool {
        graph.is_some_and(|graph| self.can_use(graph))
            || AIMS.into_iter().any(|aim| {
                self.can_refine(aim) || self.is_outdated[aim as usize] && !self.is_met(aim)
            })
    }

    /// Takes up a chain that was deferred, and says whether there was one.
    pub fn resume_alone(&mut self) -> bool {
        let is_due =
            |&aim: &Aim| matches!(self.stages[aim as usize], Stage::Deferred) && !self.is_met(aim);
        let due = AIMS.into_iter().find(is_due);
        due.map(|aim| self.stages[aim as usize] = Stage::Waiting).is_some()
    }

    /// Works until each of its methods has had `effort` in all.
    pub fn take_turn(&mut self, graph: Option<&Arc<Finished<'c>>>, effort: u64, has_company: bool) {
        if let Some(graph) = graph.filter(|graph| self.can_use(graph)) {
            self.consult(graph, effort);
        }
        for aim in AIMS {
            // A chain that knows the dead set stops sooner, so it mostly pays to start again.
            if self.is_outdated[aim as usize] && !self.is_nearly_done(aim) {
                (self.stages[aim as usize], self.is_outdated[aim as usize]) =
                    (Stage::Waiting, false);
            }
            if effort < LEAST_TURN || !self.can_refine(aim) || self.follows_reach(aim) {
                continue;
            }
            let has_company =
                has_company || matches!(self.stages[1 - aim as usize], Stage::Refining(_));
            match self.refine(aim, effort) {
                Ok(Progress::Continuing) => {}
                Ok(Progress::Finished) => self.stages[aim as usize] = Stage::Over(None),
                Err(Exhausted::Memory) if has_company => {
                    self.stages[aim as usize] = Stage::Deferred
                }
                Err(reason) => self.stages[aim as usize] = Stage::Over(Some(reason)),
            }
            self.draw_conclusions();
        }
        for aim in AIMS {
            if self.is_met(aim) {
                self.stages[aim as usize] = Stage::Over(None);
            }
        }
        if self.is_settled() {
            (self.knowledge, self.facts_lease) = (None, self.budget.lease());
        }
    }

    /// Whether a chain needs nothing but a few more rounds.
    fn is_nearly_done(&self, aim: Aim) -> bool {
        aim == Aim::Reach
            && self.query.cost.is_none()
            && self.answer.reach.verdict() != Verdict::Unknown
            && matches!(&self.stages[aim as usize], Stage::Refining(refiner) if refiner.is_converging())
    }

    fn is_lasting(&self) -> bool {
        self.knowledge.as_ref().is_some_and(|(_, facts)| facts.is_lasting)
    }

    /// Whether the repeat chain can wait, because the reach chain is giving the same number.
    fn follows_reach(&self, aim: Aim) -> bool {
        aim == Aim::Repeat && self.is_lasting() && self.can_refine(Aim::Reach)
    }

    fn consult(&mut self, finished: &Arc<Finished<'c>>, effort: u64) {
        let query = self.query;
        let needs = Needs {
            dead: query.cost.is_some()
                || query.reach.as_ref().is_some_and(|it| *it != Demand::default()),
            repeat: query.repeat.is_some(),
            cost: query.cost.is_some(),
        };
        let mut goal = Goal::new(self.context, &query.condition);
        let mut meter = self.budget.meter();
        // The passes that need no debts are linear, and always run to their end.
        let until = effort.saturating_add(12 * finished.graph.len() as u64);
        let facts = self
            .facts_lease
            .cover(finished.graph.len())
            .and_then(|()| Facts::new(&finished.graph, &mut goal, needs, &mut meter, until))
            .unwrap_or_else(|reason| Facts { stopped: Some(reason.into()), ..Facts::default() });
        self.answer.reach.learn(facts.reach);
        if let Some(repeat) = &mut self.answer.repeat {
            repeat.learn(facts.repeat);
        }
        if self.knowledge.is_none() || facts.stopped.is_none() {
            self.is_outdated = [true; 2];
        }
        self.knowledge = Some((Arc::clone(finished), Arc::new(facts)));
        self.draw_conclusions();
    }

    fn refine(&mut self, aim: Aim, effort: u64) -> Result<Progress, Exhausted> {
        let mut refiner = match std::mem::replace(&mut self.stages[aim as usize], Stage::Waiting) {
            Stage::Refining(refiner) => refiner,
            _ => self.start(aim)?,
        };
        let (query, answer) = (self.query, &mut self.answer);
        let effort = if refiner.is_converging() { effort.saturating_mul(4) } else { effort };
        let mut wanted = match (aim, &mut answer.repeat) {
            (Aim::Repeat, Some(repeat)) => {
                Wanted { probability: repeat, demand: query.repeat.as_ref(), cost: None }
            }
            _ => Wanted {
                probability: &mut answer.reach,
                demand: query.reach.as_ref(),
                cost: answer.cost.as_mut().zip(query.cost.as_ref()),
            },
        };
        let result = refiner.run(&mut wanted, self.budget, effort);
        self.states = self.states.max(refiner.states());
        self.stages[aim as usize] = Stage::Refining(refiner);
        result
    }

    fn start(&self, aim: Aim) -> Result<Box<Refiner<'c>>, Exhausted> {
        self.budget.check()?;
        let known = self.knowledge.as_ref().map(|(finished, _)| &finished.graph.machine);
        let lease = self.budget.reserve(known.map_or(0, Machine::bytes))?;
        let machine = machine_for(self.context, self.knowledge.as_ref());
        let goal = Goal::new(self.context, &self.query.condition);
        Ok(Box::new(Refiner::new(machine, Ends::new(goal, aim, self.knowledge.clone()), lease)))
    }

    /// Carries what is known from one question to the others.
    fn draw_conclusions(&mut self) {
        let is_lasting = self.is_lasting();
        let Answer { reach, repeat, cost, .. } = &mut self.answer;
        if reach.is_zero == Some(true) {
            *cost = cost.map(|_| Cost::Unreachable);
        }
        if reach.is_zero == Some(false) && self.takes_no_step {
            *cost = cost.map(|_| Cost::Between(Interval::exactly(0.0)));
        }
        let Some(repeat) = repeat else { return };
        if is_lasting {
            repeat.learn(reach.verdicts());
            repeat.interval = repeat.interval.meet(reach.interval);
        }
        // What is visited infinitely often is visited.
        repeat.learn(Verdicts {
            is_zero: reach.is_zero.filter(|&is_zero| is_zero),
            is_one: reach.is_one.filter(|&is_one| !is_one),
        });
        reach.learn(Verdicts {
            is_zero: repeat.is_zero.filter(|&is_zero| !is_zero),
            is_one: repeat.is_one.filter(|&is_one| is_one),
        });
        repeat.interval.hi = repeat.interval.hi.min(reach.interval.hi);
        reach.interval.lo = reach.interval.lo.max(repeat.interval.lo);
    }
}

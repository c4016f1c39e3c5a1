//! The work on one query: verdicts from the graph, then a chain for reach and cost, and one for repeat.

use std::sync::Arc;

use super::demand::OpenAnswers;
use super::graphs::BestGraph;
use super::race::Wishes;
use super::refine::{Progress, Refiner};
use super::tuning::{CONVERGING_BONUS, LEAST_TURN, SMALL_CHAIN, VERDICT_CHAIN_SHARE};
use super::{ChainQuestion, ProvedGraph, QuestionSinks, machine_for};
use crate::budget::{Lease, RequestBudget, Stop};
use crate::conditions::mentions_hang;
use crate::context::Context;
use crate::goal::{Goal, Status};
use crate::packed::Machine;
use crate::plain::{GraphProof, ProofNeeds, Verdicts};
use crate::{Answer, Cost, Exhausted, Interval, Probability, Query, Verdict};

/// How far the chain for one question has come.
enum Stage<'c> {
    Waiting,
    Refining(Box<Refiner<'c>>),
    /// It began with less of a proof than there is now, and goes on only while it is nearly done.
    Finishing(Box<Refiner<'c>>),
    /// It ran out of memory while others held some.
    Deferred,
    /// Nothing more can be had from it, for this reason if a budget is to blame.
    Over(Option<Exhausted>),
}

/// Whether others hold memory during a turn. If so, a chain that does not fit may fit later.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Company {
    Alone,
    Others,
}

pub(super) struct Task<'c> {
    context: &'c Arc<Context>,
    budget: &'c RequestBudget,
    pub query: &'c Query,
    pub answer: Answer,
    /// The nodes in its largest chain.
    pub states: usize,
    /// Every process starts at `end`, so only flushes happen, at no cost.
    takes_no_step: bool,
    /// Neither a chain nor a random run can see a hang without a proof.
    pub is_hang: bool,
    proved: Option<ProvedGraph>,
    proof_lease: Lease,
    /// For reach, and for repeat.
    stages: [Stage<'c>; 2],
}

const QUESTIONS: [ChainQuestion; 2] = [ChainQuestion::Reach, ChainQuestion::Repeat];

impl<'c> Stage<'c> {
    fn refiner(&self) -> Option<&Refiner<'c>> {
        match self {
            Self::Refining(refiner) | Self::Finishing(refiner) => Some(refiner),
            Self::Waiting | Self::Deferred | Self::Over(_) => None,
        }
    }

    /// What becomes of it when a better proof arrives. A chain that knows the dead set stops
    /// sooner, so even one that had given up gets another try.
    fn outdated(self) -> Self {
        match self {
            Self::Refining(refiner) | Self::Finishing(refiner) => Self::Finishing(refiner),
            Self::Waiting | Self::Deferred | Self::Over(_) => Self::Waiting,
        }
    }
}

impl<'c> Task<'c> {
    pub fn new(context: &'c Arc<Context>, query: &'c Query, budget: &'c RequestBudget) -> Self {
        let any_cost = Cost::Between(Interval { lo: 0.0, hi: f64::INFINITY });
        let answer = Answer {
            reach: Probability::UNKNOWN,
            repeat: query.repeat.as_ref().map(|_| Probability::UNKNOWN),
            cost: query.cost.as_ref().map(|_| any_cost),
            converged: false,
        };
        let (stages, proof_lease) = ([Stage::Waiting, Stage::Waiting], budget.lease());
        Self {
            context,
            budget,
            query,
            answer,
            states: 0,
            takes_no_step: false,
            is_hang: mentions_hang(&context.program, &query.condition),
            proved: None,
            proof_lease,
            stages,
        }
    }

    pub fn report(&self) -> Answer {
        Answer { converged: self.is_settled(), ..self.answer.clone() }
    }

    pub fn is_settled(&self) -> bool {
        QUESTIONS.into_iter().all(|question| self.is_met(question))
    }

    pub fn exhausted(&self) -> Option<Exhausted> {
        let of_chain = |question: ChainQuestion| match self.stages[question as usize] {
            Stage::Over(reason) if !self.is_met(question) => reason,
            Stage::Waiting
            | Stage::Refining(_)
            | Stage::Finishing(_)
            | Stage::Deferred
            | Stage::Over(_) => None,
        };
        QUESTIONS.into_iter().find_map(of_chain)
    }

    fn is_met(&self, question: ChainQuestion) -> bool {
        let (query, answer) = (self.query, &self.answer);
        match question {
            ChainQuestion::Reach => {
                query.reach.as_ref().is_none_or(|it| it.is_met_by(&answer.reach))
                    && query
                        .cost
                        .as_ref()
                        .zip(answer.cost)
                        .is_none_or(|(it, cost)| it.is_met_by_cost(cost))
            }
            ChainQuestion::Repeat => query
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

    /// Whether a run that meets the condition would be news.
    pub fn is_unmet(&self) -> bool {
        self.answer.reach.is_zero.is_none() && !self.is_hang
    }

    /// Takes verdicts on reaching and on repeating.
    pub fn learn(&mut self, [reach, repeat]: [Verdicts; 2]) {
        self.answer.reach.learn(reach);
        self.answer.repeat.iter_mut().for_each(|known| known.learn(repeat));
        self.draw_conclusions();
    }

    pub fn was_reached(&mut self) {
        self.answer.reach.learn(Verdicts { is_zero: Some(false), is_one: None });
    }

    pub fn proved(&self) -> Option<&ProvedGraph> {
        self.proved.as_ref()
    }

    pub fn wants_proof(&self) -> bool {
        !self.is_settled() && (!self.has_complete_proof() || self.lacks_configurations())
    }

    fn has_complete_proof(&self) -> bool {
        self.proved().is_some_and(ProvedGraph::is_complete)
    }

    /// Whether a cost is open, and needs a graph that merges nothing.
    fn lacks_configurations(&self) -> bool {
        let is_open = self
            .query
            .cost
            .as_ref()
            .zip(self.answer.cost)
            .is_some_and(|(it, cost)| !it.is_met_by_cost(cost));
        is_open && !self.proved().is_some_and(|proved| proved.proof.needs.cost)
    }

    pub fn add_wishes(&self, wishes: Wishes) -> Wishes {
        let wants_proof = self.wants_proof();
        Wishes {
            hangs: wishes.hangs || wants_proof && self.is_hang,
            costs: wishes.costs || wants_proof && self.lacks_configurations(),
            every_step: wishes.every_step
                || wants_proof
                    && self.lacks_configurations()
                    && self.answer.reach.is_zero == Some(false),
        }
    }

    fn can_use(&self, best: &BestGraph) -> bool {
        let is_better = |known: &ProvedGraph| match known.proof.stopped {
            None => best.graph().is_unmerged(),
            Some(stop) => stop == Stop::Paused || !Arc::ptr_eq(&known.finished, &best.finished),
        };
        self.wants_proof()
            && self.proved().is_none_or(is_better)
            && best.can_prove(&self.query.condition)
    }

    fn can_refine(&self, question: ChainQuestion) -> bool {
        !matches!(self.stages[question as usize], Stage::Deferred | Stage::Over(_))
            && !self.is_met(question)
            && (!self.is_hang || self.has_complete_proof())
    }

    pub fn can_work(&self, best: Option<&BestGraph>) -> bool {
        best.is_some_and(|best| self.can_use(best))
            || QUESTIONS.into_iter().any(|question| self.can_refine(question))
    }

    /// Takes up a chain that was deferred, and says whether there was one.
    pub fn resume_alone(&mut self) -> bool {
        let is_due = |&question: &ChainQuestion| {
            matches!(self.stages[question as usize], Stage::Deferred) && !self.is_met(question)
        };
        let due = QUESTIONS.into_iter().find(is_due);
        due.map(|question| self.stages[question as usize] = Stage::Waiting).is_some()
    }

    /// Works until each of its methods has had `effort` in all. While it waits for a graph that is
    /// on its way, its chains get only the `unaided` effort.
    pub fn take_turn(
        &mut self,
        best: Option<&BestGraph>,
        effort: u64,
        unaided: Option<u64>,
        company: Company,
    ) {
        if let Some(best) = best.filter(|best| self.can_use(best)) {
            self.consult(best, effort);
        }
        let effort = match unaided.filter(|_| self.wants_proof()) {
            Some(unaided)
                if self.query.asks_for_numbers() && self.answer.reach.is_zero == Some(false) =>
            {
                unaided
            }
            Some(unaided) => unaided.min(SMALL_CHAIN.max(unaided / VERDICT_CHAIN_SHARE)),
            None => effort,
        };
        for question in QUESTIONS {
            let index = question as usize;
            if matches!(self.stages[index], Stage::Finishing(_)) && !self.is_nearly_done(question) {
                self.stages[index] = Stage::Waiting;
            }
            if effort < LEAST_TURN || !self.can_refine(question) || self.follows_reach(question) {
                continue;
            }
            let is_alone = company == Company::Alone && self.stages[1 - index].refiner().is_none();
            let was_outdated = matches!(self.stages[index], Stage::Finishing(_));
            match self.refine(question, effort) {
                Ok(Progress::Continuing) => {}
                // A chain with the better proof may get further than this one did.
                _ if was_outdated => self.stages[index] = Stage::Waiting,
                Ok(Progress::Finished) => self.stages[index] = Stage::Over(None),
                Err(Exhausted::Memory) if !is_alone => self.stages[index] = Stage::Deferred,
                Err(reason) => self.stages[index] = Stage::Over(Some(reason)),
            }
            self.draw_conclusions();
        }
        for question in QUESTIONS {
            if self.is_met(question) {
                self.stages[question as usize] = Stage::Over(None);
            }
        }
    }

    /// Gives back the memory of a proof that is no longer needed.
    pub fn release_if_settled(&mut self) {
        if self.is_settled() {
            (self.proved, self.proof_lease) = (None, self.budget.lease());
        }
    }

    /// Whether a chain needs nothing but a few more rounds.
    fn is_nearly_done(&self, question: ChainQuestion) -> bool {
        question == ChainQuestion::Reach
            && self.query.cost.is_none()
            && self.answer.reach.verdict() != Verdict::Unknown
            && self.stages[question as usize].refiner().is_some_and(Refiner::is_converging)
    }

    fn is_lasting(&self) -> bool {
        self.proved().is_some_and(|proved| proved.proof.is_lasting)
    }

    /// Whether the repeat chain can wait, because the reach chain is giving the same number.
    fn follows_reach(&self, question: ChainQuestion) -> bool {
        question == ChainQuestion::Repeat
            && self.is_lasting()
            && self.can_refine(ChainQuestion::Reach)
    }

    fn consult(&mut self, best: &BestGraph, effort: u64) {
        let query = self.query;
        let cost = query.cost.is_some() && best.graph().is_unmerged();
        // A coarser graph may have settled the certainty, which is often the dearest search.
        let dead = query.needs_dead_set();
        let certainty = dead && self.answer.reach.is_one.is_none();
        let needs = ProofNeeds { dead, certainty, repeat: query.repeat.is_some(), cost };
        let kept = best.kept_proof(&query.condition, needs);
        let proved = kept.unwrap_or_else(|| best.with(Arc::new(self.prove(best, needs, effort))));
        self.answer.reach.learn(proved.proof.reach);
        if let Some(repeat) = &mut self.answer.repeat {
            repeat.learn(proved.proof.repeat);
        }
        if proved.proof.hangs_initially {
            self.answer.cost = self.answer.cost.map(|_| Cost::Between(Interval::exactly(0.0)));
        }
        if self.proved.is_none() || proved.is_complete() {
            for stage in &mut self.stages {
                *stage = std::mem::replace(stage, Stage::Waiting).outdated();
            }
        }
        self.proved = Some(proved);
        self.draw_conclusions();
    }

    fn prove(&mut self, best: &BestGraph, needs: ProofNeeds, effort: u64) -> GraphProof {
        self.proof_lease
            .cover(best.graph().len())
            .and_then(|()| {
                best.prove(&self.query.condition, needs, effort, &mut self.budget.meter())
            })
            .unwrap_or_else(|why| GraphProof { stopped: Some(why.into()), ..GraphProof::default() })
    }

    fn refine(&mut self, question: ChainQuestion, effort: u64) -> Result<Progress, Exhausted> {
        if self.stages[question as usize].refiner().is_none() {
            self.stages[question as usize] = Stage::Refining(self.start(question)?);
        }
        let (Stage::Refining(refiner) | Stage::Finishing(refiner)) =
            &mut self.stages[question as usize]
        else {
            return Ok(Progress::Continuing);
        };
        let (query, answer) = (self.query, &mut self.answer);
        let effort =
            if refiner.is_converging() { effort.saturating_mul(CONVERGING_BONUS) } else { effort };
        let mut wanted = match (question, &mut answer.repeat) {
            (ChainQuestion::Repeat, Some(repeat)) => {
                OpenAnswers { probability: repeat, demand: query.repeat.as_ref(), cost: None }
            }
            _ => OpenAnswers {
                probability: &mut answer.reach,
                demand: query.reach.as_ref(),
                cost: answer.cost.as_mut().zip(query.cost.as_ref()),
            },
        };
        let result = refiner.run(&mut wanted, self.budget, effort);
        self.states = self.states.max(refiner.states());
        result
    }

    fn start(&self, question: ChainQuestion) -> Result<Box<Refiner<'c>>, Exhausted> {
        self.budget.check()?;
        let known = self.proved().map(|proved| &proved.graph().machine);
        let lease = self.budget.reserve(known.map_or(0, Machine::bytes))?;
        let machine = machine_for(self.context, self.proved());
        let goal = Goal::new(self.context, &self.query.condition);
        Ok(Box::new(Refiner::new(
            machine,
            QuestionSinks::new(goal, question, self.proved.clone()),
            lease,
        )))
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

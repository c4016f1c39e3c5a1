//! All that has been learned about one program, by any number of analyses.

use std::collections::BTreeMap;

use ptso_engine::{Analysis, Answer, Demand, Estimate, Options, Probability, Query, Simulation};
use ptso_program::{Claim, ClaimKind, Condition, Program, Question, TargetId};
use rustc_hash::FxHashMap;

use super::statement::{StatementAnswer, StatementAnswers};
use crate::findings::{self, Facts, both, improve};
use crate::requests::{is_wide, sample_targets};
use crate::{Shortfall, targets};

/// What a lens asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    Reach,
    Cost,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Reach => "reach probability",
            Self::Cost => "expected cost",
        }
    }

    fn question(self) -> Question {
        match self {
            Self::Reach => Question::Reach,
            Self::Cost => Question::Cost,
        }
    }

    pub fn query(self, program: &Program, target: TargetId, epsilon: f64) -> Query {
        let query = Query::reachable(program.target(target).condition.clone());
        let demand = Some(Demand::precise(epsilon));
        match self {
            Self::Reach => Query { reach: demand, ..query },
            Self::Cost => Query { cost: demand, ..query },
        }
    }
}

/// Holds no positions, so it serves every text that lowers to the program. Every answer is sound,
/// so a new one is intersected with the old and none is ever lost.
#[derive(Clone, Debug)]
pub struct Results {
    facts: Facts,
    /// What lenses have asked, and why the answer fell short, if it did.
    pub(super) asked: BTreeMap<(Measure, TargetId), Option<Shortfall>>,
    estimates: BTreeMap<TargetId, Estimate>,
    /// What hovers have asked, by the condition that one process is at a statement.
    pub(super) statements: FxHashMap<Condition, StatementAnswer>,
}

impl Results {
    /// Nothing is known yet.
    pub fn new(program: &Program) -> Self {
        let facts = Facts::new(program, &findings::Settings::default());
        let (asked, estimates, statements) = Default::default();
        Self { facts, asked, estimates, statements }
    }

    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    /// Whether an examination has run to its end.
    pub fn is_complete(&self) -> bool {
        self.facts.complete
    }

    /// Whether it is a litmus test that cannot be modelled, so that no answer about it may be shown.
    pub fn is_refused(&self) -> bool {
        self.facts.refusal.is_some()
    }

    /// Whether one run is known to refute the claim, by reaching its target or by missing it.
    pub fn has_counterexample(&self, claim: &Claim) -> bool {
        let reach = self.answer(claim.target).reach;
        match claim.kind {
            ClaimKind::Never => reach.is_zero == Some(false),
            ClaimKind::Eventually => reach.is_one == Some(false) || reach.is_zero == Some(true),
            ClaimKind::Repeatedly | ClaimKind::Finitely | ClaimKind::Compare(..) => false,
        }
    }

    pub(super) fn answer(&self, id: TargetId) -> &Answer {
        &self.facts.tso[id.index()]
    }

    pub(super) fn under_sc(&self, id: TargetId) -> Option<Probability> {
        self.facts.sc.as_ref().map(|sc| sc[id.index()])
    }

    /// Only while the proved bounds are of little use.
    pub(super) fn estimate(&self, id: TargetId) -> Option<&Estimate> {
        self.estimates.get(&id).filter(|_| self.is_wide(id))
    }

    /// A partial examination adds its answers to a complete one, and leaves the rest of it alone.
    pub fn add_facts(&mut self, mut other: Facts) {
        if other.complete || !self.facts.complete {
            std::mem::swap(&mut self.facts, &mut other);
        }
        self.facts.tso.iter_mut().zip(&other.tso).for_each(|(known, new)| improve(known, new));
        match (&mut self.facts.sc, other.sc) {
            (Some(sc), Some(new)) => sc.iter_mut().zip(new).for_each(|(a, b)| *a = both(*a, b)),
            (sc, new) => *sc = sc.take().or(new),
        }
    }

    /// `analysis` answers [`Measure::query`] for each of `targets`.
    pub fn add_answers(&mut self, measure: Measure, targets: &[TargetId], analysis: &Analysis) {
        for (&id, answer) in targets.iter().zip(&analysis.answers) {
            improve(&mut self.facts.tso[id.index()], answer);
            let shortfall = Shortfall::of(answer, &[measure.question()], analysis.exhausted);
            self.asked.insert((measure, id), shortfall);
        }
    }

    /// Whether a lens has asked this of the target, whatever came of it.
    pub fn was_asked(&self, measure: Measure, id: TargetId) -> bool {
        self.asked.contains_key(&(measure, id))
    }

    pub fn add_statement(&mut self, answers: StatementAnswers) {
        self.statements.extend(answers.0);
    }

    /// The targets whose proved reach probability is so loose that sampling would say more.
    pub fn wide_targets(&self, program: &Program) -> Vec<TargetId> {
        targets::ids(program).filter(|&id| self.is_wide(id)).collect()
    }

    fn is_wide(&self, id: TargetId) -> bool {
        !self.is_refused() && is_wide(&self.answer(id).reach)
    }

    /// Samples runs, for [`Self::add_estimates`].
    pub fn sample(program: &Program, targets: &[TargetId], options: &Options) -> Simulation {
        sample_targets(program, targets, options)
    }

    /// Of two estimates, the one from more runs is kept.
    pub fn add_estimates(&mut self, targets: &[TargetId], simulation: &Simulation) {
        for (&id, estimate) in targets.iter().zip(&simulation.estimates) {
            if runs(estimate) > self.estimates.get(&id).map_or(0, runs) {
                self.estimates.insert(id, *estimate);
            }
        }
    }
}

pub(super) fn runs(estimate: &Estimate) -> u64 {
    estimate.hits + estimate.misses + estimate.undecided
}

//! What the engine has established about a program, with no positions in the text.

use ptso_engine::{Answer, Cost, Exhausted, Probability, Promises, Site, Trace};
use ptso_program::{Claim, Program, TargetId};
use rustc_hash::FxHashMap;

use super::claims;
use super::evidence::{Evidence, Run};
use super::hangs::{Hang, HangSearch};
use crate::SizeAdvice;
use crate::requests::{Prices, RangeOutcome};
use crate::shortfall::BudgetNames;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// A label that is less likely than this gets `almost-never`.
    pub threshold: f64,
    /// If set, every target also gets its repeat verdict and its reach probability to this
    /// precision, under both models, and what only TSO reaches gets its priced repairs. Otherwise
    /// only what the diagnostics need is asked.
    pub epsilon: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { threshold: 1e-3, epsilon: None }
    }
}

/// Depends only on the program, the settings and the budgets, so it can be cached by those.
#[derive(Clone, Debug)]
pub struct Facts {
    /// By `TargetId`, under the model of the options.
    pub tso: Vec<Answer>,
    /// The reach probabilities under SC, by `TargetId`, once there is a comparison to make.
    pub sc: Option<Vec<Probability>>,
    pub states: usize,
    /// The budget that ran out before the answers were settled, if one did.
    pub exhausted: Option<Exhausted>,
    /// Why the program is large, if a budget ran out.
    pub size: Option<SizeAdvice>,
    /// Nothing more will be added.
    pub complete: bool,
    /// Set for a litmus test that cannot be modelled. Nothing else is then known.
    pub(crate) refusal: Option<RangeOutcome>,
    pub(super) threshold: f64,
    /// The chance that some member of the family faults at a statement.
    pub(super) faults: Vec<(Site, Probability)>,
    pub(super) evidence: FxHashMap<Run, Evidence>,
    pub hang_search: HangSearch,
    pub(super) hangs: Vec<Hang>,
    /// The minimal fence sets that keep some promises. No sets means that no fence can help.
    pub(super) repairs: FxHashMap<Promises, Vec<Vec<Site>>>,
    /// Of those among them that leave a choice.
    pub(super) prices: FxHashMap<Promises, Prices>,
    pub(super) unneeded_fences: Vec<Site>,
}

impl Facts {
    pub(super) const REACHABLE: Answer = Answer {
        reach: Probability { is_zero: Some(false), ..Probability::UNKNOWN },
        repeat: None,
        cost: None,
        converged: false,
    };

    /// How many of the program's claims are proved true.
    pub fn proved_claims(&self, program: &Program) -> usize {
        program.claims.iter().filter(|claim| self.holds(claim) == Some(true)).count()
    }

    /// Which budget ran out, and how to raise it unless the program is known to be too large.
    pub fn explain(&self, exhausted: Exhausted, budgets: &BudgetNames) -> String {
        let advised = self.size.as_ref().map(|size| size.explain(exhausted, budgets));
        advised.unwrap_or_else(|| budgets.explain(exhausted))
    }

    /// Whether the claim is true, if that is settled.
    pub fn holds(&self, claim: &Claim) -> Option<bool> {
        claims::holds(claim.kind, &self.tso[claim.target.index()])
    }

    /// The run from which a finding's related places come, if it was kept.
    pub(crate) fn trace(&self, run: &Run) -> Option<&Trace> {
        self.evidence.get(run)?.trace.as_deref()
    }

    /// Whether it is proved that TSO reaches the target and SC does not.
    pub(crate) fn is_weak_only(&self, id: TargetId) -> bool {
        self.tso[id.index()].reach.is_zero == Some(false)
            && self.sc.as_ref().is_some_and(|sc| sc[id.index()].is_zero == Some(true))
    }

    pub(crate) fn new(program: &Program, settings: &Settings) -> Self {
        let unknown =
            Answer { reach: Probability::UNKNOWN, repeat: None, cost: None, converged: false };
        Self {
            tso: vec![unknown; program.targets.len()],
            sc: None,
            states: 0,
            exhausted: None,
            size: None,
            complete: false,
            refusal: None,
            threshold: settings.threshold,
            faults: Vec::new(),
            evidence: FxHashMap::default(),
            hang_search: HangSearch::NotStarted,
            hangs: Vec::new(),
            repairs: FxHashMap::default(),
            prices: FxHashMap::default(),
            unneeded_fences: Vec::new(),
        }
    }
}

/// Adds one sound answer to another, so that a later call that is cut short loses nothing.
pub(crate) fn improve(known: &mut Answer, new: &Answer) {
    known.reach = both(known.reach, new.reach);
    known.repeat = known.repeat.into_iter().chain(new.repeat).reduce(both);
    known.cost = known.cost.into_iter().chain(new.cost).reduce(|a, b| match (a, b) {
        (Cost::Between(a), Cost::Between(b)) => Cost::Between(a.meet(b)),
        _ => Cost::Unreachable,
    });
    known.converged |= new.converged;
}

pub(crate) fn both(a: Probability, b: Probability) -> Probability {
    Probability {
        is_zero: a.is_zero.or(b.is_zero),
        is_one: a.is_one.or(b.is_one),
        interval: a.interval.meet(b.interval),
    }
}

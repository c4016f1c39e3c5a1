//! Lets the search for a run take turns with the proof that there is none.

use ptso_program::Condition;

use super::ends::Ends;
use super::likeliest::Likeliest;
use super::run::FoundRun;
use super::witness::Witness;
use super::{Ambition, TraceGoal};
use crate::Exhausted;
use crate::analysis::{ProofSearch, ProvedGraph, Request};
use crate::budget::{Meter, Stop};
use crate::conditions::mentions_hang;
use crate::plain::{ProofNeeds, Stops};

/// Where any run will do, the likeliest still makes the best one, and gets this much work.
const LIKELIEST_FIRST: u64 = 1 << 17;

pub(super) struct Found {
    pub run: FoundRun,
    pub is_likeliest: bool,
    pub proved: Option<ProvedGraph>,
}

/// `None` if it is proved that there is no such run.
pub(super) fn search(
    request: &mut Request,
    condition: &Condition,
    goal: TraceGoal,
    ambition: Ambition,
) -> Result<Option<Found>, Exhausted> {
    let (context, budget) = (request.context, request.budget);
    let needs = ProofNeeds { dead: true, repeat: goal == TraceGoal::Lose, cost: false };
    let mut proof_search = ProofSearch::new();
    let mut meter = budget.meter();
    // A run to the condition needs no verdict, so the search for one takes turns with the graph.
    let needs_proof = goal != TraceGoal::Reach || mentions_hang(&context.program, condition);
    let mut stops = Stops::fewest(context);
    stops.include(&Stops::for_reaching(&context.program, condition));
    let searches = |ends: &dyn Fn() -> _, meter: &mut Meter| -> Result<Searches, Exhausted> {
        let wants_witness = ambition != Ambition::Likeliest;
        let witness = wants_witness
            .then(|| Witness::new(context, ends(), stops.clone(), meter))
            .transpose()?;
        Ok(Searches { likeliest: Likeliest::new(context, ends(), budget), witness })
    };
    let mut unaided = match needs_proof {
        true => None,
        false => Some(searches(&|| Ends::new(context, condition, goal, None), &mut meter)?),
    };
    let proved = loop {
        let until = match proof_search.proof(request, condition, needs) {
            Ok(proved) => break proved,
            Err(Stop::Paused) => proof_search.effort() / 2,
            Err(Stop::Exhausted(Exhausted::Memory)) if unaided.is_some() => u64::MAX,
            Err(Stop::Exhausted(reason)) => return Err(reason),
        };
        match unaided.as_mut().map(|search| search.run(&mut meter, until)) {
            Some(Ok(found)) => return Ok(found),
            Some(Err(Stop::Exhausted(Exhausted::Memory))) => unaided = None,
            Some(Err(Stop::Exhausted(reason))) => return Err(reason),
            Some(Err(Stop::Paused)) | None => {}
        }
    };
    drop(unaided);
    let has_none = match goal {
        TraceGoal::Reach => proved.proof.reach.is_zero,
        TraceGoal::Miss => proved.proof.reach.is_one,
        TraceGoal::Lose => proved.proof.repeat.is_one,
    };
    if has_none == Some(true) {
        return Ok(None);
    }
    let mut meter = budget.meter();
    let goes_on = goal == TraceGoal::Reach
        && ambition != Ambition::Counterexample
        && proved.proof.hung.is_some();
    let unfinished = proved
        .hangs
        .as_ref()
        .filter(|_| goes_on)
        .map(|it| it.unfinished(proved.graph(), &mut budget.meter()))
        .transpose()?;
    let ends = || {
        let mut ends = Ends::new(context, condition, goal, Some(proved.clone()));
        unfinished.iter().for_each(|nodes| ends.pass_over(nodes));
        ends
    };
    match searches(&ends, &mut budget.meter())?.run(&mut meter, u64::MAX) {
        Ok(found) => Ok(found.map(|found| Found { proved: Some(proved), ..found })),
        Err(Stop::Exhausted(reason)) => Err(reason),
        Err(Stop::Paused) => Err(Exhausted::Time),
    }
}

struct Searches<'c> {
    likeliest: Likeliest<'c>,
    witness: Option<Witness<'c>>,
}

impl Searches<'_> {
    fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<Found>, Stop> {
        let found = |run: Option<FoundRun>, is_likeliest| {
            run.map(|run| Found { run, is_likeliest, proved: None })
        };
        if let Some(witness) = &mut self.witness {
            match self.likeliest.run(meter, until.min(LIKELIEST_FIRST)) {
                Err(Stop::Paused) if LIKELIEST_FIRST <= until => {}
                result => return Ok(found(result?, true)),
            }
            match witness.run(meter, until)? {
                // Only the search of the chain itself may say that there is no run.
                None => self.witness = None,
                run => return Ok(found(run, false)),
            }
        }
        Ok(found(self.likeliest.run(meter, until)?, true))
    }
}

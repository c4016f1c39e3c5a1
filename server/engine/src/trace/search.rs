//! Lets the search for a run take turns with the proof that there is none.

use ptso_program::Condition;

use super::ends::Ends;
use super::hunt::Hunt;
use super::likeliest::Likeliest;
use super::run::FoundRun;
use super::witness::Witness;
use super::{Ambition, TraceGoal};
use crate::Exhausted;
use crate::analysis::{ProofSearch, ProvedGraph, Request};
use crate::budget::{Meter, Stop};
use crate::conditions::mentions_hang;
use crate::plain::{ProofNeeds, Stops};
use crate::simulate::Sampler;

/// Where any run will do, the likeliest still makes the best one, and gets this much work.
const LIKELIEST_FIRST: u64 = 1 << 17;

/// The search in order finds shorter runs than luck does, and has the work up to here to itself.
/// After that they take turns of one slice each.
const HUNT_AFTER: u64 = 1 << 18;
const SLICE: u64 = 1 << 16;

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
    let repeat = matches!(goal, TraceGoal::Lose | TraceGoal::Keep);
    let needs = ProofNeeds { dead: true, certainty: true, repeat, cost: false };
    let mut proof_search = ProofSearch::new();
    let mut meter = budget.meter();
    // A run to the condition needs no verdict, so the search for one takes turns with the graph.
    let needs_proof = goal != TraceGoal::Reach || mentions_hang(&context.program, condition);
    let mut stops = Stops::fewest(context);
    stops.include(&Stops::for_reaching(&context.program, condition));
    let searches = |ends: &dyn Fn() -> _, meter: &mut Meter| -> Result<Searches, Exhausted> {
        let others = match ambition {
            Ambition::Likeliest => None,
            Ambition::Any | Ambition::Counterexample => Some((
                Witness::new(context, ends(), stops.clone(), meter)?,
                Hunt::new(context, ends(), meter),
            )),
        };
        Ok(Searches { likeliest: Likeliest::new(context, ends(), budget), others })
    };
    let mut unaided = match needs_proof {
        true => None,
        false => Some(searches(&|| Ends::new(context, condition, goal, None), &mut meter)?),
    };
    // The random run that proved the verdict needs neither a graph nor more luck.
    if let Some((search, &probe)) = unaided.as_mut().zip(request.race.sightings.get(condition))
        && search.others.is_some()
    {
        match search.run(&mut meter, HUNT_AFTER) {
            Ok(found) => return Ok(found),
            Err(Stop::Paused) => {}
            // It has lost a node, so it could no longer prove that there is no run.
            Err(Stop::Exhausted(Exhausted::Memory)) => unaided = None,
            Err(Stop::Exhausted(reason)) => return Err(reason),
        }
        let turns =
            Sampler::new(context, &[condition], &[], budget)?.turns_of(probe, &mut meter)?;
        let mut hunt = Hunt::new(context, Ends::new(context, condition, goal, None), &meter);
        if let Some(run) = hunt.adopt(turns, &mut meter)? {
            let run = hunt.shorter_than(run, &mut meter);
            return Ok(Some(Found { run, is_likeliest: false, proved: None }));
        }
    }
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
        TraceGoal::Keep => proved.proof.repeat.is_zero,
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
    /// Where any run will do.
    others: Option<(Witness<'c>, Hunt<'c>)>,
}

impl Searches<'_> {
    fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<Found>, Stop> {
        let found = |run: Option<FoundRun>, is_likeliest| {
            run.map(|run| Found { run, is_likeliest, proved: None })
        };
        if self.others.is_some() {
            match self.likeliest.run(meter, until.min(LIKELIEST_FIRST)) {
                Err(Stop::Paused) if LIKELIEST_FIRST <= until => {}
                result => return Ok(found(result?, true)),
            }
        }
        while let Some((witness, hunt)) = &mut self.others {
            meter.tick_until(0, until)?;
            let slice_end = (meter.work() / SLICE + 1) * SLICE;
            if slice_end > HUNT_AFTER && (slice_end / SLICE) % 2 == 1 {
                if let Some(run) = hunt.attempt(meter)? {
                    return Ok(found(Some(run), false));
                }
                continue;
            }
            match witness.run(meter, until.min(slice_end)) {
                Err(Stop::Paused) => {}
                // Only the search of the chain itself may say that there is no run.
                Ok(None) => self.others = None,
                result => return Ok(found(result?, false)),
            }
        }
        Ok(found(self.likeliest.run(meter, until)?, true))
    }
}

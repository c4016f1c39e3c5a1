//! A finished graph and a complete proof, for callers that explore the chain in their own way.

use std::sync::Arc;

use ptso_program::Condition;

use super::graphs::BestGraph;
use super::race::Wishes;
use super::tuning::FIRST_EFFORT;
use super::{ProvedGraph, Request};
use crate::Exhausted;
use crate::budget::Stop;
use crate::conditions::mentions_hang;
use crate::plain::ProofNeeds;

/// Works with an allowance that doubles, so that the caller can do other work in between.
pub(crate) struct ProofSearch {
    effort: u64,
}

impl ProofSearch {
    pub fn new() -> Self {
        Self { effort: FIRST_EFFORT / 2 }
    }

    /// The work allowed so far.
    pub fn effort(&self) -> u64 {
        self.effort
    }

    /// Doubles the allowance, and goes on towards either graph.
    pub fn graph<'r>(&mut self, request: &'r mut Request) -> Result<&'r mut BestGraph, Stop> {
        self.graph_for(request, Wishes::default())
    }

    fn graph_for<'r>(
        &mut self,
        request: &'r mut Request,
        wishes: Wishes,
    ) -> Result<&'r mut BestGraph, Stop> {
        self.effort = self.effort.saturating_mul(2);
        request.race.advance(wishes, self.effort, request.budget, &request.workers)?;
        let no_graph = stop_of(request);
        request.race.best_mut().ok_or(no_graph)
    }

    /// Doubles the allowance, and goes on towards a complete proof about the condition.
    pub fn proof(
        &mut self,
        request: &mut Request,
        condition: &Condition,
        needs: ProofNeeds,
    ) -> Result<ProvedGraph, Stop> {
        if let Some(proved) = request.race.best().and_then(|it| it.kept_proof(condition, needs)) {
            return Ok(proved);
        }
        let (context, budget) = (request.context, request.budget);
        let wishes =
            Wishes { hangs: mentions_hang(&context.program, condition), ..Wishes::default() };
        let best = self.graph_for(request, wishes)?;
        if !best.can_prove(condition) {
            return Err(stop_of(request));
        }
        let proof = best.prove(condition, needs, self.effort, &mut budget.meter())?;
        match proof.stopped {
            None => {
                let proved = best.with(Arc::new(proof));
                best.keep(condition, &proved, budget);
                request.race.shelve(budget);
                Ok(proved)
            }
            Some(Stop::Paused) => Err(Stop::Paused),
            Some(Stop::Exhausted(_)) => Err(stop_of(request)),
        }
    }
}

/// While a builder is running, a graph on which the search fits may yet come.
fn stop_of(request: &Request) -> Stop {
    if request.race.is_running() { Stop::Paused } else { Exhausted::Memory.into() }
}

//! Complete facts about one condition, for callers that explore the chain in their own way.

use std::sync::Arc;

use ptso_program::Condition;

use super::{FIRST_EFFORT, Knowledge, Race};
use crate::Exhausted;
use crate::budget::{Budget, Stop};
use crate::context::Context;
use crate::goal::Goal;
use crate::plain::{Facts, Needs};
use crate::workers::Workers;

pub(crate) struct Survey<'c> {
    context: &'c Context<'c>,
    condition: &'c Condition,
    needs: Needs,
    budget: &'c Budget,
    race: Race<'c>,
    effort: u64,
}

impl<'c> Survey<'c> {
    pub fn new(
        context: &'c Context<'c>,
        condition: &'c Condition,
        needs: Needs,
        budget: &'c Budget,
    ) -> Self {
        let race = Race::new(context, budget);
        Self { context, condition, needs, budget, race, effort: FIRST_EFFORT / 2 }
    }

    /// The work allowed so far.
    pub fn effort(&self) -> u64 {
        self.effort
    }

    /// Doubles the allowance and goes on.
    pub fn advance(&mut self) -> Result<Knowledge<'c>, Stop> {
        self.effort = self.effort.saturating_mul(2);
        self.race.advance(self.effort, &Workers::new(1))?;
        let no_more = if self.race.is_running() { Stop::Paused } else { Exhausted::Memory.into() };
        let finished = self.race.best().ok_or(no_more)?;
        let mut goal = Goal::new(self.context, self.condition);
        let facts = Facts::new(
            &finished.graph,
            &mut goal,
            self.needs,
            &mut self.budget.meter(),
            self.effort,
        )?;
        match facts.stopped {
            None => Ok((Arc::clone(finished), Arc::new(facts))),
            Some(Stop::Paused) => Err(Stop::Paused),
            Some(Stop::Exhausted(_)) => Err(no_more),
        }
    }
}

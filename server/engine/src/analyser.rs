//! One long-lived object a program, which every question goes through.
//!
//! It keeps the program's context under each model, the graph of plain configurations or the
//! builders that are still at work on it, and the proofs made on that graph. Chains belong to one
//! question and are not kept.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ptso_program::{Condition, Observation, Program};

use crate::analysis::{self, GraphRace, Request};
use crate::budget::{Lease, RequestBudget};
use crate::conditions::watched_registers;
use crate::context::{Context, Origin};
use crate::workers::Workers;
use crate::{
    Analysis, Exhausted, FenceSets, Interval, Model, Options, Outcome, Query, Trace, TraceGoal,
    curve, fences, outcomes,
};

/// What a request does not use may keep one part in this many of its memory limit.
const IDLE_SHARE: usize = 4;

/// Answers questions about one program, and starts each from what the earlier ones have found.
///
/// Each method is one request, with the whole time and memory of the options. Clones share what is
/// kept, and may be used at the same time from several threads.
#[derive(Clone)]
pub struct Analyser {
    program: Arc<Program>,
    origin: Origin,
    options: Options,
    /// One for each model and set of reductions. Variants see it too, to account for its memory.
    kept: Arc<Mutex<Vec<GraphRace>>>,
}

impl Analyser {
    pub fn new(program: Arc<Program>, options: Options) -> Self {
        Self { program, origin: Origin::Given, options, kept: Arc::default() }
    }

    /// [`Self::new`] with a copy of the program.
    pub fn of(program: &Program, options: &Options) -> Self {
        Self::new(Arc::new(program.clone()), options.clone())
    }

    /// The same analyser, with another model or budget for its requests.
    pub fn with(&self, options: Options) -> Self {
        Self { options, ..self.clone() }
    }

    /// The same analyser and budget, under another model.
    pub fn under(&self, model: Model) -> Self {
        self.with(Options { model, ..self.options.clone() })
    }

    /// An analyser for a changed copy of the program, such as one with more fences. It keeps
    /// nothing, and what this one keeps counts against its memory limit.
    pub fn variant(&self, program: Program) -> Self {
        Self { program: Arc::new(program), origin: Origin::Variant, ..self.clone() }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Answers all queries. `progress` gets sound partial results as they improve.
    pub fn analyze(&self, queries: &[Query], progress: &mut dyn FnMut(&Analysis)) -> Analysis {
        let conditions = queries.iter().map(|query| &query.condition);
        self.request(conditions, &self.budget(), |it| analysis::answer(it, queries, progress))
    }

    /// The most likely run of that kind, or `None` if it is proved that there is none.
    ///
    /// A run that loses the condition ends where that is proved: once the control flow rules the
    /// condition out, or at a dead configuration with empty buffers.
    pub fn trace(
        &self,
        condition: &Condition,
        goal: TraceGoal,
    ) -> Result<Option<Trace>, Exhausted> {
        self.trace_within(condition, goal, &self.budget())
    }

    /// Every minimal set of fences that makes the condition unreachable.
    pub fn minimal_fences(&self, forbidden: &Condition) -> FenceSets {
        let budget = self.budget();
        let run = |analyser: Self| analyser.trace_within(forbidden, TraceGoal::Reach, &budget);
        fences::search(&self.program, &budget, |trial| match trial {
            fences::Trial::UnderSc => run(self.under(Model::Sc)),
            fences::Trial::Fenced([]) => run(self.clone()),
            fences::Trial::Fenced(writes) => {
                run(self.variant(crate::with_fences(&self.program, writes)))
            }
        })
    }

    /// The chance of having reached the condition against the number of steps: a few hundred points
    /// at most, at rising step counts, from 0 until the curve levels off or the budget runs out.
    pub fn reach_curve(&self, condition: &Condition) -> Vec<(u64, Interval)> {
        self.request([condition], &self.budget(), |request| curve::points(request, condition))
    }

    /// The distinct values of `observed` (registers, memory, targets) over all reachable final
    /// configurations that pass `filter`, sorted.
    pub fn outcomes(
        &self,
        observed: &[Observation],
        filter: Option<&Condition>,
        epsilon: f64,
    ) -> Result<Vec<Outcome>, Exhausted> {
        let wanted = outcomes::Observed::new(observed, filter);
        self.request(&wanted.conditions(), &self.budget(), |it| wanted.distribution(it, epsilon))
    }

    /// The bytes that are kept for later requests.
    pub fn kept_bytes(&self) -> usize {
        self.kept().iter().map(GraphRace::bytes).sum()
    }

    /// Forgets what it takes to keep at most this many bytes, unfinished graphs first.
    pub fn shrink_to(&self, bytes: usize) {
        shrink(&mut self.kept(), bytes);
    }

    fn trace_within(
        &self,
        condition: &Condition,
        goal: TraceGoal,
        budget: &RequestBudget,
    ) -> Result<Option<Trace>, Exhausted> {
        self.request([condition], budget, |request| crate::trace::find(request, condition, goal))
    }

    fn budget(&self) -> RequestBudget {
        RequestBudget::new(&self.options)
    }

    /// A panic in a request cannot leave the list half changed, since none runs under the lock.
    fn kept(&self) -> MutexGuard<'_, Vec<GraphRace>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_own(&self, race: &GraphRace) -> bool {
        let Context { model, reductions, .. } = **race.context();
        self.origin == Origin::Given
            && (model, reductions) == (self.options.model, self.options.reductions)
    }

    /// Runs `work` on states that keep what these conditions look at.
    fn request<'a, Found>(
        &self,
        conditions: impl IntoIterator<Item = &'a Condition>,
        budget: &RequestBudget,
        work: impl FnOnce(&mut Request) -> Found,
    ) -> Found {
        let mut watched = watched_registers(&self.program, conditions);
        let (own, _idle) = self.take_kept(budget);
        let mut race = match own {
            Some(race) if race.context().watches(&watched) => race,
            outgrown => {
                // The new graph also serves every condition that the old one did.
                let before = outgrown.iter().flat_map(|it| it.context().watched.iter().flatten());
                for (now, &before) in watched.iter_mut().flatten().zip(before) {
                    *now = before.max(*now);
                }
                drop(outgrown);
                self.kept().retain(|race| !self.is_own(race));
                let Options { model, reductions, .. } = self.options;
                GraphRace::new(Context::new(&self.program, self.origin, watched, model, reductions))
            }
        };
        let (context, workers) = (Arc::clone(race.context()), Workers::new(self.options.threads));
        let found = work(&mut Request { context: &context, budget, workers, race: &mut race });
        if self.origin == Origin::Given {
            self.put_back(race);
        }
        found
    }

    /// This request's race if there is one, and a lease for all else that is kept.
    fn take_kept(&self, budget: &RequestBudget) -> (Option<GraphRace>, Option<Lease>) {
        let mut kept = self.kept();
        let own = kept.iter().position(|race| self.is_own(race));
        let mut own = own.map(|index| kept.remove(index));
        shrink(&mut kept, budget.memory_limit() / IDLE_SHARE);
        let idle = budget.reserve(kept.iter().map(GraphRace::bytes).sum()).ok();
        let race = own.as_mut().map(|own| own.hand_over(budget));
        kept.extend(own);
        (race, idle)
    }

    /// Of two requests that ran at the same time, the one that got further is kept.
    fn put_back(&self, race: GraphRace) {
        let mut kept = self.kept();
        if !kept.iter().any(|other| self.is_own(other) && other.standing() > race.standing()) {
            kept.retain(|other| !self.is_own(other));
            kept.push(race);
        }
    }
}

/// The races stand in the order of their last use, so the stalest graph goes first.
fn shrink(races: &mut Vec<GraphRace>, bytes: usize) {
    let is_over = |races: &[GraphRace]| races.iter().map(GraphRace::bytes).sum::<usize>() > bytes;
    if is_over(races) {
        races.iter_mut().for_each(GraphRace::abandon_builders);
    }
    while is_over(races) {
        races.remove(0);
    }
}

//! One long-lived object a program, which every question goes through.
//!
//! It keeps the program's context under each model, the graph of plain configurations or the
//! builders that are still at work on it, and the proofs made on that graph. Chains belong to one
//! question and are not kept.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ptso_program::{Condition, Observation, Program};

use crate::analysis::{self, GraphRace, ProofSearch, ProvedGraph, Request};
use crate::budget::{Lease, RequestBudget, Stop};
use crate::conditions::{Watch, mentions_hang};
use crate::context::{Context, Origin};
use crate::fences::Failure;
use crate::plain::{ProofNeeds, Stops};
use crate::trace::Ambition;
use crate::workers::Workers;
use crate::{
    Analysis, Census, Exhausted, FenceSets, Interval, Model, Options, Outcome, Promises, Query,
    Trace, TraceGoal, curve, fences, outcomes,
};

/// What a request does not use may keep one part in this many of its memory limit.
const IDLE_SHARE: usize = 4;
/// An unfinished graph that holds one part in this many of the memory limit will hardly fit.
const FILLING_SHARE: usize = 2;

/// Answers questions about one program, and starts each from what the earlier ones have found.
///
/// Each method is one request, with the whole time and memory of the options. Clones share what is
/// kept, and may be used at the same time from several threads.
#[derive(Clone)]
pub struct Analyser {
    program: Arc<Program>,
    origin: Origin,
    options: Options,
    /// One for each model and set of reductions.
    kept: Arc<Races>,
    /// For a variant, those of the given program, which count against its memory limit.
    inherited: Option<Arc<Races>>,
    expected: Arc<[Query]>,
}

type Races = Mutex<Vec<GraphRace>>;

/// The index of each condition that is a hang, with its proof if that could be had.
pub(crate) type ProvedHangs = Vec<(usize, Option<ProvedGraph>)>;

/// A condition, and whether it may be asked if that is met almost surely.
type Sought<'a> = (&'a Condition, bool);

impl Analyser {
    pub fn new(program: Arc<Program>, options: Options) -> Self {
        Self {
            program,
            origin: Origin::Given,
            options,
            kept: Arc::default(),
            inherited: None,
            expected: Arc::default(),
        }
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

    /// An analyser for a changed copy of the program, such as one with more fences. What this
    /// one keeps counts against its memory limit.
    pub fn variant(&self, program: Program) -> Self {
        let inherited = Some(Arc::clone(self.inherited.as_ref().unwrap_or(&self.kept)));
        Self {
            origin: Origin::Variant,
            inherited,
            ..Self::new(Arc::new(program), self.options.clone())
        }
    }

    /// The same analyser, whose graphs will serve these queries too, so that none is built twice.
    pub fn expecting(&self, queries: &[Query]) -> Self {
        Self { expected: queries.into(), ..self.clone() }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Answers all queries. `progress` gets sound partial results as they improve.
    pub fn analyze(&self, queries: &[Query], progress: &mut dyn FnMut(&Analysis)) -> Analysis {
        self.analyze_within(queries, &self.budget(), progress)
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
        self.trace_within(condition, goal, Ambition::Likeliest, &self.budget())
    }

    /// As [`Self::trace`], but some other run will do if the most likely one is far away.
    pub fn any_trace(
        &self,
        condition: &Condition,
        goal: TraceGoal,
    ) -> Result<Option<Trace>, Exhausted> {
        self.trace_within(condition, goal, Ambition::Any, &self.budget())
    }

    /// Every minimal set of fences that makes the condition unreachable.
    pub fn minimal_fences(&self, forbidden: &Condition) -> FenceSets {
        self.repairs(&Promises::forbidding(&self.program, forbidden))
    }

    /// Every minimal set of fences with which the program keeps the promises.
    pub fn repairs(&self, promises: &Promises) -> FenceSets {
        let budget = self.budget();
        fences::search(&self.program, &budget, |writes| {
            if !writes.is_empty() {
                return promises
                    .failure(&self.variant(crate::with_fences(&self.program, writes)), &budget);
            }
            let failure = promises.failure(self, &budget)?;
            // A run under SC overtakes nothing, and saves trying fence after fence in vain.
            let has_sc =
                matches!(failure, Some(Failure::Reaches(_))) && Model::Sc.can_run(&self.program);
            let Some(condition) = promises.unsafe_states().filter(|_| has_sc) else {
                return Ok(failure);
            };
            let run = self.under(Model::Sc).trace_within(
                &condition,
                TraceGoal::Reach,
                Ambition::Counterexample,
                &budget,
            )?;
            Ok(if run.is_some() { Some(Failure::Hopeless) } else { failure })
        })
    }

    /// The chance of having reached the condition against the number of steps: a few hundred points
    /// at most, at rising step counts, from 0 until the curve levels off or the budget runs out.
    pub fn reach_curve(&self, condition: &Condition) -> Vec<(u64, Interval)> {
        self.request([(condition, false)], &self.budget(), |request| {
            curve::points(request, condition)
        })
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
        let conditions = wanted.conditions();
        self.request(conditions.iter().map(|it| (it, true)), &self.budget(), |it| {
            wanted.distribution(it, epsilon)
        })
    }

    /// Why the program is large, for use after a request has run out of budget. It does a fixed
    /// amount of work, of some hundredths of a second, whatever the time limit.
    pub fn census(&self) -> Census {
        let Options { model, reductions, memory_limit, .. } = self.options;
        let kept = self.kept();
        let own = kept.iter().find(|race| self.is_own(race));
        let has_graph = own.is_some_and(|race| race.best().is_some());
        let is_filling = own.is_some_and(|race| {
            race.exhausted().is_some() || race.bytes() > memory_limit / FILLING_SHARE
        });
        let context = own.map(|race| Arc::clone(race.context()));
        drop(kept);
        let context = context.unwrap_or_else(|| {
            let watch =
                Watch::of(&self.program, self.program.targets.iter().map(|it| &it.condition));
            Context::new(&self.program, self.origin, watch, model, reductions)
        });
        let budget =
            RequestBudget::new(&Options { time_limit: Duration::MAX, ..self.options.clone() });
        let census = Census::take(&context, &mut budget.meter());
        Census { is_too_large: !has_graph && (census.is_too_large || is_filling), ..census }
    }

    /// The bytes that are kept for later requests.
    pub fn kept_bytes(&self) -> usize {
        self.kept().iter().map(GraphRace::bytes).sum()
    }

    /// Whether it keeps a finished graph that a request under another model would make it forget.
    pub fn holds_much(&self) -> bool {
        let limit = self.budget().memory_limit() / IDLE_SHARE;
        self.kept().iter().filter_map(GraphRace::best).any(|best| best.bytes() > limit)
    }

    /// Forgets what it takes to keep at most this many bytes, unfinished graphs first.
    pub fn shrink_to(&self, bytes: usize) {
        shrink(&mut self.kept(), bytes);
    }

    pub(crate) fn analyze_within(
        &self,
        queries: &[Query],
        budget: &RequestBudget,
        progress: &mut dyn FnMut(&Analysis),
    ) -> Analysis {
        self.request(queries.iter().map(sought), budget, |it| {
            analysis::answer(it, queries, progress)
        })
    }

    pub(crate) fn trace_within(
        &self,
        condition: &Condition,
        goal: TraceGoal,
        ambition: Ambition,
        budget: &RequestBudget,
    ) -> Result<Option<Trace>, Exhausted> {
        self.request([(condition, goal == TraceGoal::Miss)], budget, |request| {
            crate::trace::find(request, condition, goal, ambition)
        })
    }

    /// What a sampler needs to watch these conditions, and why a proof is missing if one is.
    pub(crate) fn for_sampling(
        &self,
        conditions: &[Condition],
    ) -> (Arc<Context>, ProvedHangs, Option<Exhausted>) {
        let needs = ProofNeeds { dead: true, certainty: true, repeat: false, cost: false };
        self.request(conditions.iter().map(|it| (it, false)), &self.budget(), |request| {
            let (mut search, mut exhausted) = (ProofSearch::new(), None);
            let mut prove = |condition| loop {
                match search.proof(request, condition, needs) {
                    Ok(proved) => break Some(proved),
                    Err(Stop::Paused) => {}
                    Err(Stop::Exhausted(reason)) => {
                        exhausted = Some(reason);
                        break None;
                    }
                }
            };
            let hangs =
                conditions.iter().enumerate().filter(|(_, it)| mentions_hang(&self.program, it));
            let hangs = hangs.map(|(index, condition)| (index, prove(condition))).collect();
            (Arc::clone(request.context), hangs, exhausted)
        })
    }

    fn budget(&self) -> RequestBudget {
        RequestBudget::new(&self.options)
    }

    fn kept(&self) -> MutexGuard<'_, Vec<GraphRace>> {
        lock(&self.kept)
    }

    fn is_own(&self, race: &GraphRace) -> bool {
        let Context { model, reductions, .. } = **race.context();
        (model, reductions) == (self.options.model, self.options.reductions)
    }

    /// Runs `work` on states and graphs that keep what these conditions look at.
    fn request<'a, Found>(
        &'a self,
        sought: impl IntoIterator<Item = Sought<'a>>,
        budget: &RequestBudget,
        work: impl FnOnce(&mut Request) -> Found,
    ) -> Found {
        let sought: Vec<Sought> =
            sought.into_iter().chain(self.expected.iter().map(self::sought)).collect();
        let mut watch = Watch::of(&self.program, sought.iter().map(|&(condition, _)| condition));
        let (own, _idle) = self.take_kept(budget);
        let mut race = match own {
            Some(race) if race.context().watch.covers(&watch) => race,
            outgrown => {
                // The new states also serve every condition that the old ones did.
                outgrown.into_iter().for_each(|race| watch.include(&race.context().watch));
                self.kept().retain(|race| !self.is_own(race));
                let Options { model, reductions, .. } = self.options;
                GraphRace::new(Context::new(&self.program, self.origin, watch, model, reductions))
            }
        };
        let mut stops = Stops::default();
        for (condition, asks_for_certainty) in sought {
            let needed =
                if asks_for_certainty { Stops::for_certainty } else { Stops::for_reaching };
            stops.include(&needed(&self.program, condition));
        }
        race.require(&stops);
        let (context, workers) = (Arc::clone(race.context()), Workers::new(self.options.threads));
        let found = work(&mut Request { context: &context, budget, workers, race: &mut race });
        self.put_back(race);
        found
    }

    /// This request's race if there is one, and a lease for all else that is kept.
    fn take_kept(&self, budget: &RequestBudget) -> (Option<GraphRace>, Option<Lease>) {
        let idle_limit = budget.memory_limit() / IDLE_SHARE;
        let inherited =
            self.inherited.as_ref().map_or(0, |races| shrink(&mut lock(races), idle_limit));
        let mut kept = self.kept();
        let own = kept.iter().position(|race| self.is_own(race));
        let mut own = own.map(|index| kept.remove(index));
        let idle = budget.reserve(inherited + shrink(&mut kept, idle_limit - inherited)).ok();
        let race = own.as_mut().map(|own| own.hand_over(budget));
        kept.extend(own);
        (race, idle)
    }

    /// Of two requests that ran at the same time, the one that got further is kept.
    fn put_back(&self, race: GraphRace) {
        let mut kept = self.kept();
        if !kept.iter().any(|other| self.is_own(other) && other.is_ahead_of(&race)) {
            kept.retain(|other| !self.is_own(other));
            kept.push(race);
        }
    }
}

fn sought(query: &Query) -> Sought<'_> {
    (&query.condition, query.needs_dead_set() || query.repeat.is_some())
}

/// A panic in a request cannot leave the list half changed, since none runs under the lock.
fn lock(races: &Races) -> MutexGuard<'_, Vec<GraphRace>> {
    races.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the bytes that are left. The races stand in the order of their last use, so the stalest
/// graph goes first.
fn shrink(races: &mut Vec<GraphRace>, limit: usize) -> usize {
    let bytes = |races: &[GraphRace]| races.iter().map(GraphRace::bytes).sum::<usize>();
    if bytes(races) > limit {
        races.iter_mut().for_each(GraphRace::abandon_builders);
    }
    while bytes(races) > limit {
        races.remove(0);
    }
    bytes(races)
}

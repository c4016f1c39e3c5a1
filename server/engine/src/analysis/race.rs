//! Races the exact graph of plain configurations against its cheap superset.
//!
//! A race belongs to an analyser and not to a request: one that a deadline has cut short goes on
//! in the next request, and a finished graph serves all later ones. The first graph merges all the
//! steps that it can. Where hangs or costs need more stops, a finer one follows, and the first
//! answers what it can in the meantime.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ptso_program::Condition;
use rustc_hash::FxHashMap;

use super::graphs::BestGraph;
use super::tuning::{
    FIRST_EFFORT, LAST_UNMERGED_TURN, RACE_SLICE, SHARED_GRAPH, SHELVED_SHARE, SLICES, SMALL_GRAPH,
};
use crate::Exhausted;
use crate::budget::{Meter, RequestBudget, Stop};
use crate::context::Context;
use crate::plain::{Builder, Graph, Stops};
use crate::simulate::Probe;
use crate::workers::Workers;

struct Runner {
    builder: Builder,
    /// In this request.
    work: u64,
    /// In all requests, for the log.
    time: Duration,
    result: Result<(), Stop>,
}

/// How far one of the two graphs has come.
enum Entrant {
    /// It starts when it is first needed.
    Waiting,
    Running(Box<Runner>),
    /// Nothing in this request needs it any more. The next may take it up.
    Shelved(Box<Runner>),
    /// It did not fit, or had to make room. The next request may start it again.
    Abandoned,
    /// It has finished, or is of no use.
    Over,
}

/// What open questions need besides the stops that their conditions ask for.
#[derive(Clone, Copy, Default)]
pub(super) struct Wishes {
    pub hangs: bool,
    /// An upper bound on a cost needs every plain configuration, if its condition is reachable.
    pub costs: bool,
    /// Such a condition is known to be reachable.
    pub every_step: bool,
}

/// How far the search for hangs on the best graph has come in this request.
#[derive(Clone, Copy, PartialEq, Eq)]
enum HangSearch {
    Idle,
    Paused,
    OutOfMemory,
}

pub(crate) struct GraphRace {
    context: Arc<Context>,
    /// Those that conditions and hangs have asked for.
    stops: Stops,
    /// The entrants stop at every step instead.
    is_unmerged: bool,
    exact: Entrant,
    superset: Entrant,
    best: Option<BestGraph>,
    /// Stands in until the entrants, which have more stops, give a graph.
    coarser: Option<BestGraph>,
    hang_search: HangSearch,
    exhausted: Option<Exhausted>,
    /// How many nodes of the growing graph this request has tested.
    scanned: usize,
    /// The random runs that met a condition before any graph did.
    pub sightings: FxHashMap<Condition, Probe>,
}

impl Runner {
    /// Until it has done `effort` in this request.
    fn work_on(
        &mut self,
        effort: u64,
        budget: &RequestBudget,
        task: fn(&mut Builder, &mut Meter, u64) -> Result<(), Stop>,
    ) {
        let (mut meter, started) = (budget.meter(), Instant::now());
        self.result = task(&mut self.builder, &mut meter, effort.saturating_sub(self.work));
        self.work += meter.work();
        self.time += started.elapsed();
    }
}

impl Entrant {
    fn start(builder: Builder, work: u64, time: Duration) -> Self {
        Self::Running(Box::new(Runner { builder, work, time, result: Err(Stop::Paused) }))
    }

    fn running(&mut self) -> Option<&mut Runner> {
        match self {
            Self::Running(runner) => Some(runner),
            Self::Waiting | Self::Shelved(_) | Self::Abandoned | Self::Over => None,
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Running(runner) | Self::Shelved(runner) => runner.builder.bytes(),
            Self::Waiting | Self::Abandoned | Self::Over => 0,
        }
    }

    /// Moves it to a new request, and leaves behind one that would start afresh.
    fn hand_over(&mut self, budget: &RequestBudget) -> Self {
        match std::mem::replace(self, Self::Waiting) {
            Self::Running(mut runner) | Self::Shelved(mut runner) => {
                runner.work = 0;
                runner.builder.charge_to(budget).map_or(Self::Waiting, |()| Self::Running(runner))
            }
            Self::Waiting | Self::Abandoned => Self::Waiting,
            Self::Over => {
                *self = Self::Over;
                Self::Over
            }
        }
    }
}

impl GraphRace {
    pub fn new(context: Arc<Context>) -> Self {
        let mut race = Self {
            stops: Stops::fewest(&context),
            is_unmerged: false,
            exact: Entrant::Over,
            superset: Entrant::Over,
            context,
            best: None,
            coarser: None,
            hang_search: HangSearch::Idle,
            exhausted: None,
            scanned: 0,
            sightings: FxHashMap::default(),
        };
        race.restart();
        race
    }

    fn restart(&mut self) {
        let entrant = |is_on: bool| if is_on { Entrant::Waiting } else { Entrant::Over };
        let reductions = self.context.reductions;
        self.exact = entrant(reductions.plain_graph);
        self.superset = entrant(reductions.plain_graph && reductions.proved_reads);
        self.coarser = self.best.take().or(self.coarser.take());
        self.scanned = 0;
    }

    /// The graph that merges nothing is being tried before any other. It serves all stops.
    fn is_trying_unmerged(&self) -> bool {
        self.is_unmerged && self.best().is_none()
    }

    /// Makes sure that every graph from now on has these stops.
    pub fn require(&mut self, stops: &Stops) {
        if self.is_trying_unmerged() {
            self.stops.include(stops);
        } else if self.best().is_none_or(|best| !best.graph().serves(stops)) {
            self.aim_at(stops);
            self.coarser = None;
        }
    }

    fn aim_at(&mut self, stops: &Stops) {
        if std::mem::take(&mut self.is_unmerged) || !self.stops.covers(stops) {
            self.stops.include(stops);
            self.restart();
        }
    }

    /// The race for a new request, on its budget. The builders go with it. The finished graph also
    /// stays here, for requests that run at the same time, unless it does not fit the budget.
    pub fn hand_over(&mut self, budget: &RequestBudget) -> Self {
        let context = Arc::clone(&self.context);
        let share = |kept: &Option<BestGraph>| kept.as_ref().map(|it| it.share(budget)).transpose();
        let (Ok(best), Ok(coarser)) = (share(&self.best), share(&self.coarser)) else {
            *self = Self::new(Arc::clone(&context));
            return Self::new(context);
        };
        let (exact, superset) = (self.exact.hand_over(budget), self.superset.hand_over(budget));
        let (stops, is_unmerged, hang_search) =
            (self.stops.clone(), self.is_unmerged, HangSearch::Idle);
        Self {
            context,
            stops,
            is_unmerged,
            exact,
            superset,
            best,
            coarser,
            hang_search,
            exhausted: None,
            scanned: 0,
            sightings: self.sightings.clone(),
        }
    }

    pub fn context(&self) -> &Arc<Context> {
        &self.context
    }

    /// Either graph answers every question, but searches are quicker on the exact one.
    pub fn best(&self) -> Option<&BestGraph> {
        self.best.as_ref().or(self.coarser.as_ref())
    }

    pub fn best_mut(&mut self) -> Option<&mut BestGraph> {
        self.best.as_mut().or(self.coarser.as_mut())
    }

    /// The part of the exact graph that is there while no graph is finished.
    pub fn growing(&self) -> Option<&Builder> {
        let Entrant::Running(runner) = &self.exact else { return None };
        Some(&runner.builder).filter(|it| self.best().is_none() && it.graph().is_exact)
    }

    /// The growing graph, with the nodes that it has gained since the last call.
    pub fn new_nodes(&mut self) -> Option<(&Graph, Range<usize>)> {
        let len = self.growing()?.graph().len();
        let first = std::mem::replace(&mut self.scanned, len);
        Some((self.growing()?.graph(), first..len))
    }

    pub fn is_running(&self) -> bool {
        self.runners() > 0 || self.hang_search == HangSearch::Paused
    }

    /// Set if either graph did not fit.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    pub fn bytes(&self) -> usize {
        self.exact.bytes() + self.superset.bytes() + self.best().map_or(0, BestGraph::bytes)
    }

    /// Whether it has come further than a race that it can stand in for. The exact graph beats the
    /// superset, and that beats none. Among equals, the one that holds more has done more.
    pub fn is_ahead_of(&self, other: &Self) -> bool {
        let standing = |race: &Self| (race.best().map(|best| best.graph().is_exact), race.bytes());
        let is_finer = |race: &Self| race.is_unmerged && race.best().is_some();
        self.stops.covers(&other.stops)
            && is_finer(self) >= is_finer(other)
            && standing(self) > standing(other)
    }

    /// Drops the builders, and keeps a finished graph.
    pub fn abandon_builders(&mut self) {
        for entrant in [&mut self.exact, &mut self.superset] {
            if matches!(entrant, Entrant::Running(_) | Entrant::Shelved(_)) {
                *entrant = Entrant::Abandoned;
            }
        }
    }

    /// Stops the builders for this request. Large ones give their memory to the chains.
    pub fn shelve(&mut self, budget: &RequestBudget) {
        self.hang_search = HangSearch::Idle;
        if self.exact.bytes() + self.superset.bytes() > budget.memory_limit() / SHELVED_SHARE {
            return self.abandon_builders();
        }
        for entrant in [&mut self.exact, &mut self.superset] {
            *entrant = match std::mem::replace(entrant, Entrant::Over) {
                Entrant::Running(runner) | Entrant::Shelved(runner) => Entrant::Shelved(runner),
                idle @ (Entrant::Waiting | Entrant::Abandoned | Entrant::Over) => idle,
            };
        }
    }

    /// Goes on towards a graph that grants the wishes, with `effort` for each graph on the way.
    pub(super) fn advance(
        &mut self,
        wishes: Wishes,
        effort: u64,
        budget: &RequestBudget,
        workers: &Workers,
    ) -> Result<(), Exhausted> {
        if self.best().is_some() {
            self.grant(wishes, effort, budget)?;
        } else if wishes.costs && effort == FIRST_EFFORT && matches!(self.exact, Entrant::Waiting) {
            // A cost needs that graph in the end, and in a small program it serves the rest as well.
            self.is_unmerged = true;
        }
        loop {
            let is_exact = |race: &Self| race.best.as_ref().map(|best| best.graph().is_exact);
            let before = is_exact(self);
            self.build(effort, budget, workers)?;
            let is_too_large = effort >= LAST_UNMERGED_TURN || self.runners() == 0;
            if self.is_trying_unmerged() && is_too_large {
                (self.is_unmerged, self.exhausted) = (false, None);
                self.restart();
                continue;
            }
            if is_exact(self) == before {
                return Ok(());
            }
            // A cost is bounded from every node, so a small exact graph is worth a short wait.
            if self.is_unmerged && effort <= LAST_UNMERGED_TURN {
                self.build(2 * effort, budget, workers)?;
            }
            (self.coarser, self.hang_search) = (None, HangSearch::Idle);
            self.grant(wishes, effort, budget)?;
            if self.best.is_some() {
                return Ok(());
            }
        }
    }

    /// Whether the next turn would start on a graph that merges nothing.
    pub(super) fn can_grant_more(&self, wishes: Wishes) -> bool {
        let is_next = |best: &BestGraph| {
            let is_wanted = wishes.every_step || wishes.costs && best.graph().len() <= SMALL_GRAPH;
            is_wanted && (!wishes.hangs || best.hangs().is_some()) && !best.graph().is_unmerged()
        };
        !self.is_unmerged && self.best().is_some_and(is_next)
    }

    /// Finds the hangs on the best graph, or else starts on the finer graph that is needed.
    fn grant(
        &mut self,
        wishes: Wishes,
        effort: u64,
        budget: &RequestBudget,
    ) -> Result<(), Exhausted> {
        let may_search = wishes.hangs && self.hang_search != HangSearch::OutOfMemory;
        if self.hang_search == HangSearch::Paused {
            self.hang_search = HangSearch::Idle;
        }
        if may_search {
            match self.find_hangs(effort, budget) {
                Ok(()) => {}
                Err(Stop::Paused) => self.hang_search = HangSearch::Paused,
                Err(Stop::Exhausted(Exhausted::Memory)) => {
                    (self.hang_search, self.exhausted) =
                        (HangSearch::OutOfMemory, Some(Exhausted::Memory));
                }
                Err(Stop::Exhausted(reason)) => return Err(reason),
            }
        }
        if self.can_grant_more(wishes) {
            self.is_unmerged = true;
            self.restart();
        }
        Ok(())
    }

    fn find_hangs(&mut self, effort: u64, budget: &RequestBudget) -> Result<(), Stop> {
        let Some(best) = self.best_mut().filter(|best| best.hangs().is_none()) else {
            return Ok(());
        };
        let stops = Stops::for_leaving(best.suspects(budget)?);
        if best.graph().serves(&stops) {
            return best.find_hangs(effort, budget);
        }
        self.aim_at(&stops);
        Ok(())
    }

    /// Lets the builders go on until each has done `effort` in this request, or one has ended.
    fn build(
        &mut self,
        effort: u64,
        budget: &RequestBudget,
        workers: &Workers,
    ) -> Result<(), Exhausted> {
        if matches!(self.exact, Entrant::Waiting) {
            let stops = if self.is_unmerged { Stops::everywhere() } else { self.stops.clone() };
            let builder = Builder::new(&self.context, &Arc::new(stops), budget);
            self.exact = Entrant::start(builder, 0, Duration::ZERO);
        }
        // Small programs never need the superset.
        if matches!(self.superset, Entrant::Waiting) && effort > FIRST_EFFORT {
            self.fork(effort, budget, workers);
        }
        let works = [self.exact.running(), self.superset.running()].map(|it| Some(it?.work));
        let mut slice_end = works.into_iter().flatten().min().unwrap_or(effort);
        let entered = self.runners();
        while slice_end < effort && self.runners() == entered {
            slice_end = effort.min(slice_end.saturating_add(RACE_SLICE.max(effort / SLICES)));
            self.run_until(slice_end, budget, workers)?;
        }
        Ok(())
    }

    fn runners(&self) -> usize {
        [&self.exact, &self.superset].iter().filter(|it| matches!(it, Entrant::Running(_))).count()
    }

    /// The two graphs start alike, so the superset sets out from the exact one as soon as that has
    /// followed every step that needs no proof.
    fn fork(&mut self, effort: u64, budget: &RequestBudget, workers: &Workers) {
        let Some(exact) = self.exact.running() else { return };
        let is_large = exact.builder.graph().len() >= SHARED_GRAPH;
        workers.for_each_shared(&mut [&mut *exact], is_large, |runner| {
            runner.work_on(effort, budget, Builder::saturate);
        });
        if exact.result.is_ok() && exact.builder.has_doubts() {
            self.superset = match exact.builder.believing(budget) {
                Ok(builder) => Entrant::start(builder, exact.work, exact.time),
                Err(_) => Entrant::Abandoned,
            };
        }
    }

    fn run_until(
        &mut self,
        effort: u64,
        budget: &RequestBudget,
        workers: &Workers,
    ) -> Result<(), Exhausted> {
        let running = [self.exact.running(), self.superset.running()];
        let mut runners: Vec<&mut Runner> = running.into_iter().flatten().collect();
        let is_large = runners.iter().any(|it| it.builder.graph().len() >= SHARED_GRAPH);
        workers.for_each_shared(&mut runners, is_large, |runner| {
            runner.work_on(effort, budget, Builder::run);
        });
        let exact = std::mem::replace(&mut self.exact, Entrant::Over);
        let (exact, exact_result) = self.collect(exact, budget);
        self.exact = exact;
        let superset = std::mem::replace(&mut self.superset, Entrant::Over);
        if self.best.as_ref().is_some_and(|best| best.graph().is_exact) {
            return Ok(());
        }
        let (superset, superset_result) = self.collect(superset, budget);
        self.superset = superset;
        // A superset that had to believe nothing is the exact graph.
        if self.best.as_ref().is_some_and(|best| best.graph().is_exact) {
            self.exact = Entrant::Over;
            return Ok(());
        }
        exact_result.and(superset_result)
    }

    /// What becomes of an entrant after its slice, and whether the request can go on.
    fn collect(
        &mut self,
        entrant: Entrant,
        budget: &RequestBudget,
    ) -> (Entrant, Result<(), Exhausted>) {
        let Entrant::Running(runner) = entrant else { return (entrant, Ok(())) };
        let Context { origin, model, .. } = *self.context;
        match runner.result {
            Ok(()) => {
                let (graph, lease) = runner.builder.finish();
                let (nodes, exact, bytes) = (graph.len(), graph.is_exact, graph.bytes());
                let (time, merged) = (runner.time, !graph.is_unmerged());
                tracing::debug!(program = ?origin, ?model, nodes, exact, merged, bytes, ?time, "graph");
                self.best = Some(BestGraph::new(graph, lease, budget));
                (Entrant::Over, Ok(()))
            }
            Err(Stop::Paused) => (Entrant::Running(runner), Ok(())),
            Err(Stop::Exhausted(Exhausted::Memory)) => {
                let (bytes, time) = (runner.builder.bytes(), runner.time);
                tracing::debug!(program = ?origin, ?model, bytes, ?time, "builder out of memory");
                self.exhausted = Some(Exhausted::Memory);
                (Entrant::Abandoned, Ok(()))
            }
            // A builder stops between two pieces of work, so a later request can go on with it.
            Err(Stop::Exhausted(reason @ (Exhausted::Time | Exhausted::Cancelled))) => {
                (Entrant::Running(runner), Err(reason))
            }
        }
    }
}

//! Races the exact graph of plain configurations against its cheap superset.
//!
//! A race belongs to an analyser and not to a request: one that a deadline has cut short goes on
//! in the next request, and a finished graph serves all later ones.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::graphs::BestGraph;
use super::tuning::{FIRST_EFFORT, RACE_SLICE, SHELVED_SHARE, SLICES};
use crate::Exhausted;
use crate::budget::{RequestBudget, Stop};
use crate::context::Context;
use crate::plain::Builder;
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

pub(crate) struct GraphRace {
    context: Arc<Context>,
    exact: Entrant,
    superset: Entrant,
    best: Option<BestGraph>,
    exhausted: Option<Exhausted>,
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
        let entrant = |is_on: bool| if is_on { Entrant::Waiting } else { Entrant::Over };
        let reductions = context.reductions;
        Self {
            exact: entrant(reductions.plain_graph),
            superset: entrant(reductions.plain_graph && reductions.proved_reads),
            context,
            best: None,
            exhausted: None,
        }
    }

    /// The race for a new request, on its budget. The builders go with it. The finished graph also
    /// stays here, for requests that run at the same time, unless it does not fit the budget.
    pub fn hand_over(&mut self, budget: &RequestBudget) -> Self {
        let context = Arc::clone(&self.context);
        let Ok(best) = self.best.as_ref().map(|best| best.share(budget)).transpose() else {
            *self = Self::new(Arc::clone(&context));
            return Self::new(context);
        };
        let (exact, superset) = (self.exact.hand_over(budget), self.superset.hand_over(budget));
        Self { context, exact, superset, best, exhausted: None }
    }

    pub fn context(&self) -> &Arc<Context> {
        &self.context
    }

    /// Either graph answers every question, but searches are quicker on the exact one.
    pub fn best(&self) -> Option<&BestGraph> {
        self.best.as_ref()
    }

    pub fn best_mut(&mut self) -> Option<&mut BestGraph> {
        self.best.as_mut()
    }

    pub fn is_running(&self) -> bool {
        self.runners() > 0
    }

    /// Set if either graph did not fit.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    pub fn bytes(&self) -> usize {
        self.exact.bytes() + self.superset.bytes() + self.best().map_or(0, BestGraph::bytes)
    }

    /// Orders races by how far they have come: the exact graph beats the superset, and that beats
    /// none. Among equals, the one that holds more has done more.
    pub fn standing(&self) -> (Option<bool>, usize) {
        (self.best().map(|best| best.graph().is_exact), self.bytes())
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

    /// Lets the builders go on until each has done `effort` in this request, or one has ended.
    pub fn advance(
        &mut self,
        effort: u64,
        budget: &RequestBudget,
        workers: &Workers,
    ) -> Result<(), Exhausted> {
        if matches!(self.exact, Entrant::Waiting) {
            self.exact = Entrant::start(Builder::new(&self.context, budget), 0, Duration::ZERO);
        }
        // Small programs never need the superset.
        if matches!(self.superset, Entrant::Waiting) && effort > FIRST_EFFORT {
            self.fork(effort, budget);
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
    fn fork(&mut self, effort: u64, budget: &RequestBudget) {
        let Some(exact) = self.exact.running() else { return };
        let (mut meter, started) = (budget.meter(), Instant::now());
        let result = exact.builder.saturate(&mut meter, effort.saturating_sub(exact.work));
        exact.work += meter.work();
        exact.time += started.elapsed();
        if result.is_ok() {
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
        workers.for_each(&mut runners, |runner| {
            let (mut meter, started) = (budget.meter(), Instant::now());
            runner.result = runner.builder.run(&mut meter, effort.saturating_sub(runner.work));
            runner.work += meter.work();
            runner.time += started.elapsed();
        });
        let exact = std::mem::replace(&mut self.exact, Entrant::Over);
        let (exact, exact_result) = self.collect(exact, budget);
        self.exact = exact;
        let superset = std::mem::replace(&mut self.superset, Entrant::Over);
        if self.best().is_some_and(|best| best.graph().is_exact) {
            return Ok(());
        }
        let (superset, superset_result) = self.collect(superset, budget);
        self.superset = superset;
        // A superset that had to believe nothing is the exact graph.
        if self.best().is_some_and(|best| best.graph().is_exact) {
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
                let time = runner.time;
                tracing::debug!(program = ?origin, ?model, nodes, exact, bytes, ?time, "graph");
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

//! Races the exact graph of plain configurations against its cheap superset.

use std::sync::Arc;

use super::FIRST_EFFORT;
use crate::Exhausted;
use crate::budget::{Budget, Lease, Stop};
use crate::context::Context;
use crate::plain::{Builder, Graph};
use crate::workers::Workers;

/// How much more work one builder may do after the other has finished.
const SLICE: u64 = 1 << 20;

pub(crate) struct Finished<'c> {
    pub graph: Graph<'c>,
    _lease: Lease<'c>,
}

struct Runner<'c> {
    builder: Builder<'c>,
    work: u64,
    result: Result<(), Stop>,
}

pub(crate) struct Race<'c> {
    context: &'c Context<'c>,
    budget: &'c Budget,
    /// The exact one comes first.
    runners: Vec<Runner<'c>>,
    has_started: bool,
    has_forked: bool,
    best: Option<Arc<Finished<'c>>>,
    exhausted: Option<Exhausted>,
}

impl<'c> Race<'c> {
    pub fn new(context: &'c Context<'c>, budget: &'c Budget) -> Self {
        Self {
            context,
            budget,
            runners: Vec::new(),
            has_started: !context.reductions.plain_graph,
            has_forked: !context.reductions.proved_reads,
            best: None,
            exhausted: None,
        }
    }

    /// Either graph answers every question, but searches are quicker on the exact one.
    pub fn best(&self) -> Option<&Arc<Finished<'c>>> {
        self.best.as_ref()
    }

    pub fn is_running(&self) -> bool {
        !self.runners.is_empty()
    }

    /// Set if either graph did not fit.
    pub fn exhausted(&self) -> Option<Exhausted> {
        self.exhausted
    }

    pub fn stop(&mut self) {
        self.runners.clear();
    }

    /// Lets the builders go on until they have done `effort` in all.
    pub fn advance(&mut self, effort: u64, workers: &Workers) -> Result<(), Exhausted> {
        let budget = self.budget;
        if !std::mem::replace(&mut self.has_started, true) {
            self.enter(Builder::new(self.context, budget), 0);
        }
        // The two graphs start alike, so the superset sets out from the exact one. Small programs
        // never need it.
        if let [exact] = &mut self.runners[..]
            && !self.has_forked
            && effort > FIRST_EFFORT
        {
            let mut meter = budget.meter();
            let is_saturated =
                exact.builder.saturate(&mut meter, effort.saturating_sub(exact.work)).is_ok();
            exact.work += meter.work();
            self.has_forked = is_saturated;
            if is_saturated && let Ok(superset) = exact.builder.believing(budget) {
                let work = exact.work;
                self.enter(superset, work);
            }
        }
        let mut slice_end = self.runners.iter().map(|runner| runner.work).min().unwrap_or(effort);
        let entered = self.runners.len();
        while slice_end < effort && self.runners.len() == entered {
            slice_end = effort.min(slice_end.saturating_add(SLICE));
            self.run_until(slice_end, workers)?;
        }
        Ok(())
    }

    fn run_until(&mut self, effort: u64, workers: &Workers) -> Result<(), Exhausted> {
        let budget = self.budget;
        workers.for_each(&mut self.runners, |runner| {
            let mut meter = budget.meter();
            let until = effort.saturating_sub(runner.work);
            runner.result = runner.builder.run(&mut meter, until);
            runner.work += meter.work();
        });
        for runner in std::mem::take(&mut self.runners) {
            match runner.result {
                Ok(()) => {
                    let (graph, _lease) = runner.builder.finish();
                    let is_exact = graph.is_exact;
                    self.best = Some(Arc::new(Finished { graph, _lease }));
                    if is_exact {
                        self.stop();
                        break;
                    }
                }
                Err(Stop::Paused) => self.runners.push(runner),
                Err(Stop::Exhausted(Exhausted::Memory)) => self.exhausted = Some(Exhausted::Memory),
                Err(Stop::Exhausted(reason)) => return Err(reason),
            }
        }
        Ok(())
    }

    fn enter(&mut self, builder: Builder<'c>, work: u64) {
        self.runners.push(Runner { builder, work, result: Err(Stop::Paused) });
    }
}

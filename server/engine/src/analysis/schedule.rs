//! Gives the graph builders, random runs and each query their turns.

use std::time::Instant;

use ptso_program::Condition;

use super::Request;
use super::task::{Company, Task};
use super::tuning::{FIRST_EFFORT, LAST_PROBE, PROBE_SHARE, RUNS_PER_PROBE, UNAIDED_SHARE};
use crate::packed::Machine;
use crate::simulate::Sampler;
use crate::{Analysis, Exhausted, Query};

/// Answers all queries. `progress` gets sound partial results as they improve.
pub(crate) fn answer(
    request: &mut Request,
    queries: &[Query],
    progress: &mut dyn FnMut(&Analysis),
) -> Analysis {
    let (context, budget) = (request.context, request.budget);
    let tasks = queries.iter().map(|query| Task::new(context, query, budget)).collect();
    let mut schedule = Schedule { request, tasks };
    let stopped = schedule.run(progress).err();
    schedule.analysis(stopped)
}

struct Schedule<'a, 'c> {
    request: &'a mut Request<'c>,
    tasks: Vec<Task<'a>>,
}

impl Schedule<'_, '_> {
    fn run(&mut self, progress: &mut dyn FnMut(&Analysis)) -> Result<(), Exhausted> {
        let budget = self.request.budget;
        let mut machine = Machine::new(self.request.context);
        let initial = machine.initial();
        for task in &mut self.tasks {
            budget.check()?;
            task.look_at_start(&machine, &initial);
        }
        let mut effort = FIRST_EFFORT;
        loop {
            let started = Instant::now();
            let Request { race, workers, .. } = &mut *self.request;
            if self.tasks.iter().any(Task::wants_proof) {
                race.advance(effort, budget, workers)?;
            } else {
                race.shelve(budget);
            }
            let is_waiting = race.is_running() || effort == FIRST_EFFORT;
            if race.best().is_none() && is_waiting && effort <= LAST_PROBE {
                self.probe(effort / PROBE_SHARE)?;
            }
            let has_worked = self.take_turns(effort);
            let open = self.tasks.iter().filter(|task| !task.is_settled()).count();
            let (graph_bytes, time) = (self.request.race.bytes(), started.elapsed());
            tracing::debug!(effort, queries = self.tasks.len(), open, graph_bytes, ?time, "turn");
            if !has_worked || open == 0 {
                return Ok(());
            }
            budget.check()?;
            progress(&self.analysis(None));
            effort = effort.saturating_mul(2);
        }
    }

    /// Gives each task that can use one a turn, and says whether anything is left to try.
    fn take_turns(&mut self, effort: u64) -> bool {
        let Request { race, workers, budget, .. } = &mut *self.request;
        let (graph, is_racing) = (race.best(), race.is_running());
        if !is_racing && !self.tasks.iter().any(|task| task.can_work(graph)) {
            // Those that ran out of memory beside others now get all of it, one at a time.
            if !self.tasks.iter_mut().any(Task::resume_alone) {
                return false;
            }
        }
        let mut busy: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.can_work(graph)).collect();
        let company = if is_racing || busy.len() > 1 { Company::Others } else { Company::Alone };
        let share = match is_racing && graph.is_none() {
            true => effort / UNAIDED_SHARE / busy.len().max(1) as u64,
            false => effort,
        };
        workers.for_each(&mut busy, |task| task.take_turn(graph, share, company));
        // Proofs are gathered between turns, so that no answer depends on which thread was first.
        for task in busy {
            if let Some((best, proved)) = race.best_mut().zip(task.proved()) {
                best.keep(&task.query.condition, proved, budget);
            }
            task.release_if_settled();
        }
        true
    }

    /// Proves reachability by random runs, which find deep and likely labels in any program.
    fn probe(&mut self, work: u64) -> Result<(), Exhausted> {
        let mut open: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.answer.reach.is_zero.is_none()).collect();
        if open.is_empty() || !self.request.context.reductions.plain_graph {
            return Ok(());
        }
        let conditions: Vec<&Condition> = open.iter().map(|task| &task.query.condition).collect();
        let mut sampler = Sampler::new(self.request.context, &conditions, self.request.budget)?;
        let mut meter = self.request.budget.meter();
        let mut run = work;
        while meter.work() < work {
            run += 1;
            match sampler.probe(run, work / RUNS_PER_PROBE, &mut meter) {
                Ok(met) => {
                    open.iter_mut().zip(met).filter(|it| it.1).for_each(|it| it.0.was_reached())
                }
                Err(Exhausted::Memory) => break,
                Err(reason) => return Err(reason),
            }
        }
        Ok(())
    }

    fn analysis(&self, stopped: Option<Exhausted>) -> Analysis {
        let mut unsettled = self.tasks.iter().filter(|task| !task.is_settled());
        // More time would not help a task whose graph or chain did not fit.
        let exhausted = unsettled.find_map(|task| {
            let own =
                self.request.race.exhausted().filter(|_| task.wants_proof()).or(task.exhausted());
            stopped.filter(|&reason| reason == Exhausted::Cancelled).or(own).or(stopped)
        });
        let chains = self.tasks.iter().map(|task| task.states).max().unwrap_or(0);
        let plain = self.request.race.best().map_or(0, |best| best.graph().len());
        Analysis {
            answers: self.tasks.iter().map(Task::report).collect(),
            states: chains.max(plain),
            exhausted,
        }
    }
}

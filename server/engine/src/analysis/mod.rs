//! Answers queries by letting several methods take turns, with allowances that double.
//!
//! No method is best on every program: a finite chain may be far smaller or far larger than the
//! graph of plain configurations, and the exact graph may be quicker or slower than its superset.
//! Taking turns costs a small factor over the best one, and no hard query starves an easy one.

mod certify;
mod demand;
mod ends;
mod pace;
mod race;
mod refine;
mod remainder;
mod survey;
mod task;

use ptso_program::{Condition, Program};

pub(crate) use self::ends::{Aim, Ends, Knowledge, machine_for};
pub(crate) use self::pace::{GROWTH, Outflow, Pace};
pub(crate) use self::race::{Finished, Race};
pub(crate) use self::refine::explored;
pub(crate) use self::survey::Survey;
use self::task::Task;
use crate::budget::Budget;
use crate::context::Context;
use crate::packed::Machine;
use crate::simulate::Sampler;
use crate::workers::Workers;
use crate::{Analysis, Exhausted, Options, Query};

/// The first allowance, in units of work: a few milliseconds.
pub(crate) const FIRST_EFFORT: u64 = 1 << 16;

/// What random runs have not met by this allowance is too rare for them.
const LAST_PROBE: u64 = 1 << 26;

/// Answers all queries. `progress` gets sound partial results as they improve.
pub fn analyze(
    program: &Program,
    queries: &[Query],
    options: &Options,
    progress: &mut dyn FnMut(&Analysis),
) -> Analysis {
    let budget = Budget::new(options);
    let conditions = queries.iter().map(|query| &query.condition);
    let context = Context::new(program, conditions, options.model, options.reductions);
    analyze_within(&context, queries, &budget, options.threads, progress)
}

/// As [`analyze`], for a caller that has other work to fit into the budget.
pub(crate) fn analyze_within<'c>(
    context: &'c Context<'c>,
    queries: &'c [Query],
    budget: &'c Budget,
    threads: usize,
    progress: &mut dyn FnMut(&Analysis),
) -> Analysis {
    let mut schedule = Schedule {
        context,
        budget,
        workers: Workers::new(threads),
        race: Race::new(context, budget),
        tasks: queries.iter().map(|query| Task::new(context, query, budget)).collect(),
    };
    let stopped = schedule.run(progress).err();
    schedule.analysis(stopped)
}

struct Schedule<'c> {
    context: &'c Context<'c>,
    budget: &'c Budget,
    workers: Workers,
    race: Race<'c>,
    tasks: Vec<Task<'c>>,
}

impl Schedule<'_> {
    fn run(&mut self, progress: &mut dyn FnMut(&Analysis)) -> Result<(), Exhausted> {
        let mut machine = Machine::new(self.context);
        let initial = machine.initial();
        for task in &mut self.tasks {
            self.budget.check()?;
            task.look_at_start(&machine, &initial);
        }
        let mut effort = FIRST_EFFORT;
        loop {
            if self.tasks.iter().any(Task::wants_facts) {
                self.race.advance(effort, &self.workers)?;
            } else {
                self.race.stop();
            }
            let is_waiting = self.race.is_running() || effort == FIRST_EFFORT;
            if self.race.best().is_none() && is_waiting && effort <= LAST_PROBE {
                self.probe(effort / 16)?;
            }
            if !self.take_turns(effort) {
                return Ok(());
            }
            if self.tasks.iter().all(Task::is_settled) {
                return Ok(());
            }
            self.budget.check()?;
            progress(&self.analysis(None));
            effort = effort.saturating_mul(2);
        }
    }

    /// Gives each task that can use one a turn, and says whether anything is left to try.
    fn take_turns(&mut self, effort: u64) -> bool {
        let graph = self.race.best();
        let is_racing = self.race.is_running();
        if !is_racing && !self.tasks.iter().any(|task| task.can_work(graph)) {
            // Those that ran out of memory beside others now get all of it, one at a time.
            if !self.tasks.iter_mut().any(Task::resume_alone) {
                return false;
            }
        }
        let mut busy: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.can_work(graph)).collect();
        let has_company = is_racing || busy.len() > 1;
        // Without a graph, most verdicts cannot be had and the work may be in vain.
        let share = match is_racing && graph.is_none() {
            true => effort / 4 / busy.len().max(1) as u64,
            false => effort,
        };
        self.workers.for_each(&mut busy, |task| task.take_turn(graph, share, has_company));
        true
    }

    /// Proves reachability by random runs, which find deep and likely labels in any program.
    fn probe(&mut self, work: u64) -> Result<(), Exhausted> {
        let mut open: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.answer.reach.is_zero.is_none()).collect();
        if open.is_empty() || !self.context.reductions.plain_graph {
            return Ok(());
        }
        let conditions: Vec<&Condition> = open.iter().map(|task| &task.query.condition).collect();
        let mut sampler = Sampler::new(self.context, &conditions, self.budget)?;
        let mut meter = self.budget.meter();
        let mut run = work;
        while meter.work() < work {
            run += 1;
            match sampler.probe(run, work / 4, &mut meter) {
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
            let own = self.race.exhausted().filter(|_| task.wants_facts()).or(task.exhausted());
            stopped.filter(|&reason| reason == Exhausted::Cancelled).or(own).or(stopped)
        });
        let chains = self.tasks.iter().map(|task| task.states).max().unwrap_or(0);
        let plain = self.race.best().map_or(0, |finished| finished.graph.len());
        Analysis {
            answers: self.tasks.iter().map(Task::report).collect(),
            states: chains.max(plain),
            exhausted,
        }
    }
}

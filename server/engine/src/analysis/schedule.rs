//! Gives the graph builders, random runs and each query their turns.

use std::time::Instant;

use ptso_program::Condition;

use super::Request;
use super::lone::LoneProcesses;
use super::race::Wishes;
use super::task::{Company, Task};
use super::tuning::{
    DUEL_STEPS, FIRST_EFFORT, LAST_PROBE, LONE_TURN, LONE_WORK, PROBE_SHARE, RUNS_PER_PROBE,
    UNAIDED_SHARE, WEAK_PROBE_SHARE,
};
use crate::budget::Stop;
use crate::goal::Goal;
use crate::packed::Machine;
use crate::plain::PlainId;
use crate::simulate::{Probe, Sampler};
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
        let (mut effort, mut has_looked_alone) = (FIRST_EFFORT, false);
        loop {
            let started = Instant::now();
            let Request { race, workers, .. } = &mut *self.request;
            if self.tasks.iter().any(Task::wants_proof) {
                let wishes =
                    self.tasks.iter().fold(Wishes::default(), |all, task| task.add_wishes(all));
                race.advance(wishes, effort, budget, workers)?;
            } else {
                race.shelve(budget);
            }
            let is_racing = race.is_running();
            let is_waiting = is_racing || effort == FIRST_EFFORT;
            if race.best().is_none() {
                let is_weak = race.growing().is_some_and(|builder| builder.has_doubts());
                self.scan()?;
                if !has_looked_alone && (effort >= LONE_TURN || !is_racing) {
                    has_looked_alone = true;
                    self.look_at_lone_processes()?;
                }
                if is_waiting && effort <= LAST_PROBE {
                    self.probe(effort / if is_weak { WEAK_PROBE_SHARE } else { PROBE_SHARE })?;
                }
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
        let wishes = self.tasks.iter().fold(Wishes::default(), |all, task| task.add_wishes(all));
        let can_go_on = race.can_grant_more(wishes);
        let (graph, is_racing) = (race.best(), race.is_running() || can_go_on);
        if !is_racing && !self.tasks.iter().any(|task| task.can_work(graph)) {
            // Those that ran out of memory beside others now get all of it, one at a time.
            if !self.tasks.iter_mut().any(Task::resume_alone) {
                return false;
            }
        }
        let mut busy: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.can_work(graph)).collect();
        let company = if is_racing || busy.len() > 1 { Company::Others } else { Company::Alone };
        let unaided = is_racing.then(|| effort / UNAIDED_SHARE / busy.len().max(1) as u64);
        workers.for_each(&mut busy, |task| task.take_turn(graph, effort, unaided, company));
        // Proofs are gathered between turns, so that no answer depends on which thread was first.
        for task in busy {
            if let Some((best, proved)) = race.best_mut().zip(task.proved()) {
                best.keep(&task.query.condition, proved, budget);
            }
            task.release_if_settled();
        }
        true
    }

    fn look_at_lone_processes(&mut self) -> Result<(), Exhausted> {
        let Request { context, budget, .. } = *self.request;
        let open = self.tasks.iter_mut().filter(|task| task.wants_proof() && !task.is_hang);
        let with_goals = open.map(|task| (Goal::new(context, &task.query.condition), task));
        let mut open = with_goals
            .filter_map(|(goal, task)| Some((goal.only_process()?, goal, task)))
            .peekable();
        if open.peek().is_none() || !context.reductions.lone_processes {
            return Ok(());
        }
        let lone = match LoneProcesses::explore(context, &mut budget.meter(), LONE_WORK) {
            Ok(Some(lone)) => lone,
            Ok(None) | Err(Stop::Paused | Stop::Exhausted(Exhausted::Memory)) => return Ok(()),
            Err(Stop::Exhausted(reason)) => return Err(reason),
        };
        for (process, mut goal, task) in open {
            budget.check()?;
            task.learn(lone.verdicts(&mut goal, process.into()));
        }
        Ok(())
    }

    /// Proves reachability on the nodes that the exact graph has gained.
    fn scan(&mut self) -> Result<(), Exhausted> {
        let Some((graph, new)) = self.request.race.new_nodes() else { return Ok(()) };
        let mut meter = self.request.budget.meter();
        for task in self.tasks.iter_mut().filter(|task| task.is_unmet()) {
            let mut goal = Goal::new(self.request.context, &task.query.condition);
            for node in new.clone().map(|node| PlainId(node as u32)) {
                meter.tick(1)?;
                if goal.holds(&graph.machine, graph.key(node)) && graph.is_configuration(node) {
                    task.was_reached();
                    break;
                }
            }
        }
        Ok(())
    }

    /// Proves reachability by random runs, which find deep and likely labels in any program.
    fn probe(&mut self, work: u64) -> Result<(), Exhausted> {
        let mut open: Vec<&mut Task> =
            self.tasks.iter_mut().filter(|task| task.is_unmet()).collect();
        if open.is_empty() || !self.request.context.reductions.plain_graph {
            return Ok(());
        }
        let conditions: Vec<&Condition> = open.iter().map(|task| &task.query.condition).collect();
        let mut sampler =
            Sampler::new(self.request.context, &conditions, &[], self.request.budget)?;
        let mut meter = self.request.budget.meter();
        let mut number = work;
        while meter.work() < work {
            number += 1;
            // Most bugs take only two processes, and come soon after the start if they come at all.
            let is_duel = self.request.context.processes() > 1 && meter.work() < work / 2;
            let steps = if is_duel { DUEL_STEPS } else { work / RUNS_PER_PROBE };
            let probe = Probe { number, steps, is_duel };
            match sampler.probe(probe, &mut meter) {
                Ok(met) => {
                    for (task, _) in open.iter_mut().zip(met).filter(|it| it.1 && it.0.is_unmet()) {
                        task.was_reached();
                        self.request.race.sightings.insert(task.query.condition.clone(), probe);
                    }
                    if !open.iter().any(|task| task.is_unmet()) {
                        break;
                    }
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

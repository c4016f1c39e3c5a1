//! The chance of each named target from where the run stands, worked out on another thread.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use ptso_engine::{
    Analyser, Analysis, Cancel, Demand, LiveRun, Options, Probability, Query, Standing, Verdict,
};
use ptso_ide::{Shortfall, targets, wording};
use ptso_program::{Condition, HANG, Program, TargetKind};

use crate::inbox::{Input, Post};
use crate::launch::Launched;
use crate::{guarded, spawn};

/// Enough for the four digits that are shown.
const EPSILON: f64 = 1e-5;
/// Finished answers for this many configurations are kept, for going back.
const KEPT: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Working,
    Done,
    /// It has ended with less than was asked, for this reason.
    Short(&'static str),
}

/// What is proved so far, about each target in turn.
pub struct Findings {
    job: u64,
    found: Vec<(Probability, Progress)>,
}

/// One row of the scope.
pub struct Chance {
    pub name: String,
    pub value: String,
    pub bounds: String,
}

struct Job {
    id: u64,
    standing: Standing,
    cancel: Cancel,
}

pub struct Chances {
    targets: Vec<(String, Condition)>,
    worker: Sender<Job>,
    jobs: u64,
    /// The one under way. It is always about where the run stands.
    job: Option<Job>,
    found: Vec<(Probability, Progress)>,
    kept: VecDeque<(Standing, Vec<(Probability, Progress)>)>,
}

impl Chances {
    pub fn new(launched: &Launched, post: Post) -> Self {
        let program = Arc::clone(&launched.program);
        let named = program.targets.iter().filter(|target| target.kind == TargetKind::Named);
        let mut targets: Vec<_> = named.map(|it| (it.name.clone(), it.condition.clone())).collect();
        for name in launched.launch.target.as_deref().into_iter().chain([HANG]) {
            let is_new = |it: &Condition| {
                targets.iter().all(|(other, same)| other != name && (name == HANG || same != it))
            };
            let condition = targets::condition(&program, name).filter(is_new);
            targets.extend(condition.map(|condition| (wording::printable(name), condition)));
        }
        let query = |(_, condition): &(String, Condition)| Query {
            reach: Some(Demand::precise(EPSILON)),
            ..Query::reachable(condition.clone())
        };
        let queries: Vec<Query> = targets.iter().map(query).collect();
        let ((worker, jobs), options) = (mpsc::channel(), launched.launch.options.clone());
        // Without a thread, no job can be sent, and `start` says so.
        let _ = spawn("chances", move || work(&program, &queries, &options, &jobs, &post));
        let found = unknown(targets.len(), Progress::Working);
        Self { targets, worker, jobs: 0, job: None, found, kept: VecDeque::new() }
    }

    /// The run is about to move, so nothing that is known holds any more.
    pub fn forget(&mut self) {
        self.job.take().inspect(|job| job.cancel.cancel());
        self.found = unknown(self.targets.len(), Progress::Working);
    }

    pub fn start(&mut self, standing: Standing) {
        self.forget();
        if let Some((_, found)) = self.kept.iter().find(|(known, _)| *known == standing) {
            return self.found.clone_from(found);
        }
        self.jobs += 1;
        let (id, cancel) = (self.jobs, Cancel::default());
        match self.worker.send(Job { id, standing: standing.clone(), cancel: cancel.clone() }) {
            Ok(()) => self.job = Some(Job { id, standing, cancel }),
            Err(_) => self.found = unknown(self.targets.len(), Progress::Short("no thread")),
        }
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }

    /// Says whether they are news about where the run stands.
    pub fn learn(&mut self, Findings { job, found }: Findings) -> bool {
        if self.job.as_ref().is_none_or(|it| it.id != job) || self.found == found {
            return false;
        }
        self.found = found;
        let is_over = self.found.iter().all(|&(_, progress)| progress != Progress::Working);
        if let Some(job) = self.job.take_if(|_| is_over) {
            self.kept.truncate(KEPT - 1);
            self.kept.push_front((job.standing, self.found.clone()));
        }
        true
    }

    pub fn rows(&self, run: &LiveRun) -> impl Iterator<Item = Chance> {
        self.targets.iter().zip(&self.found).map(|((name, condition), (chance, progress))| {
            let name = name.clone();
            if run.holds(condition) {
                return Chance { name, value: "1, holds now".to_owned(), bounds: "[1, 1]".into() };
            }
            let mut value = wording::probability(chance);
            let words = match chance.verdict() {
                it @ (Verdict::Never | Verdict::AlmostSurely) => Some(wording::verdict(it).into()),
                Verdict::Sometimes | Verdict::Unknown => wording::odds(chance),
            };
            value.extend(words.map(|words| format!(", {words}")));
            match progress {
                Progress::Working => value += " (working…)",
                Progress::Short(reason) => value += &format!(" ({reason})"),
                Progress::Done => {}
            }
            Chance { name, value, bounds: wording::bounds(chance.interval, 10) }
        })
    }
}

fn unknown(count: usize, progress: Progress) -> Vec<(Probability, Progress)> {
    vec![(Probability::UNKNOWN, progress); count]
}

fn work(
    program: &Program,
    queries: &[Query],
    options: &Options,
    jobs: &Receiver<Job>,
    post: &Post,
) {
    for Job { id, standing, cancel } in jobs.iter().filter(|job| !job.cancel.is_cancelled()) {
        let tell = |found| drop(post.send(Input::Chances(Findings { job: id, found })));
        let analysis = guarded(|| {
            let options = Options { cancel, ..options.clone() };
            let analyser = Analyser::new(Arc::new(standing.resume(program)), options);
            analyser.analyze(queries, &mut |so_far| tell(found(so_far, Progress::Working)))
        });
        tell(match analysis {
            Some(analysis) => {
                let shortfall = analysis.exhausted.map_or(Shortfall::Rounding, Shortfall::Budget);
                found(&analysis, Progress::Short(shortfall.brief()))
            }
            None => unknown(queries.len(), Progress::Short("internal error")),
        });
    }
}

/// `open` is for the answers that have not converged.
fn found(analysis: &Analysis, open: Progress) -> Vec<(Probability, Progress)> {
    let answers = analysis.answers.iter();
    answers.map(|it| (it.reach, if it.converged { Progress::Done } else { open })).collect()
}

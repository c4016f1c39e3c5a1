//! `ptso analyze`: the seven questions, for every target.

mod results;

use std::collections::HashMap;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use ptso_engine::{Analysis, Answer, Cost, Demand, Exhausted, Query, Simulation};
use ptso_ide::requests::{
    FALLBACK_SAMPLING as SAMPLING, is_wide, sample_targets, split_for_sampling,
};
use ptso_ide::{Budget, wording};
use ptso_program::TargetId;

use self::results::{Results, Row};
use crate::options::{Constants, Limits, ModelChoice, Precision};
use crate::progress::Progress;
use crate::status::{Outcome, Status};
use crate::subject::Subject;
use crate::{json, output};

#[derive(Args)]
pub struct Analyze {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// A label (left.cs, p[0].cs, p.cs), named target or hang; may be repeated [default: all but unclaimed hangs]
    #[arg(long = "target", value_name = "T")]
    targets: Vec<String>,
    /// Answer one question only
    #[arg(long, value_enum, value_name = "QUESTION")]
    only: Option<Question>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Question {
    Reach,
    Repeat,
    Cost,
}

impl Analyze {
    pub fn run(self) -> Outcome {
        let (mut subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let targets = subject.targets(&self.targets)?;
        let progress = Progress::start(&budget, "exploring");
        let analysis = self.solve(&subject, &targets, &budget, &progress);
        let (sampled, simulation) =
            self.sample(&subject, &targets, &analysis, &budget, &progress).unzip();
        drop(progress);

        let estimates = simulation.iter().flat_map(|simulation| &simulation.estimates);
        let estimates: HashMap<_, _> = sampled.into_iter().flatten().zip(estimates).collect();
        let is_listed = |&(&id, answer): &(&TargetId, &Answer)| {
            !self.targets.is_empty() || !subject.is_fault(id) || answer.reach.is_zero != Some(true)
        };
        let rows = targets.iter().zip(&analysis.answers).filter(is_listed).map(|(id, answer)| {
            Row { name: subject.name_of(*id), answer, estimate: estimates.get(id).copied() }
        });
        let results = Results {
            request: &self,
            input: &subject.input,
            analysis: &analysis,
            rows: rows.collect(),
            simulation: simulation.as_ref(),
        };
        if self.json {
            json::print(&results.to_json())?;
        } else {
            output::print(&results.render())?;
        }
        Ok(Status::after_search(analysis.exhausted, &subject.analyser))
    }

    fn asks(&self, question: Question) -> bool {
        self.only.is_none_or(|only| only == question)
    }

    fn questions(&self) -> Vec<ptso_program::Question> {
        use ptso_program::Question::{Cost, Reach, Repeat};
        let all = [(Question::Reach, Reach), (Question::Repeat, Repeat), (Question::Cost, Cost)];
        all.into_iter().filter(|(flag, _)| self.asks(*flag)).map(|(_, it)| it).collect()
    }

    fn solve(
        &self,
        subject: &Subject,
        targets: &[TargetId],
        budget: &Budget,
        progress: &Progress,
    ) -> Analysis {
        let program = &subject.source.program;
        let demand =
            |question| self.asks(question).then(|| Demand::precise(self.precision.epsilon));
        let query = |&id| Query {
            condition: program.target(id).condition.clone(),
            reach: demand(Question::Reach),
            repeat: demand(Question::Repeat),
            cost: demand(Question::Cost),
        };
        let queries: Vec<Query> = targets.iter().map(query).collect();
        let options = if self.asks(Question::Reach) {
            split_for_sampling(budget.rest()).0
        } else {
            budget.rest()
        };
        subject.analyser.with(options).analyze(&queries, &mut |partial| {
            progress.show(|| {
                let states = wording::counted(partial.states as u64, "state");
                let mut open =
                    targets.iter().zip(&partial.answers).filter(|(_, answer)| !answer.converged);
                match open.next_back() {
                    Some((&id, answer)) => {
                        format!("{states}, {}", self.open_interval(subject.name_of(id), answer))
                    }
                    None => states,
                }
            });
        })
    }

    /// The first interval of an answer that is still too wide.
    fn open_interval(&self, name: &str, answer: &Answer) -> String {
        let cost = answer.cost.and_then(|cost| match cost {
            Cost::Between(interval) => Some(("cost", interval)),
            Cost::Unreachable => None,
        });
        let reach = ("reach", answer.reach.interval);
        let repeat = answer.repeat.map(|repeat| ("repeat", repeat.interval));
        let mut asked =
            self.asks(Question::Reach).then_some(reach).into_iter().chain(repeat).chain(cost);
        let (question, interval) = asked
            .find(|(_, interval)| !interval.is_within(self.precision.epsilon))
            .unwrap_or(reach);
        format!("{question}({name}) in {}", wording::bounds(interval, 5))
    }

    /// Samples the targets whose reach probability a budget has left wide open.
    fn sample(
        &self,
        subject: &Subject,
        targets: &[TargetId],
        analysis: &Analysis,
        budget: &Budget,
        progress: &Progress,
    ) -> Option<(Vec<TargetId>, Simulation)> {
        analysis
            .exhausted
            .filter(|&why| why != Exhausted::Cancelled && self.asks(Question::Reach))?;
        let wide = targets.iter().zip(&analysis.answers).filter(|(_, answer)| {
            is_wide(&answer.reach) && !answer.reach.interval.is_within(self.precision.epsilon)
        });
        let wide: Vec<TargetId> = wide.map(|(&id, _)| id).collect();
        if wide.is_empty() {
            return None;
        }
        progress.show(|| "sampling".to_owned());
        let simulation = sample_targets(&subject.source.program, &wide, &budget.rest());
        (simulation.runs > 0).then_some((wide, simulation))
    }
}

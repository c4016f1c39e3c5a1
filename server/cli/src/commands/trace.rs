//! `ptso trace`: the most likely run to a target, or away from it.

use std::path::PathBuf;

use clap::Args;
use ptso_ide::requests::{find_trace, hang_chance};
use ptso_ide::trace::Layout;
use ptso_ide::wording;

use crate::json;
use crate::json::trace::{TraceJson, TraceSearchJson};
use crate::options::{Constants, Limits, ModelChoice, model_name};
use crate::output;
use crate::progress::Progress;
use crate::status::{Outcome, Status};
use crate::subject::Subject;

#[derive(Args)]
pub struct Trace {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// A label (left.cs, p[0].cs, or p.cs for any member), named target or hang
    #[arg(long, value_name = "T")]
    target: String,
    /// Show the most likely run that loses the target for ever instead
    #[arg(long)]
    miss: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    limits: Limits,
}

impl Trace {
    pub fn run(self) -> Outcome {
        let (subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let (source, condition) = (&subject.source, subject.condition(&self.target)?);
        let progress = Progress::start(&budget, "looking for the most likely run");
        let outcome = find_trace(&subject.analyser.with(budget.rest()), &condition, self.miss);
        let is_hang = outcome.best_run().is_some_and(|run| !run.stuck.is_empty());
        let chance = is_hang
            .then(|| hang_chance(&subject.analyser.with(budget.rest()), &condition))
            .flatten();
        drop(progress);

        let (goal, exhausted, trace) = (outcome.goal(), outcome.exhausted(), outcome.run());
        if self.json {
            json::print(&TraceSearchJson {
                file: subject.input.name(),
                model: model_name(self.model.get()),
                target: &self.target,
                goal: goal.into(),
                exhausted: exhausted.map(Into::into),
                trace: trace.map(|trace| TraceJson::new(source, trace)),
                witness: outcome
                    .best_run()
                    .filter(|_| trace.is_none())
                    .map(|run| TraceJson::new(source, run)),
                hang_probability: chance.map(|it| it.interval.into()),
            })?;
        } else {
            let name = wording::printable(&self.target);
            let mut text: String =
                outcome.sentences(&name).into_iter().map(|it| it + "\n").collect();
            if let Some(run) = outcome.best_run() {
                let mut layout = Layout::new(source, run, &name, goal);
                chance.iter().for_each(|chance| layout.lead_with(chance));
                text += &output::painted_trace(&layout);
            }
            output::print(&text)?;
        }
        Ok(Status::after_search(exhausted, &subject.analyser))
    }
}

//! `ptso simulate`: estimates by sampling.

use std::path::PathBuf;

use clap::Args;
use ptso_engine::{Sampling, simulate};
use ptso_ide::wording;

use crate::json::simulate::{NamedEstimateJson, SamplingJson, SimulationJson};
use crate::options::{self, Constants, Limits, ModelChoice, model_name, positive_count};
use crate::progress::Progress;
use crate::status::{Outcome, Status};
use crate::subject::Subject;
use crate::{estimates, json, output};

#[derive(Args)]
pub struct Simulate {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// A label (left.cs, p[0].cs, p.cs), named target or hang; may be repeated [default: all but unclaimed hangs]
    #[arg(long = "target", value_name = "T")]
    targets: Vec<String>,
    /// How many runs to sample
    #[arg(long, value_name = "N", default_value = "10000", value_parser = positive_count)]
    runs: u64,
    /// The most steps in one run
    #[arg(long, value_name = "N", default_value = "10000", value_parser = positive_count)]
    steps: u64,
    /// The same seed gives the same runs
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The confidence level of the intervals
    #[arg(long, value_name = "C", default_value = "0.95", value_parser = confidence)]
    confidence: f64,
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

impl Simulate {
    pub fn run(self) -> Outcome {
        let (mut subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let (targets, program) = (subject.targets(&self.targets)?, &subject.source.program);
        let conditions: Vec<_> =
            targets.iter().map(|&id| program.target(id).condition.clone()).collect();
        let sampling = Sampling {
            runs: self.runs,
            steps: self.steps,
            seed: self.seed,
            confidence: self.confidence,
        };
        let progress = Progress::start(&budget, "sampling");
        let simulation =
            simulate(program, &conditions, &sampling, &budget.rest(), &mut |partial| {
                progress.show(|| {
                    let runs = format!(
                        "{} of {} runs",
                        wording::count(partial.runs),
                        wording::count(self.runs)
                    );
                    let last =
                        targets.last().zip(partial.estimates.last()).map(|(&id, estimate)| {
                            format!(
                                ", {} in {}",
                                subject.name_of(id),
                                wording::bounds(estimate.interval, 4)
                            )
                        });
                    runs + &last.unwrap_or_default()
                });
            });
        drop(progress);

        let rows: Vec<_> = (targets.iter().zip(&simulation.estimates))
            .filter(|&(&id, estimate)| {
                !(self.targets.is_empty() && subject.is_fault(id) && estimate.hits == 0)
            })
            .map(|(&id, estimate)| (subject.name_of(id), estimate))
            .collect();
        if self.json {
            let targets = rows
                .iter()
                .map(|&(name, estimate)| NamedEstimateJson { name, estimate: estimate.into() });
            json::print(&SimulationJson {
                file: subject.input.name(),
                model: model_name(self.model.get()),
                sampling: SamplingJson::new(&simulation, &sampling),
                total_steps: simulation.steps,
                exhausted: simulation.exhausted.map(Into::into),
                targets: targets.collect(),
            })?;
        } else {
            output::print(&estimates::render(&rows, &simulation, &sampling))?;
        }
        Ok(Status::after(simulation.exhausted))
    }
}

fn confidence(text: &str) -> Result<f64, String> {
    options::number(
        text,
        |value| 0.0 < value && value < 1.0,
        "a number between 0 and 1, such as 0.99",
    )
}

//! `ptso report`: the diagnostics and the answers, with runs and charts, as a single HTML file.

use std::path::PathBuf;

use clap::Args;
use ptso_ide::report::{Request, report};

use crate::destination::Destination;
use crate::options::{self, Constants, Limits, ModelChoice, Precision};
use crate::progress::Progress;
use crate::status::{BUDGET_NAMES, Outcome, Status};
use crate::subject::Subject;

#[derive(Args)]
pub struct Report {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// Where to write the page, or - for standard output
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// Warn of labels that are less likely than this
    #[arg(long, value_name = "P", default_value = "1e-3", value_parser = options::threshold)]
    threshold: f64,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    limits: Limits,
}

impl Report {
    pub fn run(self) -> Outcome {
        let (subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let destination = Destination::of(&self.output, &self.file)?;
        // A page gets passed around, so it names the file without the author's folders.
        let name = self.file.file_name().filter(|_| !subject.input.is_stdin());
        let mut title =
            name.map_or(subject.input.label(), |name| name.to_string_lossy().into_owned());
        title.extend(
            self.constants.overrides.iter().map(|(name, value)| format!(", {name}={value}")),
        );
        let progress = Progress::start(&budget, "making the report");
        let request = Request {
            title: &title,
            epsilon: self.precision.epsilon,
            threshold: self.threshold,
            budgets: BUDGET_NAMES,
        };
        let page = report(&subject.analyser.with(budget.rest()), &subject.source, &request);
        drop(progress);
        destination.write(&page.html)?;
        Ok(Status::after_search(page.exhausted, &subject.analyser))
    }
}

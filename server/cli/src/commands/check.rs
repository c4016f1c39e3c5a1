//! `ptso check`: the diagnostics that an editor shows.

use std::path::PathBuf;

use clap::Args;
use ptso_engine::{Analyser, Probability};
use ptso_ide::findings::{self, Facts, Finding, HangSearch, Mood, Settings, Severity};
use ptso_ide::wording::{bounds, counted};
use ptso_ide::{Budget, Language, Shortfall, Source};
use ptso_program::CompileError;

use crate::input::{self, Input};
use crate::json::check::{CheckJson, CheckedFileJson};
use crate::options::{self, Constants, Limits, ModelChoice};
use crate::output::{self, ALERT, GOOD, WARNING, paint};
use crate::progress::Progress;
use crate::status::{BUDGET_NAMES, Outcome, Status};
use crate::{json, snippet, subject};

#[derive(Args)]
pub struct Check {
    /// .ptso or .litmus files, folders of .ptso files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Warn of labels that are less likely than this
    #[arg(long, value_name = "P", default_value = "1e-3", value_parser = options::threshold)]
    threshold: f64,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    /// Compute reach probabilities to this precision [default: only as far as needed]
    #[arg(long, value_name = "E", value_parser = options::epsilon)]
    epsilon: Option<f64>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Default)]
struct Checked {
    findings: Vec<Finding>,
    claims: usize,
    proved_claims: usize,
    hang_search: HangSearch,
}

impl Check {
    pub fn run(self) -> Outcome {
        let mut status = Status::Success;
        let (mut inputs, mut unreadable) = (Vec::new(), Vec::new());
        for path in input::expand(&self.paths, "ptso") {
            let place = inputs.len() + unreadable.len();
            let read =
                |path: PathBuf| Input::read(&path).inspect_err(|_| unreadable.push((place, path)));
            match path.and_then(read) {
                Ok(input) => inputs.push(input),
                Err(failure) => status = status.max(failure.report()),
            }
        }
        let budget = self.limits.start(self.model.get());
        self.require_constants(&inputs)?;
        let mut files = Vec::new();
        for (index, input) in inputs.iter().enumerate() {
            // No one file may use up the time of those after it.
            let share = if index + 1 == inputs.len() { 1.0 } else { 0.5 };
            match self.check(input, &budget, share) {
                Ok(checked) => {
                    status = status.max(self.status(&checked.findings));
                    if self.json {
                        files.push(CheckedFileJson::new(
                            input,
                            checked.findings,
                            &checked.hang_search,
                        ));
                    } else {
                        output::print(&render(input, &checked))?;
                    }
                }
                Err(failure) => {
                    status = status.max(failure.report());
                    files.push(CheckedFileJson::unsupported(&input.path));
                }
            }
        }
        if self.json {
            for (place, path) in unreadable {
                files.insert(place, CheckedFileJson::unreadable(&path));
            }
            json::print(&CheckJson { files })?;
        }
        Ok(status)
    }

    /// Each `--set` applies to the files that have its constant, and one file at least must.
    fn require_constants(&self, inputs: &[Input]) -> Outcome<()> {
        for setting in self.constants.overrides.chunks(1) {
            let near_misses = inputs.iter().map(|input| {
                match Source::load(&input.text, input.language, setting) {
                    Err(CompileError::UnknownOverride { near_miss, .. }) => Some(near_miss),
                    _ => None,
                }
            });
            if let Some(near_misses) =
                near_misses.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
            {
                return Err(subject::unknown_constant(
                    &setting[0].0,
                    near_misses.into_iter().flatten().next(),
                ));
            }
        }
        Ok(())
    }

    fn check(&self, input: &Input, budget: &Budget, share: f64) -> Outcome<Checked> {
        let mut overrides = self.constants.overrides.clone();
        let source = loop {
            match Source::load(&input.text, input.language, &overrides) {
                Ok(source) => break source,
                Err(CompileError::UnknownOverride { name, .. }) => {
                    overrides.retain(|(other, _)| *other != name)
                }
                Err(CompileError::Invalid(errors)) => {
                    let findings = errors.iter().map(Finding::from).collect();
                    return Ok(Checked { findings, ..Checked::default() });
                }
            }
        };
        subject::check_model(input, &source, self.model.get())?;
        let settings = Settings { threshold: self.threshold, epsilon: self.epsilon };
        let progress = Progress::start(budget, input.label());
        let mut show = |partial: &Facts| progress.show(|| state_of(input, &source, partial));
        let analyser = Analyser::of(&source.program, &budget.share(share));
        let facts = findings::examine_with(&analyser, source.language, &settings, &mut show);
        Ok(Checked {
            findings: findings::place(&facts, &source, &BUDGET_NAMES),
            // The claim of a litmus test's program is not the author's.
            claims: if input.language == Language::Ptso { source.program.claims.len() } else { 0 },
            proved_claims: facts.proved_claims(&source.program),
            hang_search: facts.hang_search,
        })
    }

    fn status(&self, findings: &[Finding]) -> Status {
        let statuses = findings.iter().map(|finding| match finding.severity {
            Severity::Error => Status::Rejected,
            Severity::Warning if self.deny_warnings => Status::Rejected,
            _ if finding.shortfall.is_some_and(Shortfall::is_incomplete) => Status::OutOfBudget,
            _ => Status::Success,
        });
        statuses.max().unwrap_or(Status::Success)
    }
}

/// The size of the exploration, and the last interval that it is narrowing.
fn state_of(input: &Input, source: &Source, facts: &Facts) -> String {
    let mut answers = source.program.targets.iter().zip(&facts.tso);
    let open =
        answers.rfind(|(_, answer)| !answer.converged && answer.reach != Probability::UNKNOWN);
    let interval = open.map(|(target, answer)| {
        format!(", reach({}) in {}", target.name, bounds(answer.reach.interval, 5))
    });
    format!(
        "{}: {}{}",
        input.label(),
        counted(facts.states as u64, "state"),
        interval.unwrap_or_default()
    )
}

fn render(input: &Input, checked: &Checked) -> String {
    let Checked { findings, claims, proved_claims, hang_search } = checked;
    let painted = |(mood, words)| match mood {
        Mood::Bad => paint(ALERT, words),
        Mood::Doubtful => paint(WARNING, words),
        Mood::Good => paint(GOOD, words),
        Mood::Neutral => words,
    };
    let tally = findings::tally(findings, *claims, *proved_claims, hang_search);
    let parts: Vec<String> = tally.into_iter().map(painted).collect();
    format!(
        "{}{}: {}\n",
        snippet::render(input, &checked.findings),
        input.label(),
        parts.join(", ")
    )
}

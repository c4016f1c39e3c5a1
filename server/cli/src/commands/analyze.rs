//! `ptso analyze`: the seven questions, for every target.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use ptso_engine::{
    Analysis, Answer, Cost, Demand, Estimate, Exhausted, Probability, Query, Sampling, Simulation,
    Verdict, analyze, simulate,
};
use ptso_ide::{Budget, wording};
use ptso_program::TargetId;
use serde_json::{Value, json};

use crate::options::{Constants, Limits, ModelChoice, Precision, model_name};
use crate::output::{self, ACCENT, BOLD, FAINT, GOOD, PLAIN, WARNING, paint};
use crate::progress::Progress;
use crate::status::{Outcome, Status};
use crate::subject::Subject;
use crate::table::{Cell, Table};
use crate::{estimates, json};

/// The sampling that backs up a wide interval. Time ends it sooner in a large program.
const SAMPLING: Sampling = Sampling { runs: 100_000, steps: 10_000, seed: 0, confidence: 0.95 };
/// The solver leaves it a tenth of the time limit, and no more than this.
const SAMPLING_TIME: Duration = Duration::from_secs(2);
/// That many runs cannot improve on an interval narrower than this.
const WIDE: f64 = 1e-3;

#[derive(Args)]
pub struct Analyze {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// A label (left.cs, p[0].cs, p.cs) or named target; may be repeated [default: all]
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

struct Row<'a> {
    name: &'a str,
    answer: &'a Answer,
    estimate: Option<&'a Estimate>,
}

impl Analyze {
    pub fn run(self) -> Outcome {
        let (subject, budget) =
            Subject::open(&self.file, &self.constants, self.model.get(), &self.limits)?;
        let targets = subject.targets(&self.targets)?;
        let progress = Progress::start(&budget, "exploring");
        let analysis = self.solve(&subject, &targets, &budget, &progress);
        let (sampled, simulation) =
            self.sample(&subject, &targets, &analysis, &budget, &progress).unzip();
        drop(progress);

        let estimate_of = |id| {
            simulation
                .as_ref()?
                .estimates
                .get(sampled.as_ref()?.iter().position(|&other| other == id)?)
        };
        let rows: Vec<Row> = (targets.iter().zip(&analysis.answers))
            .filter(|&(&id, answer)| {
                !(self.targets.is_empty()
                    && subject.is_fault(id)
                    && answer.reach.is_zero == Some(true))
            })
            .map(|(&id, answer)| Row {
                name: subject.name_of(id),
                answer,
                estimate: estimate_of(id),
            })
            .collect();
        if self.json {
            json::print(self.to_json(&subject, &analysis, &rows, simulation.as_ref()))?;
        } else {
            output::print(&self.render(&subject, &analysis, &rows, simulation.as_ref()))?;
        }
        Ok(Status::after(analysis.exhausted))
    }

    fn asks(&self, question: Question) -> bool {
        self.only.is_none_or(|only| only == question)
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
        let mut options = budget.rest();
        if self.asks(Question::Reach) {
            options.time_limit -= SAMPLING_TIME.min(options.time_limit / 10);
        }
        analyze(program, &queries, &options, &mut |partial| {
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
        let is_wide = |reach: Probability| {
            reach.interval.hi - reach.interval.lo > WIDE
                && !reach.interval.is_within(self.precision.epsilon)
        };
        let wide =
            targets.iter().zip(&analysis.answers).filter(|(_, answer)| is_wide(answer.reach));
        let wide: Vec<TargetId> = wide.map(|(&id, _)| id).collect();
        if wide.is_empty() {
            return None;
        }
        progress.show(|| "sampling".to_owned());
        let program = &subject.source.program;
        let conditions: Vec<_> =
            wide.iter().map(|&id| program.target(id).condition.clone()).collect();
        let simulation =
            simulate(program, &conditions, &SAMPLING, &budget.at_most(SAMPLING_TIME), &mut |_| {});
        (simulation.runs > 0).then_some((wide, simulation))
    }

    fn to_json(
        &self,
        subject: &Subject,
        analysis: &Analysis,
        rows: &[Row],
        simulation: Option<&Simulation>,
    ) -> Value {
        let target = |Row { name, answer, estimate }: &Row| {
            let mut target = json!({"name": name, "converged": answer.converged});
            if self.asks(Question::Reach) {
                target["reach"] = json::probability(&answer.reach);
            }
            if let Some(repeat) = &answer.repeat {
                target["repeat"] = json::probability(repeat);
            }
            if let Some(cost) = answer.cost {
                target["cost"] = json::cost(cost);
            }
            if let Some((estimate, simulation)) = estimate.zip(simulation) {
                let sampling = estimates::sampling_json(simulation, &SAMPLING);
                target["estimate"] = json::merged(sampling, estimates::to_json(estimate));
            }
            target
        };
        json!({
            "file": subject.input.name(),
            "model": model_name(self.model.get()),
            "states": analysis.states,
            "exhausted": json::exhausted(analysis.exhausted),
            "targets": rows.iter().map(target).collect::<Vec<_>>(),
        })
    }

    fn render(
        &self,
        subject: &Subject,
        analysis: &Analysis,
        rows: &[Row],
        simulation: Option<&Simulation>,
    ) -> String {
        let model = model_name(self.model.get()).to_uppercase();
        let states = wording::counted(analysis.states as u64, "state");
        let one_line_each = self.table(rows, false);
        let table = if one_line_each.width() <= output::width() {
            one_line_each
        } else {
            self.table(rows, true)
        };
        let mut text = format!(
            "{} under {model}, {states}\n\n{}",
            paint(BOLD, subject.input.label()),
            table.render()
        );
        if let Some(simulation) = simulation {
            let sampled: Vec<_> =
                rows.iter().filter_map(|row| Some((row.name, row.estimate?))).collect();
            text += &format!("\n{}", estimates::render(&sampled, simulation, &SAMPLING));
        }
        text
    }

    /// Each question has a column of answers. Their bounds stand beside them, or else `below`.
    fn table(&self, rows: &[Row], below: bool) -> Table {
        let digits = (2.0 - self.precision.epsilon.log10()).clamp(7.0, 17.0) as usize;
        let questions = [
            (Question::Reach, "reach"),
            (Question::Repeat, "repeat"),
            (Question::Cost, "expected cost"),
        ];
        let asked = questions.iter().filter(|(question, _)| self.asks(*question));
        let headings = asked.flat_map(|(_, name)| [Cell::heading(*name), Cell::default()]);
        let mut table = Table::new([Cell::heading("target")].into_iter().chain(headings).collect());
        for Row { name, answer, .. } in rows {
            let reach = self.asks(Question::Reach).then_some(answer.reach);
            let probabilities = reach
                .into_iter()
                .chain(answer.repeat)
                .map(|value| probability_cells(&value, digits));
            let (mut first, mut second) = (vec![Cell::plain(*name)], vec![Cell::default()]);
            for [value, bounds] in
                probabilities.chain(answer.cost.map(|cost| cost_cells(cost, digits)))
            {
                if below {
                    first.extend([value, Cell::default()]);
                    second.extend([bounds, Cell::default()]);
                } else {
                    first.extend([value, bounds]);
                }
            }
            table.push(first);
            if !second.iter().all(Cell::is_empty) {
                table.push(second);
            }
        }
        table
    }
}

fn probability_cells(probability: &Probability, digits: usize) -> [Cell; 2] {
    let verdict = wording::known_verdict(probability);
    let style = match probability.verdict() {
        Verdict::Never => return [Cell::new(PLAIN, verdict), Cell::default()],
        Verdict::AlmostSurely => return [Cell::new(GOOD, verdict), Cell::default()],
        Verdict::Sometimes => ACCENT,
        Verdict::Unknown => WARNING,
    };
    let value = wording::probability(probability);
    let text = if value == "unknown" { verdict.to_owned() } else { format!("{verdict}, {value}") };
    [Cell::new(style, text), Cell::new(FAINT, wording::bounds(probability.interval, digits))]
}

fn cost_cells(cost: Cost, digits: usize) -> [Cell; 2] {
    match cost {
        Cost::Unreachable => [Cell::new(FAINT, "-"), Cell::default()],
        Cost::Between(interval) => {
            let style = if interval.hi.is_finite() { PLAIN } else { WARNING };
            [
                Cell::new(style, wording::cost(cost)),
                Cell::new(FAINT, wording::bounds(interval, digits)),
            ]
        }
    }
}

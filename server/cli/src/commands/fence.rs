//! `ptso fence`: the minimal sets of fences against a target or for the claims, and their price.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use ptso_engine::{Cost, Exhausted, Model, Site, TraceGoal};
use ptso_ide::fences::{self, Ranking};
use ptso_ide::requests::{FenceOutcome, brings_hang, find_fences, find_repairs, hanging_waits};
use ptso_ide::trace::Layout;
use ptso_ide::wording::{self, printable};
use ptso_ide::{Budget, Shortfall, Source};
use ptso_syntax::{LineIndex, apply_edits};

use crate::json;
use crate::json::fence::{FenceSearchJson, FenceSetJson, RankingJson};
use crate::json::trace::TraceJson;
use crate::options::{Constants, Limits, Precision};
use crate::output::{self, BOLD, FAINT, GOOD, paint};
use crate::progress::Progress;
use crate::status::{Failure, Outcome, Status};
use crate::subject::Subject;
use crate::table::{Cell, Table};

/// Whether a set brings a hang is only a note on it.
const TIME_FOR_HANGS: Duration = Duration::from_secs(10);

#[derive(Args)]
pub struct Fence {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// The label, named target or hang to make unreachable [default: make the claims hold]
    #[arg(long, value_name = "T")]
    forbid: Option<String>,
    /// Order the sets by the expected cost of reaching this target [default: fewest fences first]
    #[arg(long, value_name = "T2")]
    rank_by: Option<String>,
    /// Insert the first set into the file
    #[arg(long)]
    write: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    limits: Limits,
}

struct Repairs {
    outcome: FenceOutcome,
    /// Those of the outcome, best first.
    sets: Vec<Vec<Site>>,
    /// By set, whether it lets a wait hang that could not before. `None` if that is not settled.
    new_hangs: Vec<Option<bool>>,
    /// A wait can hang, which no claim forbids.
    has_unclaimed_hang: bool,
    ranking: Option<Ranking>,
    exhausted: Option<Exhausted>,
}

impl Fence {
    pub fn run(self) -> Outcome {
        let (subject, budget) =
            Subject::open(&self.file, &self.constants, Model::Tso, &self.limits)?;
        if self.write && subject.input.is_stdin() {
            return Err(Failure::usage("--write needs a file, not standard input"));
        }
        let repairs = self.search(&subject, &budget)?;
        let source = &subject.source;
        let chosen = repairs.sets.first().filter(|writes| self.write && !writes.is_empty());
        let written = chosen.map(|writes| {
            subject.input.rewrite(&apply_edits(&source.text, &fences::edits(source, writes)))
        });
        if self.json {
            json::print(&self.to_json(&subject, &repairs, matches!(written, Some(Ok(())))))?;
        } else {
            output::print(&self.render(source, &repairs))?;
        }
        if let (Some(writes), Some(()), false) = (chosen, written.transpose()?, self.json) {
            let (done, file) = (paint(GOOD, "Inserted"), subject.input.label());
            output::print(&format!("\n{done} {} of {file}.\n", fences::describe(source, writes)))?;
        }
        Ok(Status::after_search(repairs.exhausted, &subject.analyser))
    }

    fn search(&self, subject: &Subject, budget: &Budget) -> Outcome<Repairs> {
        let (analyser, forbidden) = (
            &subject.analyser,
            self.forbid.as_ref().map(|name| subject.condition(name)).transpose()?,
        );
        let goal = self.rank_by.as_ref().map(|name| subject.condition(name)).transpose()?;
        let progress = Progress::start(budget, "looking for fences");
        let share = budget.share(if goal.is_some() { 0.7 } else { 1.0 });
        let outcome = match &forbidden {
            Some(forbidden) => find_fences(&analyser.with(share), forbidden),
            None => find_repairs(&analyser.with(share)),
        };
        let (sets, exhausted) = (outcome.sets().to_vec(), outcome.exhausted());
        let has_unclaimed_hang = forbidden.is_none()
            && outcome == FenceOutcome::Unnecessary
            && hanging_waits(&analyser.with(budget.at_most(TIME_FOR_HANGS)))
                .is_ok_and(|it| !it.is_empty());
        let mut repairs = Repairs {
            outcome,
            sets,
            new_hangs: Vec::new(),
            has_unclaimed_hang,
            ranking: None,
            exhausted,
        };
        if let Some(goal) = goal.filter(|_| !repairs.sets.is_empty()) {
            progress
                .show(|| format!("pricing {}", wording::counted(repairs.sets.len() as u64, "set")));
            let ranking = fences::rank_with(
                &analyser.with(budget.rest()),
                &repairs.sets,
                &goal,
                self.precision.epsilon,
            );
            repairs.sets = ranking.sets.iter().map(|set| set.writes.clone()).collect();
            repairs.exhausted = repairs.exhausted.or(ranking.exhausted);
            repairs.ranking = Some(ranking);
        }
        repairs.new_hangs = match (forbidden, &repairs.outcome) {
            (Some(_), FenceOutcome::Sets(..)) => {
                brings_hang(&analyser.with(budget.at_most(TIME_FOR_HANGS)), &repairs.sets)
            }
            _ => vec![Some(false); repairs.sets.len()],
        };
        Ok(repairs)
    }

    fn render(&self, source: &Source, repairs: &Repairs) -> String {
        let sentence = match &self.forbid {
            Some(name) => repairs.outcome.sentence(&paint(BOLD, printable(name))),
            None => repairs.outcome.sentence_on_claims(),
        };
        match &repairs.outcome {
            FenceOutcome::Sets(..) | FenceOutcome::Open(_) if !repairs.sets.is_empty() => {
                let shortfall = repairs.ranking.as_ref().and_then(|ranking| ranking.shortfall);
                let mut notes = Shortfall::notes(shortfall.map(|it| ("the costs", it)));
                notes.extend(repairs.new_hangs.iter().zip(1..).filter_map(|(brings_hang, set)| {
                    match brings_hang {
                        Some(false) => None,
                        Some(true) => {
                            Some(format!("Set {set} lets a wait hang that could not before."))
                        }
                        None => Some(format!("It is not settled whether set {set} brings a hang.")),
                    }
                }));
                let table = self.table(source, repairs).render();
                format!("{sentence}\n\n{table}{}", output::notes(&notes))
            }
            FenceOutcome::ReachableUnderSc(run) => {
                let mut layout = Layout::new(
                    source,
                    run,
                    self.forbid.as_deref().unwrap_or("a false claim or a fault"),
                    TraceGoal::Reach,
                );
                layout.title += " under SC";
                format!("{sentence}\n\n{}", output::painted_trace(&layout))
            }
            FenceOutcome::Unnecessary if repairs.has_unclaimed_hang => {
                format!(
                    "{sentence}\nBut a wait can hang. Look for fences against that with --forbid hang.\n"
                )
            }
            FenceOutcome::Unnecessary
            | FenceOutcome::Sets(..)
            | FenceOutcome::Open(_)
            | FenceOutcome::Unrepairable
            | FenceOutcome::ReachableWhenFenced(_)
            | FenceOutcome::Incomplete(_) => sentence + "\n",
        }
    }

    fn table(&self, source: &Source, repairs: &Repairs) -> Table {
        let cost_heading = self.rank_by.as_ref().map(|name| format!("cost of {}", printable(name)));
        let overhead_heading = cost_heading.as_ref().map(|_| "overhead");
        let mut table = Table::new(vec![
            Cell::heading("set").right(),
            Cell::heading("line").right(),
            Cell::heading("fence after"),
            Cell::heading(cost_heading.unwrap_or_default()),
            Cell::default(),
            Cell::heading(overhead_heading.unwrap_or_default()).right(),
        ]);
        let price = |cost: Cost| match cost {
            Cost::Unreachable => [Cell::plain(wording::cost(cost)), Cell::default()],
            Cost::Between(interval) => {
                [Cell::plain(wording::cost(cost)), Cell::new(FAINT, wording::bounds(interval, 7))]
            }
        };
        if let Some(ranking) = &repairs.ranking {
            let row = [Cell::default(), Cell::default(), Cell::new(FAINT, "(unfenced)")];
            table.push(row.into_iter().chain(price(ranking.unfenced)).collect());
        }
        let lines = LineIndex::new(&source.text);
        for (index, writes) in repairs.sets.iter().enumerate() {
            let priced = repairs.ranking.as_ref().map(|ranking| &ranking.sets[index]);
            for (position, &write) in writes.iter().enumerate() {
                let number = if position == 0 { (index + 1).to_string() } else { String::new() };
                let line = lines.line_of(source.statement(write).span.start) + 1;
                let mut row = vec![
                    Cell::plain(number).right(),
                    Cell::plain(line.to_string()).right(),
                    Cell::plain(source.quote(write)),
                ];
                if let Some(priced) = priced.filter(|_| position == 0) {
                    row.extend(price(priced.cost));
                    row.extend(
                        priced.ratio.map(|ratio| Cell::plain(wording::overhead(ratio)).right()),
                    );
                }
                table.push(row);
            }
        }
        table
    }

    fn to_json<'a>(
        &'a self,
        subject: &'a Subject,
        repairs: &Repairs,
        written: bool,
    ) -> FenceSearchJson<'a> {
        let (source, lines) = (&subject.source, LineIndex::new(&subject.source.text));
        let ranking = repairs.ranking.as_ref();
        let solutions = repairs.sets.iter().enumerate().map(|(index, writes)| {
            FenceSetJson::new(
                source,
                &lines,
                writes,
                ranking.map(|ranking| &ranking.sets[index]),
                repairs.new_hangs[index],
            )
        });
        let sc_trace = if let FenceOutcome::ReachableUnderSc(run) = &repairs.outcome {
            Some(TraceJson::new(source, run))
        } else {
            None
        };
        FenceSearchJson {
            file: subject.input.name(),
            target: self.forbid.as_deref(),
            solutions: solutions.collect(),
            complete: repairs.outcome.is_complete(),
            exhausted: repairs.exhausted.map(Into::into),
            written,
            ranking: self.rank_by.as_deref().zip(ranking).map(|(rank_by, ranking)| RankingJson {
                rank_by,
                unfenced_cost: ranking.unfenced.into(),
            }),
            sc_trace,
        }
    }
}

//! A run laid out for people: a column for each process, and a row for each step or flush.

mod describe;
mod events;
mod grid;
mod narrate;
mod script;
mod sheet;
mod text;

pub(crate) use describe::{waiting, wrapped};
pub use events::describe_fault;
pub(crate) use events::{History, Issued, Moment, Read, Reordering};
pub use grid::{Piece, Tone};
pub use narrate::{Backstory, Narrator, Provenance};
use ptso_engine::{Action, Probability, Trace, TraceGoal, Verdict};
use ptso_program::ProcessId;
use ptso_syntax::Span;
pub use script::take_word;
pub use sheet::{Fold, Sheet, SheetLine};

use self::describe::Describer;
use crate::{Source, wording};

/// In a run of more rows than this, which no longer fits a screen, steps on registers are folded.
const LONGEST_UNFOLDED: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// `The most likely run to clash`.
    pub title: String,
    /// `6 steps at a cost of 6, with probability 0.0012, about 1 run in 830`.
    pub summary: String,
    pub processes: Vec<String>,
    pub initial: State,
    pub rows: Vec<Row>,
    /// What each kind of alert in the rows stands for.
    pub legend: Vec<&'static str>,
    pub last: State,
    /// After a run that loses its target or hangs, what each process is left to do. Otherwise empty.
    pub fates: Vec<Fate>,
    /// The run, as the debugger's `moves` takes it.
    pub moves: String,
}

/// A configuration in words. A cell or a write reads `flag[0]=1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// For each process, `at cs`, `at line 9`, `at end` or `at fault`.
    pub places: Vec<String>,
    /// For each process, oldest first.
    pub buffers: Vec<Vec<String>>,
    /// The cells that the run touches.
    pub memory: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub process: ProcessId,
    /// The step's number, from 1, and its statement. `None` for a flush.
    pub step: Option<(usize, Statement)>,
    /// The call that the step is in, if the last step of its process was not: `in lock (line 18)`.
    pub call: Option<String>,
    /// What happened beyond the text: `reads turn=1`, `a=0`, `flushes x=1`.
    pub effects: Vec<String>,
    /// What could not have happened under SC, such as `misses x=1 of left`, and stores that wrap.
    pub alerts: Vec<String>,
    /// The process's buffer afterwards, if it changed.
    pub buffer: Option<Vec<String>>,
    /// The cells of memory that were stored to.
    pub stored: Option<String>,
    /// A step that touches nothing but the registers of its process, and does not fault.
    pub is_private: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub span: Span,
    /// From 1.
    pub line: usize,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fate {
    pub process: ProcessId,
    /// What it does, after its name: `stops.`, or words that lead to `repeats`.
    pub what: String,
    /// The statements that it can repeat for ever, or the wait that it hangs in. None if it stops.
    pub repeats: Vec<Statement>,
}

impl Layout {
    /// `target` is the name of the condition that `trace` was found for.
    pub fn new(source: &Source, trace: &Trace, target: &str, goal: TraceGoal) -> Self {
        let mut describer = Describer::new(source);
        let (mut rows, mut before) = (Vec::new(), &trace.initial);
        let (mut steps, mut total_cost) = (0, 0_u64);
        for event in &trace.events {
            if let Action::Step { cost, .. } = event.action {
                steps += 1;
                total_cost = total_cost.saturating_add(cost);
            }
            rows.push(describer.row(before, event, steps));
            before = &event.after;
        }
        let legend = describer.mark(&mut rows, &History::of(trace));
        let touched = events::touched_cells(trace);
        let fates = describer.fates(trace);
        Self {
            title: title(&wording::printable(target), goal, trace.is_likeliest),
            summary: summary(trace, steps, total_cost),
            processes: source
                .program
                .processes
                .iter()
                .map(|process| process.name.clone())
                .collect(),
            initial: describer.state(&trace.initial, &touched),
            rows,
            legend,
            last: describer.state(before, &touched),
            fates,
            moves: script::script(&trace.events),
        }
    }

    /// Each stretch of steps on registers, and every other row by itself. The last row never folds,
    /// since it is the one that gets to the target.
    pub(crate) fn groups(&self) -> Vec<&[Row]> {
        let rows = &self.rows;
        let folds =
            |row: &Row| rows.len() > LONGEST_UNFOLDED && row.is_private && row.alerts.is_empty();
        let (earlier, last) = rows.split_at(rows.len().saturating_sub(1));
        earlier.chunk_by(|a, b| folds(a) && folds(b)).chain(last.chunks(1)).collect()
    }

    /// For the run to a hang, whose chance says more than that of one exact run.
    pub fn lead_with(&mut self, hang: &Probability) {
        let lead = match hang.verdict() {
            Verdict::AlmostSurely => "The hang is almost sure".to_owned(),
            _ if wording::is_unknown(hang) => "The chance of the hang is not known".to_owned(),
            _ => format!("The hang has probability {}", wording::probability_with_odds(hang)),
        };
        self.summary = format!("{lead}. This exact run: {}", self.summary);
    }
}

fn title(target: &str, goal: TraceGoal, is_likeliest: bool) -> String {
    let run = if is_likeliest { "The most likely run" } else { "A run" };
    match goal {
        TraceGoal::Reach => format!("{run} to {target}"),
        TraceGoal::Miss => format!("{run} that misses {target} for ever"),
        TraceGoal::Lose => format!("{run} after which {target} never holds again"),
        TraceGoal::Keep => {
            format!(
                "{run} to empty buffers, after which {target} almost surely holds again and again"
            )
        }
    }
}

fn summary(trace: &Trace, steps: usize, cost: u64) -> String {
    if trace.events.is_empty() {
        return "No steps: this is so from the start".to_owned();
    }
    let length =
        format!("{} at a cost of {}", wording::counted(steps as u64, "step"), wording::count(cost));
    // The engine has no verdict on a single run, so one without a rival shows only its bound.
    let is_one = (trace.probability.lo >= 1.0).then_some(true);
    let probability = Probability { is_zero: Some(false), is_one, interval: trace.probability };
    let odds = wording::odds(&probability).map(|odds| format!(", {odds}")).unwrap_or_default();
    format!("{length}, with probability {}{odds}", wording::probability(&probability))
}

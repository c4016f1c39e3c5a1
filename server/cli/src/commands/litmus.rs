//! `ptso litmus`: how litmus tests can end, and how likely each ending is.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, mpsc};
use std::thread;

use clap::Args;
use ptso_engine::{Exhausted, Interval, Options, Probability};
use ptso_formats::litmus::{self, FinalState, Frequency};
use ptso_ide::{Budget, Shortfall, wording};
use ptso_syntax::Error;

use crate::input::Input;
use crate::json::litmus::{SolvedTestJson, UnsolvedTestJson};
use crate::options::{Limits, ModelChoice, Precision};
use crate::output::{self, ACCENT, BOLD, FAINT, PLAIN, WARNING, paint};
use crate::status::{BUDGET_NAMES, Failure, Outcome, Status};
use crate::table::{Cell, Table};
use crate::{index, json, stack, subject};

/// Of the likeliest state's bar, in characters.
const BAR_WIDTH: usize = 24;

#[derive(Args)]
#[command(mut_arg("time_limit", |limit| limit.help("Give up on a test after this long")))]
#[command(mut_arg("memory_limit", |limit| limit.help("Give up on a test at this much memory")))]
pub struct Litmus {
    /// .litmus files, folders of them, @index files that list them, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print JSON, one object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    precision: Precision,
    #[command(flatten)]
    limits: Limits,
}

enum Ending {
    Solved { name: String, has_filter: bool, states: Vec<FinalState>, shortfall: Option<Shortfall> },
    Refused(Vec<Error>),
    Exhausted(Exhausted),
}

impl Litmus {
    pub fn run(self) -> Outcome {
        let paths = index::tests(&self.paths);
        let whole = self.limits.start(self.model.get()).whole().clone();
        let workers = whole.threads.min(paths.len());
        let options = Options { threads: whole.threads / workers, ..whole };
        let solve = |path: Outcome<PathBuf>| {
            path.map(|path| {
                let ended = Input::read(&path).map(|input| (self.solve(&input, &options), input));
                (path, ended)
            })
        };
        let mut status = Status::Success;
        in_order(paths, workers, solve, |result| {
            let own = match result {
                Ok((_, Ok((ending, input)))) => self.print(&input, &ending)?,
                Ok((path, Err(failure))) => self.print_unreadable(&path, failure)?,
                Err(failure) => failure.report(),
            };
            status = status.max(own);
            // After Ctrl-C, the first test that it cut short speaks for the rest.
            Ok(own != Status::OutOfBudget || !options.cancel.is_cancelled())
        })?;
        Ok(status)
    }

    fn solve(&self, input: &Input, options: &Options) -> Ending {
        if options.cancel.is_cancelled() {
            return Ending::Exhausted(Exhausted::Cancelled);
        }
        let test = match litmus::compile(&input.text) {
            Ok(test) => test,
            Err(errors) => return Ending::Refused(errors),
        };
        let budget = Budget::new(options.clone());
        let states = test.check_range(&budget.rest()).and_then(|()| {
            test.final_states(self.precision.epsilon, &budget.rest())
                .map_err(litmus::Failure::Exhausted)
        });
        match states {
            Ok(states) => Ending::Solved {
                has_filter: test.has_filter(),
                name: test.name,
                shortfall: shortfall(&states, self.precision.epsilon),
                states,
            },
            Err(litmus::Failure::Refused(error)) => Ending::Refused(vec![error]),
            Err(litmus::Failure::Exhausted(exhausted)) => Ending::Exhausted(exhausted),
        }
    }

    fn print(&self, input: &Input, ending: &Ending) -> Outcome {
        if self.json {
            match ending {
                Ending::Solved { name, states, shortfall, .. } => {
                    json::print(&SolvedTestJson::new(input, name, states, shortfall.is_none()))?
                }
                Ending::Refused(errors) => {
                    json::print(&UnsolvedTestJson::refused(input, &errors[0]))?
                }
                Ending::Exhausted(exhausted) => {
                    json::print(&UnsolvedTestJson::undecided(input, *exhausted))?
                }
            }
        }
        Ok(match ending {
            Ending::Solved { name, has_filter, states, shortfall } => {
                if !self.json {
                    output::print(&render(input, name, *has_filter, states, *shortfall))?;
                }
                Status::Success
            }
            Ending::Refused(errors) => subject::invalid(input, errors).report(),
            Ending::Exhausted(exhausted) => {
                let (lead, reason) =
                    (paint(WARNING, "incomplete"), BUDGET_NAMES.explain(*exhausted));
                output::tell(&format!("{lead}: {}: {reason}\n", input.label()));
                Status::OutOfBudget
            }
        })
    }

    fn print_unreadable(&self, path: &Path, failure: Failure) -> Outcome {
        if self.json {
            json::print(&UnsolvedTestJson::unreadable(path))?;
        }
        Ok(failure.report())
    }
}

/// Works on several items at once, and hands each result on as soon as those before it are done.
/// Stops early if `consume` returns false.
fn in_order<Item: Send, Done: Send>(
    items: Vec<Item>,
    workers: usize,
    work: impl Fn(Item) -> Done + Sync,
    mut consume: impl FnMut(Done) -> Outcome<bool>,
) -> Outcome<()> {
    let queue = Mutex::new(items.into_iter().enumerate());
    let take = || queue.lock().ok()?.next();
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for (started, sender) in std::iter::repeat_n(sender, workers).enumerate() {
            let (take, work) = (&take, &work);
            let worker = stack::roomy_thread().spawn_scoped(scope, move || {
                while take().is_some_and(|(index, item)| sender.send((index, work(item))).is_ok()) {
                }
            });
            // The workers share one queue, so a single one is enough to empty it.
            if let (Err(error), 0) = (worker, started) {
                return Err(Failure::usage(format!("cannot start a thread: {error}")));
            }
        }
        let (mut waiting, mut next) = (BTreeMap::new(), 0);
        for (index, done) in receiver {
            waiting.insert(index, done);
            while let Some(done) = waiting.remove(&next) {
                next += 1;
                if !consume(done)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    })
}

/// Why the loosest interval is wider than `epsilon`, if it is. No budget can be to blame, since a
/// test that runs out of one has no states.
fn shortfall(states: &[FinalState], epsilon: f64) -> Option<Shortfall> {
    let relative_width = |interval: &Interval| (interval.hi - interval.lo) / interval.lo;
    let loosest = (states.iter().map(|state| state.probability))
        .filter(|interval| !interval.is_within(epsilon))
        .max_by(|first, second| relative_width(first).total_cmp(&relative_width(second)))?;
    Some(Shortfall::of_interval(loosest, None))
}

fn render(
    input: &Input,
    name: &str,
    has_filter: bool,
    states: &[FinalState],
    shortfall: Option<Shortfall>,
) -> String {
    let frequency = Frequency::of(states);
    let mut text = format!(
        "{} ({}): {}",
        input.label(),
        paint(BOLD, wording::printable(name)),
        paint(BOLD, frequency)
    );
    if frequency == Frequency::Sometimes {
        let probability = chance(litmus::satisfying(states), false);
        text += &format!(", with probability {}", wording::probability(&probability));
        text.extend(wording::odds(&probability).map(|odds| format!(" ({odds})")));
    }
    if states.is_empty() {
        let filter = if has_filter { " and passes the filter" } else { "" };
        return format!("{text}, as no run ends{filter}\n\n");
    }
    let heading = ["", "final state", "probability", ""].map(Cell::heading);
    let mut table = Table::new(heading.into());
    let longest = states.iter().map(|state| state.probability.hi).fold(0.0, f64::max);
    for state in states {
        let (mark, style, bar_style) =
            if state.satisfies { ("*", BOLD, ACCENT) } else { ("", PLAIN, FAINT) };
        table.push(vec![
            Cell::new(ACCENT, mark),
            Cell::new(style, &state.text),
            Cell::new(style, wording::probability(&chance(state.probability, states.len() == 1))),
            Cell::new(bar_style, bar(state.probability.lo / longest)),
        ]);
    }
    let notes = Shortfall::notes(shortfall.map(|it| ("the probabilities", it)));
    format!("{text}\n{}{}\n", table.render(), output::notes(&notes))
}

/// Every listed state is reachable, so only the sole state of a test is certain.
fn chance(interval: Interval, is_certain: bool) -> Probability {
    Probability { is_zero: Some(false), is_one: Some(is_certain), interval }
}

/// Never empty, since the state is possible.
fn bar(fraction: f64) -> String {
    const PARTS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
    let eighths = ((fraction * (8 * BAR_WIDTH) as f64).round() as usize).max(1);
    "█".repeat(eighths / 8) + PARTS[eighths % 8]
}

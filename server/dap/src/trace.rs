//! The trace that a launch loads: one that is found for a target, or one that is given.

use std::sync::Arc;

use ptso_engine::{Analyser, Event, Interval, LiveRun, Options, RunMove, Trace, TraceGoal};
use ptso_ide::requests::find_trace;
use ptso_ide::trace::{Layout, take_word};
use ptso_ide::{Source, wording};
use ptso_program::Program;
use ptso_syntax::excerpt;

use crate::launch::{shortage, target};

pub struct LoadedTrace {
    /// One for each row of the layout.
    pub moves: Vec<RunMove>,
    pub layout: Layout,
    /// What the console says of it at the start.
    pub heading: Vec<String>,
}

impl LoadedTrace {
    /// That of `ptso trace`.
    pub fn found(
        name: &str,
        miss: bool,
        source: &Source,
        program: &Arc<Program>,
        analyser: &Analyser,
    ) -> Result<Self, String> {
        let outcome = find_trace(analyser, &target(program, name)?, miss);
        let name = wording::printable(name);
        let mut heading = outcome.sentences(&name);
        heading.extend(outcome.exhausted().map(shortage));
        let trace = outcome.best_run().ok_or_else(|| heading.join(" "))?;
        let layout = Layout::new(source, trace, &name, outcome.goal());
        heading.push(format!("{}: {}.", layout.title, layout.summary));
        let (moves, _) = replay(&layout.moves, program, analyser.options())?;
        Ok(Self { moves, layout, heading })
    }

    /// Only the rows of its layout mean anything, since nothing is known of what the run is for.
    pub fn given(
        script: &str,
        source: &Source,
        program: &Arc<Program>,
        options: &Options,
    ) -> Result<Self, String> {
        let (moves, events) = replay(script, program, options)?;
        let trace = Trace {
            initial: LiveRun::new(program, options.model).standing().configuration,
            events,
            probability: Interval { lo: 0.0, hi: 1.0 },
            loops: Vec::new(),
            stuck: Vec::new(),
            is_likeliest: false,
        };
        let steps = moves.iter().filter(|it| matches!(it, RunMove::Step(..))).count();
        let heading = vec![format!("A trace of {}.", wording::counted(steps as u64, "step"))];
        Ok(Self { moves, layout: Layout::new(source, &trace, "", TraceGoal::Reach), heading })
    }
}

fn replay(
    script: &str,
    program: &Arc<Program>,
    options: &Options,
) -> Result<(Vec<RunMove>, Vec<Event>), String> {
    let (mut run, mut replayed) = (LiveRun::new(program, options.model), (Vec::new(), Vec::new()));
    let mut bytes = 0;
    for (word, number) in script.split_whitespace().zip(1_u64..) {
        let (taken, event) =
            take_word(&mut run, program.processes.len(), word).ok_or_else(|| {
                format!(
                    "move {number} of the trace, `{}`, is not possible in this program",
                    excerpt(word)
                )
            })?;
        // Every event holds a whole configuration.
        let states = event.after.processes.iter();
        let own =
            states.map(|it| 64 + size_of_val(&it.registers[..]) + size_of_val(&it.buffer[..]));
        bytes += size_of_val(&event.after.memory[..]) + own.sum::<usize>();
        if bytes > options.memory_limit {
            return Err("the trace is too long for `memoryLimit`".to_owned());
        }
        replayed.0.push(taken);
        replayed.1.push(event);
    }
    Ok(replayed)
}

//! What the console tells of the run.

use dapts::OutputEventCategory;
use ptso_engine::Model;
use ptso_ide::trace::Narrator;
use ptso_ide::wording;
use ptso_program::Write;

use super::Session;
use crate::client::Client;
use crate::history::Taken;
use crate::launch::Launched;

/// After a long stretch in silence, this many of its last moves are told.
const LAST_MOVES: u64 = 20;

/// A move of the loaded trace gets that trace's own row, whose marks know what comes later.
pub fn narrate(client: &mut Client, narrator: &mut Narrator, launched: &Launched, taken: &Taken) {
    let row = match launched.trace.as_ref().filter(|_| taken.is_on_trace) {
        Some(trace) => trace.layout.rows[taken.index as usize].clone(),
        None => narrator.row(taken.before, taken.event, taken.backstory),
    };
    client.print(OutputEventCategory::Stdout, &narrator.line(&row));
}

impl Session<'_> {
    pub(super) fn introduce(&mut self) {
        let launch = &self.launched.launch;
        let model = if launch.options.model == Model::Tso { "TSO" } else { "SC" };
        self.client.say(&format!("{} under {model}, with seed {}.", launch.label(), launch.seed));
        if let Some(trace) = &self.launched.trace {
            trace.heading.iter().for_each(|line| self.client.say(line));
        }
    }

    /// After a move from a point of the trace. It says whether that was the trace's last move.
    pub(super) fn tell_of_trace(&mut self) -> bool {
        let Some(trace) = self.launched.trace.as_ref() else { return false };
        if !self.history.is_on_trace() {
            self.client.say("The run has left the trace. Step back to rejoin it.");
            return false;
        }
        if self.history.next_of_trace().is_some() {
            return false;
        }
        self.client.say("This is the end of the trace.");
        trace.layout.legend.iter().for_each(|meaning| self.client.say(&format!("! {meaning}")));
        trace.layout.fates.iter().for_each(|fate| self.client.say(&self.narrator.fate(fate)));
        true
    }

    /// Tells the last of the moves from this index on, which passed in silence.
    pub(super) fn narrate_since(&mut self, first: u64) {
        let Self { history, client, narrator, launched, .. } = self;
        let now = history.moves();
        if now <= first {
            return;
        }
        let told = first.max(now.saturating_sub(LAST_MOVES));
        if told > first {
            client.say(&format!("   … {} not shown", wording::counted(told - first, "move")));
        }
        history.rewind(told);
        history.replay(now, &mut |taken| {
            if taken.index >= told {
                narrate(client, narrator, launched, &taken);
            }
        });
    }

    /// `flag[0]=1`.
    pub(super) fn write_in_words(&self, write: Write) -> String {
        format!("{}={}", self.launched.program.cell_name(write.address), write.value)
    }
}

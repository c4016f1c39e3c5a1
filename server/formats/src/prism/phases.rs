//! The variable `phase`, which says what part of a transition comes next.
//!
//! Picking a process and running its step are separate phases. Storm averages the rewards of
//! all commands that are enabled in a state, which would make conditional costs wrong.

use ptso_program::ProcessId;

use super::term::Term;
use super::{Update, Writer};

/// The first values of `phase`. One for each process follows them.
const PHASES: [&str; 4] = ["SCHEDULE", "UPDATE", "LAZY", "ESCAPED"];

/// Its range is wider than that of any phase or count of writes, so that comparisons with it are
/// not folded and keep the name.
pub fn named(name: &str) -> Term {
    Term::integer(name, 0, u16::MAX.into())
}

pub fn is_in(phase: &str) -> Term {
    named("phase").compare("=", named(phase))
}

pub fn enter(phase: Term) -> Update {
    (named("phase"), phase)
}

impl Writer<'_> {
    pub fn phases(&self) -> Vec<&str> {
        let running = self.vocabulary.processes.iter().map(|process| process.running.as_str());
        PHASES.into_iter().chain(running).collect()
    }

    pub fn has_escaped(&self) -> Term {
        Term::truth(self.can_escape).and(is_in("ESCAPED"))
    }

    pub fn after_step(&self) -> Term {
        named(if self.has_buffers() { "after_step" } else { "SCHEDULE" })
    }

    /// The phase in which an update step starts with this many writes pending.
    pub fn begin_update(&self, pending: Term) -> Term {
        let below =
            self.program.lazy.filter(|lazy| lazy.skip.numerator > 0).map_or(0, |it| it.below);
        let below = Term::number(below.min(self.bound as u32 + 1));
        pending.compare("<", below).choose(named("LAZY"), named("UPDATE"))
    }

    pub fn scheduler(&mut self) {
        self.heading(
            "The scheduler picks an enabled process by weight. If there is none, none runs.",
        );
        let mut some_enabled = Term::truth(false);
        for id in (0..self.program.processes.len()).map(ProcessId::from) {
            let mut rate = Term::amount(self.program.process(id).weight).to_string();
            let mut updates = vec![enter(named(&self.process(id).running))];
            if self.program.sticky.is_some() {
                rate = format!("(last={} ? STICKY : 1)*{rate}", id.0 + 1);
                updates.push((named("last"), Term::number(id.0 + 1)));
            }
            let enabled = self.enabled(id);
            self.command(is_in("SCHEDULE").and(enabled.clone()), &rate, &updates);
            some_enabled = some_enabled.or(enabled);
        }
        self.command(is_in("SCHEDULE").and(some_enabled.not()), "1", &[enter(self.after_step())]);
    }

    fn enabled(&mut self, id: ProcessId) -> Term {
        let waits = self.waits(id);
        let names = self.process(id);
        let waits = waits.and(names.size.clone().compare(">", Term::number(0)));
        let faulted = names.pc.clone().equals(self.fault_place(id));
        let stopped = self.ended(id).or(faulted).or(self.is_asleep(id));
        self.define(&format!("{}_enabled", names.prefix), stopped.or(waits).not())
    }
}

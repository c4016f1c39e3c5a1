//! Store buffers, and the commands of the update step.

use ptso_program::ProcessId;

use super::phases::{enter, is_in, named};
use super::term::Term;
use super::words::Words;
use super::{Update, Writer};

impl Writer<'_> {
    /// Without buffers, as under SC, a transition is the process step alone.
    pub fn has_buffers(&self) -> bool {
        self.vocabulary.processes.iter().any(|process| !process.slots.is_empty())
    }

    pub fn pending(&self) -> Term {
        if self.has_buffers() { named("pending") } else { Term::number(0) }
    }

    pub fn is_full(&self) -> Term {
        Term::truth(self.can_escape).and(self.pending().compare("=", named("BOUND")))
    }

    /// Moves the pending writes one slot back, and puts this one in front.
    pub fn push_write(&self, id: ProcessId, tag: Term, value: Term) -> Vec<Update> {
        let process = self.process(id);
        let mut updates = vec![(process.size.clone(), process.size.clone().plus(Term::number(1)))];
        let contents = [(tag.into_int(), value)].into_iter().chain(process.slots.iter().cloned());
        for ((tag, value), (new_tag, new_value)) in process.slots.iter().zip(contents) {
            updates.extend([(tag.clone(), new_tag), (value.clone(), new_value)]);
        }
        updates
    }

    /// The formulas that the process step needs.
    pub fn define_pending(&mut self) {
        let sizes = self.vocabulary.processes.iter().map(|process| process.size.clone());
        self.formula("pending", &sizes.fold(Term::number(0), Term::plus));
        let next =
            self.pending().equals(0).choose(named("SCHEDULE"), self.begin_update(self.pending()));
        self.formula("after_step", &next);
    }

    pub fn update_step(&mut self) {
        let go = |phase| [enter(named(phase))];
        if self.program.lazy.is_some() {
            self.heading("With few writes pending, the update step may be skipped.");
            self.command(is_in("LAZY"), "SKIP", &go("SCHEDULE"));
            self.command(is_in("LAZY"), "1 - SKIP", &go("UPDATE"));
        }
        self.heading("The update step. Each rate counts the update words that go on in that way.");
        self.command(is_in("UPDATE"), "1", &go("SCHEDULE"));
        let buffered: Vec<ProcessId> = (0..self.program.processes.len())
            .map(ProcessId::from)
            .filter(|&id| !self.process(id).slots.is_empty())
            .collect();
        let sizes: Vec<Term> = buffered.iter().map(|&id| self.process(id).size.clone()).collect();
        let mut words = Words::default();
        for (position, &id) in buffered.iter().enumerate() {
            let rate = words.after_flush(&sizes, position, &mut Vec::new(), self.bound - 1);
            self.flush(id, rate);
        }
        if self.can_escape {
            self.heading("A run that has passed the bound stays where it is.");
            self.command(self.has_escaped(), "1", &go("ESCAPED"));
        }
    }

    fn flush(&mut self, id: ProcessId, rate: Term) {
        let process = self.process(id);
        let (prefix, size, slots) =
            (process.prefix.clone(), process.size.clone(), process.slots.clone());
        let (tags, values): (Vec<Term>, Vec<Term>) = slots.iter().cloned().unzip();
        let rate = self.define(&format!("{prefix}_words"), rate);
        let tag = self.define(&format!("{prefix}_oldest_to"), Term::select(&size, 1, &tags));
        let value = self.define(&format!("{prefix}_oldest_value"), Term::select(&size, 1, &values));
        let mut updates = vec![(size.clone(), size.clone().minus(Term::number(1)))];
        for &address in &self.process(id).written {
            let is_meant = tag.clone().compare("=", self.vocabulary.tag(self.program, address));
            updates.push((self.cell(address), is_meant.choose(value.clone(), self.cell(address))));
        }
        for ((tag, value), slot) in slots.into_iter().zip(1..) {
            let cleared = |part: Term| {
                (part.clone(), size.clone().equals(slot).choose(Term::number(0), part))
            };
            updates.extend([cleared(tag), cleared(value)]);
        }
        let is_last = self.pending().equals(1);
        updates.push(enter(is_last.choose(named("SCHEDULE"), named("UPDATE"))));
        let guard = is_in("UPDATE").and(size.compare(">", Term::number(0)));
        self.command(guard, &rate.to_string(), &updates);
    }
}

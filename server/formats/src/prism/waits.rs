//! When a process's next step waits for an empty buffer.
//!
//! The scheduler has to know before the step runs. In `r && cas(x, 0, 1)` that depends on work on
//! registers, which is therefore done once more here, on terms.

use std::collections::BTreeMap;

use ptso_program::{Instruction, Op, Pc, Process, ProcessId, RegisterId, Timing};

use super::Writer;
use super::evaluate::{Evaluation, Site};
use super::term::Term;
use super::timing::{ends_step, is_event, next_events};

/// The ways by which a step gets to an instruction without an event.
struct Arrival {
    when: Term,
    /// The registers that it has assigned on the way.
    values: BTreeMap<RegisterId, Term>,
}

/// For each instruction, about a step that gets there without an event.
struct Outlook {
    /// Whether it waits, if that is the same for all values.
    waits: Option<bool>,
    waits_if_it_faults: bool,
}

impl Writer<'_> {
    pub fn waits(&mut self, id: ProcessId) -> Term {
        let (process, mut waits) = (self.program.process(id), Term::truth(false));
        if self.process(id).slots.is_empty() {
            return waits;
        }
        let outlooks = outlooks(process);
        for (Instruction { op, timing, .. }, pc) in process.code.iter().zip((0..).map(Pc)) {
            let can_rest = match timing {
                Timing::Starts | Timing::Precedes => true,
                Timing::Continues => is_event(op) || op.has_read(),
                Timing::Inside => false,
            };
            if can_rest {
                let there = self.waits_from(Site { process: id, pc }, &outlooks);
                waits = waits.or(self.process(id).pc.clone().equals(pc.0).and(there));
            }
        }
        waits
    }

    fn waits_from(&mut self, start: Site, outlooks: &[Outlook]) -> Term {
        let code = &self.program.process(start.process).code;
        let first = Arrival { when: Term::truth(true), values: BTreeMap::new() };
        let (mut open, mut waits) = (BTreeMap::from([(start.pc, first)]), Term::truth(false));
        while let Some((pc, Arrival { when, values })) = open.pop_first() {
            let (site, outlook) = (Site { pc, ..start }, &outlooks[pc.index()]);
            if when.is_false() || !self.flow(site.process).reaches(pc) {
                continue;
            }
            if let Some(known) = outlook.waits {
                waits = waits.or(when.and(Term::truth(known)));
                continue;
            }
            self.turn_to(site);
            if !self.spend(1 + values.len(), "a statement with this many atomics") {
                break;
            }
            let instruction = &code[pc.index()];
            let (Evaluation { value, faults, reads, .. }, values) = self.work(site, values);
            let (quiet, faults) = (self.share(when.and(reads.not())), self.share(faults));
            if outlook.waits_if_it_faults {
                waits = waits.or(quiet.clone().and(faults.clone()));
            }
            let goes_on = quiet.and(faults.not());
            let ways = match instruction.op {
                Op::Branch { taken, .. } => vec![
                    (taken, goes_on.clone().and(value.clone())),
                    (instruction.next, goes_on.and(value.not())),
                ],
                _ => vec![(instruction.next, goes_on)],
            };
            for (next, when) in ways {
                if !ends_step(instruction, &code[next.index()]) {
                    let (site, mut values) = (Site { pc: next, ..site }, values.clone());
                    values.retain(|&register, _| self.is_kept(site, register));
                    let arrival = Arrival { when: self.share(when), values };
                    let merged = self.merge(site, arrival, open.remove(&next));
                    open.insert(next, merged);
                }
            }
        }
        waits
    }

    /// Runs an instruction with no event but a read, and gives the registers after it.
    fn work(
        &mut self,
        site: Site,
        values: BTreeMap<RegisterId, Term>,
    ) -> (Evaluation, BTreeMap<RegisterId, Term>) {
        let op = &self.instruction(site).op;
        self.assumed = values;
        let mut done = Evaluation::from(Term::number(0));
        op.for_each_argument(|argument| done = self.operand_expression(site, argument));
        let mut values = std::mem::take(&mut self.assumed);
        done.value = self.share(done.value);
        if let Op::Assert(_) = op {
            done.faults = done.faults.or(done.value.clone().not());
        } else if let Some(register) = op.assigned_register() {
            let value = self.fitted(site.process, register, done.value.clone());
            values.insert(register, self.share(value));
        }
        (done, values)
    }

    fn merge(&mut self, site: Site, one: Arrival, other: Option<Arrival>) -> Arrival {
        let Some(other) = other else { return one };
        let mut values = BTreeMap::new();
        for &register in one.values.keys().chain(other.values.keys()) {
            if values.contains_key(&register) {
                continue;
            }
            let held = self.register(site.process, register);
            let [then, otherwise] =
                [&one, &other].map(|it| it.values.get(&register).unwrap_or(&held).clone());
            let is_same = then.to_string() == otherwise.to_string();
            let value = if is_same { then } else { one.when.clone().choose(then, otherwise) };
            values.insert(register, self.share(value));
        }
        Arrival { when: self.share(one.when.or(other.when)), values }
    }
}

/// Outside `atomic` blocks a step only goes forward, so one pass from the end finds them all.
fn outlooks(process: &Process) -> Vec<Outlook> {
    let outlook = |event: Option<&Op>| Outlook {
        waits: None,
        waits_if_it_faults: event.is_some_and(|op| op.needs_empty_buffer() && *op != Op::Fence),
    };
    let mut outlooks: Vec<Outlook> = next_events(process).into_iter().map(outlook).collect();
    for (at, instruction) in process.code.iter().enumerate().rev() {
        let op = &instruction.op;
        let mut cases = Vec::new();
        if is_event(op) || matches!(op, Op::Term | Op::Asleep(_)) {
            cases.push(Some(op.needs_empty_buffer()));
        } else {
            cases.extend(op.has_read().then_some(Some(false)));
            if !op.possible_faults().is_empty() {
                cases.push(Some(outlooks[at].waits_if_it_faults));
            }
            cases.extend(instruction.successors().map(|next| {
                let ends = ends_step(instruction, &process.code[next.index()]);
                if ends { Some(false) } else { outlooks[next.index()].waits }
            }));
        }
        cases.dedup();
        outlooks[at].waits = if let [only] = cases[..] { only } else { None };
    }
    outlooks
}

//! The commands and rewards of the process step.
//!
//! Each instruction is one transition, and the process stays in its running phase until its step
//! ends. The cost is paid where the step has its event, or else where it faults or ends.

use ptso_program::{Op, Pc, ProcessId, Timing};

use super::blocks::Copies;
use super::effects::Effect;
use super::evaluate::Site;
use super::phases::{enter, is_in, named};
use super::registers::reset;
use super::term::Term;
use super::timing::{ends_step, is_event, next_events};
use super::{Update, Writer};

/// How the step under way may get to an instruction.
#[derive(Clone, Copy, Default)]
struct Entry {
    before_event: bool,
    after_event: bool,
}

/// The instructions of one process, by place.
struct Plan {
    effects: Vec<Option<Effect>>,
    entries: Vec<Entry>,
    /// Of the last `atomic` block that has begun.
    copies: Copies,
}

impl Entry {
    /// The model then keeps the answer in a variable, which is 0 everywhere else.
    fn is_open(self) -> bool {
        self.before_event && self.after_event
    }
}

impl Plan {
    /// A step that has had its event can end without looking at this instruction.
    fn has_sure_event(&self, pc: Pc) -> bool {
        self.effects[pc.index()].as_ref().is_some_and(|it| it.event.is_true())
    }
}

impl Writer<'_> {
    pub fn fault_place(&self, process: ProcessId) -> i128 {
        self.program.process(process).code.len() as i128
    }

    pub fn steps(&mut self, id: ProcessId) {
        let process = self.program.process(id);
        self.heading(&format!("{}; at place {} it has faulted", process.name, process.code.len()));
        let (mut plan, mut quoted) = (self.plan(id), None);
        for (instruction, pc) in process.code.iter().zip((0..).map(Pc)) {
            let site = Site { process: id, pc };
            let Some(effect) = &plan.effects[pc.index()] else { continue };
            let span = self.turn_to(site);
            if quoted.replace(span) != Some(span) || instruction.timing == Timing::Starts {
                self.quote(span);
            }
            if instruction.op == Op::AtomicBlock {
                plan.copies = self.copies(site, &plan.effects);
            }
            self.commands_of(site, effect, &plan);
        }
    }

    fn plan(&mut self, id: ProcessId) -> Plan {
        let process = self.program.process(id);
        let (mut effects, mut entries) = (Vec::new(), vec![Entry::default(); process.code.len()]);
        for (next_event, pc) in next_events(process).into_iter().zip((0..).map(Pc)) {
            let (site, instruction) = (Site { process: id, pc }, &process.code[pc.index()]);
            self.turn_to(site);
            let runs = self.flow(id).reaches(pc) && self.refusal.is_none();
            effects.push(runs.then(|| self.effect(site, next_event)).flatten());
            let Some(Effect { event, .. }) = &effects[pc.index()] else { continue };
            let Entry { before_event, after_event } = entries[pc.index()];
            let entry = match instruction.timing {
                Timing::Inside => Entry { before_event: false, after_event: true },
                // A step that ends before a second event leaves it to the next.
                Timing::Continues if !event.is_true() => {
                    Entry { before_event: before_event || !event.is_false(), after_event }
                }
                _ => Entry { before_event: true, after_event: false },
            };
            entries[pc.index()] = entry;
            let may_skip_event = !event.is_true() && !is_event(&instruction.op);
            for next in instruction.successors() {
                if process.code[next.index()].timing == Timing::Continues {
                    let there = &mut entries[next.index()];
                    there.before_event |= entry.before_event && may_skip_event;
                    there.after_event |= entry.after_event || !event.is_false();
                }
            }
        }
        Plan { effects, entries, copies: Copies::default() }
    }

    fn commands_of(&mut self, site: Site, effect: &Effect, plan: &Plan) {
        let (instruction, entry) = (self.instruction(site), plan.entries[site.pc.index()]);
        let names = self.process(site.process);
        let pc = names.pc.clone();
        let guard = is_in(&names.running).and(pc.clone().equals(site.pc.0));
        let flag = entry.is_open().then(|| self.event_flag());
        let had_event = flag.clone().map_or(Term::truth(entry.after_event), |it| it.equals(1));
        self.reward(site, guard.clone().and(had_event.clone().not()), effect);

        let mut stop = Vec::from_iter(flag.map(reset));
        stop.push(enter(self.after_step()));
        let is_second_event = had_event.clone().and(effect.event.clone());
        self.command(guard.clone().and(is_second_event.clone()), "1", &stop);
        let guard = guard.and(is_second_event.not());

        if !effect.faults.is_false() {
            let mut updates = vec![(pc.clone(), Term::number(self.fault_place(site.process)))];
            updates.extend(self.resets(site, None));
            if instruction.timing == Timing::Inside {
                updates.extend(plan.copies.restore());
            }
            updates.extend(stop);
            self.command(guard.clone().and(effect.faults.clone()), "1", &updates);
        }
        let guard = guard.and(effect.faults.clone().not());

        let escapes = Term::truth(effect.buffers).and(self.is_full());
        let has_event =
            Term::truth(is_event(&instruction.op)).or(had_event).or(effect.event.clone());
        for (way, next, moves) in self.ways(site, effect, &has_event, plan) {
            let guard = guard.clone().and(escapes.clone().not()).and(way);
            for outcome in &effect.outcomes {
                let updates =
                    [&[(pc.clone(), next.clone())], &outcome.updates[..], &moves].concat();
                let rate = Term::amount(outcome.weight).to_string();
                self.command(guard.clone().and(outcome.when.clone()), &rate, &updates);
            }
        }
        self.command(guard.and(escapes), "1", &[enter(named("ESCAPED"))]);
    }

    /// `guard` says that the step gets here without an event.
    fn reward(&mut self, site: Site, guard: Term, effect: &Effect) {
        let (code, instruction) =
            (&self.program.process(site.process).code, self.instruction(site));
        let ends_at = |next: Pc| ends_step(instruction, &code[next.index()]);
        let ends = match &effect.jump {
            Some((test, to)) if ends_at(*to) != ends_at(instruction.next) => {
                if ends_at(*to) {
                    test.clone()
                } else {
                    test.clone().not()
                }
            }
            _ => Term::truth(ends_at(instruction.next) || is_event(&instruction.op)),
        };
        let guard = guard.and(ends.or(effect.event.clone()).or(effect.faults.clone()));
        if !guard.is_false() {
            let cost = instruction.cost.map_or(effect.cost.clone(), Term::amount).enclosed();
            self.rewards.push(format!("  [] {guard} : {cost};"));
        }
    }

    /// When the process goes each way, to which place, and what else changes with that.
    fn ways(
        &mut self,
        site: Site,
        effect: &Effect,
        has_event: &Term,
        plan: &Plan,
    ) -> Vec<(Term, Term, Vec<Update>)> {
        let next = self.instruction(site).next;
        let mut way = |to: Pc| (Term::number(to.0), self.moves(site, to, effect, has_event, plan));
        let (next, moves) = way(next);
        let Some((test, to)) = effect.jump.clone() else {
            return vec![(Term::truth(true), next, moves)];
        };
        let (taken, other_moves) = way(to);
        let text = |(name, value): &Update| format!("{name}={value}");
        if moves.iter().map(text).eq(other_moves.iter().map(text)) {
            return vec![(Term::truth(true), test.choose(taken, next), moves)];
        }
        vec![(test.clone(), taken, other_moves), (test.not(), next, moves)]
    }

    fn moves(
        &mut self,
        site: Site,
        next: Pc,
        effect: &Effect,
        has_event: &Term,
        plan: &Plan,
    ) -> Vec<Update> {
        let (from, to) = (self.instruction(site), self.instruction(Site { pc: next, ..site }));
        let mut updates = self.resets(site, Some(next));
        match (from.timing == Timing::Inside, to.timing == Timing::Inside) {
            (false, true) => updates.extend(plan.copies.make()),
            (true, false) => updates.extend(plan.copies.clear()),
            _ => {}
        }
        let ends = Term::truth(plan.has_sure_event(next))
            .and(has_event.clone())
            .or(Term::truth(ends_step(from, to)));
        if plan.entries[next.index()].is_open() {
            updates.push((self.event_flag(), has_event.clone().into_integer()));
        } else if plan.entries[site.pc.index()].is_open() {
            updates.push(reset(self.event_flag()));
        }
        let after = match effect.buffers {
            true => self.begin_update(self.pending().plus(Term::number(1))),
            false => self.after_step(),
        };
        updates.push(enter(ends.choose(after, named("phase"))));
        updates
    }

    fn event_flag(&mut self) -> Term {
        self.vocabulary.scratch("had_event", 0, 1)
    }
}

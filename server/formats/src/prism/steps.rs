//! The commands and rewards of the process step.

use ptso_program::{
    Atomic, Expr, Instruction, Op, Operand, Pc, Place, ProcessId, RegisterId, Timing, ValueRange,
};

use super::evaluate::{Cells, Evaluation};
use super::phases::{enter, is_in, named};
use super::term::Term;
use super::{Update, Writer};

/// What a statement does.
struct Effect {
    faults: Term,
    updates: Vec<Update>,
    next: Term,
    cost: Term,
    /// It adds a write to the buffer.
    buffers: bool,
}

impl Writer<'_> {
    pub fn fault_place(&self, process: ProcessId) -> i128 {
        self.program.process(process).code.len() as i128
    }

    pub fn steps(&mut self, id: ProcessId) {
        let process = self.program.process(id);
        self.heading(&format!("{}; at place {} it has faulted", process.name, process.code.len()));
        for (instruction, pc) in process.code.iter().zip((0..).map(Pc)) {
            self.scope = format!("{}_at{}", self.process(id).prefix, pc.0);
            let span = self.source_map.statement(process.family, pc).header;
            self.line = self.lines.line_of(span.start) + 1;
            let Some(effect) = self.effect(id, instruction) else { continue };
            self.comment(&format!("line {}: {}", self.line, &self.text[span.range()]));
            let names = self.process(id);
            let guard = is_in(&names.running).and(names.pc.clone().equals(pc.0));
            let cost = instruction.cost.map_or(effect.cost.clone(), Term::amount).enclosed();
            self.rewards.push(format!("  [] {guard} : {cost};"));
            self.statement(id, guard, effect);
        }
    }

    fn statement(&mut self, id: ProcessId, guard: Term, effect: Effect) {
        let (pc, faults) = (self.process(id).pc.clone(), self.share(effect.faults));
        let stop = [(pc.clone(), Term::number(self.fault_place(id))), enter(self.after_step())];
        self.command(guard.clone().and(faults.clone()), "1", &stop);
        let (phase, escapes) = match effect.buffers {
            true => (self.begin_update(self.pending().plus(Term::number(1))), self.is_full()),
            false => (self.after_step(), Term::truth(false)),
        };
        let guard = guard.and(faults.not());
        let updates = [vec![(pc, effect.next)], effect.updates, vec![enter(phase)]].concat();
        self.command(guard.clone().and(escapes.clone().not()), "1", &updates);
        self.command(guard.and(escapes), "1", &[enter(named("ESCAPED"))]);
    }

    /// `None` for `term`, which is not a step.
    fn effect(&mut self, id: ProcessId, instruction: &Instruction) -> Option<Effect> {
        let costs = self.program.costs;
        let mut effect = Effect {
            faults: Term::truth(false),
            updates: Vec::new(),
            next: Term::number(instruction.next.0),
            cost: Term::amount(costs.local),
            buffers: false,
        };
        if instruction.timing != Timing::Starts {
            self.refuse("a statement with several steps");
        }
        let usual = Some(ValueRange::below(self.program.domain));
        let registers = self.program.process(id).registers.iter().map(|it| it.range);
        let variables = self.program.variables.iter().map(|it| Some(it.range));
        if registers.chain(variables).any(|range| range != usual) {
            self.refuse("a range other than the domain's");
        }
        match &instruction.op {
            Op::Draw { .. } => self.refuse("a draw"),
            Op::FutexWait { .. } | Op::Asleep(_) | Op::FutexWake { .. } => self.refuse("a futex"),
            Op::AtomicBlock => self.refuse("an `atomic` block"),
            Op::Term => return None,
            Op::Skip => {}
            Op::Fence => effect.cost = Term::amount(costs.fence),
            Op::Assign { register, value } => {
                let value = self.local(id, value, &mut effect);
                effect.updates.push((self.register(id, *register), self.reduce(value)));
            }
            Op::Branch { test, taken } => {
                let test = self.local(id, test, &mut effect);
                effect.next = test.choose(Term::number(taken.0), effect.next);
            }
            Op::Assert(test) => {
                let test = self.local(id, test, &mut effect);
                effect.faults = effect.faults.or(test.not());
            }
            Op::Write { place, value } => {
                let cells = self.target_cells(id, place, &mut effect);
                let value = self.stored(id, value, &mut effect);
                effect.buffers = !self.process(id).slots.is_empty();
                effect.updates = match effect.buffers {
                    true => self.push_write(id, self.tag_of(&cells), value),
                    false => self.store(&cells, value),
                };
                effect.cost = Term::amount(costs.write);
            }
            Op::Atomic { result, place, atomic } => {
                let cells = self.target_cells(id, place, &mut effect);
                let (new, returned) = self.atomic(id, &cells, atomic, &mut effect);
                effect.updates = self.store(&cells, new);
                effect
                    .updates
                    .extend(result.map(|it| (self.register(id, it), self.reduce(returned))));
                effect.cost = Term::amount(costs.atomic);
            }
        }
        Some(effect)
    }

    /// The value of an expression that may hold the statement's read, which then sets its cost.
    fn local(&mut self, id: ProcessId, expr: &Expr<Operand>, effect: &mut Effect) -> Term {
        let Evaluation { value, faults, reads, forwarded } = self.operand_expression(id, expr);
        let costs = self.program.costs;
        let either = |test: Term, then: Term, otherwise: Term| match then.constant() {
            Some(same) if otherwise.constant() == Some(same) => then,
            _ => test.choose(then, otherwise),
        };
        let read = either(forwarded, Term::amount(costs.forward), Term::amount(costs.read));
        effect.cost = either(reads, read, Term::amount(costs.local));
        effect.faults = faults;
        value
    }

    fn target_cells(&mut self, id: ProcessId, place: &Place, effect: &mut Effect) -> Cells {
        let cells = self.locate(id, place);
        effect.faults = cells.faults.clone();
        cells
    }

    fn stored(&mut self, id: ProcessId, expr: &Expr<Operand>, effect: &mut Effect) -> Term {
        let Evaluation { value, faults, .. } = self.operand_expression(id, expr);
        effect.faults = effect.faults.clone().or(faults);
        let reduced = self.reduce(value);
        self.share(reduced)
    }

    /// What memory then holds, and what the register gets.
    fn atomic(
        &mut self,
        id: ProcessId,
        cells: &Cells,
        atomic: &Atomic,
        effect: &mut Effect,
    ) -> (Term, Term) {
        let held = self.in_memory(cells);
        match atomic {
            Atomic::Exchange(value) => (self.stored(id, value, effect), held),
            Atomic::FetchSub(_)
            | Atomic::FetchOr(_)
            | Atomic::FetchAnd(_)
            | Atomic::FetchXor(_) => {
                self.refuse("this atomic");
                (held.clone(), held)
            }
            Atomic::FetchAdd(value) => {
                let sum = held.clone().plus(self.stored(id, value, effect));
                (self.reduce(sum), held)
            }
            Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                let succeeds = held.clone().compare("=", self.stored(id, old, effect));
                let new = succeeds.clone().choose(self.stored(id, new, effect), held.clone());
                (new, if let Atomic::Cas { .. } = atomic { succeeds } else { held })
            }
        }
    }

    fn store(&mut self, cells: &Cells, value: Term) -> Vec<Update> {
        let value = if cells.length > 1 { self.share(value) } else { value };
        let update = |(address, is_meant): (_, Term)| {
            (self.cell(address), is_meant.choose(value.clone(), self.cell(address)))
        };
        cells.each().map(update).collect()
    }

    fn register(&self, process: ProcessId, register: RegisterId) -> Term {
        self.process(process).registers[register.index()].clone()
    }
}

//! What one instruction does.

use ptso_program::{
    Atomic, BinaryOp, DRAW_BOUNDS, Draw, Expr, Op, Operand, Pc, Place, Timing, ValueRange,
};

use super::evaluate::{Cells, Evaluation, Site};
use super::term::Term;
use super::timing::is_event;
use super::{Update, Writer};

pub struct Effect {
    pub faults: Term,
    /// It gets to its event. In an `atomic` block nothing counts as one.
    pub event: Term,
    /// If it does not fault, one of those that are possible is drawn by weight.
    pub outcomes: Vec<Outcome>,
    /// When it does not go to the next instruction, and where it goes then.
    pub jump: Option<(Term, Pc)>,
    /// Of a step that has its event here, or that faults or ends here without one.
    pub cost: Term,
    /// It adds a write to the buffer.
    pub buffers: bool,
}

pub struct Outcome {
    pub when: Term,
    pub weight: u64,
    pub updates: Vec<Update>,
}

impl Outcome {
    pub fn certain(updates: Vec<Update>) -> Self {
        Self { when: Term::truth(true), weight: 1, updates }
    }
}

impl Writer<'_> {
    /// `None` where no step runs. `next_event` is the first in the step's text from here on.
    pub fn effect(&mut self, site: Site, next_event: Option<&Op>) -> Option<Effect> {
        let (instruction, costs) = (self.instruction(site), self.program.costs);
        let mut effect = Effect {
            faults: Term::truth(false),
            event: Term::truth(false),
            outcomes: Vec::new(),
            jump: None,
            cost: Term::amount(match next_event {
                Some(Op::Fence) if instruction.op == Op::Fence => costs.fence,
                Some(Op::Fence) => costs.local,
                Some(op) if op.needs_empty_buffer() => costs.atomic,
                Some(Op::Write { .. }) => costs.write,
                _ => costs.local,
            }),
            buffers: false,
        };
        let mut updates = Vec::new();
        match &instruction.op {
            Op::Term | Op::Asleep(_) => return None,
            Op::Skip | Op::Fence | Op::AtomicBlock => {}
            Op::Assign { value, .. } => {
                let value = self.local(site, value, &mut effect);
                updates.extend(self.assign(site, value));
            }
            Op::Branch { test, taken } => {
                effect.jump = Some((self.local(site, test, &mut effect), *taken));
            }
            Op::Assert(test) => {
                let test = self.local(site, test, &mut effect);
                effect.faults = effect.faults.or(test.not());
            }
            Op::Write { place, value } => {
                let cells = self.target_cells(site, place, &mut effect);
                let value = self.stored(site, value, cells.range, &mut effect);
                effect.buffers = instruction.timing != Timing::Inside
                    && !self.process(site.process).slots.is_empty();
                updates = match effect.buffers {
                    true => self.push_write(site.process, self.tag_of(&cells), value),
                    false => self.store(&cells, value),
                };
            }
            Op::Atomic { place, atomic, .. } => {
                let cells = self.target_cells(site, place, &mut effect);
                let (new, returned) = self.atomic(site, &cells, atomic, &mut effect);
                updates = self.store(&cells, new);
                updates.extend(self.assign(site, returned));
            }
            Op::Draw { draw, .. } => effect.outcomes = self.draw(site, draw, &mut effect),
            Op::FutexWait { place, value, asleep } => {
                let cells = self.target_cells(site, place, &mut effect);
                let value = self.stored(site, value, cells.range, &mut effect);
                effect.jump = Some((self.in_memory(&cells).compare("=", value), *asleep));
            }
            Op::FutexWake { place, all, .. } => {
                let cells = self.target_cells(site, place, &mut effect);
                effect.outcomes = self.wake(site, &cells, *all);
            }
        }
        if effect.outcomes.is_empty() {
            effect.outcomes.push(Outcome::certain(updates));
        }
        effect.faults = self.share(effect.faults);
        if instruction.timing == Timing::Inside {
            effect.event = Term::truth(false);
        } else if is_event(&instruction.op) {
            effect.event = effect.faults.clone().not();
        } else if !instruction.op.has_read() {
            effect.cost = either(effect.faults.clone(), effect.cost, Term::amount(costs.local));
        }
        Some(effect)
    }

    /// The value of an expression that may hold a read, which then sets the cost.
    fn local(&mut self, site: Site, expr: &Expr<Operand>, effect: &mut Effect) -> Term {
        let Evaluation { value, faults, reads, forwarded } = self.operand_expression(site, expr);
        let costs = self.program.costs;
        let read = either(forwarded, Term::amount(costs.forward), Term::amount(costs.read));
        effect.cost = either(reads.clone(), read, effect.cost.clone());
        (effect.event, effect.faults) = (reads, faults);
        value
    }

    fn target_cells(&mut self, site: Site, place: &Place, effect: &mut Effect) -> Cells {
        let cells = self.locate(site, place);
        effect.faults = cells.faults.clone();
        cells
    }

    fn argument(&mut self, site: Site, expr: &Expr<Operand>, effect: &mut Effect) -> Term {
        let Evaluation { value, faults, .. } = self.operand_expression(site, expr);
        effect.faults = effect.faults.clone().or(faults);
        value
    }

    fn stored(
        &mut self,
        site: Site,
        expr: &Expr<Operand>,
        range: ValueRange,
        effect: &mut Effect,
    ) -> Term {
        let value = self.argument(site, expr, effect);
        let reduced = self.reduce(value, range);
        self.share(reduced)
    }

    /// What memory then holds, and what the register gets.
    fn atomic(
        &mut self,
        site: Site,
        cells: &Cells,
        atomic: &Atomic,
        effect: &mut Effect,
    ) -> (Term, Term) {
        let (held, range) = (self.in_memory(cells), cells.range);
        let (value, op, construct) = match atomic {
            Atomic::Exchange(value) => return (self.stored(site, value, range, effect), held),
            Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                let succeeds = held.clone().compare("=", self.stored(site, old, range, effect));
                let new = self.stored(site, new, range, effect);
                let new = succeeds.clone().choose(new, held.clone());
                return (new, if let Atomic::Cas { .. } = atomic { succeeds } else { held });
            }
            Atomic::FetchAdd(value) | Atomic::FetchSub(value) => {
                // Only its remainder matters, which keeps the sum exact.
                let residues = ValueRange::below(range.high.saturating_sub(range.low));
                let amount = self.stored(site, value, residues, effect);
                let change =
                    if let Atomic::FetchAdd(_) = atomic { Term::plus } else { Term::minus };
                return (self.reduce(change(held.clone(), amount), range), held);
            }
            Atomic::FetchOr(value) => (value, BinaryOp::BitOr, "the argument of `fetch_or`"),
            Atomic::FetchAnd(value) => (value, BinaryOp::BitAnd, "the argument of `fetch_and`"),
            Atomic::FetchXor(value) => (value, BinaryOp::BitXor, "the argument of `fetch_xor`"),
        };
        let value = self.argument(site, value, effect);
        if !self.require_exact(&value, construct) {
            return (held.clone(), held);
        }
        let new = self.bitwise(held.clone(), op, value);
        (self.reduce(new, range), held)
    }

    fn draw(&mut self, site: Site, draw: &Draw, effect: &mut Effect) -> Vec<Outcome> {
        let mut options = Vec::new();
        match draw {
            Draw::Flip(chance) => {
                let weights = [chance.denominator - chance.numerator, chance.numerator];
                options.extend(weights.map(|weight| (Term::truth(true), weight)));
            }
            Draw::Uniform(bound) => {
                let bound = self.argument(site, bound, effect).into_integer();
                let (bound, most) = (self.share(bound), i128::from(*DRAW_BOUNDS.end()));
                effect.faults = effect.faults.clone().or(bound.clone().lies_outside(1, most));
                let count = bound.hi.clamp(0, most);
                if self.spend(count as usize, "`random` with this many outcomes") {
                    let is_below = |value| Term::number(value).compare("<", bound.clone());
                    options.extend((0..count).map(|value| (is_below(value), 1)));
                }
            }
        }
        let outcome = |((when, weight), value): (_, u32)| {
            let updates = Vec::from_iter(self.assign(site, Term::number(value)));
            Outcome { when, weight, updates }
        };
        options.into_iter().zip(0..).map(outcome).collect()
    }

    fn store(&mut self, cells: &Cells, value: Term) -> Vec<Update> {
        let value = if cells.length > 1 { self.share(value) } else { value };
        let update = |(address, is_meant): (_, Term)| {
            (self.cell(address), is_meant.choose(value.clone(), self.cell(address)))
        };
        cells.each().map(update).collect()
    }
}

fn either(test: Term, then: Term, otherwise: Term) -> Term {
    match then.constant() {
        Some(same) if otherwise.constant() == Some(same) => then,
        _ => test.choose(then, otherwise),
    }
}

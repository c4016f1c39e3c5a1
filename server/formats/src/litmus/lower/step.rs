//! One instruction as one statement.
//!
//! Two kinds take two: a read-modify-write without `LOCK`, since others can come between its read
//! and its write, and a bitwise operation that reads memory, whose formula needs the value twice.

use ptso_program::{Atomic, BinaryOp, Expr, Op, Operand, Pc, Place, RegisterId, Value};

use super::binding::{Binding, Order, Slots};
use super::liveness::Live;
use super::terms::{Term, negative, plus};
use crate::litmus::residues::Residues;
use crate::litmus::tree::{Instruction, Kind, Location, Operator, Predicate, Source};
use crate::litmus::values::Values;
use crate::litmus::{Error, unsupported};

pub struct Step<'a> {
    instruction: &'a Instruction,
    values: &'a Values,
    residues: Residues,
    slots: &'a mut Slots,
    before: &'a Binding,
    /// What later instructions read.
    live: Live,
    after: Binding,
    ops: Vec<Op>,
}

/// The statements, with any branch target still to be filled in, and the binding after them.
pub fn translate(
    instruction: &Instruction,
    before: &Binding,
    live: Live,
    values: &Values,
    slots: &mut Slots,
) -> Result<(Vec<Op>, Binding), Error> {
    let after = before.restricted_to(live.without(Live::written_by(&instruction.kind)));
    let residues = Residues::from(values);
    let mut step =
        Step { instruction, values, residues, slots, before, live, after, ops: Vec::new() };
    if !live.makes_idle(instruction) {
        step.run()?;
    }
    if step.ops.is_empty() {
        step.ops.push(Op::Skip);
    }
    Ok((step.ops, step.after))
}

impl Step<'_> {
    fn run(&mut self) -> Result<(), Error> {
        match self.instruction.kind {
            Kind::Nop | Kind::Return | Kind::Jump { when: None, .. } => {}
            Kind::Fence => self.ops.push(Op::Fence),
            Kind::Jump { when: Some(when), .. } => {
                self.ops.push(Op::Branch { test: self.test(when)?, taken: Pc(0) });
            }
            Kind::Move { to, from } | Kind::Extend { to, from, .. } => {
                self.store(to, self.source(to, from).congruent());
            }
            Kind::SetIf { when, to } => self.store(to, self.test(when)?),
            Kind::MoveIf { when, to, from } => {
                let otherwise = Predicate { negated: !when.negated, ..when };
                let scaled =
                    |test, term: Term| Expr::binary(test, BinaryOp::Multiply, term.congruent());
                let moved = scaled(self.test(when)?, self.source(to, from));
                self.store(to, plus(moved, scaled(self.test(otherwise)?, self.read(to))));
            }
            Kind::Compute { operator, to, from, locked } => {
                let right = match from {
                    Source::Immediate(number) => {
                        Term::constant(
                            self.values.operand(to, self.instruction.width, number) as Value
                        )
                    }
                    Source::Location(from) if operator.is_bitwise() => self.hold(from),
                    Source::Location(from) => self.read(from),
                };
                if to.is_memory() {
                    self.modify(operator, to, &right, locked, None);
                } else {
                    self.compute(operator, to, &right);
                }
            }
            Kind::Inspect { operator, left, right } => {
                let right = match right {
                    Source::Location(right) => self.hold(right),
                    Source::Immediate(_) => self.source(left, right),
                };
                let held = self.hold(left);
                if operator == Operator::Subtract {
                    self.compare(left, held, right);
                } else {
                    self.flags_of_formula(operator, &held, &right);
                }
            }
            Kind::Exchange { place: Location::Register(_, first), register } => {
                if let Location::Register(_, second) = register {
                    self.after.registers[first.index()] = self.before.registers[second.index()];
                    self.after.registers[second.index()] = self.before.registers[first.index()];
                }
            }
            Kind::Exchange { place, register } => {
                let atomic = Atomic::Exchange(self.read(register).congruent());
                let result = self.bind(register, &[]);
                self.atomic(Some(result), place, atomic);
            }
            Kind::ExchangeAdd { place, register, locked } => {
                self.modify(Operator::Add, place, &self.read(register), locked, Some(register));
            }
            Kind::CompareExchange { place, accumulator, new } => {
                let (expected, new) = (self.read(accumulator), self.read(new).congruent());
                let result = self.bind(accumulator, &self.for_flags(&expected));
                let atomic = Atomic::CompareExchange { old: expected.congruent(), new };
                self.atomic(Some(result), place, atomic);
                self.compare(place, expected, slot(result));
            }
        }
        Ok(())
    }

    /// Arithmetic on a register.
    fn compute(&mut self, operator: Operator, to: Location, right: &Term) {
        let old = self.read(to);
        let carries = matches!(operator, Operator::Add | Operator::Subtract);
        let kept = if carries && self.live.has(Live::CARRY) { vec![&old] } else { Vec::new() };
        let register = self.bind(to, &kept);
        self.ops.push(Op::Assign { register, value: self.residues.apply(operator, &old, right) });
        self.flags(operator, old, slot(register));
    }

    /// Arithmetic on memory. `XADD` also puts the old value into a register.
    fn modify(
        &mut self,
        operator: Operator,
        place: Location,
        right: &Term,
        locked: bool,
        into: Option<Location>,
    ) {
        let addend = match operator {
            Operator::Subtract => negative(right.congruent()),
            _ => right.congruent(),
        };
        // A guard sees values only in registers, so each one that is read must pass through one.
        let is_wanted = self.live.has(Live::ORDER.with(Live::CARRY))
            || self.values.guard(place).is_some()
            || into.is_some();
        if locked && !is_wanted {
            return self.atomic(None, place, Atomic::FetchAdd(addend));
        }
        let kept = if locked { self.for_flags(right) } else { vec![right] };
        let register = self.bind(into.unwrap_or(place), &kept);
        let old = slot(register);
        if locked {
            self.atomic(Some(register), place, Atomic::FetchAdd(addend));
        } else {
            self.ops.push(Op::Assign { register, value: self.read(place).congruent() });
            self.store(place, self.residues.apply(operator, &old, right));
        }
        match operator {
            Operator::Subtract => self.compare(place, old, right.clone()),
            Operator::Add | Operator::Count => {
                let sum = plus(self.residues.signed(&old), self.residues.signed(right));
                self.flags(operator, old.clone(), Term::Integer(sum));
                self.after.order = Some(self.order(place, old, self.residues.negated(right)));
            }
            _ => self.flags_of_formula(operator, &old, right),
        }
    }

    /// The flags of a result that no register holds.
    fn flags_of_formula(&mut self, operator: Operator, left: &Term, right: &Term) {
        let result = self.residues.value_of(self.residues.apply(operator, left, right));
        self.flags(operator, left.clone(), result);
    }

    fn flags(&mut self, operator: Operator, old: Term, result: Term) {
        match operator {
            Operator::Not | Operator::Multiply => return,
            Operator::Add => self.after.carry = Some((result.clone(), old)),
            Operator::Subtract => self.after.carry = Some((old, result.clone())),
            Operator::Negate => self.after.carry = Some((Term::constant(0), result.clone())),
            Operator::And | Operator::Or | Operator::Xor => self.after.carry = Binding::no_carry(),
            // `Count` keeps the carry, and a shift's is left undefined.
            _ => {}
        }
        self.after.order = Some(Order::of_result(result));
    }

    fn compare(&mut self, location: Location, left: Term, right: Term) {
        self.after.carry = Some((left.clone(), right.clone()));
        self.after.order = Some(self.order(location, left, right));
    }

    fn order(&self, location: Location, left: Term, right: Term) -> Order {
        let width = self.instruction.width.unwrap_or(self.values.width(location));
        let hull = self.residues.hull;
        let wraps = width < 64 && hull.hi - hull.lo >= 1 << (width - 1);
        Order { left, right, wraps_at: wraps.then_some(width) }
    }

    fn test(&self, predicate: Predicate) -> Result<Expr<Operand>, Error> {
        self.before.test(predicate, self.residues).ok_or_else(|| {
            let message = "testing the flags of `IMUL`, or the carry of a shift, is not supported";
            unsupported(self.instruction.span, message)
        })
    }

    fn source(&self, to: Location, source: Source) -> Term {
        match source {
            Source::Location(location) => self.read(location),
            Source::Immediate(number) => {
                Term::constant(self.values.constant(to, number).expect("`Values` admitted it"))
            }
        }
    }

    fn read(&self, location: Location) -> Term {
        match location {
            Location::Memory(address) => Term::Stored(Operand::Read(Place::Cell(address))),
            Location::Register(_, register) => {
                slot(self.before.registers[register.index()].expect("what is read is live"))
            }
        }
    }

    /// Like `read`, but loads memory now, for a formula or a later jump to use.
    fn hold(&mut self, location: Location) -> Term {
        if !location.is_memory() {
            return self.read(location);
        }
        let register = self.slots.free(location, &self.after.busy(&[]));
        self.ops.push(Op::Assign { register, value: self.read(location).congruent() });
        slot(register)
    }

    fn store(&mut self, location: Location, value: Expr<Operand>) {
        let op = match location {
            Location::Memory(address) => Op::Write { place: Place::Cell(address), value },
            Location::Register(..) => Op::Assign { register: self.bind(location, &[]), value },
        };
        self.ops.push(op);
    }

    fn atomic(&mut self, result: Option<RegisterId>, place: Location, atomic: Atomic) {
        if let Location::Memory(address) = place {
            self.ops.push(Op::Atomic { result, place: Place::Cell(address), atomic });
        }
    }

    /// A slot for a new value, which overwrites nothing that is live or in `kept`.
    fn bind(&mut self, location: Location, kept: &[&Term]) -> RegisterId {
        let free = self.slots.free(location, &self.after.busy(kept));
        if let Location::Register(_, register) = location {
            self.after.registers[register.index()] = Some(free);
        }
        free
    }

    fn for_flags<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        if self.live.has(Live::ORDER.with(Live::CARRY)) { vec![term] } else { Vec::new() }
    }
}

fn slot(register: RegisterId) -> Term {
    Term::Stored(Operand::Register(register))
}

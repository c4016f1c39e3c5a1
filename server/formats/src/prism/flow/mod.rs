//! Finite ranges for *temporaries*: the registers that have no range of their own, which are `let`s,
//! parameters, counters and the values that are kept between the instructions of a statement.

mod known;
mod search;

use std::collections::BTreeSet;

use ptso_program::{
    BinaryOp, ControlFlow, Op, Operand, Pc, Process, Program, RegisterId, ValueBounds,
};

use self::known::{Known, hull};
use self::search::{Found, Search};
use super::range::is_too_large;

pub use self::known::operation;

/// The work that one search may do in all processes together, and more for each instruction.
const BUDGET: usize = 2_000_000;
const BUDGET_PER_INSTRUCTION: usize = 100;

pub struct Flow {
    /// By place, the temporaries that may still be read. `None` where the process never gets.
    places: Vec<Option<Known>>,
    /// By register, all that a temporary holds while it may still be read.
    ranges: Vec<Option<ValueBounds>>,
}

pub enum Failure {
    /// This instruction may give a temporary a value that is too large, perhaps by this operator.
    Unbounded(Pc, RegisterId, Option<BinaryOp>),
    TooLarge,
}

impl Flow {
    pub fn of(program: &Program, process: &Process) -> Result<Self, Failure> {
        let is_temporary = |it: &RegisterId| process.registers[it.index()].range.is_none();
        if process.registers.iter().all(|it| it.range.is_some()) {
            let places = vec![Some(Known::default()); process.code.len()];
            return Ok(Self { places, ranges: vec![None; process.registers.len()] });
        }
        let budget = BUDGET / program.processes.len() + BUDGET_PER_INSTRUCTION * process.code.len();
        let live = liveness(process, budget).ok_or(Failure::TooLarge)?;
        let search = Search { program, process, live: &live, budget };
        // More counters tell more rounds apart, until there are too many to follow.
        let all = search.counters();
        let mut attempts = vec![all.iter().copied().filter(is_temporary).collect(), all];
        attempts.push(BTreeSet::new());
        attempts.dedup();
        let mut failure = Failure::TooLarge;
        for found in attempts.iter().filter_map(|counters| search.run(counters)) {
            match (culprit(process, &found), &failure) {
                (None, _) => return Ok(Self::new(process, found)),
                (Some((pc, register)), Failure::TooLarge) => {
                    let op = match (&process.code[pc.index()].op, &found.known[pc.index()]) {
                        (Op::Assign { value, .. }, Some(known)) => {
                            known.overflowing(program, value)
                        }
                        _ => None,
                    };
                    failure = Failure::Unbounded(pc, register, op);
                }
                (Some(_), Failure::Unbounded(..)) => {}
            }
        }
        Err(failure)
    }

    fn new(process: &Process, Found { known: mut places, assigned }: Found) -> Self {
        for known in places.iter_mut().flatten() {
            known.0.retain(|(register, _)| process.registers[register.index()].range.is_none());
        }
        let at_start = places[process.start.index()].iter().flat_map(|known| &known.0);
        let initial = at_start.map(|&(register, _)| {
            let value = process.registers[register.index()].initial;
            (register, ValueBounds::new(value, value))
        });
        let later = (process.code.iter().zip(assigned))
            .filter_map(|(instruction, bounds)| instruction.op.assigned_register().zip(bounds));
        let mut ranges = vec![None; process.registers.len()];
        for (register, bounds) in initial.chain(later) {
            let range = &mut ranges[register.index()];
            *range = Some(hull(range.unwrap_or(bounds), bounds));
        }
        Self { places, ranges }
    }

    pub fn reaches(&self, pc: Pc) -> bool {
        self.places[pc.index()].is_some()
    }

    /// `None` unless it is a temporary that may still be read there.
    pub fn bounds(&self, pc: Pc, register: RegisterId) -> Option<ValueBounds> {
        self.places[pc.index()].as_ref()?.get(register)
    }

    /// The temporaries that may still be read there.
    pub fn live(&self, pc: Pc) -> impl Iterator<Item = RegisterId> {
        self.places[pc.index()].iter().flat_map(|known| &known.0).map(|&(register, _)| register)
    }

    /// Of a temporary.
    pub fn range(&self, register: RegisterId) -> ValueBounds {
        self.ranges[register.index()].unwrap_or(ValueBounds::new(0, 0))
    }
}

/// The assignment to blame for a temporary with no usable bounds. The others often only copy from
/// one that is computed from itself.
fn culprit(process: &Process, found: &Found) -> Option<(Pc, RegisterId)> {
    let places = process.code.iter().zip(&found.assigned).zip((0..).map(Pc));
    let suspects = places.filter_map(|((instruction, bounds), pc)| {
        let id = instruction.op.assigned_register()?;
        let register = &process.registers[id.index()];
        let mut feeds_itself = false;
        instruction.op.for_each_operand(&mut |it| feeds_itself |= *it == Operand::Register(id));
        let rank = (register.name.is_empty(), !feeds_itself);
        (register.range.is_none() && bounds.is_some_and(is_too_large)).then_some((rank, pc, id))
    });
    suspects.min().map(|(_, pc, register)| (pc, register))
}

/// By place, the registers that may still be read, in order. `None` if the budget runs out.
fn liveness(process: &Process, mut budget: usize) -> Option<Vec<Vec<RegisterId>>> {
    let mut readers = vec![Vec::new(); process.registers.len()];
    for (instruction, pc) in process.code.iter().zip((0..).map(Pc)) {
        // A process resets its own temporaries, so those of a sleeper last until it runs again.
        let reader = if let Op::Asleep(_) = instruction.op { instruction.next } else { pc };
        instruction.op.for_each_operand(&mut |operand| {
            if let Operand::Register(register) = operand {
                readers[register.index()].push(reader);
            }
        });
    }
    let graph = ControlFlow::of(process);
    let mut live = vec![Vec::new(); process.code.len()];
    for (readers, register) in readers.iter().zip((0..).map(RegisterId)) {
        let keeps = |pc: Pc| process.code[pc.index()].op.assigned_register() != Some(register);
        let places = graph.leading_to(readers, keeps);
        budget = budget.checked_sub(places.count_ones(..) + process.code.len() / 64)?;
        places.ones().for_each(|pc| live[pc].push(register));
    }
    Some(live)
}

//! What one step does to its process, given what its event finds.

use ptso_program::{
    Address, Atomic, DRAW_BOUNDS, Draw, Expr, Fault, Instruction, Op, Operand, Pc, Place, Process,
    ProcessId, Program, RegisterId, Timing, Value, Write,
};
use rustc_hash::FxHashMap;

use super::choices::{Choice, Chooser};
use super::journal::{Destination, Effect, Journal, Wrap};

/// What a step has to be told before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Need {
    Read(Address),
    Atomic(Address),
    Draw(Choice),
    /// All of [`Surroundings`].
    Surroundings,
}

/// All that a wake or an `atomic` block can look at.
pub(super) struct Surroundings<'a> {
    pub memory: &'a [Value],
    pub sleepers: Vec<(ProcessId, Address)>,
    pub chooser: &'a mut dyn Chooser,
}

pub(super) enum Input<'a> {
    Unknown,
    /// What the read or the atomic finds, or what the draw gives.
    Value(Value),
    Surroundings(Surroundings<'a>),
}

/// Where a step leaves its process: at what runs next, or at the instruction that faulted.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub pc: Pc,
    pub fault: Option<Fault>,
}

/// Why an instruction did not run to its end. It has then changed no register.
enum Interrupt {
    Fault(Fault),
    Needs(Need),
    /// Its event belongs to the next step.
    SecondEvent,
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) struct Execution<'a, 'i> {
    program: &'a Program,
    process: &'a Process,
    registers: &'a mut [Value],
    input: Input<'i>,
    journal: &'a mut Journal,
    pc: Pc,
    has_had_event: bool,
    /// In an `atomic` block, the registers as they were before it.
    before_block: Option<Vec<Value>>,
    /// What the block has stored so far.
    stored: FxHashMap<Address, Value>,
}

impl<'a, 'i> Execution<'a, 'i> {
    pub fn new(
        program: &'a Program,
        process: ProcessId,
        pc: Pc,
        registers: &'a mut [Value],
        input: Input<'i>,
        journal: &'a mut Journal,
    ) -> Self {
        journal.restart(pc);
        Self {
            program,
            process: program.process(process),
            registers,
            input,
            journal,
            pc,
            has_had_event: false,
            before_block: None,
            stored: FxHashMap::default(),
        }
    }

    /// Runs one step of a process that has not stopped and is not asleep.
    pub fn run(mut self) -> Result<Rest, Need> {
        let code = &self.process.code;
        let mut has_begun = false;
        let fault = loop {
            let instruction = &code[self.pc.index()];
            let begins_step = matches!(instruction.timing, Timing::Starts | Timing::Precedes);
            if has_begun && begins_step || matches!(instruction.op, Op::Term | Op::Asleep(_)) {
                break None;
            }
            if !has_begun {
                self.journal.pc = self.pc;
            }
            has_begun |= instruction.timing != Timing::Precedes;
            self.journal.work += 1;
            match self.instruction(instruction) {
                Ok(next) => self.pc = next,
                Err(Interrupt::SecondEvent) => break None,
                Err(Interrupt::Needs(need)) => return Err(need),
                Err(Interrupt::Fault(fault)) => break Some(fault),
            }
        };
        match (&self.before_block, fault) {
            (Some(before), Some(_)) => {
                self.registers.copy_from_slice(before);
                self.journal.undo_block();
            }
            (Some(_), None) => {
                let stores = self.stored.iter().map(|(&address, &value)| Write { address, value });
                self.journal.stores.extend(stores);
            }
            (None, _) => {}
        }
        Ok(Rest { pc: self.pc, fault })
    }

    /// The cell of the `Asleep` at which the process rests.
    pub fn sleeps_on(mut self, place: &Place) -> Option<Address> {
        self.address(place).ok()
    }

    /// Gives the place to go on at.
    fn instruction(&mut self, instruction: &Instruction) -> Result<Pc, Interrupt> {
        match &instruction.op {
            Op::Write { place, value } => {
                let (address, value) = (self.address(place)?, self.value(value)?);
                self.begin_event()?;
                let value = self.store(address, value.into());
                self.journal.effects.push(Effect::Write(Write { address, value }));
            }
            Op::Assign { register, value } => {
                let value = self.value(value)?;
                self.assign(Some(*register), value);
            }
            Op::Atomic { result, place, atomic } => {
                let address = self.address(place)?;
                let answer = self.atomic(address, atomic)?;
                self.assign(*result, answer);
            }
            Op::Fence => {
                self.begin_event()?;
                self.journal.effects.push(Effect::Fence);
            }
            Op::Branch { test, taken } => {
                if self.value(test)? != 0 {
                    return Ok(*taken);
                }
            }
            Op::Assert(test) => {
                if self.value(test)? == 0 {
                    return Err(Fault::Assertion.into());
                }
            }
            Op::Draw { result, draw } => {
                let drawn = self.draw(draw)?;
                self.assign(*result, drawn);
            }
            Op::FutexWait { place, value, asleep } => {
                let (address, value) = (self.address(place)?, self.value(value)?);
                let old = self.load(address, Need::Atomic)?;
                self.journal.effects.push(Effect::Atomic { address, old, new: old });
                if old == self.program.variable_at(address).range.wrap(value) {
                    return Ok(*asleep);
                }
            }
            Op::FutexWake { result, place, all } => {
                let address = self.address(place)?;
                let count = self.wake(address, *all)?;
                self.assign(*result, count.into());
            }
            Op::AtomicBlock => {
                self.surroundings()?;
                self.before_block = Some(self.registers.to_vec());
            }
            Op::Skip | Op::Term | Op::Asleep(_) => {}
        }
        Ok(instruction.next)
    }

    fn begin_event(&mut self) -> Result<(), Interrupt> {
        if self.before_block.is_none() {
            if std::mem::replace(&mut self.has_had_event, true) {
                return Err(Interrupt::SecondEvent);
            }
            self.journal.pc = self.pc;
        }
        Ok(())
    }

    fn surroundings(&mut self) -> Result<&mut Surroundings<'i>, Interrupt> {
        self.begin_event()?;
        match &mut self.input {
            Input::Surroundings(surroundings) => Ok(surroundings),
            Input::Unknown | Input::Value(_) => Err(Interrupt::Needs(Need::Surroundings)),
        }
    }

    /// Gives the atomic's result.
    fn atomic(&mut self, address: Address, atomic: &Atomic) -> Result<Value, Interrupt> {
        let mut arguments = [0; 2];
        for (slot, argument) in arguments.iter_mut().zip(atomic.arguments()) {
            *slot = self.value(argument)?;
        }
        let old = self.load(address, Need::Atomic)?;
        let (held, [first, second]) = (i128::from(old), arguments.map(i128::from));
        let is_expected = old == self.program.variable_at(address).range.wrap(first);
        let new = match atomic {
            Atomic::Cas { .. } | Atomic::CompareExchange { .. } if is_expected => second,
            Atomic::Cas { .. } | Atomic::CompareExchange { .. } => held,
            Atomic::Exchange(_) => first,
            Atomic::FetchAdd(_) => held + first,
            Atomic::FetchSub(_) => held - first,
            Atomic::FetchOr(_) => held | first,
            Atomic::FetchAnd(_) => held & first,
            Atomic::FetchXor(_) => held ^ first,
        };
        let new = self.store(address, new);
        self.journal.effects.push(Effect::Atomic { address, old, new });
        Ok(if matches!(atomic, Atomic::Cas { .. }) { Value::from(is_expected) } else { old })
    }

    fn draw(&mut self, draw: &Draw) -> Result<Value, Interrupt> {
        let choice = match draw {
            Draw::Flip(chance) => Choice::Flip(*chance),
            Draw::Uniform(bound) => match self.value(bound)? {
                bound if DRAW_BOUNDS.contains(&bound) => Choice::Uniform(bound as u32),
                _ => return Err(Fault::DrawOutOfRange.into()),
            },
        };
        self.begin_event()?;
        let drawn = match &mut self.input {
            _ if choice == Choice::Uniform(1) => 0,
            Input::Unknown => return Err(Interrupt::Needs(Need::Draw(choice))),
            Input::Value(value) => *value,
            Input::Surroundings(surroundings) => surroundings.chooser.choose(choice).into(),
        };
        self.journal.effects.push(Effect::Draw(drawn));
        Ok(drawn)
    }

    /// Gives the number of processes that it wakes.
    fn wake(&mut self, address: Address, all: bool) -> Result<u32, Interrupt> {
        let Surroundings { sleepers, chooser, .. } = self.surroundings()?;
        let mut woken: Vec<ProcessId> =
            sleepers.iter().filter(|(_, cell)| *cell == address).map(|&(it, _)| it).collect();
        if !all && woken.len() > 1 {
            woken = vec![woken[chooser.choose(Choice::Uniform(woken.len() as u32)) as usize]];
        }
        sleepers.retain(|(sleeper, _)| !woken.contains(sleeper));
        let count = woken.len() as u32;
        self.journal.woken.append(&mut woken);
        self.journal.effects.push(Effect::Wake { address, count });
        Ok(count)
    }

    fn load(&mut self, address: Address, need: fn(Address) -> Need) -> Result<Value, Interrupt> {
        self.begin_event()?;
        match &self.input {
            Input::Unknown => Err(Interrupt::Needs(need(address))),
            Input::Value(value) => Ok(*value),
            Input::Surroundings(Surroundings { memory, .. }) => {
                Ok(*self.stored.get(&address).unwrap_or(&memory[address.index()]))
            }
        }
    }

    /// Gives what the cell gets. Outside a block, the caller of the step puts it there.
    fn store(&mut self, address: Address, value: i128) -> Value {
        let stored = self.program.variable_at(address).range.wrap(value);
        self.journal.note(Wrap { destination: Destination::Cell(address), value, stored });
        if self.before_block.is_some() {
            self.stored.insert(address, stored);
        }
        stored
    }

    fn assign(&mut self, register: Option<RegisterId>, value: Value) {
        let Some(register) = register else { return };
        let range = self.process.registers[register.index()].range;
        let stored = range.map_or(value, |range| range.wrap(value));
        let destination = Destination::Register(register);
        self.journal.note(Wrap { destination, value: value.into(), stored });
        self.registers[register.index()] = stored;
    }

    fn value(&mut self, expr: &Expr<Operand>) -> Result<Value, Interrupt> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(register) => Ok(self.registers[register.index()]),
            Operand::Read(place) => {
                let address = self.address(place)?;
                let value = self.load(address, Need::Read)?;
                self.journal.effects.push(Effect::Read { address, value, forwarded: false });
                Ok(value)
            }
        })
    }

    fn address(&mut self, place: &Place) -> Result<Address, Interrupt> {
        match place {
            Place::Cell(address) => Ok(*address),
            Place::Element { base, length, index } => match u32::try_from(self.value(index)?) {
                Ok(index) if index < *length => Ok(Address(base.0 + index)),
                _ => Err(Fault::IndexOutOfRange.into()),
            },
        }
    }
}

/// The instruction with the first event in the text of a step, from `pc` on.
pub(super) fn next_event(process: &Process, pc: Pc) -> Option<&Op> {
    let rest = &process.code[pc.index()..];
    let is_joined = |pair: &[Instruction]| {
        pair[0].timing == Timing::Precedes || pair[1].timing == Timing::Continues
    };
    let later = rest.windows(2).take_while(|pair| is_joined(pair)).map(|pair| &pair[1].op);
    std::iter::once(&rest[0].op).chain(later).find(|op| {
        op.has_read() || op.needs_empty_buffer() || matches!(op, Op::Write { .. } | Op::Draw { .. })
    })
}

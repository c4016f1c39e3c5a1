//! What one statement does to its process, given the value of its one shared read.

use ptso_program::{
    Address, Atomic, Expr, Fault, Instruction, Op, Operand, Pc, Place, RegisterId, Value, Write,
};

/// Why a statement did not run to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Interrupt {
    Fault(Fault),
    /// It has to be run again with the value at this address.
    Load(Address),
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// The changes that a finished statement makes.
pub(super) struct Executed {
    pub next: Pc,
    pub assigned: Option<(RegisterId, Value)>,
    pub written: Option<Write>,
}

pub(super) struct Execution<'a> {
    pub domain: Value,
    pub registers: &'a [Value],
    pub loaded: Option<Value>,
}

impl Execution<'_> {
    pub fn run(&self, instruction: &Instruction) -> Result<Executed, Interrupt> {
        let mut done = Executed { next: instruction.next, assigned: None, written: None };
        match &instruction.op {
            Op::Write { place, value } => {
                done.written =
                    Some(Write { address: self.address(place)?, value: self.stored(value)? });
            }
            Op::Assign { register, value } => {
                done.assigned = Some((*register, self.stored(value)?));
            }
            Op::Atomic { result, place, atomic } => {
                let address = self.address(place)?;
                let (answer, value) = self.atomic(address, atomic)?;
                done.assigned = result.map(|register| (register, answer % self.domain));
                done.written = Some(Write { address, value });
            }
            Op::Branch { test, taken } => {
                if self.value(test)? != 0 {
                    done.next = *taken;
                }
            }
            Op::Assert(test) => {
                if self.value(test)? == 0 {
                    return Err(Fault::Assertion.into());
                }
            }
            Op::Fence | Op::Skip | Op::Term => {}
        }
        Ok(done)
    }

    /// The atomic's result, and what memory holds after it.
    fn atomic(&self, address: Address, atomic: &Atomic) -> Result<(Value, Value), Interrupt> {
        Ok(match atomic {
            Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                let (expected, new) = (self.stored(old)?, self.stored(new)?);
                let held = self.load(address)?;
                let reports_success = matches!(atomic, Atomic::Cas { .. });
                let answer = if reports_success { Value::from(held == expected) } else { held };
                (answer, if held == expected { new } else { held })
            }
            Atomic::Exchange(value) => {
                let new = self.stored(value)?;
                (self.load(address)?, new)
            }
            Atomic::FetchAdd(amount) => {
                let amount = self.stored(amount)?;
                let held = self.load(address)?;
                // Both are below the domain, so this is their sum mod the domain, with no overflow.
                (held, (held - (self.domain - amount)).rem_euclid(self.domain))
            }
        })
    }

    fn load(&self, address: Address) -> Result<Value, Interrupt> {
        self.loaded.ok_or(Interrupt::Load(address))
    }

    fn stored(&self, expr: &Expr<Operand>) -> Result<Value, Interrupt> {
        Ok(self.value(expr)?.rem_euclid(self.domain))
    }

    fn value(&self, expr: &Expr<Operand>) -> Result<Value, Interrupt> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(register) => Ok(self.registers[register.index()]),
            Operand::Read(place) => self.load(self.address(place)?),
        })
    }

    fn address(&self, place: &Place) -> Result<Address, Interrupt> {
        match place {
            Place::Cell(address) => Ok(*address),
            Place::Element { base, length, index } => match u32::try_from(self.value(index)?) {
                Ok(index) if index < *length => Ok(Address(base.0 + index)),
                _ => Err(Fault::IndexOutOfRange.into()),
            },
        }
    }
}

//! Works out what one instruction needs, and changes nothing.

use ptso_program::{Expr, Fault, Op, Operand, Place, Value};

use super::Thread;

#[derive(Default)]
pub struct Operands {
    /// Of the cell that the instruction acts on, if it has one.
    pub address: usize,
    pub arguments: Vec<Value>,
    /// Set if there was a shared read: whether it came from the buffer.
    pub forwarded: Option<bool>,
    pub faulted: bool,
}

struct Evaluation<'a> {
    thread: &'a Thread,
    memory: &'a [Value],
    found: Operands,
}

impl Operands {
    pub fn of(op: &Op, thread: &Thread, memory: &[Value]) -> Self {
        let mut evaluation = Evaluation { thread, memory, found: Self::default() };
        let faulted = evaluation.all(op).is_err();
        Self { faulted, ..evaluation.found }
    }
}

impl Evaluation<'_> {
    fn all(&mut self, op: &Op) -> Result<(), Fault> {
        if let Some(place) = op.place() {
            self.found.address = self.address(place)?;
        }
        let mut arguments = Vec::new();
        op.for_each_argument(|argument| arguments.push(argument));
        for argument in arguments {
            let value = self.value(argument)?;
            self.found.arguments.push(value);
        }
        match (op, &self.found.arguments[..]) {
            (Op::Assert(_), [0]) => Err(Fault::Assertion),
            (Op::Draw { .. }, [..1 | 65_537..]) => Err(Fault::DrawOutOfRange),
            _ => Ok(()),
        }
    }

    fn value(&mut self, expr: &Expr<Operand>) -> Result<Value, Fault> {
        expr.evaluate(&mut |operand| match operand {
            Operand::Register(register) => Ok(self.thread.registers[register.index()]),
            Operand::Read(place) => {
                let address = self.address(place)?;
                let own = self.thread.buffer.iter().rfind(|write| write.address.index() == address);
                self.found.forwarded = Some(own.is_some());
                Ok(own.map_or(self.memory[address], |write| write.value))
            }
        })
    }

    fn address(&mut self, place: &Place) -> Result<usize, Fault> {
        match place {
            Place::Cell(address) => Ok(address.index()),
            Place::Element { base, length, index } => match self.value(index)? {
                index if (0..Value::from(*length)).contains(&index) => {
                    Ok(base.index() + index as usize)
                }
                _ => Err(Fault::IndexOutOfRange),
            },
        }
    }
}

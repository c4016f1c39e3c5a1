//! The expressions of watches, hovers and breakpoints, as one process sees them.
//!
//! They are those of statements and of conditions together, without calls. Evaluating one is no
//! step, and changes nothing.

mod lower;
mod names;

use ptso_ide::trace::describe_fault;
use ptso_program::{Address, Condition, Expr, Fault, ProcessId, RegisterId, Value};

use self::lower::Lowerer;
pub use self::names::{Names, Own};
use crate::frames::Stack;
use crate::history::History;

/// Of a longer array, only this many cells are shown.
const MOST_CELLS: u32 = 32;

/// A variable part of an expression.
enum Seen {
    Register(ProcessId, RegisterId),
    /// At this address: the process's newest pending write, or else what memory holds.
    Cell(Box<Expr<Seen>>),
    Holds(Condition),
}

enum Meaning {
    Number(Expr<Seen>),
    /// An array or a row of one: its first address, and its number of cells.
    Cells(Expr<Seen>, u32),
}

pub struct Expression {
    process: ProcessId,
    meaning: Meaning,
}

impl Expression {
    pub fn new(text: &str, names: &Names, stack: &Stack) -> Result<Self, String> {
        Ok(Self { process: stack.process, meaning: Lowerer::new(names).text(text, stack)? })
    }

    /// Refuses an array.
    pub fn condition(text: &str, names: &Names, stack: &Stack) -> Result<Self, String> {
        let expression = Self::new(text, names, stack)?;
        match expression.meaning {
            Meaning::Number(_) => Ok(expression),
            Meaning::Cells(..) => Err(lower::NEEDS_INDEX.to_owned()),
        }
    }

    pub fn holds(&self, history: &History) -> Result<bool, String> {
        let (Meaning::Number(number) | Meaning::Cells(number, _)) = &self.meaning;
        Ok(self.number(number, history).map_err(describe_fault)? != 0)
    }

    /// `1`, or `[1, 0]`.
    pub fn show(&self, history: &History) -> Result<String, String> {
        let number = |number| self.number(number, history).map_err(describe_fault);
        Ok(match &self.meaning {
            Meaning::Number(value) => number(value)?.to_string(),
            Meaning::Cells(first, count) => {
                let first = number(first)? as u32;
                cells(*count, |offset| self.read(Address(first + offset), history))
            }
        })
    }

    fn number(&self, number: &Expr<Seen>, history: &History) -> Result<Value, Fault> {
        number.evaluate(&mut |seen| match seen {
            Seen::Register(process, register) => {
                Ok(history.configuration().processes[process.index()].registers[register.index()])
            }
            Seen::Cell(at) => Ok(self.read(Address(self.number(at, history)? as u32), history)),
            Seen::Holds(condition) => Ok(history.run.holds(condition).into()),
        })
    }

    fn read(&self, address: Address, history: &History) -> Value {
        let now = history.configuration();
        let own =
            now.processes[self.process.index()].buffer.iter().rfind(|it| it.address == address);
        own.map_or(now.memory[address.index()], |write| write.value)
    }
}

/// `[1, 0]`, cut short if there are many.
pub fn cells(count: u32, value: impl Fn(u32) -> Value) -> String {
    let shown: Vec<String> = (0..count.min(MOST_CELLS)).map(|it| value(it).to_string()).collect();
    format!("[{}{}]", shown.join(", "), if count > MOST_CELLS { ", …" } else { "" })
}

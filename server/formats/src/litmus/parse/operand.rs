//! Operands, in Intel's and AT&T's spellings.

use ptso_program::ProcessId;
use ptso_syntax::Span;

use super::Parser;
use super::cursor::Cursor;
use super::dialect::Dialect;
use super::tokens::{Lexeme, Token};
use crate::litmus::registers::{Architecture, Register, Width};
use crate::litmus::tree::{Location, Source};
use crate::litmus::{Error, quoted, unsupported};

#[derive(Clone, Copy)]
pub struct Operand {
    pub source: Source,
    pub width: Option<Width>,
    /// Whose spelling of a register or of memory it has. Numbers look alike in both.
    pub dialect: Option<Dialect>,
    /// It starts with `DWORD` or the like.
    pub has_size_word: bool,
    pub span: Span,
}

const SIZES: [(&str, Width); 4] = [("byte", 8), ("word", 16), ("dword", 32), ("qword", 64)];

impl Parser {
    /// The rest of a cell, in the order written.
    pub(super) fn operands(
        &mut self,
        thread: ProcessId,
        cell: &mut Cursor,
    ) -> Result<Vec<Operand>, Error> {
        let mut operands = Vec::new();
        while cell.peek().is_some() {
            if !operands.is_empty() && !cell.eat(',') {
                return Err(cell.expected("`,`, `|` or `;`"));
            }
            operands.push(self.operand(thread, cell)?);
        }
        Ok(operands)
    }

    fn operand(&mut self, thread: ProcessId, cell: &mut Cursor) -> Result<Operand, Error> {
        let start = cell.peek().map_or(cell.previous, |token| token.span);
        let size = SIZES.iter().find(|(name, _)| cell.eat_word(name)).map(|&(_, width)| width);
        if size.is_some() {
            cell.eat_word("ptr");
        }
        let operand = |source, width, dialect, end| Operand {
            source,
            width,
            dialect,
            has_size_word: size.is_some(),
            span: start.cover(end),
        };
        let opens = |ahead| cell.sees(ahead, '(') || cell.sees(ahead, '[');
        if opens(0) || opens(1) || cell.sees(0, '-') && opens(2) {
            let (location, dialect) = self.memory(thread, cell)?;
            return Ok(operand(Source::Location(location), size, Some(dialect), cell.previous));
        }
        if cell.eat('$') || cell.sees_number() {
            let number = cell.number()?;
            return Ok(operand(Source::Immediate(number), size, None, cell.previous));
        }
        let marked = cell.eat('%');
        let name = cell.word("a register, a number, or memory such as `[x]`")?;
        match Register::named(name.text, self.test.architecture) {
            Some((register, width)) if register.is_general() => {
                let location = self.numeric(Location::Register(thread, register), name.span)?;
                let dialect = if marked { Dialect::Att } else { Dialect::Intel };
                Ok(operand(Source::Location(location), Some(width), Some(dialect), name.span))
            }
            _ if marked || Register::named(name.text, Architecture::X86_64).is_some() => {
                Err(self.unknown_register(name))
            }
            _ => {
                let mut error = self.unknown_register(name);
                let memory = match self.test.architecture {
                    Architecture::X86 => format!("[{}]", name.text),
                    Architecture::X86_64 => format!("({})", name.text),
                };
                error.message += &format!("; for a variable, write {}", quoted(&memory));
                Err(error)
            }
        }
    }

    /// `[x]`, `(x)`, `x(%rip)`, or `(%rax)` where the initial state has `0:rax=x`.
    fn memory(
        &mut self,
        thread: ProcessId,
        cell: &mut Cursor,
    ) -> Result<(Location, Dialect), Error> {
        let whole = cell.rest[0].span.cover(cell.rest[cell.rest.len() - 1].span);
        let computed = || {
            let message = "computed addresses are not supported: name a variable, \
                           or a register that the initial state points at one";
            unsupported(whole, message)
        };
        let symbol = cell.take_if(|token| token.lexeme == Lexeme::Word);
        if cell.sees_number() && cell.number()?.value != 0 {
            return Err(computed());
        }
        let close = if cell.eat('(') { ')' } else { cell.expect('[').map(|()| ']')? };
        let marked = cell.eat('%');
        if cell.sees_number() {
            return Err(computed());
        }
        let name = cell.word("a variable")?;
        if [',', '+', '-', '*'].iter().any(|&sign| cell.sees(0, sign)) {
            return Err(computed());
        }
        cell.expect(close)?;
        let address = match (symbol, self.address_register(name, marked)?) {
            (None, None) => Some(self.variable(name)),
            (Some(symbol), Some(Register::INSTRUCTION_POINTER)) => Some(self.variable(symbol)),
            (None, Some(base)) => self.pointers.get(&Location::Register(thread, base)).copied(),
            (Some(_), _) => None,
        };
        let dialect = if close == ')' { Dialect::Att } else { Dialect::Intel };
        Ok((Location::Memory(address.ok_or_else(computed)?), dialect))
    }

    /// Without a `%`, short names such as `si` and `cs` are left to variables.
    fn address_register(&self, name: Token, marked: bool) -> Result<Option<Register>, Error> {
        match Register::named(name.text, self.test.architecture) {
            Some((register, width)) if marked || width >= 32 && register.is_general() => {
                Ok(Some(register))
            }
            None if marked => Err(self.unknown_register(name)),
            _ => Ok(None),
        }
    }
}

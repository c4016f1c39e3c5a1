//! Operands, in Intel's and AT&T's spellings.

use ptso_program::ProcessId;
use ptso_syntax::Span;

use super::Parser;
use super::cursor::Cursor;
use super::tokens::{Lexeme, Token};
use crate::litmus::registers::{Architecture, Register, Width};
use crate::litmus::tree::{Location, Source};
use crate::litmus::{Error, quoted, unsupported};

#[derive(Clone, Copy)]
pub struct Operand {
    pub source: Source,
    pub width: Option<Width>,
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
            let start = cell.peek().map_or(cell.previous, |token| token.span);
            let (source, width) = self.operand(thread, cell)?;
            operands.push(Operand { source, width, span: start.cover(cell.previous) });
        }
        Ok(operands)
    }

    fn operand(
        &mut self,
        thread: ProcessId,
        cell: &mut Cursor,
    ) -> Result<(Source, Option<Width>), Error> {
        let size = SIZES.iter().find(|(name, _)| cell.eat_word(name)).map(|&(_, width)| width);
        if size.is_some() {
            cell.eat_word("ptr");
        }
        let opens = |ahead| cell.sees(ahead, '(') || cell.sees(ahead, '[');
        if opens(0) || opens(1) || cell.sees(0, '-') && opens(2) {
            return Ok((Source::Location(self.memory(thread, cell)?), size));
        }
        if cell.eat('$') || cell.sees_number() {
            return Ok((Source::Immediate(cell.number()?), size));
        }
        let marked = cell.eat('%');
        let name = cell.word("a register, a number, or memory such as `[x]`")?;
        match Register::named(name.text, self.test.architecture) {
            Some((register, width)) if register.is_general() => {
                let location = self.numeric(Location::Register(thread, register), name.span)?;
                Ok((Source::Location(location), Some(width)))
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
    fn memory(&mut self, thread: ProcessId, cell: &mut Cursor) -> Result<Location, Error> {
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
        address.map(Location::Memory).ok_or_else(computed)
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

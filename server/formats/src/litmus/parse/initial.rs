//! The initial state: `{ uint64_t x = 1; 0:EAX = 2; }`.

use super::Parser;
use super::cursor::Cursor;
use super::tokens::{Lexeme, Token};
use crate::litmus::registers::Width;
use crate::litmus::tree::{Integer, Location};
use crate::litmus::{Error, error, quoted, unsupported};

impl Parser {
    pub(super) fn initial_state(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        cursor.expect('{')?;
        loop {
            while cursor.eat(';') || cursor.eat(',') {}
            if cursor.eat('}') {
                while cursor.eat(';') {}
                return Ok(());
            }
            if cursor.peek().is_none() || cursor.sees(1, '|') {
                return Err(cursor.expected("the `}` of the initial state"));
            }
            self.declaration(cursor)?;
            let ends =
                |next: Token| next.starts_line || [';', ',', '}'].iter().any(|&c| next.is(c));
            if !cursor.peek().is_some_and(ends) {
                return Err(cursor.expected("`;` or `}`"));
            }
        }
    }

    fn declaration(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        let integer = self.integer_type(cursor)?;
        cursor.eat('*');
        let start = cursor.peek().map_or(cursor.previous, |token| token.span);
        let (location, part) = self.location(cursor)?;
        let span = start.cover(cursor.previous);
        let declaration = self.test.declarations.entry(location).or_default();
        declaration.integer = integer.or(declaration.integer);
        if !cursor.eat('=') {
            return Ok(());
        }
        if declaration.value.is_some() || self.pointers.contains_key(&location) {
            let message = format!("`{}` is given a value twice", self.test.spell(location));
            return Err(error(span, message));
        }
        cursor.eat('$');
        if cursor.sees_number() {
            let number = cursor.number()?;
            declaration.value = Some(part.map_or(Ok(number), |part| part.bits(number))?);
            return Ok(());
        }
        cursor.eat('&');
        let name = cursor.word("a number")?;
        if let Location::Memory(_) = location {
            let message = format!(
                "the address of {} as a value in memory is not supported",
                quoted(name.text)
            );
            return Err(unsupported(name.span, message));
        }
        if let Some(part) = part.filter(|part| part.width < 32) {
            let message = format!("`{}` is too narrow to hold an address", part.name);
            return Err(unsupported(part.span, message));
        }
        let address = self.variable(name);
        self.pointers.insert(location, address);
        Ok(())
    }

    /// The words before a location, such as `unsigned long`.
    fn integer_type(&self, cursor: &mut Cursor) -> Result<Option<Integer>, Error> {
        let mut integer: Option<Integer> = None;
        while let [word, next, ..] = cursor.rest
            && word.lexeme == Lexeme::Word
            && !next.starts_line
            && (matches!(next.lexeme, Lexeme::Word | Lexeme::Number | Lexeme::Sign('*'))
                || next.is('[') && cursor.rest.get(2).is_some_and(|t| t.lexeme == Lexeme::Word))
        {
            let integer = integer.get_or_insert(Integer { width: 32, signed: true });
            let name = word.text.to_ascii_lowercase();
            match name.trim_start_matches('_').trim_start_matches("atomic_") {
                "int" | "signed" | "volatile" | "const" | "atomic" | "t" => {}
                "unsigned" | "uint" => integer.signed = false,
                "char" | "bool" => integer.width = 8,
                "short" => integer.width = 16,
                "long" if integer.width == 32 && !next.is_word("long") => {
                    integer.width = self.test.architecture.word();
                }
                "long" => integer.width = 64,
                "intptr_t" => integer.width = self.test.architecture.word(),
                "uintptr_t" | "size_t" => {
                    *integer = Integer { width: self.test.architecture.word(), signed: false };
                }
                other => {
                    *integer = sized_type(other).ok_or_else(|| {
                        unsupported(
                            word.span,
                            format!("the type {} is not supported", quoted(word.text)),
                        )
                    })?;
                }
            }
            cursor.take_if(|_| true);
        }
        Ok(integer)
    }
}

/// `int8_t` to `uint64_t`.
fn sized_type(name: &str) -> Option<Integer> {
    let unsigned = name.strip_prefix('u');
    let bits = unsigned.unwrap_or(name).strip_prefix("int")?.strip_suffix("_t")?;
    let width: Width = bits.parse().ok().filter(|width| [8, 16, 32, 64].contains(width))?;
    Some(Integer { width, signed: unsigned.is_none() })
}

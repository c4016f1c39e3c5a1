//! The table of code: a column for each thread, and a `;` after each row.

use std::collections::HashMap;

use ptso_program::ProcessId;
use ptso_syntax::limits::{ERRORS, PROCESSES};
use ptso_syntax::{ErrorCode, Span};

use super::cursor::Cursor;
use super::tokens::{Lexeme, Token};
use super::{Parser, thread_number};
use crate::litmus::tree::{Kind, Name, Row, Thread};
use crate::litmus::{Error, MAX_INSTRUCTIONS, error, quoted};

/// The words that may follow the table.
const SECTIONS: [&str; 6] = ["exists", "forall", "final", "locations", "filter", "observed"];

/// A jump whose label may come later in its column.
struct Reference<'a> {
    thread: usize,
    instruction: usize,
    label: Token<'a>,
}

impl Parser {
    pub(super) fn table<'a>(&mut self, cursor: &mut Cursor<'_, 'a>) -> Result<(), Error> {
        self.thread_names(cursor)?;
        let mut references = Vec::new();
        while !ends_table(cursor) && self.errors.len() <= ERRORS {
            let (row, cells) = split_row(cursor);
            let threads = self.test.threads.len();
            if cells.len() == threads {
                for (thread, cell) in cells.into_iter().enumerate() {
                    if let Err(error) = self.cell(thread, cell, &mut references) {
                        self.errors.push(error);
                    }
                }
            } else if cells.iter().any(|cell| !cell.rest.is_empty()) {
                let message = format!(
                    "expected a cell for each thread, {threads} in all, but this row has {}: \
                     `|` separates cells and `;` ends a row",
                    cells.len()
                );
                self.errors.push(error(row.span, message));
            }
            self.test.rows.push(row);
        }
        // A row that was dropped may have held the label.
        if self.errors.is_empty() { self.resolve(&references) } else { Ok(()) }
    }

    fn thread_names(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        loop {
            let thread = ProcessId::from(self.test.threads.len());
            let Some(name) = cursor.take_if(|&token| thread_number(token) == Some(thread)) else {
                return Err(cursor.expected(&format!("`P{}` at the head of a column", thread.0)));
            };
            if thread.index() == PROCESSES {
                let message = format!("a test may have {PROCESSES} threads");
                return Err(Error::new(ErrorCode::Limit, name.span, message));
            }
            self.test.threads.push(Thread {
                span: name.span,
                code: Vec::new(),
                labels: Vec::new(),
            });
            if cursor.eat(';') {
                return Ok(());
            }
            if !cursor.eat('|') {
                return Err(cursor.expected("`|` or `;`"));
            }
        }
    }

    fn cell<'a>(
        &mut self,
        thread: usize,
        mut cell: Cursor<'_, 'a>,
        references: &mut Vec<Reference<'a>>,
    ) -> Result<(), Error> {
        let index = self.test.threads[thread].code.len();
        while cell.sees(1, ':') {
            let label = cell.word("a label")?;
            cell.expect(':')?;
            let name = Name { text: label.text.to_owned(), span: label.span };
            self.test.threads[thread].labels.push((name, index));
        }
        let Some(&last) = cell.rest.last() else { return Ok(()) };
        if self.test.threads.iter().map(|it| it.code.len()).sum::<usize>() == MAX_INSTRUCTIONS {
            let message = format!("a test may have {MAX_INSTRUCTIONS} instructions");
            return Err(Error::new(ErrorCode::Limit, last.span, message));
        }
        let instruction = self.instruction(thread.into(), cell)?;
        if let Kind::Jump { .. } = instruction.kind {
            references.push(Reference { thread, instruction: index, label: last });
        }
        self.test.threads[thread].code.push(instruction);
        Ok(())
    }

    fn resolve(&mut self, references: &[Reference]) -> Result<(), Error> {
        let mut labels = HashMap::new();
        for (thread, column) in self.test.threads.iter().enumerate() {
            for (index, (name, _)) in column.labels.iter().enumerate() {
                if labels.insert((thread, name.text.clone()), index).is_some() {
                    let message = format!("P{thread} already has a label {}", quoted(&name.text));
                    return Err(Error::new(ErrorCode::Duplicate, name.span, message));
                }
            }
        }
        for &Reference { thread, instruction, label: name } in references {
            let Some(&index) = labels.get(&(thread, name.text.to_owned())) else {
                let message = format!("P{thread} has no label {}", quoted(name.text));
                return Err(Error::new(ErrorCode::UnknownName, name.span, message));
            };
            if let Kind::Jump { label, .. } = &mut self.test.threads[thread].code[instruction].kind
            {
                *label = index;
            }
        }
        self.test.threads.iter_mut().for_each(Thread::mark_loops);
        Ok(())
    }
}

fn ends_table(cursor: &Cursor) -> bool {
    cursor.peek().is_none_or(|next| {
        let section = next.lexeme == Lexeme::Word && SECTIONS.iter().any(|word| next.is_word(word));
        let denial = next.is_word("not") && cursor.rest.get(1).is_some_and(|t| t.is_word("exists"));
        section && !cursor.sees(1, ':') || denial || next.is('~') || next.is('(')
    })
}

/// Takes at least one token.
fn split_row<'t, 'a>(cursor: &mut Cursor<'t, 'a>) -> (Row, Vec<Cursor<'t, 'a>>) {
    let start: Span = cursor.rest[0].span;
    let (mut separators, mut cells) = (Vec::new(), Vec::new());
    let mut cell = *cursor;
    let mut after_lock = false;
    while let Some(token) = cursor.take_if(|_| true) {
        // The `;` of `LOCK; ADD` does not end the row.
        let ends_row = token.is(';') && !after_lock;
        after_lock = token.is_word("lock") && !ends_with_label(&cell, cursor);
        let lacks_semicolon =
            !ends_row && cursor.peek().is_none_or(|next| next.starts_line && ends_table(cursor));
        let is_separator = ends_row || token.is('|');
        if is_separator || lacks_semicolon {
            let length = cell.rest.len() - cursor.rest.len() - usize::from(is_separator);
            cells.push(Cursor { rest: &cell.rest[..length], ..cell });
            separators.extend(is_separator.then_some(token.span));
            cell = *cursor;
        }
        if lacks_semicolon && is_separator {
            cells.push(Cursor { rest: &[], ..cell });
        }
        if ends_row || lacks_semicolon {
            break;
        }
    }
    (Row { separators, span: start.cover(cursor.previous) }, cells)
}

/// Whether the word just taken is an operand, as in `JMP lock`, and so is no prefix.
fn ends_with_label(cell: &Cursor, cursor: &Cursor) -> bool {
    let taken = cell.rest.len() - cursor.rest.len();
    taken > 1 && !cell.rest[taken - 2].is(':')
}

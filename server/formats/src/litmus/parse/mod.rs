//! Text to [`Test`].

mod condition;
mod cursor;
mod dialect;
mod header;
mod initial;
mod instruction;
mod mnemonic;
mod operand;
mod part;
mod table;
mod tokens;

use std::collections::HashMap;

use ptso_program::{Address, ProcessId};
use ptso_syntax::{ErrorCode, Span, limits};

use self::cursor::Cursor;
use self::dialect::Habits;
use self::header::Header;
use self::tokens::{Lexeme, Token};
use super::registers::Register;
use super::tree::{Location, Name, Part, Proposition, Test};
use super::{Error, MAX_VARIABLES, error, quoted, unsupported};

struct Parser {
    test: Test,
    addresses: HashMap<String, Address>,
    /// The registers that start with a variable's address. They may only be dereferenced.
    pointers: HashMap<Location, Address>,
    /// The threads that states mention, to be checked once the table has said how many there are.
    mentioned_threads: Vec<(ProcessId, Span)>,
    /// Of the instructions so far.
    seen_habits: Habits,
    /// Of the whole test, once a first reading has found them.
    habits: Option<Habits>,
    /// Those after which reading went on.
    errors: Vec<Error>,
}

pub fn parse(text: &str) -> Result<Test, Vec<Error>> {
    if text.len() > limits::FILE_BYTES {
        let message = format!("a file may hold {} MiB", limits::FILE_BYTES >> 20);
        return Err(vec![Error::new(ErrorCode::Limit, Span::empty(0), message)]);
    }
    let header = header::header(text).map_err(|error| vec![error])?;
    let tokens = tokens::tokens(text, header.body).map_err(|error| vec![error])?;
    let mut parser = read(&header, &tokens, None);
    if parser.seen_habits.matter() {
        parser = read(&header, &tokens, Some(parser.seen_habits));
    }
    Error::sort_and_cap(&mut parser.errors);
    if parser.errors.is_empty() { Ok(parser.test) } else { Err(parser.errors) }
}

fn read(header: &Header, tokens: &[Token], habits: Option<Habits>) -> Parser {
    let mut cursor = Cursor { rest: tokens, previous: header.name.span };
    let mut parser = Parser {
        test: Test {
            architecture: header.architecture,
            name: header.name.text.clone(),
            name_span: header.name.span,
            variables: Vec::new(),
            declarations: Default::default(),
            threads: Vec::new(),
            rows: Vec::new(),
            shown: Vec::new(),
            parts: Vec::new(),
            filter: None,
            condition: Proposition::All(Vec::new()),
            quantifier: header.name.span,
            condition_span: header.name.span,
        },
        addresses: HashMap::new(),
        pointers: HashMap::new(),
        mentioned_threads: Vec::new(),
        seen_habits: Habits::default(),
        habits,
        errors: Vec::new(),
    };
    if let Err(error) = parser.sections(&mut cursor) {
        parser.errors.push(error);
    }
    if let Some(extra) = parser.test.variables.get(MAX_VARIABLES) {
        let message = format!("a test may have {MAX_VARIABLES} variables");
        parser.errors.push(Error::new(ErrorCode::Limit, extra.span, message));
    }
    parser
}

impl Parser {
    fn sections(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        self.initial_state(cursor)?;
        self.table(cursor)?;
        self.conditions(cursor)?;
        let threads = self.test.threads.len();
        match self.mentioned_threads.iter().find(|(thread, _)| thread.index() >= threads) {
            Some((thread, span)) => Err(error(*span, format!("there is no thread P{}", thread.0))),
            None => Ok(()),
        }
    }

    /// Variables need no declaration.
    fn variable(&mut self, name: Token) -> Address {
        if let Some(&address) = self.addresses.get(name.text) {
            return address;
        }
        let address = Address::from(self.test.variables.len());
        self.test.variables.push(Name { text: name.text.to_owned(), span: name.span });
        self.addresses.insert(name.text.to_owned(), address);
        address
    }

    /// `0:EAX`, `P0:EAX`, `x` or `[x]`, with the part of the register if it is not all of it.
    fn location(&mut self, cursor: &mut Cursor) -> Result<(Location, Option<Part>), Error> {
        if cursor.sees(1, ':') {
            return self.thread_register(cursor);
        }
        let bracketed = cursor.eat('[');
        let name = cursor.word("a location, such as `x` or `0:EAX`")?;
        if bracketed {
            cursor.expect(']')?;
        } else if cursor.sees(0, '[') {
            let message = format!("{} is an array, which is not supported", quoted(name.text));
            return Err(unsupported(name.span, message));
        }
        Ok((Location::Memory(self.variable(name)), None))
    }

    fn thread_register(&mut self, cursor: &mut Cursor) -> Result<(Location, Option<Part>), Error> {
        let Some(thread) = cursor.peek().and_then(thread_number) else {
            return Err(cursor.expected("a thread, such as `0` or `P0`"));
        };
        cursor.take_if(|_| true);
        self.mentioned_threads.push((thread, cursor.previous));
        cursor.expect(':')?;
        cursor.eat('%');
        let name = cursor.word("a register")?;
        let Some((register, width)) = Register::named(name.text, self.test.architecture) else {
            return Err(self.unknown_register(name));
        };
        let part = Part { name: name.text.to_owned(), width, span: name.span };
        let is_whole = width == self.test.architecture.word();
        Ok((Location::Register(thread, register), (!is_whole).then_some(part)))
    }

    fn unknown_register(&self, name: Token) -> Error {
        let architecture = self.test.architecture;
        let name_text = quoted(name.text);
        unsupported(
            name.span,
            format!("{name_text} is not a supported register of {architecture:?}"),
        )
    }

    /// Refuses a register that holds an address, where its value is wanted.
    fn numeric(&self, location: Location, span: Span) -> Result<Location, Error> {
        let Some(address) = self.pointers.get(&location) else { return Ok(location) };
        let message = format!(
            "`{}` holds the address of {}: it can be dereferenced, but not read or changed",
            self.test.spell(location),
            quoted(&self.test.variables[address.index()].text),
        );
        Err(unsupported(span, message))
    }
}

/// `0` or `P0`.
fn thread_number(token: Token) -> Option<ProcessId> {
    let digits = match token.lexeme {
        Lexeme::Word => token.text.strip_prefix(['P', 'p'])?,
        _ => token.text,
    };
    digits.parse().ok().map(ProcessId)
}

//! What follows the table: `locations`, `filter` and the quantified condition.

use ptso_syntax::ErrorCode;
use ptso_syntax::limits::NESTING;

use super::Parser;
use super::cursor::Cursor;
use super::tokens::Lexeme;
use crate::litmus::tree::{Location, Part, Proposition, Source};
use crate::litmus::{Error, error, quoted, unsupported};

impl Parser {
    /// The three may come in any order, each at most once.
    pub(super) fn conditions(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        let mut has_condition = false;
        while let Some(first) = cursor.peek() {
            if cursor.eat_word("locations") {
                self.shown_locations(cursor)?;
            } else if self.test.filter.is_none() && cursor.eat_word("filter") {
                self.test.filter = Some(self.proposition(cursor, 0)?);
            } else if has_condition && cursor.eat_word("with") {
                expectations(cursor)?;
            } else if has_condition {
                return Err(cursor.expected("`/\\`, `\\/` or the end of the test"));
            } else {
                has_condition = true;
                let observed = cursor.eat_word("observed");
                let bare = !observed && cursor.sees(0, '(');
                if !observed && !bare {
                    quantifier(cursor)?;
                }
                self.test.quantifier =
                    if bare { first.span } else { first.span.cover(cursor.previous) };
                self.test.condition =
                    if observed { self.observed(cursor)? } else { self.proposition(cursor, 0)? };
                self.test.condition_span = first.span.cover(cursor.previous);
            }
            while cursor.eat(';') {}
        }
        Ok(())
    }

    fn shown_locations(&mut self, cursor: &mut Cursor) -> Result<(), Error> {
        cursor.expect('[')?;
        while !cursor.eat(']') {
            let (location, _) = self.observed_location(cursor)?;
            self.test.shown.push(location);
            if !cursor.eat(';') && !cursor.eat(',') && !cursor.sees(0, ']') {
                return Err(cursor.expected("`;` or `]`"));
            }
        }
        Ok(())
    }

    /// States as a run on hardware lists them: `x=1; y=2; and x=2; y=1;`.
    fn observed(&mut self, cursor: &mut Cursor) -> Result<Proposition, Error> {
        let mut states = Vec::new();
        loop {
            let mut state = Vec::new();
            while cursor.peek().is_some_and(|next| !next.is_word("and")) {
                state.push(self.equality(cursor)?);
                cursor.eat(';');
            }
            states.push(Proposition::All(state));
            if !cursor.eat_word("and") {
                return Ok(Proposition::Any(states));
            }
        }
    }

    /// As in herd7, from loosest to tightest: `\/`, `/\`, `=>`, negation.
    fn proposition(&mut self, cursor: &mut Cursor, depth: usize) -> Result<Proposition, Error> {
        let mut alternatives = Vec::new();
        loop {
            let mut parts = vec![self.implication(cursor, depth)?];
            while cursor.eat('∧') {
                parts.push(self.implication(cursor, depth)?);
            }
            alternatives.push(join(parts, Proposition::All));
            if !cursor.eat('∨') {
                refuse_foreign_connective(cursor)?;
                return Ok(join(alternatives, Proposition::Any));
            }
        }
    }

    /// `a => b => c` groups to the right, so it is `~a \/ ~b \/ c`.
    fn implication(&mut self, cursor: &mut Cursor, depth: usize) -> Result<Proposition, Error> {
        let mut parts = Vec::new();
        loop {
            let part = self.negation(cursor, depth)?;
            if !cursor.eat('⇒') {
                parts.push(part);
                return Ok(join(parts, Proposition::Any));
            }
            parts.push(negate(part));
        }
    }

    fn negation(&mut self, cursor: &mut Cursor, depth: usize) -> Result<Proposition, Error> {
        let mut negated = false;
        while cursor.eat('~') || cursor.eat('!') || cursor.eat_word("not") {
            negated = !negated;
        }
        let inner = if cursor.eat('(') {
            if depth == NESTING {
                let message = format!("a condition may be nested {NESTING} deep");
                return Err(Error::new(ErrorCode::Limit, cursor.previous, message));
            }
            let inner = self.proposition(cursor, depth + 1)?;
            cursor.expect(')')?;
            inner
        } else if cursor.eat_word("true") {
            Proposition::All(Vec::new())
        } else if cursor.eat_word("false") {
            Proposition::Any(Vec::new())
        } else {
            self.equality(cursor)?
        };
        Ok(if negated { negate(inner) } else { inner })
    }

    fn equality(&mut self, cursor: &mut Cursor) -> Result<Proposition, Error> {
        let (left, part) = self.observed_location(cursor)?;
        let differs = cursor.eat('≠');
        if !differs {
            cursor.expect('=')?;
        }
        let right = if cursor.sees(1, ':') || cursor.sees(0, '[') {
            Source::Location(self.observed_location(cursor)?.0)
        } else if let Some(name) = cursor.take_if(|token| token.lexeme == Lexeme::Word) {
            let message =
                format!("the address of {} as a value is not supported", quoted(name.text));
            return Err(unsupported(name.span, message));
        } else {
            cursor.eat('$');
            Source::Immediate(cursor.number()?)
        };
        let equal = match (part, right) {
            (Some(part), Source::Immediate(number)) => part.equals(left, number)?,
            _ => Proposition::Equal(left, right),
        };
        Ok(if differs { negate(equal) } else { equal })
    }

    fn observed_location(
        &mut self,
        cursor: &mut Cursor,
    ) -> Result<(Location, Option<Part>), Error> {
        let start = cursor.peek().map_or(cursor.previous, |token| token.span);
        let (location, part) = self.location(cursor)?;
        self.test.parts.extend(part.clone().map(|part| (location, part)));
        Ok((self.numeric(location, start.cover(cursor.previous))?, part))
    }
}

/// `&&`, `||` and their like, where a proposition would otherwise end.
fn refuse_foreign_connective(cursor: &Cursor) -> Result<(), Error> {
    let Some(first) = cursor.peek() else { return Ok(()) };
    for (sign, word, meant) in [('&', "and", "/\\"), ('|', "or", "\\/")] {
        if first.is(sign) || first.is_word(word) {
            let last = if cursor.sees(1, sign) { cursor.rest[1] } else { first };
            let message = format!("a litmus condition spells \"{word}\" as `{meant}`");
            return Err(error(first.span.cover(last.span), message));
        }
    }
    Ok(())
}

/// It says what the author hopes for, and changes no answer.
fn quantifier(cursor: &mut Cursor) -> Result<(), Error> {
    let denied = cursor.eat('~') || cursor.eat_word("not");
    if cursor.eat_word("exists")
        || !denied && (cursor.eat_word("forall") || cursor.eat_word("final"))
    {
        return Ok(());
    }
    Err(cursor.expected("`exists`, `~exists` or `forall`"))
}

/// What other models should say: `with tso: exists; sc: ~exists;`.
fn expectations(cursor: &mut Cursor) -> Result<(), Error> {
    while cursor.peek().is_some_and(|next| !next.is_word("locations")) {
        cursor.word("the name of a model")?;
        while cursor.eat('-') {
            cursor.take_if(|token| !matches!(token.lexeme, Lexeme::Sign(_)));
        }
        cursor.expect(':')?;
        quantifier(cursor)?;
        cursor.eat(';');
    }
    Ok(())
}

fn negate(proposition: Proposition) -> Proposition {
    match proposition {
        Proposition::Not(inner) => *inner,
        other => Proposition::Not(Box::new(other)),
    }
}

fn join(parts: Vec<Proposition>, connective: fn(Vec<Proposition>) -> Proposition) -> Proposition {
    <[_; 1]>::try_from(parts).map_or_else(connective, |[only]| only)
}

//! The grammar, over the tokens of one item.
//!
//! Nothing fails once it has entered a block, so no block is parsed twice, however broken the
//! text: parsing takes linear time.

mod expression;
mod item;
mod statement;

use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use crate::token::{Kind, Kinds, Token};
use crate::tree::{Extent, Item};

type Tokens<'t> = &'t [Token];
type Extra = extra::Err<Unexpected>;
type Rule<'t, Output> = Boxed<'t, 't, Tokens<'t>, Output, Extra>;

/// Every failed alternative makes one of these, so it allocates nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unexpected {
    /// The index of the token that was found.
    pub at: usize,
    pub expected: Kinds,
}

impl<'t> chumsky::error::Error<'t, Tokens<'t>> for Unexpected {
    fn merge(self, other: Self) -> Self {
        Self { at: self.at, expected: self.expected.union(other.expected) }
    }
}

impl<'t, Label> chumsky::error::LabelError<'t, Tokens<'t>, Label> for Unexpected {
    fn expected_found<Labels: IntoIterator<Item = Label>>(
        _: Labels,
        _: Option<MaybeRef<'t, Token>>,
        span: SimpleSpan,
    ) -> Self {
        Self { at: span.start, expected: Kinds::default() }
    }
}

pub(crate) struct Grammar<'t>(Rule<'t, Option<Item>>);

impl<'t> Grammar<'t> {
    pub fn new() -> Self {
        Self(item::item())
    }

    pub fn parse(&self, tokens: Tokens<'t>) -> (Option<Item>, Vec<Unexpected>) {
        let (item, errors) = self.0.parse(tokens).into_output_errors();
        (item.flatten(), errors)
    }
}

/// One token of these kinds. An error offers those in `expected`.
fn offered<'t>(kinds: Kinds, expected: Kinds) -> impl Parser<'t, Tokens<'t>, Token, Extra> + Copy {
    custom(move |input: &mut InputRef<'t, '_, Tokens<'t>, Extra>| match input.peek() {
        Some(token) if kinds.has(token.kind) => {
            input.skip();
            Ok(token)
        }
        _ => Err(Unexpected { at: *input.cursor().inner(), expected }),
    })
}

fn token<'t>(kinds: impl Into<Kinds>) -> impl Parser<'t, Tokens<'t>, Token, Extra> + Copy {
    let kinds = kinds.into();
    offered(kinds, kinds)
}

/// A token that is allowed, but not worth suggesting.
fn quiet<'t>(kinds: impl Into<Kinds>) -> impl Parser<'t, Tokens<'t>, Token, Extra> + Copy {
    offered(kinds.into(), Kinds::default())
}

fn name<'t>() -> impl Parser<'t, Tokens<'t>, Extent, Extra> + Copy {
    offered(Kinds::NAME, Kind::Name.into()).map(|token| token.extent)
}

/// [`Kind::Integer`] among the expected kinds reads as "a label".
fn label<'t>() -> impl Parser<'t, Tokens<'t>, Extent, Extra> + Copy {
    offered(Kinds::LABEL, Kind::Integer.into()).map(|token| token.extent)
}

fn list<'t, Entry: 't>(entry: Rule<'t, Entry>) -> Rule<'t, Vec<Entry>> {
    entry.separated_by(token(Kind::Comma)).at_least(1).collect().boxed()
}

/// Skips to the next line end, semicolon or brace.
fn junk<'t>() -> impl Parser<'t, Tokens<'t>, (), Extra> + Copy {
    quiet(Kinds::BOUNDARY.complement()).repeated()
}

/// An empty extent at the next token.
fn here<'t>() -> impl Parser<'t, Tokens<'t>, Extent, Extra> + Copy {
    quiet(Kinds::default().complement())
        .rewind()
        .map(|next| Extent { start: next.extent.start, end: next.extent.start })
}

/// Of one token or more.
fn extent_of(tokens: &[Token]) -> Extent {
    tokens[0].extent.to(tokens[tokens.len() - 1].extent)
}

//! Measures nesting before parsing, which bounds the depth of every later recursion.

use crate::limits;
use crate::token::{Kind, Kinds, Token};

/// What is open inside one pair of brackets, or outside all of them.
#[derive(Clone, Copy, Default)]
struct Level {
    /// With the brackets and all that is open around them.
    depth: usize,
    /// Each `?` is open until its `:`, so a run of `a ? b : c ? d : …` is flat.
    questions: usize,
    /// A quantifier is open to the end of its brackets, and its own `:` closes no `?`.
    quantifier_colons: usize,
}

/// The token at which nesting passes the limit.
pub(crate) fn too_deep(tokens: &[Token]) -> Option<Token> {
    let mut blocks = 0_usize;
    let mut outer: Vec<Level> = Vec::new();
    // The first sign of a run is free, so `-(` is one level.
    let (mut level, mut signs) = (Level::default(), 0_usize);
    let mut last = Kind::Newline;
    let found = tokens.iter().enumerate().find(|&(at, token)| {
        match token.kind {
            Kind::Not | Kind::BitNot => signs += 1,
            Kind::Minus if !last.ends_operand() => signs += 1,
            Kind::OpenParen | Kind::OpenBracket => {
                outer.push(level);
                let depth = level.depth + level.questions + signs.max(1);
                (level, signs) = (Level { depth, ..Level::default() }, 0);
            }
            Kind::CloseParen | Kind::CloseBracket => {
                (level, signs) = (outer.pop().unwrap_or_default(), 0);
            }
            Kind::Question => (level.questions, signs) = (level.questions + 1, 0),
            Kind::Colon if level.quantifier_colons > 0 => {
                (level.quantifier_colons, signs) = (level.quantifier_colons - 1, 0);
            }
            Kind::Colon => (level.questions, signs) = (level.questions.saturating_sub(1), 0),
            kind if kind.is_boundary() => {
                outer.clear();
                (level, signs) = (Level::default(), 0);
                blocks += usize::from(kind == Kind::OpenBrace);
                blocks = blocks.saturating_sub(usize::from(kind == Kind::CloseBrace));
            }
            kind if Kinds::QUANTIFIER.has(kind)
                && tokens.get(at + 2).is_some_and(|it| it.kind == Kind::In) =>
            {
                level.depth += signs.max(1);
                (level.quantifier_colons, signs) = (level.quantifier_colons + 1, 0);
            }
            kind if kind.is_name() => {}
            _ => signs = 0,
        }
        last = token.kind;
        // The braces of the process itself are free too.
        level.depth + level.questions + signs.saturating_sub(1) > limits::NESTING
            || blocks > limits::NESTING + 1
    });
    found.map(|(_, &token)| token)
}

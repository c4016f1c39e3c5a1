//! A parsed text, and its incremental reparse.

use std::sync::Arc;

use crate::grammar::Grammar;
use crate::layout::{self, Layout};
use crate::tree::{Extent, Item};
use crate::{Error, ErrorCode, Span, Token, explain, limits, nesting};

/// A text with this many errors is no program, and the rest of it is not read.
const HOPELESS: usize = 10 * limits::ERRORS;
/// Sections are lexed this many at a time, since the grammar must not outlive their tokens.
const BATCH: usize = 256;

/// A text with its tree and its syntax errors. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    text: Arc<String>,
    /// They follow each other without gaps from offset 0.
    sections: Arc<Vec<Placed>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Placed {
    start: usize,
    parsed: Arc<Parsed>,
}

/// Positions count from the start of the section.
#[derive(Debug, PartialEq, Eq)]
struct Parsed {
    length: usize,
    /// An edit from here on cannot change the section.
    examined: usize,
    item: Option<Item>,
    extent: Extent,
    comments: Vec<Token>,
    errors: Vec<Error>,
    damage: Vec<Extent>,
}

/// One top-level item, with the comments and blank lines after it.
#[derive(Clone, Copy, Debug)]
pub struct Section<'parse> {
    text: &'parse str,
    placed: &'parse Placed,
}

/// Never fails: a broken text gives as much of a tree as it has, and errors.
pub fn parse(text: &str) -> Parse {
    Parse::resume(Arc::new(text.to_owned()), Vec::new(), |_| None)
}

impl Parse {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn sections(&self) -> impl DoubleEndedIterator<Item = Section<'_>> {
        self.sections.iter().map(|placed| Section { text: &self.text, placed })
    }

    /// Whether the sections cover the text. They stop at the size limit or in a flood of errors.
    pub fn is_complete(&self) -> bool {
        end_of(&self.sections) == self.text.len()
    }

    /// In text order.
    pub fn errors(&self) -> Vec<Error> {
        if self.text.len() > limits::FILE_BYTES {
            let message = crate::DecodeError::TooLarge.to_string();
            return vec![Error::new(ErrorCode::Limit, Span::empty(0), message)];
        }
        let mut errors: Vec<Error> = self
            .sections
            .iter()
            .flat_map(|placed| placed.parsed.errors.iter().map(|error| error.moved(placed.start)))
            .collect();
        Error::sort_and_cap(&mut errors);
        errors
    }

    /// The parse of the text after an edit. Only the items that the edit touches are parsed again.
    ///
    /// # Panics
    ///
    /// If `replaced` is not a range of whole characters of the text.
    pub fn edit(&self, replaced: Span, replacement: &str) -> Self {
        let text = [&self.text[..replaced.start], replacement, &self.text[replaced.end..]].concat();
        self.after_edit(text, replaced)
    }

    /// Like [`Parse::edit`], for a caller who has only the new text.
    pub fn reparse(&self, text: &str) -> Self {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let same = |(old, new): &(&u8, &u8)| old == new;
        let prefix = old.iter().zip(new).take_while(same).count();
        let suffix =
            old[prefix..].iter().rev().zip(new[prefix..].iter().rev()).take_while(same).count();
        self.after_edit(text.to_owned(), Span::new(prefix, old.len() - suffix))
    }

    fn after_edit(&self, text: String, replaced: Span) -> Self {
        let (old_length, new_length) = (self.text.len(), text.len());
        let untouched = |placed: &&Placed| placed.start + placed.parsed.examined <= replaced.start;
        let kept = self.sections.iter().take_while(untouched).cloned().collect();
        // A section depends on nothing before its start, so one that starts after the edit holds.
        Self::resume(Arc::new(text), kept, |start| {
            let old_start = (start + old_length).checked_sub(new_length)?;
            if old_start < replaced.end {
                return None;
            }
            let first = self.sections.binary_search_by_key(&old_start, |old| old.start).ok()?;
            Some(&self.sections[first..])
        })
    }

    /// Parses on from the end of `sections`. `reusable` knows the sections from some offsets on.
    fn resume<'old>(
        text: Arc<String>,
        mut sections: Vec<Placed>,
        reusable: impl Fn(usize) -> Option<&'old [Placed]>,
    ) -> Self {
        if text.len() > limits::FILE_BYTES {
            return Self { text, sections: Arc::default() };
        }
        let mut errors: usize = sections.iter().map(|placed| placed.parsed.errors.len()).sum();
        while end_of(&sections) < text.len() && errors < HOPELESS {
            let mut start = end_of(&sections);
            let more = match reusable(start) {
                Some(old) => old.iter().map(|placed| Arc::clone(&placed.parsed)).collect(),
                None => parse_batch(&text, start, |next| reusable(next).is_some()),
            };
            for parsed in more {
                if errors < HOPELESS {
                    let length = parsed.length;
                    errors += parsed.errors.len();
                    sections.push(Placed { start, parsed });
                    start += length;
                }
            }
        }
        Self { text, sections: Arc::new(sections) }
    }
}

fn end_of(sections: &[Placed]) -> usize {
    sections.last().map_or(0, |last| last.start + last.parsed.length)
}

fn parse_batch(text: &str, mut start: usize, stop: impl Fn(usize) -> bool) -> Vec<Arc<Parsed>> {
    let mut layouts = Vec::new();
    while start < text.len() && layouts.len() < BATCH && !stop(start) {
        let layout = layout::first_item(&text[start..]);
        let end = start + layout.length;
        layouts.push((&text[start..end], layout));
        start = end;
    }
    let grammar = Grammar::new();
    layouts.iter().map(|(text, layout)| Arc::new(parse_section(&grammar, text, layout))).collect()
}

fn parse_section<'t>(grammar: &Grammar<'t>, text: &str, layout: &'t Layout) -> Parsed {
    let Layout { tokens, comments, length, examined } = layout;
    let last = tokens.iter().rfind(|token| !token.kind.is_terminator()).unwrap_or(&tokens[0]);
    let extent = tokens[0].extent.to(last.extent);
    let (item, (errors, mut damage)) = match nesting::too_deep(tokens) {
        Some(token) => (None, (vec![explain::too_deep(token)], Vec::new())),
        None => {
            let (item, unexpected) = grammar.parse(tokens);
            (item, explain::errors(text, layout, &unexpected))
        }
    };
    if item.is_none() && tokens.len() > 1 {
        damage = vec![extent];
    }
    let comments = comments.clone();
    Parsed { length: *length, examined: *examined, item, extent, comments, errors, damage }
}

impl<'parse> Section<'parse> {
    pub fn item(self) -> Option<&'parse Item> {
        self.placed.parsed.item.as_ref()
    }

    /// From the first token of the item to its last.
    pub fn item_span(self) -> Span {
        self.span(self.placed.parsed.extent)
    }

    pub fn span(self, extent: Extent) -> Span {
        extent.at(self.placed.start)
    }

    pub fn text(self, extent: Extent) -> &'parse str {
        &self.text[self.span(extent).range()]
    }

    pub fn comments(self) -> impl Iterator<Item = Span> {
        self.placed.parsed.comments.iter().map(move |comment| self.span(comment.extent))
    }

    /// The stretches around syntax errors, whose tokens may be missing from the tree.
    pub fn damage(self) -> impl Iterator<Item = Span> {
        self.placed.parsed.damage.iter().map(move |&extent| self.span(extent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_parses_only_the_item_that_it_touches() {
        let old = parse("var x\nproc a { x := 1 }\nproc b { skip; x := 2 }\nproc c { x := 3 }\n");
        let at = old.text().find('2').unwrap();
        for new in
            [old.edit(Span::new(at, at + 1), "20 +"), old.reparse(&old.text().replace('2', "20 +"))]
        {
            let pairs = old.sections.iter().zip(new.sections.iter());
            let shared: Vec<_> = pairs.map(|(a, b)| Arc::ptr_eq(&a.parsed, &b.parsed)).collect();
            assert_eq!(shared, [true, true, false, true]);
        }
    }
}

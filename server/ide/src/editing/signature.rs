//! The parameters of the call that is being typed.

use std::ops::Range;

use ptso_program::built_in;
use ptso_program::scope::{Context, FunctionScope, Scopes};
use ptso_syntax::{Kind, Parse};

use super::calls::{Callee, body_before};
use super::glossary;
use super::position::Position;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// `cas(x, old, new)`, on one line.
    pub label: String,
    /// The bytes of each in the label.
    pub parameters: Vec<Range<usize>>,
    /// In Markdown. Only a built-in has one.
    pub meaning: Option<&'static str>,
}

/// The innermost call that is open at `offset`, and how many of its arguments are finished.
pub fn signature_help(parse: &Parse, offset: usize) -> Option<(Signature, usize)> {
    let (position, scopes) = (Position::of(parse, offset)?, Scopes::of(parse));
    let context = match position.clause.first()?.kind {
        _ if !position.blocks.is_empty() => body_before(&scopes, offset)?,
        Kind::Target | Kind::Expect => Context::Condition,
        _ => return None,
    };
    position.open.iter().rev().filter(|open| open.kind == Kind::OpenParen).find_map(|open| {
        let signature = match Callee::named(&scopes, open.name, context)? {
            Callee::Function(function) => Signature::of(&scopes.functions[function]),
            Callee::BuiltIn(_) => Signature::built_in(open.name, built_in(open.name)?.1),
            Callee::Count => Signature::built_in(open.name, &["p.label"]),
            Callee::Final => Signature::built_in(open.name, &["e"]),
        };
        Some((signature, open.commas))
    })
}

impl Signature {
    pub(super) fn of(function: &FunctionScope<'_>) -> Self {
        let parameters = function.tree.parameters.iter();
        Self::new(function.name, parameters.map(|it| function.section.text(it.extent)))
    }

    fn built_in(name: &str, parameters: &[&str]) -> Self {
        let meaning = glossary::call(name).map(|entry| entry.meaning);
        Self { meaning, ..Self::new(name, parameters.iter().copied()) }
    }

    fn new<'t>(name: &str, texts: impl Iterator<Item = &'t str>) -> Self {
        let (mut label, mut parameters) = (format!("{name}("), Vec::new());
        for text in texts {
            label += if parameters.is_empty() { "" } else { ", " };
            let start = label.len();
            label += &text.split_whitespace().collect::<Vec<_>>().join(" ");
            parameters.push(start..label.len());
        }
        Self { label: label + ")", parameters, meaning: None }
    }
}

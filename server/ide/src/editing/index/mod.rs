//! Every name in a text, with what it means.

mod guess;
mod walk;

use std::collections::HashMap;

use ptso_program::scope::{Context, LocalKind, Scopes, Symbol};
use ptso_syntax::{Parse, Span};

use self::walk::Walk;
use super::calls::Callee;

pub(super) use ptso_program::HANG;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    Read,
    Write,
    /// Both a read and a write.
    Update,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Constant,
    /// The `i` of a family, a `for` or a quantifier.
    Index,
    /// Also a `var` parameter.
    Variable,
    /// Also a `let`.
    Register,
    Parameter,
    Process,
    Function,
    Label,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Symbol(Symbol),
    /// A call such as `cas` or `count`.
    BuiltIn,
    /// In a `cost` item.
    StepKind,
    BuiltInLabel,
    /// Such as `u8`.
    NamedRange,
    /// `hang`, alone or after a process.
    Hang,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    pub span: Span,
    pub meaning: Meaning,
    pub role: Role,
    pub context: Context,
}

pub(super) struct Index<'a> {
    pub scopes: Scopes<'a>,
    /// In text order.
    pub occurrences: Vec<Occurrence>,
}

#[derive(Default)]
struct Found {
    occurrences: Vec<Occurrence>,
    /// For each `var` parameter, the occurrences that are passed to it.
    arguments: HashMap<Symbol, Vec<usize>>,
}

impl Role {
    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::Update)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update)
    }
}

impl SymbolKind {
    pub(super) fn of(scopes: &Scopes<'_>, symbol: Symbol) -> Self {
        match symbol {
            Symbol::Constant(_) => Self::Constant,
            Symbol::Index(_) => Self::Index,
            Symbol::Variable(_) => Self::Variable,
            Symbol::Register { .. } => Self::Register,
            Symbol::Process(_) => Self::Process,
            Symbol::Function(_) => Self::Function,
            Symbol::Label { .. } | Symbol::FunctionLabel { .. } => Self::Label,
            Symbol::Target(_) => Self::Target,
            Symbol::Local(local) => match scopes.locals[local].kind {
                LocalKind::Let => Self::Register,
                LocalKind::Counter | LocalKind::Quantified => Self::Index,
                LocalKind::Parameter => Self::Parameter,
                LocalKind::SharedParameter => Self::Variable,
            },
        }
    }
}

impl From<Option<Symbol>> for Meaning {
    fn from(symbol: Option<Symbol>) -> Self {
        symbol.map_or(Self::Unknown, Self::Symbol)
    }
}

impl From<Option<Callee>> for Meaning {
    fn from(callee: Option<Callee>) -> Self {
        match callee {
            Some(Callee::Function(function)) => Self::Symbol(Symbol::Function(function)),
            Some(Callee::BuiltIn(_) | Callee::Count | Callee::Final) => Self::BuiltIn,
            None => Self::Unknown,
        }
    }
}

impl<'a> Index<'a> {
    pub fn of(parse: &'a Parse) -> Self {
        let (scopes, mut found) = (Scopes::of(parse), Found::default());
        for section in parse.sections() {
            let mut walk = Walk::new(&scopes, section, &mut found);
            section.item().into_iter().for_each(|item| walk.item(item));
            section.damage().for_each(|damage| walk.guess(parse.text(), damage));
        }
        let mut occurrences = found.with_roles_of_arguments();
        // The sort is stable, so what the tree says wins over a guess.
        occurrences.sort_by_key(|occurrence| occurrence.span.start);
        occurrences.dedup_by_key(|occurrence| occurrence.span.start);
        Self { scopes, occurrences }
    }

    pub fn at(&self, offset: usize) -> Option<Occurrence> {
        let first = self.occurrences.partition_point(|other| other.span.end < offset);
        self.occurrences.get(first).copied().filter(|found| found.span.touches(offset))
    }

    pub fn symbol_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        let Occurrence { meaning: Meaning::Symbol(symbol), span, .. } = self.at(offset)? else {
            return None;
        };
        Some((symbol, span))
    }

    pub fn uses(&self, symbol: Symbol) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |other| other.meaning == Meaning::Symbol(symbol))
    }
}

impl Found {
    /// A `var` argument is read and written as its parameter is, through any number of calls.
    fn with_roles_of_arguments(mut self) -> Vec<Occurrence> {
        let (reads, writes) = (self.passed_to(Role::reads), self.passed_to(Role::writes));
        for &argument in self.arguments.values().flatten().filter(|&&it| writes[it]) {
            self.occurrences[argument].role =
                if reads[argument] { Role::Update } else { Role::Write };
        }
        self.occurrences
    }

    /// For each occurrence, whether it is an argument whose parameter is used in this way.
    fn passed_to(&self, is_used: fn(Role) -> bool) -> Vec<bool> {
        let mut is_argument = vec![false; self.occurrences.len()];
        self.arguments.values().flatten().for_each(|&argument| is_argument[argument] = true);
        let direct = self.occurrences.iter().zip(is_argument);
        let mut used: Vec<Meaning> = direct
            .filter(|(it, is_argument)| !is_argument && is_used(it.role))
            .map(|(it, _)| it.meaning)
            .collect();
        let (mut waiting, mut passed) =
            (self.arguments.clone(), vec![false; self.occurrences.len()]);
        while let Some(meaning) = used.pop() {
            let Meaning::Symbol(symbol) = meaning else { continue };
            for argument in waiting.remove(&symbol).unwrap_or_default() {
                passed[argument] = true;
                used.push(self.occurrences[argument].meaning);
            }
        }
        passed
    }
}

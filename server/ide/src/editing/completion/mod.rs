//! Completion.

mod items;
mod statements;

use ptso_program::NAMED_RANGES;
use ptso_program::scope::{Context, Scopes, Symbol};
use ptso_syntax::{Kind, Parse, Span};

use super::calls::body_before;
use super::glossary::{self, Entry};
use super::index::SymbolKind;
use super::position::Position;
use super::signature::Signature;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// The word under the cursor. It may be empty.
    pub replace: Span,
    /// To insert in place of the label, where the client has snippets.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Keyword,
    Snippet,
    Builtin,
    Range,
    Symbol(SymbolKind),
}

/// What may stand at `offset`, the likeliest first. The client filters by what is typed.
pub fn completions(parse: &Parse, offset: usize) -> Vec<Completion> {
    let Some(position) = Position::of(parse, offset) else { return Vec::new() };
    let scopes = Scopes::of(parse);
    let has_arguments = parse.text()[position.word.end..].starts_with('(');
    let mut list = List { scopes: &scopes, position: &position, has_arguments, items: Vec::new() };
    match body_before(&scopes, offset) {
        _ if position.blocks.is_empty() => list.in_item(),
        Some(context) => list.in_body(context),
        None => {}
    }
    list.items
}

struct List<'s, 'a> {
    scopes: &'s Scopes<'a>,
    position: &'s Position<'a>,
    /// A `(` follows the word, so a call needs no more than its name.
    has_arguments: bool,
    items: Vec<Completion>,
}

impl List<'_, '_> {
    fn add(&mut self, label: &str, kind: CompletionKind, detail: &str, snippet: Option<&str>) {
        let (label, detail, snippet) = (label.into(), detail.into(), snippet.map(String::from));
        self.items.push(Completion { label, kind, detail, replace: self.position.word, snippet });
    }

    fn symbol(&mut self, symbol: Symbol) {
        let kind = CompletionKind::Symbol(SymbolKind::of(self.scopes, symbol));
        self.add(self.scopes.declaration(symbol).0, kind, self.scopes.noun(symbol), None);
    }

    /// Those that nothing nearer hides.
    fn visible(&mut self, context: Context, wanted: impl Fn(SymbolKind) -> bool) {
        let (scopes, offset) = (self.scopes, self.position.scope);
        for symbol in scopes.visible_at(context, offset) {
            let meant = scopes.resolve_at(scopes.declaration(symbol).0, context, offset);
            if meant == Some(symbol) && wanted(SymbolKind::of(scopes, symbol)) {
                self.symbol(symbol);
            }
        }
    }

    /// With the index of a family, but not the counter of a `for`.
    fn constants(&mut self, context: Context) {
        let is_constant = |it: &Symbol| matches!(it, Symbol::Constant(_) | Symbol::Index(_));
        self.scopes.visible(context).filter(is_constant).for_each(|symbol| self.symbol(symbol));
    }

    fn ranges(&mut self, context: Context) {
        for (name, range) in NAMED_RANGES {
            if !matches!(self.scopes.resolve(name, Context::Constant), Some(Symbol::Constant(_))) {
                self.add(name, CompletionKind::Range, &range.to_string(), None);
            }
        }
        self.constants(context);
    }

    /// Whether the clause of a declaration ends in the `:` before a range.
    fn awaits_range(&self) -> bool {
        matches!(self.position.kinds()[..], [.., last, Kind::Colon] if last.ends_operand())
            && self.open_questions() < 0
    }

    /// The `?` signs less the `:` signs since the last comma outside brackets.
    fn open_questions(&self) -> isize {
        let mut depth = 0_isize;
        let kinds = self.position.clause.iter().rev().map(|word| word.kind).take_while(|kind| {
            depth += isize::from(matches!(kind, Kind::CloseParen | Kind::CloseBracket));
            depth -= isize::from(matches!(kind, Kind::OpenParen | Kind::OpenBracket));
            !matches!(kind, Kind::Comma | Kind::Assign) || depth > 0
        });
        kinds
            .map(|kind| isize::from(kind == Kind::Question) - isize::from(kind == Kind::Colon))
            .sum()
    }

    fn labels(&mut self, context: Context) {
        let scopes = self.scopes;
        let labels = scopes.labels(context).iter();
        let symbols = labels.filter_map(|(name, _)| scopes.label_symbol(context, name));
        symbols.for_each(|symbol| self.symbol(symbol));
    }

    fn call(&mut self, function: usize) {
        let scope = &self.scopes.functions[function];
        let names = scope.tree.parameters.iter().map(|it| scope.section.text(it.name));
        let holes: Vec<String> = names.zip(1..).map(|(it, n)| format!("${{{n}:{it}}}")).collect();
        let snippet = format!("{}({})", scope.name, holes.join(", "));
        let (kind, detail) = (SymbolKind::Function, format!("fn {}", Signature::of(scope).label));
        let snippet = Some(&*snippet).filter(|_| !self.has_arguments);
        self.add(scope.name, CompletionKind::Symbol(kind), &detail, snippet);
    }

    fn entries<'e>(&mut self, entries: impl IntoIterator<Item = &'e Entry>, kind: CompletionKind) {
        let is_bare = self.has_arguments && kind == CompletionKind::Builtin;
        for entry in entries {
            let snippet = Some(entry.snippet).filter(|snippet| !snippet.is_empty() && !is_bare);
            let is_template = snippet.is_some() && kind == CompletionKind::Keyword;
            let kind = if is_template { CompletionKind::Snippet } else { kind };
            self.add(entry.word, kind, entry.form, snippet);
        }
    }

    fn words(&mut self, words: &[&str]) {
        let entries = glossary::STATEMENTS.iter().chain(glossary::PARTICLES);
        self.entries(entries.filter(|entry| words.contains(&entry.word)), CompletionKind::Keyword);
    }
}

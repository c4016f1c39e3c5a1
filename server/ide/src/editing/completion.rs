//! Completion. It goes by the tokens before the cursor, since the line is rarely whole yet.

use ptso_program::Constants;
use ptso_program::scope::{BUILT_IN_LABELS, Context, Scopes, Symbol};
use ptso_syntax::{Kind, Parse, Span, lex, limits};

use super::glossary::{self, Entry};
use super::index::{SymbolKind, is_atomic, process_before};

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
    Symbol(SymbolKind),
}

type Word<'a> = (Kind, &'a str);

/// What stands before the word under the cursor.
struct Position<'a> {
    /// The statement or item so far, without labels.
    clause: Vec<Word<'a>>,
    /// The brackets that are open, each with the word before it.
    open: Vec<(Kind, &'a str)>,
    in_block: bool,
    after_block: bool,
    replace: Span,
}

/// What may stand at `offset`, the likeliest first. The client filters by what is typed.
pub fn completions(parse: &Parse, offset: usize) -> Vec<Completion> {
    let Some(position) = position(parse, offset) else { return Vec::new() };
    let scopes = Scopes::of(parse);
    let mut list = List { scopes: &scopes, replace: position.replace, items: Vec::new() };
    match process_before(&scopes, offset).filter(|_| position.in_block) {
        Some(process) => list.in_process(&position, process),
        None => list.in_item(&position),
    }
    list.items
}

/// `None` in a comment.
fn position(parse: &Parse, offset: usize) -> Option<Position<'_>> {
    let text = parse.text();
    let mut comments = parse.sections().flat_map(|section| section.comments());
    let is_open = |comment: Span| offset < comment.end || !text[comment.range()].ends_with("*/");
    if !parse.is_complete() || comments.any(|c| c.start < offset && c.touches(offset) && is_open(c))
    {
        return None;
    }
    let starts = parse.sections().map(|section| section.item_span().start);
    let start = starts.take_while(|&start| start <= offset).last().unwrap_or(offset);
    let (mut clause, mut open) = (Vec::<Word<'_>>::new(), Vec::new());
    let (mut depth, mut after_block) = (0_usize, false);
    let mut replace = Span::empty(offset);
    for token in lex(&text[start..]) {
        let (kind, span) = (token.kind, token.extent.at(start));
        if span.touches(offset) && (kind.is_keyword() || matches!(kind, Kind::Name | Kind::Integer))
        {
            replace = span;
            break;
        }
        if span.start >= offset {
            break;
        }
        let (last, last_text) = clause.last().copied().unwrap_or((Kind::Newline, ""));
        let continues = !open.is_empty()
            || last.is_binary_operator()
            || matches!(last, Kind::Comma | Kind::Assign);
        match kind {
            Kind::Comment => continue,
            Kind::Newline if continues || clause.is_empty() => continue,
            Kind::OpenBrace => depth += 1,
            Kind::CloseBrace => depth = depth.saturating_sub(1),
            Kind::OpenParen | Kind::OpenBracket => open.push((kind, last_text)),
            Kind::CloseParen | Kind::CloseBracket => drop(open.pop()),
            _ => {}
        }
        after_block = kind == Kind::CloseBrace;
        clause.push((kind, &text[span.range()]));
        if kind.is_boundary() || kind == Kind::Colon {
            (clause, open) = (Vec::new(), Vec::new());
        }
    }
    Some(Position { clause, open, in_block: depth > 0, after_block, replace })
}

impl Position<'_> {
    fn kinds(&self) -> Vec<Kind> {
        self.clause.iter().map(|(kind, _)| *kind).collect()
    }

    fn is_inside(&self, function: &str) -> bool {
        self.open.contains(&(Kind::OpenParen, function))
    }

    /// The `p` of `p[…].`
    fn owner(&self) -> Option<&str> {
        let mut depth = 0;
        let mut before_dot = self.clause.iter().rev().skip(1);
        let owner = before_dot.find(|(kind, _)| {
            depth += i32::from(*kind == Kind::CloseBracket) - i32::from(*kind == Kind::OpenBracket);
            depth == 0 && *kind != Kind::OpenBracket
        });
        owner.map(|(_, name)| *name)
    }
}

struct List<'s, 'a> {
    scopes: &'s Scopes<'a>,
    replace: Span,
    items: Vec<Completion>,
}

impl List<'_, '_> {
    fn in_process(&mut self, position: &Position<'_>, process: usize) {
        let context = Context::Process(process);
        let variable = |symbol: &Symbol| matches!(symbol, Symbol::Variable(_));
        let constant = |symbol: &Symbol| matches!(symbol, Symbol::Constant(_) | Symbol::Index(_));
        match position.kinds()[..] {
            [] => {
                if position.after_block {
                    self.words(&["else"]);
                }
                self.visible(context, |symbol| !constant(symbol));
                self.entries(glossary::STATEMENTS, CompletionKind::Keyword);
                self.entries(glossary::ATOMICS, CompletionKind::Builtin);
            }
            [.., Kind::Goto | Kind::Then] | [Kind::Start] => self.labels(process),
            [Kind::Else] => self.words(&["if"]),
            [Kind::Pending] | [Kind::Pending, .., Kind::Comma] => self.visible(context, variable),
            [Kind::Reg] | [Kind::Reg, .., Kind::Comma] | [.., Kind::Dot] => {}
            [Kind::If, .., last] if last.ends_operand() && position.open.is_empty() => {
                self.words(&["then"]);
            }
            [.., last] if last.ends_operand() || (last.is_reserved() && !takes_test(last)) => {}
            [Kind::Reg | Kind::Pending, second, ..] if second.is_name() => {
                self.visible(context, constant);
            }
            [.., Kind::OpenParen]
                if position.open.last().is_some_and(|(_, name)| is_atomic(name)) =>
            {
                self.visible(context, variable);
            }
            [.., last] => {
                self.visible(context, |_| true);
                if last == Kind::Assign {
                    self.entries(glossary::ATOMICS, CompletionKind::Builtin);
                }
                self.words(&["true", "false"]);
            }
        }
    }

    fn in_item(&mut self, position: &Position<'_>) {
        let in_index = position.open.last().is_some_and(|(kind, _)| *kind == Kind::OpenBracket);
        match position.kinds()[..] {
            [] => {
                self.entries(glossary::ITEMS, CompletionKind::Keyword);
                self.entries(&[glossary::FAMILY_SNIPPET], CompletionKind::Keyword);
            }
            [first, .., Kind::Dot] => {
                let with_registers = first == Kind::Target && !position.is_inside("count");
                if let Some(process) = position.owner().and_then(|name| self.scopes.process(name)) {
                    self.members(process, with_registers, first != Kind::Cost);
                }
            }
            [Kind::Scheduler] => self.words(&["sticky"]),
            [Kind::Update] => self.words(&["lazy"]),
            [Kind::Update, Kind::Lazy, _] => self.words(&["below"]),
            [Kind::Proc, _, Kind::OpenBracket, _] => self.words(&["in"]),
            [Kind::Proc, _] | [Kind::Proc, _, Kind::OpenBracket, .., Kind::CloseBracket] => {
                self.words(&["weight"]);
            }
            [Kind::Expect] => self.entries(glossary::CLAIMS, CompletionKind::Keyword),
            [Kind::Expect, Kind::Never | Kind::Eventually | Kind::Repeatedly | Kind::Finitely]
            | [Kind::Expect, _, Kind::OpenParen] => {
                self.visible(Context::Condition, |symbol| matches!(symbol, Symbol::Target(_)));
                self.processes(false, true);
            }
            [Kind::Cost] | [Kind::Cost, .., Kind::Comma] => {
                self.entries(glossary::STEP_KINDS, CompletionKind::Builtin);
                self.processes(true, true);
            }
            [Kind::Domain]
            | [_, .., Kind::In | Kind::Weight | Kind::Sticky | Kind::Lazy | Kind::Below] => {
                self.visible(Context::Constant, |_| true);
            }
            [.., last] if last.ends_operand() || last == Kind::Comma => {}
            [Kind::Proc, _, Kind::OpenBracket] => {}
            [Kind::Target, ..] if !in_index && position.is_inside("count") => {
                self.processes(true, false)
            }
            [Kind::Target, ..] if !in_index => {
                let context =
                    if position.is_inside("final") { Context::Final } else { Context::Condition };
                self.processes(false, true);
                self.visible(context, |_| true);
                self.entries(glossary::OBSERVERS, CompletionKind::Builtin);
            }
            _ => self.visible(Context::Constant, |_| true),
        }
    }

    fn add(&mut self, label: String, kind: CompletionKind, detail: &str, snippet: Option<&str>) {
        let (detail, snippet) = (detail.to_owned(), snippet.map(str::to_owned));
        self.items.push(Completion { label, kind, detail, replace: self.replace, snippet });
    }

    fn symbol(&mut self, symbol: Symbol) {
        let name = self.scopes.declaration(symbol).0.to_owned();
        self.add(name, CompletionKind::Symbol(symbol.into()), symbol.noun(), None);
    }

    fn visible(&mut self, context: Context, wanted: impl Fn(&Symbol) -> bool) {
        self.scopes.visible(context).filter(wanted).for_each(|symbol| self.symbol(symbol));
    }

    fn labels(&mut self, process: usize) {
        let labels = 0..self.scopes.processes[process].labels.len();
        labels.for_each(|label| self.symbol(Symbol::Label { process, label }));
    }

    fn members(&mut self, process: usize, with_registers: bool, with_built_in: bool) {
        self.labels(process);
        if with_registers {
            let registers = 0..self.scopes.processes[process].registers.len();
            registers.for_each(|register| self.symbol(Symbol::Register { process, register }));
        }
        for label in BUILT_IN_LABELS.into_iter().filter(|_| with_built_in) {
            let kind = CompletionKind::Symbol(SymbolKind::Label);
            self.add(label.to_owned(), kind, "a built-in label", None);
        }
    }

    /// Single processes, and families by their `names`, by their `members` or both.
    fn processes(&mut self, names: bool, members: bool) {
        let scopes = self.scopes;
        let mut constants = Constants::of(scopes);
        let mut room = limits::PROCESSES;
        for (process, scope) in scopes.processes.iter().enumerate() {
            let family = scope.tree.family.as_ref().filter(|_| members);
            let range = family.and_then(|family| {
                let mut value = |bound| constants.evaluate(scope.section, bound);
                Some(value(&family.low)?..value(&family.high)?)
            });
            if names || range.is_none() {
                self.symbol(Symbol::Process(process));
            }
            for index in range.into_iter().flatten().take(room) {
                let kind = CompletionKind::Symbol(SymbolKind::Process);
                self.add(format!("{}[{index}]", scope.name), kind, "a process", None);
                room -= 1;
            }
        }
    }

    fn entries<'e>(&mut self, entries: impl IntoIterator<Item = &'e Entry>, kind: CompletionKind) {
        for entry in entries {
            let snippet = Some(entry.snippet).filter(|snippet| !snippet.is_empty());
            let is_template = snippet.is_some() && kind == CompletionKind::Keyword;
            let kind = if is_template { CompletionKind::Snippet } else { kind };
            self.add(entry.word.to_owned(), kind, entry.form, snippet);
        }
    }

    fn words(&mut self, words: &[&str]) {
        let entries = glossary::STATEMENTS.iter().chain(glossary::PARTICLES);
        self.entries(entries.filter(|entry| words.contains(&entry.word)), CompletionKind::Keyword);
    }
}

fn takes_test(keyword: Kind) -> bool {
    matches!(keyword, Kind::If | Kind::While | Kind::Assert)
}

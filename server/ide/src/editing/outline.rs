//! Document symbols and folding.

use ptso_program::scope::{Declaration, FunctionScope, ProcessScope, Scopes};
use ptso_syntax::tree::{Block, Expr, Item};
use ptso_syntax::{LineIndex, Parse, Section, Span, excerpt};

use super::index::SymbolKind;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// What follows the name in its declaration. It may be empty.
    pub detail: String,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// Of two lines or more. A block's includes its braces.
    pub span: Span,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Block,
    Comment,
}

/// In text order. A process's children are its registers and labels, and a function's its labels.
pub fn outline(parse: &Parse) -> Vec<Symbol> {
    let (scopes, text) = (Scopes::of(parse), parse.text());
    let lists = [
        (&scopes.constants, SymbolKind::Constant),
        (&scopes.variables, SymbolKind::Variable),
        (&scopes.targets, SymbolKind::Target),
    ];
    let globals =
        lists.iter().flat_map(|(list, kind)| list.iter().map(|one| declared(text, one, *kind)));
    let processes = scopes.processes.iter().map(|scope| process(text, scope));
    let functions = scopes.functions.iter().map(|scope| function(text, scope));
    in_text_order(globals.chain(processes).chain(functions))
}

fn in_text_order(symbols: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> = symbols.collect();
    symbols.sort_by_key(|symbol| symbol.name_span);
    symbols
}

fn symbol(name: &str, kind: SymbolKind, name_span: Span, span: Span, detail: &str) -> Symbol {
    let (name, detail) = (name.to_owned(), excerpt(detail));
    Symbol { name, kind, detail, span, name_span, children: Vec::new() }
}

/// `name[length]: range = value`
pub(super) fn declarator_span(text: &str, declaration: &Declaration<'_>) -> Span {
    let Declaration { section, tree, span, .. } = declaration;
    let end_of = |expression: &Expr| section.span(expression.extent).end;
    let last = tree.value.as_ref().or(tree.range.as_ref().map(|range| &range.high));
    let bracket = || {
        let end = end_of(tree.lengths().last()?);
        Some(end + text[end..].find(']')? + 1)
    };
    Span::new(span.start, last.map(end_of).or_else(bracket).unwrap_or(span.end))
}

fn declared(text: &str, declaration: &Declaration<'_>, kind: SymbolKind) -> Symbol {
    let span = declarator_span(text, declaration);
    symbol(declaration.name, kind, declaration.span, span, &text[declaration.span.end..span.end])
}

fn process(text: &str, scope: &ProcessScope<'_>) -> Symbol {
    let registers = scope.registers.iter().map(|one| declared(text, one, SymbolKind::Register));
    let children = in_text_order(registers.chain(labels(&scope.labels)));
    let head = symbol(scope.name, SymbolKind::Process, scope.span, scope.span, "");
    with_body(text, Symbol { children, ..head }, scope.section, &scope.tree.body)
}

fn function(text: &str, scope: &FunctionScope<'_>) -> Symbol {
    let children = labels(&scope.labels).collect();
    let head = symbol(scope.name, SymbolKind::Function, scope.span, scope.span, "");
    with_body(text, Symbol { children, ..head }, scope.section, &scope.tree.body)
}

fn labels(labels: &[(&str, Span)]) -> impl Iterator<Item = Symbol> {
    labels.iter().map(|&(name, span)| symbol(name, SymbolKind::Label, span, span, ""))
}

fn with_body(text: &str, head: Symbol, section: Section<'_>, body: &Block) -> Symbol {
    let detail = excerpt(&text[head.name_span.end..section.span(body.extent).start]);
    let span = head.children.iter().fold(section.item_span(), |span, child| span.cover(child.span));
    Symbol { detail, span, ..head }
}

/// In text order: blocks, block comments, and runs of comments that have their lines to themselves.
pub fn folds(parse: &Parse) -> Vec<Fold> {
    let text = parse.text();
    let lines = LineIndex::new(text);
    let mut folds: Vec<Fold> = Vec::new();
    let mut run_end = None;
    for comment in parse.sections().flat_map(|section| section.comments()) {
        let line = lines.line_of(comment.start);
        let stands_alone = text[lines.line_span(line).start..comment.start].trim_end().is_empty();
        match folds.last_mut() {
            Some(run) if stands_alone && run_end == Some(line) => run.span.end = comment.end,
            _ => folds.push(Fold { span: comment, kind: FoldKind::Comment }),
        }
        run_end = stands_alone.then(|| lines.line_of(comment.end) + 1);
    }
    for section in parse.sections() {
        let Some(body) = section.item().and_then(Item::body) else { continue };
        let mut add =
            |extent| folds.push(Fold { span: section.span(extent), kind: FoldKind::Block });
        add(body.extent);
        body.walk(&mut |statement| statement.blocks().for_each(|block| add(block.extent)));
    }
    folds.retain(|fold| lines.line_of(fold.span.start) < lines.line_of(fold.span.end));
    folds.sort_by_key(|fold| fold.span);
    folds
}

//! The quick fix that gives the write of `n := n + 1` a statement of its own.
//!
//! The whole value moves into a register, so its events keep their order and their guards. Where
//! that would take a step more than the statement did, there is no fix.

use std::collections::{HashMap, HashSet};

use ptso_program::scope::{Context, Scopes, Symbol};
use ptso_syntax::tree::{Expr, ExprKind, Item, Path, StatementKind};
use ptso_syntax::{Kind, Parse, Span, TextEdit, lex, limits, line_end};

use super::Fix;
use super::assignments::{Assignment, assignments};
use super::calls::{Body, Callee};
use super::index::SymbolKind;
use super::insertion::{Slot, separator};

/// What all the splits in one text share.
pub(super) struct Splitter<'a> {
    text: &'a str,
    line_end: &'static str,
    assignments: HashMap<usize, Assignment<'a>>,
    names: FreshNames<'a>,
    /// The lower end of the domain, if the text gives one.
    domain_low: Option<&'a str>,
    /// By process.
    register_slots: HashMap<usize, Slot>,
}

impl<'a> Splitter<'a> {
    pub fn new(parse: &'a Parse, scopes: &Scopes<'a>) -> Self {
        let text = parse.text();
        let domain_low = parse.sections().find_map(|section| {
            let Item::DomainRange(low, _) = section.item()? else { return None };
            Some(section.text(low.extent))
        });
        Self {
            text,
            line_end: line_end(text),
            assignments: assignments(scopes),
            names: FreshNames::of(text),
            domain_low,
            register_slots: HashMap::new(),
        }
    }

    pub fn split(&mut self, scopes: &Scopes<'a>, span: Span) -> Option<Fix> {
        let Assignment { body, statement, scope } = *self.assignments.get(&span.start)?;
        let (section, events) = (body.section, Events { scopes, body });
        let (path, sign, value) = if let StatementKind::Assign(it) = &statement.kind {
            (&it.path, None, Some(&it.value))
        } else if let StatementKind::Update { path, sign, value } = &statement.kind {
            (path, Kind::operator_in(section.text(sign.extent))?.spelling(), value.as_ref())
        } else {
            return None;
        };
        let gap_end = value.map_or(span.end, |value| section.span(value.extent).start);
        let gap = &self.text[section.span(path.extent).end..gap_end];
        // An index out of range faults before the value is worked out, and so before its atomics.
        let overtakes_index = sign.is_none() && path.index.is_some() && value.is_some_and(has_call);
        let keeps_steps = value.is_none_or(|value| events.ends_in_event(value, sign.is_some()));
        if !keeps_steps || overtakes_index || gap.contains("//") || gap.contains("/*") {
            return None;
        }

        let (mut statements, place) = self.pin_indexes(&events, path)?;
        let value = match (sign, value) {
            (Some(sign), Some(value)) => format!("{place} {sign} {}", operand(body, value)),
            (Some(sign), None) => format!("{place} {sign} 1"),
            (None, value) => section.text(value?.extent).to_owned(),
        };
        let register = self.names.fresh(&format!("{}_new", section.text(path.name)));
        let mut edits = Vec::new();
        if scope.is_some() {
            statements.push(format!("let {register} = {value}"));
        } else if statements.is_empty() {
            edits.push(self.declare_like(scopes, body, path, &register)?);
            statements.push(format!("{register} := {value}"));
        } else {
            return None;
        }
        // Labels stay in front of the new statements, so that a jump repeats the reads.
        statements.push(format!("{place} := {register}"));
        let between = separator(self.text, span.start, self.line_end);
        edits.push(TextEdit::replace(span, statements.join(&between)));
        let title = "Split the read from the write, with a register".to_owned();
        Some(Fix { title, edits, preferred: true })
    }

    /// A `let` for each index that has events, and the path with those in their places.
    fn pin_indexes(&mut self, events: &Events, path: &Path) -> Option<(Vec<String>, String)> {
        let section = events.body.section;
        let (mut statements, mut place) = (Vec::new(), section.text(path.name).to_owned());
        for (index, stem) in path.indexes().zip('a'..) {
            let mut text = section.text(index.extent).to_owned();
            if events.has_any(index) {
                events.ends_in_event(index, false).then_some(())?;
                let is_only = path.more_indexes.is_empty();
                let stem = if is_only { "index".to_owned() } else { format!("index_{stem}") };
                let name = self.names.fresh(&stem);
                statements.push(format!("let {name} = {text}"));
                text = name;
            }
            place += &format!("[{text}]");
        }
        Some((statements, place))
    }

    /// A `reg` that wraps as the variable does. A function can have none.
    fn declare_like(
        &mut self,
        scopes: &Scopes<'a>,
        body: Body<'a>,
        path: &Path,
        name: &str,
    ) -> Option<TextEdit> {
        let symbol = scopes.resolve(body.section.text(path.name), body.context)?;
        let (Context::Process(process), Symbol::Variable(variable)) = (body.context, symbol) else {
            return None;
        };
        let variable = &scopes.variables[variable];
        let (mut declarator, mut low) = (name.to_owned(), self.domain_low);
        if let Some(range) = &variable.tree.range {
            declarator += &format!(": {}", variable.section.text(range.extent()));
            low = range.low.as_ref().map(|low| variable.section.text(low.extent));
        }
        // Without a value it would start at 0, which the range may not hold.
        declarator.extend(low.filter(|low| *low != "0").map(|low| format!(" = {low}")));
        let slot = self.register_slots.entry(process);
        Some(slot.or_insert_with(|| Slot::for_register(self.text, body)).fill(&declarator))
    }
}

/// The right side of a compound assignment, fit to follow its operator.
fn operand(body: Body<'_>, value: &Expr) -> String {
    let (section, mut first) = (body.section, None);
    value.for_each_child(&mut |child| first = first.or(Some(section.span(child.extent).start)));
    // Only an operator between operands leaves no sign, name or bracket before its first one.
    let is_open = first == Some(section.span(value.extent).start);
    let text = section.text(value.extent);
    if is_open { format!("({text})") } else { text.to_owned() }
}

fn has_call(expression: &Expr) -> bool {
    let mut found = false;
    expression.walk(&mut |part| found |= matches!(part.kind, ExprKind::Call(_)));
    found
}

struct Events<'s, 'a> {
    scopes: &'s Scopes<'a>,
    body: Body<'a>,
}

impl Events<'_, '_> {
    fn is_read(&self, expression: &Expr) -> bool {
        let ExprKind::Path(path) = &expression.kind else { return false };
        let (Body { section, context, .. }, scopes) = (self.body, self.scopes);
        let symbol =
            scopes.resolve_at(section.text(path.name), context, section.span(path.name).start);
        symbol.is_some_and(|symbol| SymbolKind::of(scopes, symbol) == SymbolKind::Variable)
    }

    fn has_any(&self, expression: &Expr) -> bool {
        let mut reads = false;
        expression.walk(&mut |part| reads |= self.is_read(part));
        reads || has_call(expression)
    }

    /// Whether every evaluation ends in the step of an event, which storing the value then joins.
    /// `before` says the same of what is evaluated before it.
    fn ends_in_event(&self, expression: &Expr, before: bool) -> bool {
        match &expression.kind {
            ExprKind::Path(_) => before || self.is_read(expression),
            ExprKind::Call(call) => {
                let name = self.body.section.text(call.name);
                let callee = Callee::named(self.scopes, name, self.body.context);
                matches!(callee, Some(Callee::BuiltIn(_)))
            }
            ExprKind::Unary(_, operand) => self.ends_in_event(operand, before),
            ExprKind::Chain(first, rest) => {
                let mut so_far = self.ends_in_event(first, before);
                for (operator, operand) in rest {
                    let may_stop = matches!(operator.kind, Kind::And | Kind::Or);
                    so_far = self.ends_in_event(operand, so_far) && (so_far || !may_stop);
                }
                so_far
            }
            ExprKind::Conditional(arms, otherwise) => {
                let mut tested = before;
                for arm in arms {
                    tested = self.ends_in_event(&arm.test, tested);
                    if !self.ends_in_event(&arm.value, tested) {
                        return false;
                    }
                }
                self.ends_in_event(otherwise, tested)
            }
            ExprKind::Missing
            | ExprKind::Literal(_)
            | ExprKind::Quantifier(_)
            | ExprKind::List(_) => before,
        }
    }
}

/// Names that stand nowhere in the text, so that they hide nothing and nothing hides them.
struct FreshNames<'a> {
    taken: HashSet<&'a str>,
    by_stem: HashMap<String, String>,
}

impl<'a> FreshNames<'a> {
    fn of(text: &'a str) -> Self {
        let names = lex(text).filter(|token| token.kind == Kind::Name);
        let taken = names.map(|token| &text[token.extent.at(0).range()]).collect();
        Self { taken, by_stem: HashMap::new() }
    }

    fn fresh(&mut self, stem: &str) -> String {
        const DIGITS: usize = 10;
        let stem: String = stem.chars().take(limits::NAME_LENGTH - DIGITS).collect();
        let first_free = |stem: &String| {
            let numbered = (2..).map(|number: u32| format!("{stem}{number}"));
            let mut names = std::iter::once(stem.clone()).chain(numbered);
            names.find(|name| !self.taken.contains(name.as_str())).unwrap_or_default()
        };
        self.by_stem.entry(stem).or_insert_with_key(first_free).clone()
    }
}

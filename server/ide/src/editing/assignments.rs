//! The assignments of a text, each with the scope that a `let` in its place would have.

use std::collections::HashMap;

use ptso_program::scope::{Scopes, Symbol};
use ptso_syntax::Span;
use ptso_syntax::tree::{Block, Name, Statement, StatementKind};

use super::calls::Body;

#[derive(Clone, Copy)]
pub(super) struct Assignment<'a> {
    pub body: Body<'a>,
    pub statement: &'a Statement,
    /// The rest of its block. `None` if a jump enters that from outside, which a `let` forbids.
    pub scope: Option<Span>,
}

/// By the offset at which each starts.
pub(super) fn assignments<'a>(scopes: &Scopes<'a>) -> HashMap<usize, Assignment<'a>> {
    let mut found = HashMap::new();
    for body in Body::all(scopes) {
        let mut search = Search { scopes, body, jumps: HashMap::new(), found: &mut found };
        body.block.walk(&mut |statement| search.jump(statement));
        search.block(body.block);
    }
    found
}

struct Search<'s, 'a> {
    scopes: &'s Scopes<'a>,
    body: Body<'a>,
    /// For each label, the span that covers the jumps to it.
    jumps: HashMap<Symbol, Span>,
    found: &'s mut HashMap<usize, Assignment<'a>>,
}

impl<'a> Search<'_, 'a> {
    fn label(&self, name: Name) -> Option<Symbol> {
        self.scopes.label_symbol(self.body.context, self.body.section.text(name))
    }

    fn jump(&mut self, statement: &Statement) {
        let (name, from) = if let StatementKind::Start(name) = statement.kind {
            (name, Span::empty(0))
        } else if let StatementKind::Goto(name) | StatementKind::IfThen(_, name) = statement.kind {
            (name, self.body.section.span(name))
        } else {
            return;
        };
        if let Some(label) = self.label(name) {
            self.jumps.entry(label).and_modify(|all| *all = all.cover(from)).or_insert(from);
        }
    }

    /// Gives the span that covers the jumps to the block's labels.
    fn block(&mut self, block: &'a Block) -> Option<Span> {
        let (body, mut later) = (self.body, None);
        let end = body.section.span(block.extent).end;
        for statement in block.statements.iter().rev() {
            if let StatementKind::Label(name) = statement.kind {
                later = cover(later, self.label(name).and_then(|it| self.jumps.get(&it).copied()));
            } else if let StatementKind::Assign(_) | StatementKind::Update { .. } = statement.kind {
                let span = body.section.span(statement.extent);
                let rest = Span::new(span.end, end.max(span.end));
                let scope = later.is_none_or(|jumps| rest.contains(jumps)).then_some(rest);
                self.found.insert(span.start, Assignment { body, statement, scope });
            }
            for inner in statement.blocks() {
                later = cover(later, self.block(inner));
            }
        }
        later
    }
}

fn cover(first: Option<Span>, second: Option<Span>) -> Option<Span> {
    first.into_iter().chain(second).reduce(Span::cover)
}

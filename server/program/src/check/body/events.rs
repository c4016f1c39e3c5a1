//! The reads and calls in the text of an expression.

use ptso_syntax::tree::{self, ExprKind, Path};

use super::Lowerer;
use super::value::Form;
use crate::scope::{LocalKind, Symbol};

/// What the text of an expression holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Events {
    reads: usize,
    has_call: bool,
}

impl Events {
    pub fn is_none(self) -> bool {
        self.reads == 0 && !self.has_call
    }

    /// Whether it can be one instruction together with what comes before it.
    pub fn fits_after(self, before: Form) -> bool {
        !self.has_call && self.reads + usize::from(before == Form::Read) <= 1
    }
}

impl Lowerer<'_, '_> {
    /// Every level of an expression asks this about the levels inside it, so answers are kept.
    pub(super) fn events(&self, tree: &tree::Expr) -> Events {
        let span = self.span(tree.extent);
        if let Some(&known) = self.known_events.borrow().get(&span) {
            return known;
        }
        let mut events = Events {
            reads: usize::from(matches!(&tree.kind, ExprKind::Path(path) if self.is_shared(path))),
            has_call: matches!(tree.kind, ExprKind::Call(_)),
        };
        let mut is_leaf = true;
        tree.for_each_child(&mut |child| {
            let inner = self.events(child);
            events.reads += inner.reads;
            events.has_call |= inner.has_call;
            is_leaf = false;
        });
        if !is_leaf {
            self.known_events.borrow_mut().insert(span, events);
        }
        events
    }

    pub(super) fn is_shared(&self, path: &Path) -> bool {
        let scopes = self.checker.scopes;
        match scopes.resolve_at(
            self.text(path.name),
            self.frame.site.context,
            self.span(path.name).start,
        ) {
            Some(Symbol::Local(local)) => scopes.locals[local].kind == LocalKind::SharedParameter,
            symbol => matches!(symbol, Some(Symbol::Variable(_))),
        }
    }
}

//! Which function calls which. It is worked out before any call is written out, so that a program
//! that would be too large is refused at once.

use ptso_syntax::tree::{Block, Expr, Statement, StatementKind};
use ptso_syntax::{ErrorCode, Section, limits};

use super::Checker;
use super::order::{Use, dependency_order};

#[derive(Default)]
pub(super) struct CallGraph {
    /// By function, the calls in its body.
    calls: Vec<Vec<Use>>,
    /// By function. `None` if it is recursive or too deep, or calls one that is.
    expanded: Vec<Option<Expanded>>,
}

/// A function with its calls written out.
#[derive(Clone, Copy)]
struct Expanded {
    size: usize,
    depth: usize,
}

impl CallGraph {
    pub fn can_write_out(&self, function: usize) -> bool {
        self.expanded[function].is_some()
    }

    /// What these calls add to a program.
    pub fn size_of(&self, calls: &[Use]) -> usize {
        let sizes = calls.iter().filter_map(|&(function, _)| self.expanded[function]);
        sizes.fold(0, |sum, expanded| sum.saturating_add(expanded.size))
    }

    /// The functions that these calls lead to, directly or not, in text order.
    pub fn reached_from(&self, calls: &[Use]) -> Vec<usize> {
        let mut found = std::collections::BTreeSet::new();
        let mut stack: Vec<usize> = calls.iter().map(|&(function, _)| function).collect();
        while let Some(function) = stack.pop() {
            if found.insert(function) {
                stack.extend(self.calls[function].iter().map(|&(callee, _)| callee));
            }
        }
        found.into_iter().collect()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn call_graph(&mut self) {
        let functions = &self.scopes.functions;
        let calls: Vec<Vec<Use>> =
            functions.iter().map(|it| self.calls_in(it.section, &it.tree.body)).collect();
        let verb = "calls itself, and a function may not be recursive";
        let order = dependency_order(&|it| functions[it].name, verb, &calls, &mut self.report);
        self.calls = CallGraph { calls, expanded: vec![None; functions.len()] };
        for function in order {
            let (scope, calls) = (&functions[function], &self.calls.calls[function]);
            let depths = calls.iter().map(|&(callee, _)| Some(self.calls.expanded[callee]?.depth));
            let Some(depths) = depths.collect::<Option<Vec<usize>>>() else { continue };
            let depth = 1 + depths.into_iter().max().unwrap_or(0);
            if depth > limits::CALL_DEPTH {
                let message = format!(
                    "the calls in `{}` go deeper than the limit of {}",
                    scope.name,
                    limits::CALL_DEPTH
                );
                self.fail::<()>(ErrorCode::Limit, scope.span, message);
                continue;
            }
            let own =
                1 + scope.parameters.len() + scope.labels.len() + size_of_block(&scope.tree.body);
            let size = own.saturating_add(self.calls.size_of(calls));
            self.calls.expanded[function] = Some(Expanded { size, depth });
        }
    }

    pub(super) fn calls_in(&self, section: Section<'a>, body: &Block) -> Vec<Use> {
        let mut calls = Vec::new();
        if !self.scopes.functions.is_empty() {
            body.for_each_call(&mut |call| {
                let function = self.scopes.function(section.text(call.name));
                calls.extend(function.map(|function| (function, section.span(call.name))));
            });
        }
        calls
    }
}

/// Its statements and operands, without those of the functions that it calls.
pub(super) fn size_of_block(block: &Block) -> usize {
    let mut size = 0;
    block.walk(&mut |statement| {
        size += steps_of(statement);
        statement.for_each_expression(&mut |it| size += size_of_expression(it));
    });
    size
}

pub(super) fn size_of_expression(expression: &Expr) -> usize {
    let mut size = 0;
    expression.walk(&mut |_| size += 1);
    size
}

/// Of an expression that has been lowered.
pub(super) fn size_of<Leaf>(expr: &crate::Expr<Leaf>) -> usize {
    let mut size = 1;
    expr.for_each_child(&mut |child| size += size_of(child));
    size
}

fn steps_of(statement: &Statement) -> usize {
    if let StatementKind::If(branches, _) = &statement.kind {
        branches.len()
    } else if let StatementKind::Pending(writes) = &statement.kind {
        writes.len()
    } else if let StatementKind::For(_) = statement.kind {
        // It starts, tests and counts.
        3
    } else {
        usize::from(!matches!(
            statement.kind,
            StatementKind::Label(_)
                | StatementKind::Registers(_)
                | StatementKind::Start(_)
                | StatementKind::Broken(_)
        ))
    }
}

//! Visits the parts of a tree, in text order unless a method says otherwise.

use crate::tree::{
    Block, Branch, Call, ClaimKind, Declarator, Expr, ExprKind, Item, Setting, Statement,
    StatementKind,
};

impl Item {
    /// The block of a process or a function.
    pub fn body(&self) -> Option<&Block> {
        match self {
            Self::Process(process) => Some(&process.body),
            Self::Function(function) => Some(&function.body),
            Self::Constants(_)
            | Self::Domain(_)
            | Self::DomainRange(..)
            | Self::Variables(_)
            | Self::Scheduler { .. }
            | Self::Update { .. }
            | Self::Costs(_)
            | Self::Target(_)
            | Self::Claim { .. } => None,
        }
    }

    /// Visits its outermost expressions, but none in its body.
    pub fn for_each_expression<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Expr)) {
        match self {
            Self::Constants(list) | Self::Variables(list) => {
                list.iter().for_each(|it| it.for_each_expression(visit));
            }
            Self::Target(target) => target.for_each_expression(visit),
            Self::Domain(value) | Self::Scheduler { sticky: value } => visit(value),
            Self::DomainRange(first, second) | Self::Update { skip: first, below: second } => {
                [first, second].into_iter().for_each(visit);
            }
            Self::Process(process) => {
                let bounds = process.family.iter().flat_map(|family| [&family.low, &family.high]);
                bounds.chain(&process.weight).for_each(visit);
            }
            Self::Function(function) => {
                let ranges = function.parameters.iter().flat_map(|parameter| &parameter.range);
                ranges.flat_map(|range| range.bounds()).for_each(visit);
            }
            Self::Costs(costs) => costs.iter().for_each(|cost| cost.for_each_expression(visit)),
            Self::Claim { target, kind: ClaimKind::Verdict(_) } => visit(target),
            Self::Claim { target, kind: ClaimKind::Compare { bound, .. } } => {
                [target, bound].into_iter().for_each(visit);
            }
        }
    }
}

impl Declarator {
    pub fn for_each_expression<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Expr)) {
        let bounds = self.range.iter().flat_map(|range| range.bounds());
        self.lengths().chain(bounds).chain(&self.value).for_each(visit);
    }
}

impl Setting {
    pub fn for_each_expression<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Expr)) {
        self.path.indexes().chain([&self.value]).for_each(visit);
    }
}

impl Block {
    /// Visits every statement in text order, those of inner blocks included.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Statement)) {
        for statement in &self.statements {
            visit(statement);
            for block in statement.blocks() {
                block.walk(visit);
            }
        }
    }

    /// Visits every call, whether it is a statement or part of an expression.
    pub fn for_each_call<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Call)) {
        self.walk(&mut |statement| {
            if let StatementKind::Call(call) = &statement.kind {
                visit(call);
            }
            statement.for_each_expression(&mut |outermost| {
                outermost.walk(&mut |part| {
                    if let ExprKind::Call(call) = &part.kind {
                        visit(call);
                    }
                });
            });
        });
    }
}

impl Statement {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        use std::slice::from_ref;

        let (branches, others): (&[Branch], &[Block]) = match &self.kind {
            StatementKind::If(branches, otherwise) => (branches, otherwise.as_slice()),
            StatementKind::While(branch) | StatementKind::DoWhile(branch) => {
                (from_ref(branch), &[])
            }
            StatementKind::Loop(_, body) | StatementKind::Atomic(_, body) => (&[], from_ref(body)),
            StatementKind::For(counted) => (&[], from_ref(&counted.body)),
            StatementKind::Broken(blocks) => (&[], blocks),
            _ => (&[], &[]),
        };
        branches.iter().map(|branch| &branch.body).chain(others)
    }

    /// Visits its outermost expressions, but none in its blocks. Those of a statement that is a
    /// call are the arguments, and those of an assignment begin with its indexes.
    pub fn for_each_expression<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Expr)) {
        match &self.kind {
            StatementKind::Registers(list) => {
                list.iter().for_each(|it| it.for_each_expression(visit))
            }
            StatementKind::Let(declarator) => declarator.for_each_expression(visit),
            StatementKind::Pending(writes) => {
                writes.iter().for_each(|it| it.for_each_expression(visit))
            }
            StatementKind::Assign(assignment) => assignment.for_each_expression(visit),
            StatementKind::Update { path, value, .. } => {
                path.indexes().chain(value).for_each(visit)
            }
            StatementKind::Call(call) => call.arguments.iter().for_each(visit),
            StatementKind::Assert(test)
            | StatementKind::Await(test)
            | StatementKind::IfThen(test, _) => visit(test),
            StatementKind::If(branches, _) => {
                branches.iter().for_each(|branch| visit(&branch.test))
            }
            StatementKind::While(branch) | StatementKind::DoWhile(branch) => visit(&branch.test),
            StatementKind::For(it) => {
                [&it.counter.low, &it.counter.high].into_iter().for_each(visit)
            }
            StatementKind::Return(value) => value.iter().for_each(visit),
            StatementKind::Label(_)
            | StatementKind::Start(_)
            | StatementKind::Fence
            | StatementKind::Skip
            | StatementKind::Term
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Goto(_)
            | StatementKind::Loop(..)
            | StatementKind::Atomic(..)
            | StatementKind::Broken(_) => {}
        }
    }
}

impl Expr {
    /// Visits the expressions directly inside this one.
    pub fn for_each_child<'tree>(&'tree self, visit: &mut dyn FnMut(&'tree Self)) {
        match &self.kind {
            ExprKind::Missing | ExprKind::Literal(_) => {}
            ExprKind::Path(path) => path.indexes().for_each(visit),
            ExprKind::Unary(_, operand) => visit(operand),
            ExprKind::Call(Call { arguments: parts, .. }) | ExprKind::List(parts) => {
                parts.iter().for_each(visit);
            }
            ExprKind::Chain(first, rest) => {
                visit(first);
                rest.iter().for_each(|(_, operand)| visit(operand));
            }
            ExprKind::Conditional(arms, otherwise) => {
                let parts = arms.iter().flat_map(|arm| [&arm.test, &arm.value]);
                parts.chain([&**otherwise]).for_each(visit);
            }
            ExprKind::Quantifier(it) => {
                [&it.variable.low, &it.variable.high, &it.body].into_iter().for_each(visit);
            }
        }
    }

    /// Visits this expression and all inside it, outer ones first and in text order.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Self)) {
        visit(self);
        self.for_each_child(&mut |child| child.walk(visit));
    }
}

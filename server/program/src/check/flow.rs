//! Numbers the statements of a process and links them. The result serves a whole family.

use ptso_syntax::tree::{self, Block, Branch, Extent, Name, Setting, Statement, StatementKind};
use ptso_syntax::{ErrorCode, Span};

use super::Checker;
use crate::scope::{BUILT_IN_LABELS, ProcessScope};
use crate::{LabelSource, Pc, StatementSource};

pub(super) struct Flow<'a> {
    pub steps: Vec<Step<'a>>,
    pub labels: Vec<LabelSource>,
    pub start: Pc,
    pub pending: Vec<&'a Setting>,
}

pub(super) struct Step<'a> {
    pub action: StepKind<'a>,
    pub source: StatementSource,
    pub next: Pc,
    /// Where a test leads if it holds.
    pub taken: Pc,
}

#[derive(Clone, Copy)]
pub(super) enum StepKind<'a> {
    Assign(&'a Setting),
    Call(&'a tree::Call),
    Test(&'a tree::Expr),
    Assert(&'a tree::Expr),
    Fence,
    Skip,
    Term,
}

/// A place that is not known yet.
#[derive(Clone, Copy)]
enum Hole {
    Next(Pc),
    Taken(Pc),
    Label(usize),
    Start,
}

struct Loop {
    test: Pc,
    breaks: Vec<Hole>,
}

struct Linker<'c, 'a> {
    checker: &'c mut Checker<'a>,
    process: usize,
    scope: &'a ProcessScope<'a>,
    flow: Flow<'a>,
    /// All these are the place that runs next.
    open: Vec<Hole>,
    loops: Vec<Loop>,
    jumps: Vec<(Hole, usize)>,
    start: Option<Span>,
}

pub(super) fn flow<'a>(checker: &mut Checker<'a>, process: usize) -> Flow<'a> {
    let scope = &checker.scopes.processes[process];
    let label = |&(name, span): &(&str, Span)| LabelSource {
        name: name.to_owned(),
        span,
        pc: Pc(0),
        targets: Vec::new(),
        jumps: Vec::new(),
    };
    let labels = scope.labels.iter().map(label).collect();
    let flow = Flow { steps: Vec::new(), labels, start: Pc(0), pending: Vec::new() };
    let (open, loops, jumps) = (Vec::new(), Vec::new(), Vec::new());
    let mut linker = Linker { checker, process, scope, flow, open, loops, jumps, start: None };
    linker.block(&scope.tree.body);
    let body = scope.section.span(scope.tree.body.extent);
    let brace = Span::new(body.start.max(body.end - 1), body.end);
    linker.emit(StepKind::Term, StatementSource { span: brace, header: brace });
    for (hole, label) in std::mem::take(&mut linker.jumps) {
        linker.fill(hole, linker.flow.labels[label].pc);
    }
    linker.flow
}

impl<'a> Linker<'_, 'a> {
    fn block(&mut self, block: &'a Block) {
        for statement in &block.statements {
            match &statement.kind {
                StatementKind::If(branches, otherwise) => {
                    let mut exits = Vec::new();
                    for branch in branches {
                        let test = self.branch(branch, statement.extent);
                        self.block(&branch.body);
                        exits.append(&mut self.open);
                        self.open.push(Hole::Next(test));
                    }
                    otherwise.iter().for_each(|block| self.block(block));
                    self.open.append(&mut exits);
                }
                StatementKind::While(branch) => {
                    let test = self.branch(branch, statement.extent);
                    self.loops.push(Loop { test, breaks: vec![Hole::Next(test)] });
                    self.block(&branch.body);
                    self.fill_open(test);
                    self.open = self.loops.pop().map_or_else(Vec::new, |done| done.breaks);
                }
                StatementKind::Broken(blocks) => blocks.iter().for_each(|block| self.block(block)),
                StatementKind::Label(_)
                | StatementKind::Registers(_)
                | StatementKind::Start(_)
                | StatementKind::Pending(_)
                | StatementKind::Assign(_)
                | StatementKind::Call(_)
                | StatementKind::Fence
                | StatementKind::Skip
                | StatementKind::Term
                | StatementKind::Break
                | StatementKind::Continue
                | StatementKind::Goto(_)
                | StatementKind::Assert(_)
                | StatementKind::IfThen(..) => self.simple(statement),
            }
        }
    }

    fn branch(&mut self, branch: &'a Branch, statement: Extent) -> Pc {
        let section = self.scope.section;
        let source = StatementSource {
            span: section.span(branch.header.to(statement)),
            header: section.span(branch.header),
        };
        let test = self.emit(StepKind::Test(&branch.test), source);
        self.open.push(Hole::Taken(test));
        test
    }

    fn simple(&mut self, statement: &'a Statement) {
        let span = self.scope.section.span(statement.extent);
        let action = match &statement.kind {
            StatementKind::Label(name) => {
                let label = self.checker.scopes.label(self.process, self.scope.section.text(*name));
                return self.open.extend(label.map(Hole::Label));
            }
            StatementKind::Start(label) => {
                self.checker.once(&mut self.start, span, "`start`");
                return self.jump(Hole::Start, *label);
            }
            StatementKind::Pending(writes) => return self.flow.pending.extend(writes),
            StatementKind::Registers(_) => return,
            StatementKind::Assign(assignment) => StepKind::Assign(assignment),
            StatementKind::Call(call) => StepKind::Call(call),
            StatementKind::Assert(test) => StepKind::Assert(test),
            StatementKind::IfThen(test, _) => StepKind::Test(test),
            StatementKind::Fence => StepKind::Fence,
            StatementKind::Term => StepKind::Term,
            StatementKind::Skip
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Goto(_) => StepKind::Skip,
            StatementKind::If(..) | StatementKind::While(_) | StatementKind::Broken(_) => {
                unreachable!("a statement with blocks is not simple")
            }
        };
        let pc = self.emit(action, StatementSource { span, header: span });
        match (&statement.kind, self.loops.last_mut()) {
            (StatementKind::Term, _) => {}
            (StatementKind::Goto(label), _) => self.jump(Hole::Next(pc), *label),
            (StatementKind::Break, Some(inner)) => inner.breaks.push(Hole::Next(pc)),
            (StatementKind::Continue, Some(inner)) => self.flow.steps[pc.index()].next = inner.test,
            (StatementKind::Break | StatementKind::Continue, None) => {
                let message = format!(
                    "`{}` needs a `while` around it",
                    self.scope.section.text(statement.extent)
                );
                self.checker.fail::<()>(ErrorCode::Misuse, span, message);
            }
            (StatementKind::IfThen(_, label), _) => {
                self.jump(Hole::Taken(pc), *label);
                self.open.push(Hole::Next(pc));
            }
            _ => self.open.push(Hole::Next(pc)),
        }
    }

    fn emit(&mut self, action: StepKind<'a>, source: StatementSource) -> Pc {
        let pc = Pc::from(self.flow.steps.len());
        self.flow.steps.push(Step { action, source, next: pc, taken: pc });
        self.fill_open(pc);
        pc
    }

    fn jump(&mut self, hole: Hole, name: Name) {
        let (name, span) = (self.scope.section.text(name), self.scope.section.span(name));
        if let Some(label) = self.checker.scopes.label(self.process, name) {
            self.flow.labels[label].jumps.push(span);
            self.jumps.push((hole, label));
        } else if BUILT_IN_LABELS.contains(&name) {
            let instead = if name == "end" { "term" } else { "assert false" };
            let message = format!(
                "nothing can jump to `{name}`; write `{instead}`, or jump to a label on one"
            );
            self.checker.fail::<()>(ErrorCode::Misuse, span, message);
        } else {
            let message = format!("`{}` has no label `{name}`", self.scope.name);
            let labels = self.scope.labels.iter().map(|(label, _)| *label);
            let error = self.checker.report.unknown(span, message, labels);
            self.checker.report.add(error);
        }
    }

    fn fill_open(&mut self, pc: Pc) {
        while let Some(hole) = self.open.pop() {
            self.fill(hole, pc);
        }
    }

    fn fill(&mut self, hole: Hole, pc: Pc) {
        match hole {
            Hole::Next(step) => self.flow.steps[step.index()].next = pc,
            Hole::Taken(step) => self.flow.steps[step.index()].taken = pc,
            Hole::Label(label) => self.flow.labels[label].pc = pc,
            Hole::Start => self.flow.start = pc,
        }
    }
}

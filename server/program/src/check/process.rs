//! Expands each `proc` item into its processes and their labels' targets.

use std::ops::Range;

use ptso_syntax::tree::{self, Setting};
use ptso_syntax::{ErrorCode, NameKind, Span, limits};

use super::flow::{self, Flow, StepKind};
use super::{Checker, Position};
use crate::scope::{Context, Declaration, ProcessScope, Symbol};
use crate::{
    Expr, FamilySource, Instruction, Observation, Process, ProcessId, Register, Target, TargetId,
    TargetKind, Value, Write,
};

/// Where the members of a family, and their targets, are in the program.
#[derive(Clone)]
pub(super) struct Layout {
    /// `0..1` for a single process.
    pub indexes: Range<Value>,
    first_process: usize,
    first_target: usize,
    /// The labels, `end` and `fault`.
    targets_each: usize,
}

impl Layout {
    /// Members count from 0, whatever their indexes.
    pub fn members(&self) -> Range<usize> {
        0..self.indexes.end.abs_diff(self.indexes.start) as usize
    }

    pub fn process(&self, member: usize) -> ProcessId {
        (self.first_process + member).into()
    }

    /// Each member, with its index.
    fn processes(&self) -> impl Iterator<Item = (ProcessId, Value)> {
        self.members().map(|member| self.process(member)).zip(self.indexes.clone())
    }

    pub fn target(&self, member: usize, label: usize) -> TargetId {
        (self.first_target + member * self.targets_each + label).into()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn processes(&mut self) {
        let scopes = self.scopes;
        let mut count = 0;
        for (family, scope) in scopes.processes.iter().enumerate() {
            let mut flow = flow::flow(self, family);
            let layout = self.layout(scope, &flow, &mut count);
            let site = Position::new(scope.section, Context::Process(family));
            let members: Vec<(ProcessId, Value)> =
                layout.iter().flat_map(Layout::processes).collect();
            if members.is_empty() {
                // Without an index nothing is built, but the names are checked.
                self.process(&site, family, &flow);
            }
            let errors = self.report.count();
            for &(id, index) in &members {
                let index = scope.index.map(|_| index);
                // Later members would repeat the errors of this one.
                if self.report.count() == errors {
                    let process = self.process(&Position { index, ..site }, family, &flow);
                    self.program.processes.extend(process);
                }
                self.label_targets(&member_name(scope.name, index), id, &mut flow);
            }
            self.map.families.push(FamilySource {
                name: scope.name.to_owned(),
                name_span: scope.span,
                span: scope.section.item_span(),
                members: members.iter().map(|&(id, _)| id).collect(),
                statements: flow.steps.iter().map(|step| step.source).collect(),
                labels: flow.labels,
            });
            self.layouts.push(layout);
        }
        if count == 0 && self.layouts.iter().all(Option::is_some) {
            let span = scopes.processes.first().map_or(Span::empty(0), |scope| scope.span);
            let message = "expected at least one process, such as `proc p { skip }`";
            self.fail::<()>(ErrorCode::Misuse, span, message);
        }
    }

    /// The name of a family's first member, for suggestions.
    pub(super) fn first_member(&self, family: usize) -> String {
        let scope = &self.scopes.processes[family];
        let layout = self.layouts.get(family).and_then(Option::as_ref);
        member_name(scope.name, scope.index.map(|_| layout.map_or(0, |l| l.indexes.start)))
    }

    fn layout(
        &mut self,
        scope: &ProcessScope<'a>,
        flow: &Flow<'a>,
        count: &mut usize,
    ) -> Option<Layout> {
        let site = Position::new(scope.section, Context::Constant);
        let (indexes, span) = match &scope.tree.family {
            None => (0..1, scope.span),
            Some(tree::Family { low, high, .. }) => {
                let bounds = (self.constant(&site, low), self.constant(&site, high));
                (bounds.0?..bounds.1?, scope.section.span(low.extent.to(high.extent)))
            }
        };
        if indexes.start > indexes.end {
            let message = format!("this range runs backwards: it is {indexes:?}");
            return self.fail(ErrorCode::BadValue, span, message);
        }
        let layout = Layout {
            indexes,
            first_process: *count,
            first_target: self.program.targets.len(),
            targets_each: scope.labels.len() + 2,
        };
        let members = layout.members().len();
        *count = count.saturating_add(members);
        if *count > limits::PROCESSES {
            if layout.first_process <= limits::PROCESSES {
                let message = format!("a program may have at most {} processes", limits::PROCESSES);
                self.fail::<()>(ErrorCode::Limit, span, message);
            }
            return None;
        }
        self.grow(members * member_size(scope, flow), scope.span)?;
        Some(layout)
    }

    fn process(&mut self, site: &Position<'a>, family: usize, flow: &Flow<'a>) -> Option<Process> {
        let scope = &self.scopes.processes[family];
        let weight = scope.tree.weight.as_ref().map_or(Some(1), |weight| {
            self.constant_in(site, weight, 1..=limits::WEIGHT_OR_COST, "a weight")
        });
        let registers =
            scope.registers.iter().map(|register| self.register(site, register)).collect();
        let pending: Vec<Option<Write>> =
            flow.pending.iter().map(|write| self.pending(site, write)).collect();
        let code: Vec<Option<Instruction>> = (flow.steps.iter())
            .map(|step| Some(Instruction { op: self.op(site, step)?, next: step.next, cost: None }))
            .collect();
        Some(Process {
            name: member_name(scope.name, site.index),
            family: family.into(),
            family_name: scope.name.to_owned(),
            weight: weight? as u64,
            registers,
            code: code.into_iter().collect::<Option<_>>()?,
            start: flow.start,
            pending: pending.into_iter().collect::<Option<_>>()?,
        })
    }

    fn register(&mut self, site: &Position<'a>, register: &Declaration<'a>) -> Register {
        if register.tree.length.is_some() {
            let message = "a register holds one value; only a shared variable can be an array";
            self.fail::<()>(ErrorCode::Misuse, register.span, message);
        }
        let initial = self.stored(site, register.tree.value.as_ref());
        Register { name: register.name.to_owned(), initial }
    }

    fn pending(&mut self, site: &Position<'a>, Setting { path, value }: &Setting) -> Option<Write> {
        let value = self.stored(site, Some(value));
        match self.symbol(site, path, &[NameKind::Variable])? {
            Symbol::Variable(variable) => {
                Some(Write { address: self.cell(site, path, variable)?, value })
            }
            other @ (Symbol::Constant(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Index(_)
            | Symbol::Register { .. }
            | Symbol::Label { .. }) => {
                let message = format!(
                    "a pending write goes to a shared variable, and this is {}",
                    other.noun()
                );
                self.fail(ErrorCode::Misuse, site.section.span(path.name), message)
            }
        }
    }

    fn label_targets(&mut self, name: &str, process: ProcessId, flow: &mut Flow<'a>) {
        let targets = &mut self.program.targets;
        let target = |label: &str, kind: TargetKind, observation: Observation| {
            Target::of_process(name, label, kind, Expr::Leaf(observation))
        };
        for label in &mut flow.labels {
            label.targets.push(targets.len().into());
            let pc = label.pc;
            targets.push(target(
                &label.name,
                TargetKind::Label(process, pc),
                Observation::At(process, pc),
            ));
        }
        targets.push(target("end", TargetKind::End(process), Observation::Ended(process)));
        targets.push(target("fault", TargetKind::Fault(process), Observation::Faulted(process)));
    }
}

fn member_name(family: &str, index: Option<Value>) -> String {
    index.map_or_else(|| family.to_owned(), |index| format!("{family}[{index}]"))
}

/// What one member adds to the program. Each member has its own copy of the names.
fn member_size(scope: &ProcessScope<'_>, flow: &Flow<'_>) -> usize {
    const BYTES_IN_A_UNIT: usize = 64;
    let labels = scope.labels.iter().map(|(label, _)| scope.name.len() + label.len());
    let names = labels.chain(scope.registers.iter().map(|register| register.name.len()));
    let mut size = names.map(|bytes| 1 + bytes / BYTES_IN_A_UNIT).sum::<usize>();
    size += flow.steps.len() + flow.pending.len();
    let mut count = |expression: &tree::Expr| expression.walk(&mut |_| size += 1);
    let mut assignments = flow.pending.clone();
    for step in &flow.steps {
        match step.action {
            StepKind::Assign(assignment) => assignments.push(assignment),
            StepKind::Call(call) => call.arguments.iter().for_each(&mut count),
            StepKind::Test(test) | StepKind::Assert(test) => count(test),
            StepKind::Fence | StepKind::Skip | StepKind::Term => {}
        }
    }
    let assigned =
        assignments.iter().flat_map(|a| a.path.index.as_deref().into_iter().chain([&a.value]));
    let initial = scope.registers.iter().flat_map(|register| &register.tree.value);
    assigned.chain(initial).chain(&scope.tree.weight).for_each(count);
    size
}

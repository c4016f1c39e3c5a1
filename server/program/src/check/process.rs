//! Expands each `proc` item into its processes and their labels' targets.

use std::collections::HashSet;
use std::ops::Range;

use ptso_syntax::tree;
use ptso_syntax::{ErrorCode, Span, limits};

use super::body::{self, Body, LabelPlaces};
use super::calls::{size_of_block, size_of_expression};
use super::{Checker, Position};
use crate::scope::{BUILT_IN_LABELS, Context, ProcessScope};
use crate::{
    Expr, FamilySource, LabelSource, Observation, Pc, Process, ProcessId, Target, TargetId,
    TargetKind, Value, Write,
};

/// So many bytes of a name count as one operand towards the size of a program.
const BYTES_IN_A_UNIT: usize = 64;

/// Where the members of a family, and their targets, are in the program.
#[derive(Clone)]
pub(super) struct Layout {
    /// `0..1` for a single process.
    pub indexes: Range<Value>,
    first_process: usize,
    first_target: usize,
    /// Of one member: its own, and then those of the functions. `end` and `fault` follow them.
    pub labels: usize,
    /// Each function that the members call, with the index of its first label.
    pub functions: Vec<(usize, usize)>,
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
        (self.first_target + member * (self.labels + BUILT_IN_LABELS.len()) + label).into()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn processes(&mut self) {
        let scopes = self.scopes;
        let indexes: Vec<_> = scopes.processes.iter().map(|scope| self.indexes(scope)).collect();
        let sizes = indexes.iter().flatten().map(|(it, _)| it.end.abs_diff(it.start));
        self.process_count =
            sizes.fold(0, u64::saturating_add).min(limits::PROCESSES as u64) as usize;
        let mut count = 0;
        for (family, indexes) in indexes.into_iter().enumerate() {
            let layout = indexes.and_then(|indexes| self.layout(family, indexes, &mut count));
            let source = self.family(family, layout.as_ref());
            for label in source.labels.iter().skip(scopes.processes[family].labels.len()) {
                self.map.function_labels.entry(label.span).or_default().extend(&label.targets);
            }
            self.map.families.push(source);
            self.layouts.push(layout);
        }
        let built = self.layouts.iter().flatten().filter(|layout| !layout.indexes.is_empty());
        let called: HashSet<usize> =
            built.flat_map(|it| &it.functions).map(|&(function, _)| function).collect();
        for function in 0..scopes.functions.len() {
            if !called.contains(&function) || !self.calls.can_write_out(function) {
                body::check_function(self, function);
            }
        }
        if count == 0 && self.layouts.iter().all(Option::is_some) {
            let span = scopes.processes.first().map_or(Span::empty(0), |scope| scope.span);
            let message = "expected at least one process, such as `proc p { skip }`";
            self.fail::<()>(ErrorCode::Misuse, span, message);
        }
    }

    fn family(&mut self, family: usize, layout: Option<&Layout>) -> FamilySource {
        let scope = &self.scopes.processes[family];
        let site = Position::new(scope.section, Context::Process(family));
        let members: Vec<(ProcessId, Value)> =
            layout.into_iter().flat_map(Layout::processes).collect();
        let mut source = FamilySource {
            name: scope.name.to_owned(),
            name_span: scope.span,
            span: scope.section.item_span(),
            members: members.iter().map(|&(id, _)| id).collect(),
            statements: Vec::new(),
            labels: self.label_sources(family, layout.filter(|_| !members.is_empty())),
            calls: Vec::new(),
            locals: Vec::new(),
            loops: Vec::new(),
        };
        let errors = self.report.count();
        // Without an index nothing is built, but the names are checked.
        let first_index = scope.index.and(members.first().map(|&(_, index)| index));
        let (first, body) =
            self.process(&Position { index: first_index, ..site }, family, !members.is_empty());
        let places = body.label_places(layout, source.labels.len());
        let mut first = first.filter(|_| !members.is_empty());
        for (member, &(id, index)) in members.iter().enumerate() {
            let index = scope.index.map(|_| index);
            // Later members would repeat the errors of an earlier one.
            let is_due = member > 0 && self.report.count() == errors;
            let process = if is_due {
                self.process(&Position { index, ..site }, family, true).0
            } else {
                first.take()
            };
            self.program.processes.extend(process);
            self.label_targets(&member_name(scope.name, index), id, &mut source.labels, &places);
        }
        for (label, places) in source.labels.iter_mut().zip(places) {
            (label.pc, label.jumps) = (places.first, places.jumps);
        }
        let Body { sources: statements, calls, locals, loops, .. } = body;
        FamilySource { statements, calls, locals, loops, ..source }
    }

    fn label_sources(&self, family: usize, layout: Option<&Layout>) -> Vec<LabelSource> {
        let source = |name, span| LabelSource {
            name,
            span,
            pc: Pc(0),
            targets: Vec::new(),
            jumps: Vec::new(),
        };
        let own = self.scopes.processes[family].labels.iter();
        let mut labels: Vec<LabelSource> =
            own.map(|&(name, span)| source(name.to_owned(), span)).collect();
        for &(function, _) in layout.iter().flat_map(|layout| &layout.functions) {
            let function = &self.scopes.functions[function];
            labels.extend(
                function
                    .labels
                    .iter()
                    .map(|&(name, span)| source(format!("{}.{name}", function.name), span)),
            );
        }
        labels
    }

    /// The name of a family's first member, for suggestions.
    pub(super) fn first_member(&self, family: usize) -> String {
        let scope = &self.scopes.processes[family];
        let layout = self.layouts.get(family).and_then(Option::as_ref);
        member_name(scope.name, scope.index.map(|_| layout.map_or(0, |l| l.indexes.start)))
    }

    /// With the span that stands for them.
    fn indexes(&mut self, scope: &ProcessScope<'a>) -> Option<(Range<Value>, Span)> {
        let Some(tree::Family { low, high, .. }) = &scope.tree.family else {
            return Some((0..1, scope.span));
        };
        let site = Position::new(scope.section, Context::Constant);
        let bounds = (self.constant(&site, low), self.constant(&site, high));
        let (indexes, span) =
            (bounds.0?..bounds.1?, scope.section.span(low.extent.to(high.extent)));
        if indexes.start > indexes.end {
            let message = format!("this range runs backwards: it is {indexes:?}");
            return self.fail(ErrorCode::BadValue, span, message);
        }
        Some((indexes, span))
    }

    fn layout(
        &mut self,
        family: usize,
        (indexes, span): (Range<Value>, Span),
        count: &mut usize,
    ) -> Option<Layout> {
        let scope = &self.scopes.processes[family];
        let mut layout = Layout {
            indexes,
            first_process: *count,
            first_target: self.program.targets.len(),
            labels: scope.labels.len(),
            functions: Vec::new(),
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
        if members == 0 && self.scopes.functions.is_empty() {
            return Some(layout);
        }
        let calls = self.calls_in(scope.section, &scope.tree.body);
        let size = member_size(scope).saturating_add(self.calls.size_of(&calls));
        self.grow(members.saturating_mul(size), scope.span)?;
        let mut names = 0;
        for function in self.calls.reached_from(&calls) {
            let called = &self.scopes.functions[function];
            layout.functions.push((function, layout.labels));
            layout.labels += called.labels.len();
            let bytes =
                called.labels.iter().map(|it| scope.name.len() + called.name.len() + it.0.len());
            names += bytes.map(|bytes| bytes / BYTES_IN_A_UNIT).sum::<usize>();
        }
        self.grow(layout.functions.len() + members * names, scope.span)?;
        Some(layout)
    }

    /// Calls are written out only in a process that is known to fit the limit on size.
    fn process(
        &mut self,
        site: &Position<'a>,
        family: usize,
        writes_calls_out: bool,
    ) -> (Option<Process>, Body<'a>) {
        let scope = &self.scopes.processes[family];
        let weight = scope.tree.weight.as_ref().map_or(Some(1), |weight| {
            self.constant_in(site, weight, 1..=limits::WEIGHT_OR_COST, "a weight")
        });
        let registers =
            scope.registers.iter().map(|register| self.register(site, register)).collect();
        let (code, body) =
            body::lower_process(self, site, &scope.tree.body, registers, writes_calls_out);
        let pending: Vec<Option<Write>> =
            body.pending.iter().map(|write| self.pending(site, write)).collect();
        let process = weight.zip(pending.into_iter().collect()).map(|(weight, pending)| Process {
            name: member_name(scope.name, site.index),
            family: family.into(),
            family_name: scope.name.to_owned(),
            weight: weight as u64,
            registers: code.registers,
            code: code.instructions,
            callers: code.callers,
            loops: code.loops,
            added_after: Vec::new(),
            start: code.start,
            pending,
            resumed: None,
        });
        (process, body)
    }

    fn label_targets(
        &mut self,
        name: &str,
        process: ProcessId,
        labels: &mut [LabelSource],
        places: &[LabelPlaces],
    ) {
        let targets = &mut self.program.targets;
        for (label, places) in labels.iter_mut().zip(places) {
            let id = TargetId::from(targets.len());
            label.targets.push(id);
            self.labelled.insert(id, places.statements.clone());
            let kind = TargetKind::Label(process, places.first);
            targets.push(Target::of_process(name, &label.name, kind, places.condition(process)));
        }
        let (ended, faulted) = (Observation::Ended(process), Observation::Faulted(process));
        targets.push(Target::of_process(name, "end", TargetKind::End(process), Expr::Leaf(ended)));
        targets.push(Target::of_process(
            name,
            "fault",
            TargetKind::Fault(process),
            Expr::Leaf(faulted),
        ));
    }
}

fn member_name(family: &str, index: Option<Value>) -> String {
    index.map_or_else(|| family.to_owned(), |index| format!("{family}[{index}]"))
}

/// What one member adds to the program, calls aside. Each member has its own copy of the names.
fn member_size(scope: &ProcessScope<'_>) -> usize {
    let labels = scope.labels.iter().map(|(label, _)| scope.name.len() + label.len());
    let names = labels.chain(scope.registers.iter().map(|register| register.name.len()));
    let names = names.map(|bytes| 1 + bytes / BYTES_IN_A_UNIT).sum::<usize>();
    // The last line is followed by a `term`.
    names
        + size_of_block(&scope.tree.body)
        + 1
        + scope.tree.weight.as_ref().map_or(0, size_of_expression)
}

//! Labels and the jumps to them. A label in a function has a copy in each call.

use ptso_syntax::tree::Name;
use ptso_syntax::{Error, ErrorCode, Span};

use super::emit::Hole;
use super::{Body, Lowerer};
use crate::check::expression::combine;
use crate::check::process::Layout;
use crate::scope::{BUILT_IN_LABELS, Context};
use crate::{BinaryOp, Condition, Expr, Observation, Op, Pc, ProcessId, StatementId};

pub(super) struct LabelCopy {
    owner: Context,
    /// Among the labels of its owner.
    index: usize,
    pub pc: Pc,
    /// `None` for a label at the end of a function whose caller goes on in mid-statement.
    statement: Option<StatementId>,
    is_on_term: bool,
    /// The innermost `let` or counter in whose scope it lies.
    scope: Option<usize>,
}

pub(super) struct Jump {
    from: Hole,
    label: usize,
    span: Span,
}

/// Where one label holds, in all the calls of its function.
#[derive(Default)]
pub(in crate::check) struct LabelPlaces {
    pub first: Pc,
    pub statements: Vec<StatementId>,
    pub jumps: Vec<Span>,
    /// For each copy, its statement if that has several instructions, or else its one instruction.
    places: Vec<Result<StatementId, Pc>>,
}

impl LabelPlaces {
    pub fn condition(&self, process: ProcessId) -> Condition {
        let leaves = self.places.iter().map(|place| match *place {
            Ok(statement) => Expr::Leaf(Observation::In(process, statement)),
            Err(pc) => Expr::Leaf(Observation::At(process, pc)),
        });
        leaves.reduce(|any, next| combine(any, BinaryOp::Or, next)).unwrap_or(Expr::Constant(0))
    }
}

impl Body<'_> {
    /// For each of the `count` labels of a member, in the order of the layout.
    pub fn label_places(&self, layout: Option<&Layout>, count: usize) -> Vec<LabelPlaces> {
        let mut all: Vec<LabelPlaces> =
            std::iter::repeat_with(LabelPlaces::default).take(count).collect();
        let index_of = |copy: &LabelCopy| {
            let Context::Function(function) = copy.owner else { return Some(copy.index) };
            let functions = &layout?.functions;
            let found =
                functions.binary_search_by_key(&function, |&(function, _)| function).ok()?;
            Some(functions[found].1 + copy.index)
        };
        for copy in &self.labels {
            let Some(label) = index_of(copy).and_then(|index| all.get_mut(index)) else { continue };
            label.first = if label.places.is_empty() { copy.pc } else { label.first };
            label.statements.extend(copy.statement);
            let whole = copy.statement.filter(|it| !copy.is_on_term && !self.is_single[it.index()]);
            label.places.push(whole.ok_or(copy.pc));
        }
        for jump in &self.jumps {
            if let Some(label) = index_of(&self.labels[jump.label]).and_then(|it| all.get_mut(it)) {
                label.jumps.push(jump.span);
            }
        }
        for label in &mut all {
            label.jumps.sort_unstable();
            label.jumps.dedup();
            label.statements.sort_unstable();
            label.statements.dedup();
        }
        all
    }
}

impl Lowerer<'_, '_> {
    /// Makes the copies for the frame that has just begun.
    pub(super) fn add_labels(&mut self) {
        let owner = self.frame.site.context;
        self.frame.first_label = self.body.labels.len();
        let copy = |index| LabelCopy {
            owner,
            index,
            pc: Pc(0),
            statement: None,
            is_on_term: false,
            scope: None,
        };
        self.body.labels.extend((0..self.checker.scopes.labels(owner).len()).map(copy));
    }

    fn copy_of(&self, name: Name) -> Option<usize> {
        let index = self.checker.scopes.label_in(self.frame.site.context, self.text(name))?;
        Some(self.frame.first_label + index)
    }

    /// `scopes` says how many of the frame's scopes the place that the label names lies in.
    pub(super) fn label(&mut self, name: Name, scopes: usize) {
        if let Some(label) = self.copy_of(name) {
            self.body.labels[label].scope = self.frame.scopes[..scopes].last().copied();
            self.open.push(Hole::Label(label));
        }
    }

    /// The open labels name this statement, unless they name one that calls it.
    pub(super) fn name_statement(&mut self, statement: StatementId) {
        for hole in &self.open {
            if let Hole::Label(label) = *hole {
                self.body.labels[label].statement.get_or_insert(statement);
            }
        }
    }

    pub(super) fn jump(&mut self, from: Hole, name: Name) {
        let (scopes, context) = (self.checker.scopes, self.frame.site.context);
        let (written, span) = (self.text(name), self.span(name));
        if let Some(label) = self.copy_of(name) {
            self.body.jumps.push(Jump { from, label, span });
        } else if BUILT_IN_LABELS.contains(&written) {
            let instead = if written == "end" { "term" } else { "assert false" };
            let message = format!(
                "nothing can jump to `{written}`; write `{instead}`, or jump to a label on one"
            );
            self.misuse::<()>(name, message);
        } else {
            let owner = if let Context::Function(function) = context {
                format!(
                    "a jump stays inside its function, and `{}`",
                    scopes.functions[function].name
                )
            } else {
                let Context::Process(process) = context else { return };
                format!("`{}`", scopes.processes[process].name)
            };
            let labels = scopes.labels(context).iter().map(|(label, _)| *label);
            let error = self.checker.report.unknown(
                span,
                format!("{owner} has no label `{written}`"),
                labels,
            );
            self.checker.report.add(error);
        }
    }

    /// A jump back makes a loop of the statements from its label to itself.
    pub(super) fn link_jumps(&mut self) {
        let scopes = self.checker.scopes;
        for index in 0..self.body.jumps.len() {
            let Jump { from, label, span } = self.body.jumps[index];
            let LabelCopy { pc, scope, owner, index, .. } = self.body.labels[label];
            self.fill(from, pc);
            let is_start = matches!(from, Hole::Start);
            if let Some(local) = scope.map(|local| &scopes.locals[local])
                && (is_start || !local.visible.contains(span))
            {
                let message = format!(
                    "this would enter the scope of `{}`, {}, from outside",
                    local.name,
                    local.kind.noun()
                );
                let error = Error::new(ErrorCode::Misuse, span, message);
                self.checker.report.add(error.with_related(local.span, "declared here"));
            }
            if let Hole::Next(at) | Hole::Taken(at) = from
                && scopes.labels(owner)[index].1 < span
                && pc <= at
            {
                self.add_loop(pc..Pc(at.0 + 1), self.body.sources[at.index()].header);
            }
        }
    }

    pub(super) fn find_single_statements(&mut self) {
        let mut sizes = vec![0_usize; self.code.callers.len()];
        self.code.instructions.iter().for_each(|it| sizes[it.statement.index()] += 1);
        self.code.callers.iter().flatten().for_each(|caller| sizes[caller.index()] += 2);
        self.body.is_single = sizes.into_iter().map(|size| size == 1).collect();
        // No process is ever inside a call that begins with `term`, so its label names that `term`.
        for copy in &mut self.body.labels {
            let first = self.code.instructions.get(copy.pc.index());
            copy.is_on_term = first.is_some_and(|it| it.op == Op::Term);
        }
    }
}

//! Named targets and their conditions.

use std::ops::Range;

use ptso_syntax::tree::{Call, ExprKind, Name, Path};
use ptso_syntax::{Error, ErrorCode, NameKind, limits};

use super::expression::{Leaf, combine};
use super::order::dependency_order;
use super::process::Layout;
use super::{Checker, Position};
use crate::scope::{BUILT_IN_LABELS, Context, Symbol};
use crate::{BinaryOp, Condition, Expr, Mention, Observation, Target, TargetId, TargetSource};

/// The tallest tree that the limit on nesting allows one expression: at each level, five
/// precedences, a sign and a `final`. Naming other targets must not build a taller one.
const TALLEST: usize = 7 * (limits::NESTING + 2);

/// What `p.name` or `p[e].name` means.
pub(super) struct Selection {
    pub layout: Layout,
    pub members: Range<usize>,
    pub part: Part,
}

#[derive(Clone, Copy)]
pub(super) enum Part {
    /// `end` and `fault` follow the process's own.
    Label(usize),
    Register(usize),
}

/// Of a condition with the targets that it names written out.
#[derive(Clone, Copy, Default)]
struct Measure {
    size: usize,
    height: usize,
    references: usize,
}

impl Leaf for Observation {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Condition> {
        if let Some(member) = path.member {
            let selection = checker.select_one(site, path, member)?;
            return match selection.part {
                Part::Label(label) => checker.count_at(site, path, &selection, label),
                Part::Register(register) => {
                    let process = selection.layout.process(selection.members.start);
                    Some(Expr::Leaf(Self::Register(process, register.into())))
                }
            };
        }
        let in_final = site.context == Context::Final;
        let kinds = [NameKind::Variable, NameKind::Constant];
        let observation = match checker.symbol(site, path, &kinds[usize::from(!in_final)..])? {
            Symbol::Target(target) => {
                checker.used_targets.push((target, site.section.span(path.name)));
                Self::Target(checker.map.targets[target].id)
            }
            Symbol::Variable(variable) if in_final => {
                Self::Memory(checker.cell(site, path, variable)?)
            }
            other @ (Symbol::Constant(_)
            | Symbol::Variable(_)
            | Symbol::Process(_)
            | Symbol::Index(_)
            | Symbol::Register { .. }
            | Symbol::Label { .. }) => {
                let there = "which a target can read only inside `final(…)`";
                return checker.constant_leaf(site, path, other, there);
            }
        };
        Some(Expr::Leaf(observation))
    }

    fn call<'a>(checker: &mut Checker<'a>, site: &Position<'a>, call: &Call) -> Option<Condition> {
        match (site.section.text(call.name), &call.arguments[..]) {
            ("final", [inner]) => {
                let inner =
                    checker.expression(&Position { context: Context::Final, ..*site }, inner)?;
                Some(Expr::Leaf(Self::Final(Box::new(inner))))
            }
            _ => checker.count(site, call),
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn targets(&mut self) {
        let targets = &self.scopes.targets;
        let first = self.program.targets.len();
        self.map.targets.extend(targets.iter().zip(first..).map(|(target, id)| TargetSource {
            id: id.into(),
            name_span: target.span,
            span: target.section.item_span(),
            uses: Vec::new(),
        }));
        let mut uses = Vec::new();
        for target in targets {
            let site = Position::new(target.section, Context::Condition);
            let condition =
                target.tree.value.as_ref().and_then(|tree| self.expression(&site, tree));
            self.program
                .targets
                .push(Target::named(target.name, condition.unwrap_or(Expr::Constant(0))));
            for &(used, span) in &self.used_targets {
                self.map.targets[used].uses.push(span);
            }
            uses.push(std::mem::take(&mut self.used_targets));
        }
        let mut measures = vec![Measure::default(); targets.len()];
        for target in dependency_order(targets, &uses, &mut self.report) {
            let condition = &self.program.targets[first + target].condition;
            let measure = measure(condition, &|id: TargetId| measures[id.index() - first]);
            measures[target] = measure;
            let span = targets[target].span;
            if measure.references > limits::NESTING || measure.height > TALLEST {
                let message = format!(
                    "with the targets that it names, this is nested deeper than the limit of {} \
                     levels",
                    limits::NESTING
                );
                return self.report.add(Error::new(ErrorCode::Limit, span, message));
            }
            if self.grow(measure.size, span).is_none() {
                return;
            }
        }
    }

    fn count(&mut self, site: &Position<'a>, call: &Call) -> Option<Condition> {
        let (name, span) = (site.section.text(call.name), site.section.span(call.extent));
        if name == "final" {
            return self.fail(
                ErrorCode::Misuse,
                span,
                "expected one condition, as in `final(x == 1)`",
            );
        }
        if name != "count" {
            let message = format!("a target can use `count` and `final`, but not `{name}`");
            let error =
                self.report.unknown(site.section.span(call.name), message, ["count", "final"]);
            self.report.add(error);
            return None;
        }
        if let [argument] = &call.arguments[..]
            && let ExprKind::Path(path @ Path { member: Some(member), .. }) = &argument.kind
            && let selection @ Selection { part: Part::Label(label), .. } =
                self.select(site, path, *member)?
        {
            self.grow(selection.members.len(), span)?;
            return self.count_at(site, path, &selection, label);
        }
        self.fail(ErrorCode::Misuse, span, "expected one label of a family, as in `count(p.cs)`")
    }

    /// How many of the selected processes are at the label.
    fn count_at(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        selection: &Selection,
        label: usize,
    ) -> Option<Condition> {
        let targets = self.mention(site, path, selection, label);
        let conditions = targets.iter().map(|&id| self.program.target(id).condition.clone());
        Some(
            conditions
                .reduce(|sum, next| combine(sum, BinaryOp::Add, next))
                .unwrap_or(Expr::Constant(0)),
        )
    }

    /// Records that `path` names these labels, and gives their targets.
    pub(super) fn mention(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        selection: &Selection,
        label: usize,
    ) -> Vec<TargetId> {
        let targets: Vec<TargetId> = selection
            .members
            .clone()
            .map(|member| selection.layout.target(member, label))
            .collect();
        self.map
            .mentions
            .push(Mention { span: site.section.span(path.extent), targets: targets.clone() });
        targets
    }

    /// Like [`Self::select`], where a whole family will not do.
    pub(super) fn select_one(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        member: Name,
    ) -> Option<Selection> {
        let selection = self.select(site, path, member)?;
        let family = self.scopes.process(site.section.text(path.name))?;
        let scope = &self.scopes.processes[family];
        if path.index.is_some() || scope.index.is_none() {
            return Some(selection);
        }
        let (name, member) = (scope.name, site.section.text(member));
        let one = format!("{}.{member}", self.first_member(family));
        let mut message = format!("`{name}` is a family; pick a member, as in `{one}`");
        if matches!(selection.part, Part::Label(_)) {
            message += &format!(", or use `count({name}.{member})` in a target");
        }
        let span = site.section.span(path.extent);
        self.report.add(Error::new(ErrorCode::Misuse, span, message).with_rewrite(span, &one));
        None
    }

    pub(super) fn select(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        member: Name,
    ) -> Option<Selection> {
        let scopes = self.scopes;
        let (name, span) = (site.section.text(path.name), site.section.span(path.name));
        let Some(family) = scopes.process(name) else {
            let names = scopes.processes.iter().map(|scope| scope.name);
            let error = self.report.unknown(span, format!("there is no process `{name}`"), names);
            self.report.add(error);
            return None;
        };
        let part = self.part(site, family, member)?;
        let layout = self.layouts[family].clone()?;
        let Some(index) = &path.index else {
            return Some(Selection { members: layout.members(), layout, part });
        };
        if scopes.processes[family].index.is_none() {
            let message = format!("`{name}` is one process, not a family, so it takes no index");
            return self.fail(ErrorCode::Misuse, site.section.span(index.extent), message);
        }
        let value = self.constant(site, index)?;
        if !layout.indexes.contains(&value) {
            let problem = format!(
                "there is no `{name}[{value}]`; the range is {:?}, without its end",
                layout.indexes
            );
            return self.bad_value(site, index, &problem);
        }
        let member = value.abs_diff(layout.indexes.start) as usize;
        Some(Selection { members: member..member + 1, layout, part })
    }

    fn part(&mut self, site: &Position<'a>, family: usize, member: Name) -> Option<Part> {
        let scope = &self.scopes.processes[family];
        let name = site.section.text(member);
        if let Some(built_in) = BUILT_IN_LABELS.iter().position(|label| *label == name) {
            return Some(Part::Label(scope.labels.len() + built_in));
        }
        match self.scopes.member(family, name) {
            Some(Symbol::Label { label, .. }) => Some(Part::Label(label)),
            Some(Symbol::Register { register, .. }) => Some(Part::Register(register)),
            _ => {
                let message = format!("`{}` has no label or register `{name}`", scope.name);
                let labels = scope.labels.iter().map(|(label, _)| *label).chain(BUILT_IN_LABELS);
                let members = labels.chain(scope.registers.iter().map(|register| register.name));
                let error = self.report.unknown(site.section.span(member), message, members);
                self.report.add(error);
                None
            }
        }
    }
}

fn measure(condition: &Condition, named: &impl Fn(TargetId) -> Measure) -> Measure {
    let mut inner = Measure::default();
    let mut add = |part: Measure| {
        inner.size = inner.size.saturating_add(part.size);
        inner.height = inner.height.max(part.height);
        inner.references = inner.references.max(part.references);
    };
    match condition {
        Expr::Leaf(Observation::Target(id)) => {
            add(Measure { references: named(*id).references + 1, ..named(*id) });
        }
        Expr::Unary(_, operand) | Expr::Leaf(Observation::Final(operand)) => {
            add(measure(operand, named))
        }
        Expr::Chain(first, rest) => {
            add(measure(first, named));
            for (_, operand) in rest {
                add(measure(operand, named));
            }
        }
        Expr::Constant(_) | Expr::Leaf(_) => {}
    }
    Measure { size: inner.size.saturating_add(1), height: inner.height + 1, ..inner }
}

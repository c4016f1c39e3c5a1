//! Named targets and their conditions.

use ptso_syntax::tree::{self, Call, ExprKind, Path, Quantifier};
use ptso_syntax::{ErrorCode, Kind, NameKind};

use super::calls::{size_of, size_of_expression};
use super::expression::{Leaf, combine, meaning};
use super::order::{DEFINED_BY_ITSELF, Use, dependency_order};
use super::selection::{Part, Selection};
use super::{Checker, Position};
use crate::scope::{Context, Symbol};
use crate::{BinaryOp, Condition, Expr, Observation, Target, TargetId, TargetSource, ValueRange};

impl Leaf for Observation {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Condition> {
        checker.refuse_hang(site, path)?;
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
            | Symbol::Label { .. }
            | Symbol::Function(_)
            | Symbol::FunctionLabel { .. }
            | Symbol::Local(_)) => {
                let there = "which a target can read only inside `final(…)`";
                return checker.constant_leaf(site, path, other, there);
            }
        };
        Some(Expr::Leaf(observation))
    }

    fn range(checker: &Checker<'_>, leaf: &Self) -> Option<ValueRange> {
        let program = &checker.program;
        match *leaf {
            // After an error some processes are missing.
            Self::Register(process, it) => {
                program.processes.get(process.index())?.registers.get(it.index())?.range
            }
            Self::Memory(address) => Some(program.variable_at(address).range),
            Self::At(..)
            | Self::In(..)
            | Self::Ended(_)
            | Self::Faulted(_)
            | Self::FaultedAt(..)
            | Self::Hangs(_)
            | Self::Final(_)
            | Self::Target(_) => None,
        }
    }

    /// Writes the body out for each value, joined by `||` or by `&&`.
    fn quantifier<'a>(
        checker: &mut Checker<'a>,
        site: &Position<'a>,
        tree: &Quantifier,
    ) -> Option<Condition> {
        let (low, high) = (
            checker.constant(site, &tree.variable.low),
            checker.constant(site, &tree.variable.high),
        );
        let (values, span) = (low?..high?, site.section.span(tree.variable.index));
        let local = checker.scopes.local_declared_at(span.start)?;
        let count =
            usize::try_from(values.end.saturating_sub(values.start).max(0)).unwrap_or(usize::MAX);
        checker.grow(count.saturating_mul(size_of_expression(&tree.body)), span)?;
        let (op, empty) = meaning(
            &[(Kind::Exists, (BinaryOp::Or, 0)), (Kind::Forall, (BinaryOp::And, 1))],
            tree.word.kind,
        );
        let body = |checker: &mut Checker<'a>, value| {
            checker.quantified.push((local, value));
            let body = checker.expression(site, &tree.body);
            checker.quantified.pop();
            body
        };
        if values.is_empty() {
            // Without a value nothing is built, but the names are checked.
            body(checker, None);
        }
        values.into_iter().try_fold(Expr::Constant(empty), |all, value| {
            Some(combine(all, op, body(checker, Some(value))?))
        })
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
        let (mut uses, mut counted) = (Vec::new(), Vec::new());
        for target in targets {
            let (site, size) = (Position::new(target.section, Context::Condition), self.size);
            let condition =
                target.tree.value.as_ref().and_then(|tree| self.expression(&site, tree));
            self.program
                .targets
                .push(Target::named(target.name, condition.unwrap_or(Expr::Constant(0))));
            uses.push(self.take_used_targets());
            counted.push(self.size - size);
        }
        for target in
            dependency_order(&|it| targets[it].name, DEFINED_BY_ITSELF, &uses, &mut self.report)
        {
            let id = TargetId::from(first + target);
            let measure = self.measure(&self.program.target(id).condition);
            if self.admit(measure, counted[target], targets[target].span).is_none() {
                return;
            }
            self.measures.insert(id, measure);
        }
    }

    /// Records the targets that the last condition named, and gives them.
    pub(super) fn take_used_targets(&mut self) -> Vec<Use> {
        let mut used = std::mem::take(&mut self.used_targets);
        // A quantifier names each once for every value.
        used.sort_by_key(|&(_, span)| span);
        used.dedup();
        used.iter().for_each(|&(target, span)| self.map.targets[target].uses.push(span));
        used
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
        if let [tree::Expr { kind: ExprKind::Path(path), .. }] = &call.arguments[..] {
            self.refuse_hang(site, path)?;
        }
        if let [argument] = &call.arguments[..]
            && let ExprKind::Path(path @ Path { member: Some(member), .. }) = &argument.kind
            && let selection @ Selection { part: Part::Label(label), .. } =
                self.select(site, path, *member)?
        {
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
        // A label in a function is as large as the function has calls, in each member alike.
        let span = site.section.span(path.extent);
        self.grow(selection.members.len(), span)?;
        let targets = self.mention(site, path, selection, label);
        let size = targets.first().map_or(1, |&id| size_of(&self.program.target(id).condition));
        self.grow((size - 1).saturating_mul(targets.len()), span)?;
        let conditions = targets.iter().map(|&id| self.program.target(id).condition.clone());
        Some(
            conditions
                .reduce(|sum, next| combine(sum, BinaryOp::Add, next))
                .unwrap_or(Expr::Constant(0)),
        )
    }
}

//! Named targets and their conditions.

use ptso_syntax::tree::{self, Call, ExprKind, Path, Quantifier};
use ptso_syntax::{Error, ErrorCode, Kind, NameKind, limits};

use super::calls::size_of_expression;
use super::expression::{Leaf, combine, meaning};
use super::order::{DEFINED_BY_ITSELF, Use, dependency_order};
use super::selection::{Part, Selection};
use super::{Checker, Position};
use crate::scope::{Context, Symbol};
use crate::{BinaryOp, Condition, Expr, Observation, Target, TargetId, TargetSource, ValueRange};

/// The tallest tree that the limit on nesting allows one expression: at each level, ten
/// precedences, a sign and a `final`. Naming other targets must not build a taller one.
const TALLEST: usize = 12 * (limits::NESTING + 2);

/// Of a condition with the targets that it names written out.
#[derive(Clone, Copy, Default)]
struct Measure {
    size: usize,
    height: usize,
    references: usize,
}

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
        let mut uses = Vec::new();
        for target in targets {
            let site = Position::new(target.section, Context::Condition);
            let condition =
                target.tree.value.as_ref().and_then(|tree| self.expression(&site, tree));
            self.program
                .targets
                .push(Target::named(target.name, condition.unwrap_or(Expr::Constant(0))));
            uses.push(self.take_used_targets());
        }
        let mut measures = vec![Measure::default(); targets.len()];
        for target in
            dependency_order(&|it| targets[it].name, DEFINED_BY_ITSELF, &uses, &mut self.report)
        {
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
}

fn measure(condition: &Condition, named: &impl Fn(TargetId) -> Measure) -> Measure {
    let mut inner = Measure::default();
    let mut add = |part: Measure| {
        inner.size = inner.size.saturating_add(part.size);
        inner.height = inner.height.max(part.height);
        inner.references = inner.references.max(part.references);
    };
    if let Expr::Leaf(Observation::Target(id)) = condition {
        add(Measure { references: named(*id).references + 1, ..named(*id) });
    } else if let Expr::Leaf(Observation::Final(operand)) = condition {
        add(measure(operand, named));
    }
    condition.for_each_child(&mut |child| add(measure(child, named)));
    Measure { size: inner.size.saturating_add(1), height: inner.height + 1, ..inner }
}

//! `cost` items.

use std::collections::HashMap;

use ptso_syntax::tree::{Item, Name, Path, Setting};
use ptso_syntax::{Error, ErrorCode, Parse, Span, limits};

use super::selection::Part;
use super::{Checker, Position};
use crate::scope::Context;
use crate::{Costs, ProcessId, StatementId, TargetId, TargetKind};

/// What a `cost` item can name, besides labels.
pub const STEP_KINDS: [&str; 6] = ["atomic", "fence", "write", "read", "forward", "local"];

/// The costs that one label gives its statement in one process.
struct Priced {
    label: TargetId,
    first: Span,
    by_family: Option<Span>,
    by_member: Option<Span>,
    cost: Option<u64>,
}

impl<'a> Checker<'a> {
    pub(super) fn costs(&mut self, parse: &'a Parse) {
        let mut kinds = [(None, None); STEP_KINDS.len()];
        let mut statements = HashMap::new();
        for section in parse.sections() {
            let Some(Item::Costs(settings)) = section.item() else { continue };
            let site = Position::new(section, Context::Constant);
            for Setting { path, value } in settings {
                let cost = self.constant_in(&site, value, 1..=limits::WEIGHT_OR_COST, "a cost");
                let cost = cost.map(|cost| cost as u64);
                if let Some(member) = path.member {
                    self.label_cost(&site, path, member, cost, &mut statements);
                } else if let Some(kind) = self.step_kind(&site, path) {
                    let what = format!("the cost of `{}`", STEP_KINDS[kind]);
                    self.once(&mut kinds[kind].1, section.span(path.extent), &what);
                    kinds[kind].0 = cost;
                }
            }
        }
        if !statements.is_empty() {
            self.apply_label_costs(&statements);
        }
        let [atomic, fence, write, read, forward, local] = kinds.map(|(cost, _)| cost);
        let [atomic, fence, write, read, forward, local] =
            [atomic, fence, write, read, forward.or(read), local].map(|cost| cost.unwrap_or(1));
        self.program.costs = Costs { atomic, fence, write, read, forward, local };
    }

    fn step_kind(&mut self, site: &Position<'a>, path: &Path) -> Option<usize> {
        let written = site.section.text(path.extent);
        STEP_KINDS.iter().position(|kind| *kind == written).or_else(|| {
            let span = site.section.span(path.extent);
            let owner = (self.scopes.processes.iter())
                .find(|process| process.labels.iter().any(|(label, _)| *label == written));
            let error = if let Some(owner) = owner {
                Error::new(ErrorCode::UnknownName, span, "a label needs its process here")
                    .with_near_miss(Some(&format!("{}.{written}", owner.name)))
            } else {
                let kinds = STEP_KINDS.join(", ");
                let message = format!("expected a label such as `p.cs`, or one of {kinds}");
                self.report.unknown(span, message, STEP_KINDS)
            };
            self.report.add(error);
            None
        })
    }

    fn label_cost(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        member: Name,
        cost: Option<u64>,
        statements: &mut HashMap<(ProcessId, StatementId), Priced>,
    ) -> Option<()> {
        let span = site.section.span(path.extent);
        let selection = self.select(site, path, member)?;
        let Part::Label(label) = selection.part else {
            return self.fail(ErrorCode::Misuse, span, "a cost goes on a label, not on a register");
        };
        self.grow(selection.members.len(), span)?;
        for label in self.mention(site, path, &selection, label) {
            let TargetKind::Label(process, _) = self.program.target(label).kind else {
                let message = "a process takes no step at `end` or `fault`, so they have no cost";
                return self.fail(ErrorCode::Misuse, span, message);
            };
            for &statement in self.labelled.get(&label).into_iter().flatten() {
                let new = Priced { label, first: span, by_family: None, by_member: None, cost };
                let priced = statements.entry((process, statement)).or_insert(new);
                let slot = if path.index.is_some() {
                    &mut priced.by_member
                } else {
                    &mut priced.by_family
                };
                let earlier =
                    slot.replace(span).or((priced.label != label).then_some(priced.first));
                if let Some(earlier) = earlier {
                    let error =
                        Error::new(ErrorCode::Duplicate, span, "this statement already has a cost");
                    self.report.add(error.with_related(earlier, "given here"));
                    return None;
                }
                if path.index.is_some() || priced.by_member.is_none() {
                    priced.cost = cost;
                }
            }
        }
        Some(())
    }

    /// A label prices every instruction of its statement, and none of the functions that it calls.
    fn apply_label_costs(&mut self, statements: &HashMap<(ProcessId, StatementId), Priced>) {
        for (id, process) in self.program.processes.iter_mut().enumerate() {
            for instruction in &mut process.code {
                instruction.cost =
                    statements.get(&(id.into(), instruction.statement)).and_then(|it| it.cost);
            }
        }
    }
}

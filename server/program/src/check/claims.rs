//! `expect` items.

use ptso_syntax::tree::{self, ExprKind, Item};
use ptso_syntax::{Kind, Parse, Span, format_condition};

use super::expression::meaning;
use super::selection::Part;
use super::{Checker, Position};
use crate::scope::{Context, Symbol};
use crate::{Claim, ClaimKind, ClaimSource, Comparison, Question, Target, TargetId, TargetSource};

const VERDICTS: [(Kind, ClaimKind); 4] = [
    (Kind::Never, ClaimKind::Never),
    (Kind::Eventually, ClaimKind::Eventually),
    (Kind::Repeatedly, ClaimKind::Repeatedly),
    (Kind::Finitely, ClaimKind::Finitely),
];
const QUESTIONS: [(Kind, Question); 3] = [
    (Kind::Reach, Question::Reach),
    (Kind::Repeat, Question::Repeat),
    (Kind::Cost, Question::Cost),
];
const COMPARISONS: [(Kind, Comparison); 4] = [
    (Kind::Less, Comparison::Less),
    (Kind::LessOrEqual, Comparison::LessOrEqual),
    (Kind::Greater, Comparison::Greater),
    (Kind::GreaterOrEqual, Comparison::GreaterOrEqual),
];

impl<'a> Checker<'a> {
    pub(super) fn claims(&mut self, parse: &'a Parse) {
        for section in parse.sections() {
            let Some(Item::Claim { target, kind }) = section.item() else { continue };
            let target_span = section.span(target.extent);
            let targets = self.claimed_targets(&Position::new(section, Context::Condition), target);
            let kind = self.claim_kind(&Position::new(section, Context::Constant), kind);
            let (Some(targets), Some(kind)) = (targets, kind) else { continue };
            for target in targets {
                self.program.claims.push(Claim { target, kind });
                self.map.claims.push(ClaimSource { span: section.item_span(), target_span });
            }
        }
        self.map.targets.iter_mut().for_each(|target| target.uses.sort());
    }

    /// One target, or for a label of a family one for each member.
    fn claimed_targets(&mut self, site: &Position<'a>, tree: &tree::Expr) -> Option<Vec<TargetId>> {
        if let ExprKind::Path(path) = &tree.kind {
            if self.is_hang(site, path) {
                return self.claimed_hangs(site, path);
            }
            if let Some(member) = path.member {
                let selection = self.select(site, path, member)?;
                if let Part::Label(label) = selection.part {
                    self.grow(selection.members.len(), site.section.span(tree.extent))?;
                    return Some(self.mention(site, path, &selection, label));
                }
            } else if let Symbol::Target(target) = self.symbol(site, path, &[])? {
                self.map.targets[target].uses.push(site.section.span(path.name));
                return Some(vec![self.map.targets[target].id]);
            }
        }
        Some(vec![self.claimed_condition(site, tree)?])
    }

    /// A condition in a claim becomes a target, whose name is its text.
    fn claimed_condition(&mut self, site: &Position<'a>, tree: &tree::Expr) -> Option<TargetId> {
        let size = self.size;
        let (condition, span) = (self.expression(site, tree), site.section.span(tree.extent));
        self.take_used_targets();
        self.admit(self.measure(condition.as_ref()?), self.size - size, span)?;
        let name = format_condition(site.section.text(tree.extent));
        Some(self.claimed_target(site, span, Target::named(&name, condition?)))
    }

    /// A target that only claims declare. The first of them stands for it in the text.
    pub(super) fn claimed_target(
        &mut self,
        site: &Position<'a>,
        name_span: Span,
        target: Target,
    ) -> TargetId {
        let fresh = TargetId::from(self.program.targets.len());
        let id = *self.claimed_conditions.entry(target.name.clone()).or_insert(fresh);
        if id == fresh {
            self.program.targets.push(target);
            let span = site.section.item_span();
            self.map.targets.push(TargetSource { id, name_span, span, uses: Vec::new() });
        }
        id
    }

    fn claim_kind(&mut self, site: &Position<'a>, kind: &tree::ClaimKind) -> Option<ClaimKind> {
        Some(match kind {
            tree::ClaimKind::Verdict(verdict) => meaning(&VERDICTS, verdict.kind),
            tree::ClaimKind::Compare { question, comparison, bound } => ClaimKind::Compare(
                meaning(&QUESTIONS, question.kind),
                meaning(&COMPARISONS, comparison.kind),
                self.decimal(site, bound)?,
            ),
        })
    }
}

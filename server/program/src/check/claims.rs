//! `expect` items.

use ptso_syntax::tree::{self, ExprKind, Item};
use ptso_syntax::{ErrorCode, Kind, Parse};

use super::condition::Part;
use super::expression::meaning;
use super::{Checker, Position};
use crate::scope::{Context, Symbol};
use crate::{Claim, ClaimKind, ClaimSource, Comparison, Question, TargetId};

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
            let target = self.claimed_target(&Position::new(section, Context::Condition), target);
            let kind = self.claim_kind(&Position::new(section, Context::Constant), kind);
            if let (Some(target), Some(kind)) = (target, kind) {
                self.program.claims.push(Claim { target, kind });
                self.map.claims.push(ClaimSource { span: section.item_span(), target_span });
            }
        }
        self.map.targets.iter_mut().for_each(|target| target.uses.sort());
    }

    fn claimed_target(&mut self, site: &Position<'a>, tree: &tree::Expr) -> Option<TargetId> {
        match &tree.kind {
            ExprKind::Missing => return None,
            ExprKind::Path(path) => {
                if let Some(member) = path.member {
                    let selection = self.select_one(site, path, member)?;
                    if let Part::Label(label) = selection.part {
                        return self.mention(site, path, &selection, label).pop();
                    }
                } else if let Symbol::Target(target) = self.symbol(site, path, &[])? {
                    self.map.targets[target].uses.push(site.section.span(path.name));
                    return Some(self.map.targets[target].id);
                }
            }
            ExprKind::Literal(_)
            | ExprKind::Call(_)
            | ExprKind::Unary(..)
            | ExprKind::Chain(..) => {}
        }
        let message = "expected a label or a target's name; name a condition with `target t = …`";
        self.fail(ErrorCode::Misuse, site.section.span(tree.extent), message)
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

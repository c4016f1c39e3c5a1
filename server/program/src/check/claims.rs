//! `expect` items.

use ptso_syntax::tree::{self, ExprKind, Item};
use ptso_syntax::{ErrorCode, Kind, Parse};

use super::condition::Part;
use super::{Checker, Site};
use crate::scope::{Context, Symbol};
use crate::{Claim, ClaimKind, ClaimSource, Comparison, Question, TargetId};

impl<'a> Checker<'a> {
    pub(super) fn claims(&mut self, parse: &'a Parse) {
        for section in parse.sections() {
            let Some(Item::Claim { target, kind }) = section.item() else { continue };
            let target_span = section.span(target.extent);
            let target = self.claimed_target(&Site::new(section, Context::Condition), target);
            let kind = self.claim_kind(&Site::new(section, Context::Constant), kind);
            if let (Some(target), Some(kind)) = (target, kind) {
                self.program.claims.push(Claim { target, kind });
                self.map.claims.push(ClaimSource { span: section.item_span(), target_span });
            }
        }
        self.map.targets.iter_mut().for_each(|target| target.uses.sort());
    }

    fn claimed_target(&mut self, site: &Site<'a>, tree: &tree::Expr) -> Option<TargetId> {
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
            _ => {}
        }
        let message = "expected a label or a target's name; name a condition with `target t = …`";
        self.fail(ErrorCode::Misuse, site.section.span(tree.extent), message)
    }

    fn claim_kind(&mut self, site: &Site<'a>, kind: &tree::ClaimKind) -> Option<ClaimKind> {
        Some(match kind {
            tree::ClaimKind::Verdict(verdict) => match verdict.kind {
                Kind::Never => ClaimKind::Never,
                Kind::Eventually => ClaimKind::Eventually,
                Kind::Repeatedly => ClaimKind::Repeatedly,
                _ => ClaimKind::Finitely,
            },
            tree::ClaimKind::Compare { question, comparison, bound } => {
                let question = match question.kind {
                    Kind::Reach => Question::Reach,
                    Kind::Repeat => Question::Repeat,
                    _ => Question::Cost,
                };
                let comparison = match comparison.kind {
                    Kind::Less => Comparison::Less,
                    Kind::LessOrEqual => Comparison::LessOrEqual,
                    Kind::Greater => Comparison::Greater,
                    _ => Comparison::GreaterOrEqual,
                };
                ClaimKind::Compare(question, comparison, self.decimal(site, bound)?)
            }
        })
    }
}

//! `hang` and `p.hang` in claims.

use ptso_syntax::ErrorCode;
use ptso_syntax::tree::Path;

use super::{Checker, Position};
use crate::scope::Symbol;
use crate::{HANG, TargetId};

impl<'a> Checker<'a> {
    /// A target hides `hang`, and a label or a register hides `p.hang`.
    pub(super) fn is_hang(&self, site: &Position<'a>, path: &Path) -> bool {
        let (scopes, name) = (self.scopes, site.section.text(path.name));
        match path.member {
            None => {
                let symbol =
                    scopes.resolve_at(name, site.context, site.section.span(path.name).start);
                name == HANG && path.index.is_none() && !matches!(symbol, Some(Symbol::Target(_)))
            }
            Some(member) => {
                site.section.text(member) == HANG
                    && path.inner.is_none()
                    && scopes
                        .process(name)
                        .is_some_and(|family| scopes.member(family, HANG).is_none())
            }
        }
    }

    /// Inside a condition, a constant or a variable of that name means what it always did.
    pub(super) fn refuse_hang(&mut self, site: &Position<'a>, path: &Path) -> Option<()> {
        let start = site.section.span(path.name).start;
        let is_declared =
            path.member.is_none() && self.scopes.resolve_at(HANG, site.context, start).is_some();
        if is_declared || !self.is_hang(site, path) {
            return Some(());
        }
        let message =
            "a hang cannot be part of a condition; claim it by itself, as in `expect never hang`";
        self.fail(ErrorCode::Misuse, site.section.span(path.extent), message)
    }

    /// One target, or for a family one for each member.
    pub(super) fn claimed_hangs(
        &mut self,
        site: &Position<'a>,
        path: &Path,
    ) -> Option<Vec<TargetId>> {
        let span = site.section.span(path.extent);
        let processes = match self
            .scopes
            .process(site.section.text(path.name))
            .filter(|_| path.member.is_some())
        {
            None => vec![None],
            Some(family) => {
                let (layout, members) = self.members(site, path, family)?;
                members.map(|member| Some(layout.process(member))).collect()
            }
        };
        // After an error some processes are missing, or have jumps that lead nowhere.
        if self.report.count() > 0 {
            return None;
        }
        let mut ids = Vec::new();
        for process in processes {
            let all = &self.program.processes;
            let own = process.map_or(&all[..], |it| std::slice::from_ref(&all[it.index()]));
            self.grow(
                1 + own.iter().map(|it| it.code.len() / 16 + it.loops.len()).sum::<usize>(),
                span,
            )?;
            ids.push(self.claimed_target(site, span, self.program.hang_target(process)));
        }
        Some(ids)
    }
}

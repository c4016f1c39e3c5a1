//! What a name in an expression means, and what to say of one that is unknown.

use ptso_syntax::tree::Path;
use ptso_syntax::{Error, ErrorCode, Hint, NameKind};

use super::{Checker, Position, habits};
use crate::Expr;
use crate::scope::{Context, LocalKind, Symbol};

impl<'a> Checker<'a> {
    /// The meaning of a path without a member. An unknown name could be declared as `kinds`.
    pub(super) fn symbol(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        kinds: &[NameKind],
    ) -> Option<Symbol> {
        let (name, span) = (site.section.text(path.name), site.section.span(path.extent));
        if path.member.is_some() {
            let message = "only a target, claim or cost can name a process's label or register";
            return self.fail(ErrorCode::Misuse, span, message);
        }
        let Some(symbol) = self.scopes.resolve_at(name, site.context, span.start) else {
            self.unknown_name(site, path, kinds);
            return None;
        };
        let is_shared = matches!(symbol, Symbol::Variable(_))
            || matches!(symbol, Symbol::Local(it) if self.scopes.locals[it].kind == LocalKind::SharedParameter);
        if path.index.is_some() && !is_shared {
            let message = format!("`{name}` is {}, not an array", self.scopes.noun(symbol));
            return self.fail(ErrorCode::Misuse, span, message);
        }
        Some(symbol)
    }

    fn unknown_name(&mut self, site: &Position<'a>, path: &Path, kinds: &[NameKind]) {
        let scopes = self.scopes;
        let (name, span) = (site.section.text(path.name), site.section.span(path.name));
        if !self.report.would_name(span) {
            return self.report.add(Error::new(ErrorCode::UnknownName, span, ""));
        }
        let in_condition = matches!(site.context, Context::Condition | Context::Final);
        // Most files have few processes, and this search runs for every unknown name.
        let mut owners = (0..scopes.processes.len()).take(if in_condition { 32 } else { 0 });
        if let Some(owner) = owners.find(|&owner| scopes.member(owner, name).is_some()) {
            let first = self.first_member(owner);
            let error = self.report.unknown(span, format!("`{name}` needs its process"), []);
            return self.report.add(error.with_near_miss(Some(&format!("{first}.{name}"))));
        }
        let message = match scopes.process(name) {
            Some(_) if in_condition => {
                format!("`{name}` is a process; add a label, such as `.end`")
            }
            _ if scopes.function(name).is_some() => {
                format!("`{name}` is a function; call it, as in `{name}()`")
            }
            _ if let Some(local) =
                scopes.locals.iter().find(|it| it.name == name && it.owner == site.context) =>
            {
                let message =
                    format!("`{name}` is {}, and this is outside its scope", local.kind.noun());
                let error = Error::new(ErrorCode::UnknownName, span, message);
                return self.report.add(error.with_related(local.span, "declared here"));
            }
            _ if let Some(advice) = habits::advice_on_name(name) => {
                let message = format!("`{name}` is not declared; {advice}");
                return self.report.add(Error::new(ErrorCode::UnknownName, span, message));
            }
            _ => format!("`{name}` is not declared"),
        };
        let visible =
            scopes.visible_at(site.context, span.start).map(|symbol| scopes.declaration(symbol).0);
        // Only what is assigned to is likelier a register than a variable, and it cannot be a literal.
        let literals =
            ["true", "false"].into_iter().filter(|_| kinds.first() != Some(&NameKind::Register));
        let mut error = self.report.unknown(span, message, visible.chain(literals));
        let kinds = match path.index {
            Some(_) if kinds.contains(&NameKind::Variable) => &[NameKind::Array],
            Some(_) => &[][..],
            None => kinds,
        };
        error.hints.extend(kinds.iter().copied().map(Hint::Declare));
        self.report.add(error);
    }

    /// The value of a constant or of a family's index. Other symbols are not allowed `there`.
    pub(super) fn constant_leaf<L>(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        symbol: Symbol,
        there: &str,
    ) -> Option<Expr<L>> {
        let quantified = |local| self.quantified.iter().find(|(other, _)| *other == local);
        let value = match symbol {
            Symbol::Constant(constant) => self.values[constant],
            Symbol::Index(_) => site.index,
            Symbol::Local(local) if let Some(&(_, value)) = quantified(local) => value,
            Symbol::Variable(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Register { .. }
            | Symbol::Label { .. }
            | Symbol::Function(_)
            | Symbol::FunctionLabel { .. }
            | Symbol::Local(_) => {
                let name = site.section.text(path.name);
                let message = format!("`{name}` is {}, {there}", self.scopes.noun(symbol));
                self.fail(ErrorCode::Misuse, site.section.span(path.name), message)
            }
        };
        value.map(Expr::Constant)
    }
}

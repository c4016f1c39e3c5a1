//! What a process starts with: the values of its registers, and its pending writes.

use ptso_syntax::tree::{self, ExprKind, Setting};
use ptso_syntax::{ErrorCode, NameKind, excerpt};

use super::{Checker, Position};
use crate::scope::{Declaration, Symbol};
use crate::{Register, Write};

impl<'a> Checker<'a> {
    pub(super) fn register(&mut self, site: &Position<'a>, register: &Declaration<'a>) -> Register {
        if register.tree.length.is_some() {
            let message = "a register holds one value; only a shared variable can be an array";
            self.fail::<()>(ErrorCode::Misuse, register.span, message);
        }
        let range = self.declared_range(site, register.tree);
        let value =
            register.tree.value.as_ref().filter(|it| self.is_constant_start(site, register, it));
        let initial = self.stored(site, value, register.name, range);
        Register { name: register.name.to_owned(), initial, range: Some(range) }
    }

    /// `reg r = x` looks like a read, but a `reg` takes no step.
    fn is_constant_start(
        &mut self,
        site: &Position<'a>,
        register: &Declaration<'a>,
        value: &tree::Expr,
    ) -> bool {
        let mut varies = false;
        value.walk(&mut |part| {
            if let ExprKind::Path(path) = &part.kind {
                let (name, offset) =
                    (site.section.text(path.name), site.section.span(path.name).start);
                let symbol = self.scopes.resolve_at(name, site.context, offset);
                varies |= matches!(
                    symbol,
                    Some(Symbol::Variable(_) | Symbol::Register { .. } | Symbol::Local(_))
                );
            }
            varies |= matches!(part.kind, ExprKind::Call(_));
        });
        if varies {
            let (name, value_text) = (register.name, excerpt(site.section.text(value.extent)));
            let message = format!(
                "a `reg` starts at a constant, before any step; write `let {name} = {value_text}`, or \
                 `reg {name}` and then `{name} := {value_text}`"
            );
            self.fail::<()>(ErrorCode::Misuse, site.section.span(value.extent), message);
        }
        !varies
    }

    pub(super) fn pending(
        &mut self,
        site: &Position<'a>,
        Setting { path, value }: &Setting,
    ) -> Option<Write> {
        let symbol = self.symbol(site, path, &[NameKind::Variable]);
        let Some(Symbol::Variable(variable)) = symbol else {
            self.constant(site, value);
            let message = format!(
                "a pending write goes to a shared variable, and this is {}",
                self.scopes.noun(symbol?)
            );
            return self.fail(ErrorCode::Misuse, site.section.span(path.name), message);
        };
        let (name, range) = (site.section.text(path.name), self.program.variables[variable].range);
        let value = self.stored(site, Some(value), name, range);
        Some(Write { address: self.cell(site, path, variable)?, value })
    }
}

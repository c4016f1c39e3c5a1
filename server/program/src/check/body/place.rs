//! The cells that statements read and write.

use std::rc::Rc;

use ptso_syntax::tree::{self, ExprKind, Path};
use ptso_syntax::{NameKind, excerpt};

use super::value::{Form, Pending};
use super::{Binding, Lowerer};
use crate::check::calls::size_of;
use crate::scope::Symbol;
use crate::{Address, BinaryOp, Expr, Operand, Place, Value};

/// An index that a `var` parameter has. Calls hand it on without copying it, and only its uses add
/// to the program's size.
#[derive(Clone)]
pub(super) struct BoundIndex {
    /// `None` after an error.
    expr: Option<Rc<Expr<Operand>>>,
    size: usize,
}

impl BoundIndex {
    pub fn new(expr: Option<Expr<Operand>>) -> Self {
        Self { size: expr.as_ref().map_or(0, size_of), expr: expr.map(Rc::new) }
    }
}

impl<'a> Lowerer<'_, 'a> {
    /// The variable that a shared name stands for, with the indexes that a `var` parameter has.
    pub(super) fn shared(&self, symbol: Symbol) -> Option<(usize, Vec<BoundIndex>)> {
        if let Symbol::Variable(variable) = symbol {
            return Some((variable, Vec::new()));
        }
        let Symbol::Local(local) = symbol else { return None };
        let Binding::Shared(variable, indexes) = self.frame.bindings.get(&local)? else {
            return None;
        };
        Some((*variable, indexes.clone()))
    }

    /// Works out the indexes, and gives a place with no read in it. `later` are the expressions
    /// that come between the indexes and the access. An index is checked before their events.
    ///
    /// A constant index out of range stays an index: it faults only if the statement runs.
    pub(super) fn place(
        &mut self,
        path: &'a Path,
        symbol: Symbol,
        later: &[&tree::Expr],
    ) -> Option<Place> {
        let site = self.frame.site;
        let found = self.shared(symbol).filter(|(variable, given)| {
            self.checker.check_indexes(&site, path, *variable, given.len()).is_some()
        });
        let Some((variable, given)) = found else {
            path.indexes().for_each(|index| drop(self.value(index)));
            return None;
        };
        self.checker.grow(given.iter().map(|index| index.size).sum(), self.span(path.extent))?;
        let described = &self.checker.program.variables[variable];
        let (base, length, lengths) = (described.base, described.length, described.lengths.clone());
        let given = given.into_iter().map(|index| Err(index.expr.as_deref().cloned()));
        let indexes = given.chain(path.indexes().map(Ok));
        let has_later_event = later.iter().any(|tree| !self.events(tree).is_none());
        // The place checks the one index of a plain array itself, unless that would be too late.
        let is_checked_early = has_later_event || lengths.len() > 1;
        let mut offset: Option<Pending> = None;
        for (dimension, index) in indexes.enumerate() {
            let length =
                lengths.get(dimension).map_or(Pending::ERROR, |&it| Pending::constant(it.into()));
            let mut before = offset.map(|offset| offset.join(BinaryOp::Multiply, length.clone()));
            if index.as_ref().is_ok_and(|tree| !self.events(tree).is_none()) {
                before = before.map(|before| self.set_aside(before));
            }
            let index =
                index.map_or_else(|expr| Pending { expr, form: Form::Work }, |it| self.value(it));
            let index = if is_checked_early { index.join(BinaryOp::Index, length) } else { index };
            offset = Some(match before {
                Some(before) => before.join(BinaryOp::Add, index),
                None => index,
            });
        }
        let Some(offset) = offset else { return Some(Place::Cell(base)) };
        let offset =
            if has_later_event { self.set_aside(offset) } else { self.without_read(offset) };
        let (index, length) = (offset.expr?, length?);
        if let Expr::Constant(at) = index
            && (0..Value::from(length)).contains(&at)
        {
            return Some(Place::Cell(Address(base.0 + at as u32)));
        }
        Some(Place::Element { base, length, index: Box::new(index) })
    }

    /// The path and symbol of an argument that has to be shared. `user` says what takes it.
    pub(super) fn shared_argument(
        &mut self,
        argument: &'a tree::Expr,
        user: &str,
    ) -> Option<(&'a Path, Symbol)> {
        if let ExprKind::Path(path) = &argument.kind {
            let site = self.frame.site;
            let symbol = self.checker.symbol(&site, path, &[NameKind::Variable])?;
            if self.is_shared(path) {
                return Some((path, symbol));
            }
        }
        let found = excerpt(self.text(argument.extent));
        self.misuse(argument.extent, format!("{user} a shared variable, and `{found}` is not one"))
    }
}

//! Ranges as they are written, and the initial values that are stored under them.

use ptso_syntax::ErrorCode;
use ptso_syntax::tree::{self, Declarator, Expr, ExprKind, Item};

use super::{Checker, Position, habits};
use crate::scope::{Context, Symbol};
use crate::{NAMED_RANGES, Value, ValueRange};

/// The two ends of a `domain` item, or only its size.
pub(super) fn domain_bounds(item: &Item) -> Option<(Option<&Expr>, &Expr)> {
    if let Item::DomainRange(low, high) = item {
        return Some((Some(low), high));
    }
    if let Item::Domain(size) = item { Some((None, size)) } else { None }
}

impl<'a> Checker<'a> {
    /// `low..high`, or with no `low` a name such as `u8` or a number of values.
    pub(super) fn range(
        &mut self,
        site: &Position<'a>,
        low: Option<&Expr>,
        high: &Expr,
    ) -> Option<ValueRange> {
        let Some(low) = low else { return self.range_without_ends(site, high) };
        let (from, to) = (self.constant(site, low), self.constant(site, high));
        let range = ValueRange { low: from?, high: to? };
        if range.low >= range.high {
            let message = format!(
                "the range {}..{} is empty, since it leaves out its end",
                range.low, range.high
            );
            return self.fail(
                ErrorCode::BadValue,
                site.section.span(low.extent.to(high.extent)),
                message,
            );
        }
        Some(range)
    }

    fn range_without_ends(&mut self, site: &Position<'a>, tree: &Expr) -> Option<ValueRange> {
        if let ExprKind::Path(path) = &tree.kind
            && let name = site.section.text(path.extent)
            && !matches!(self.scopes.resolve(name, Context::Constant), Some(Symbol::Constant(_)))
        {
            if let Some(&(_, range)) = NAMED_RANGES.iter().find(|(other, _)| *other == name) {
                return Some(range);
            }
            if let Some(advice) = habits::advice_on_range(name) {
                let message = format!("there is no range `{name}`; {advice}");
                return self.fail(ErrorCode::UnknownName, site.section.span(path.extent), message);
            }
        }
        self.constant_in(site, tree, 1..=Value::MAX, "the number of values").map(ValueRange::below)
    }

    /// `None` if there is none, or it has an error.
    pub(super) fn own_range(
        &mut self,
        site: &Position<'a>,
        range: Option<&tree::Range>,
    ) -> Option<ValueRange> {
        range.and_then(|range| self.range(site, range.low.as_ref(), &range.high))
    }

    /// The range of a `var` or a `reg`. One without an initial value starts at 0, so must hold it.
    pub(super) fn declared_range(&mut self, site: &Position<'a>, tree: &Declarator) -> ValueRange {
        let range = self.own_range(site, tree.range.as_deref()).unwrap_or(self.domain);
        if tree.value.is_none() && !range.contains(0) {
            let name = site.section.text(tree.name);
            let message = format!(
                "`{name}` holds {range}, so it cannot start at 0; give it a value, as in `= {}`",
                range.low
            );
            self.fail::<()>(ErrorCode::BadValue, site.section.span(tree.name), message);
        }
        range
    }

    /// What a variable or register with this name holds at first.
    pub(super) fn stored(
        &mut self,
        site: &Position<'a>,
        tree: Option<&Expr>,
        name: &str,
        range: ValueRange,
    ) -> Value {
        let Some((tree, value)) = tree.and_then(|tree| Some((tree, self.constant(site, tree)?)))
        else {
            return range.wrap(0);
        };
        self.remark_on_store(site.section.span(tree.extent), value, name, range);
        range.wrap(value)
    }
}

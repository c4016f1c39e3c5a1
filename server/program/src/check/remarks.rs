//! What is allowed, but is often a slip.

use ptso_syntax::{Span, excerpt};

use super::Checker;
use crate::{Remark, RemarkKind, Value, ValueRange};

impl Checker<'_> {
    /// A negative constant is a common way to write the greatest value, and gets no remark.
    pub(super) fn remark_on_store(
        &mut self,
        span: Span,
        value: Value,
        name: &str,
        range: ValueRange,
    ) {
        if value > 0 && !range.contains(value) {
            let (name, stored) = (excerpt(name), range.wrap(value));
            let message = format!("{value} wraps to {stored}, since `{name}` holds {range}");
            self.map.remarks.push(Remark { span, kind: RemarkKind::OutOfRange, message });
        }
    }

    pub(super) fn remark_on_comparison(
        &mut self,
        span: Span,
        value: Value,
        name: &str,
        range: ValueRange,
    ) {
        if !range.contains(value) {
            let message = format!("`{}` holds {range}, so it is never {value}", excerpt(name));
            self.map.remarks.push(Remark { span, kind: RemarkKind::OutOfRange, message });
        }
    }

    pub(super) fn remark_on_update(&mut self, span: Span, statement: Span, name: &str) {
        let message = format!(
            "this reads `{}` and then writes it, in two steps: another process can come between \
             them, which an atomic would not allow",
            excerpt(name)
        );
        self.map.remarks.push(Remark { span, kind: RemarkKind::ReadThenWrite(statement), message });
    }

    /// Every member of a family and every call makes the same remarks again.
    pub(super) fn sort_remarks(&mut self) {
        self.map.remarks.sort_by_key(|remark| remark.span);
        self.map.remarks.dedup_by_key(|remark| (remark.span, remark.kind));
    }
}

//! How large and how deep a condition is, with the targets that it names written out.

use ptso_syntax::{ErrorCode, Span, limits};

use super::Checker;
use crate::{Condition, Expr, Observation};

/// The tallest tree that the limit on nesting allows one expression: at each level, ten
/// precedences, a sign and a `final`. Naming other targets must not build a taller one.
const TALLEST: usize = 12 * (limits::NESTING + 2);

#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    size: usize,
    height: usize,
    references: usize,
}

impl Checker<'_> {
    pub(super) fn measure(&self, condition: &Condition) -> Measure {
        let mut inner = Measure::default();
        let mut add = |part: Measure| {
            inner.size = inner.size.saturating_add(part.size);
            inner.height = inner.height.max(part.height);
            inner.references = inner.references.max(part.references);
        };
        if let Expr::Leaf(Observation::Target(id)) = condition {
            let named = self.measures.get(id).copied().unwrap_or_default();
            add(Measure { references: named.references + 1, ..named });
        } else if let Expr::Leaf(Observation::Final(operand)) = condition {
            add(self.measure(operand));
        }
        condition.for_each_child(&mut |child| add(self.measure(child)));
        Measure { size: inner.size.saturating_add(1), height: inner.height + 1, ..inner }
    }

    /// Holds a condition to the limits. Lowering it has `counted` some of its size already.
    pub(super) fn admit(&mut self, measure: Measure, counted: usize, span: Span) -> Option<()> {
        if measure.references > limits::NESTING || measure.height > TALLEST {
            let message = format!(
                "with the targets that it names, this is nested deeper than the limit of {} levels",
                limits::NESTING
            );
            return self.fail(ErrorCode::Limit, span, message);
        }
        self.grow(measure.size.saturating_sub(counted), span)
    }
}

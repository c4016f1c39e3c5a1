//! Constants, and the expressions that must be constant.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use ptso_syntax::tree::{self, ExprKind, Path};
use ptso_syntax::{ErrorCode, NameKind, Parse, Section};

use super::expression::Leaf;
use super::order::{DEFINED_BY_ITSELF, Use, dependency_order};
use super::ranges::domain_bounds;
use super::report::Report;
use super::{Checker, Position};
use crate::scope::{Context, Declaration, Scopes, Symbol};
use crate::{Expr, Fault, Value, ValueRange};

/// The values of a text's constants, as far as they have any: the text need not compile.
pub struct Constants<'a>(Checker<'a>);

impl<'a> Constants<'a> {
    pub fn of(scopes: &'a Scopes<'a>) -> Self {
        Self::with_overrides(scopes, &[])
    }

    /// As [`compile`](crate::compile) takes them. One that names no constant is ignored.
    pub fn with_overrides(scopes: &'a Scopes<'a>, overrides: &[(String, Value)]) -> Self {
        let mut values = vec![None; scopes.constants.len()];
        for (name, value) in overrides {
            if let Some(Symbol::Constant(constant)) = scopes.resolve(name, Context::Constant) {
                values[constant] = Some(*value);
            }
        }
        let mut checker = Checker::new(scopes, Report::silent(), values);
        checker.constants();
        Self(checker)
    }

    /// By [`Scopes::constants`].
    pub fn values(&self) -> &[Option<Value>] {
        &self.0.values
    }

    pub fn evaluate(&mut self, section: Section<'a>, expression: &tree::Expr) -> Option<Value> {
        self.0.constant(&Position::new(section, Context::Constant), expression)
    }

    pub fn range(&mut self, section: Section<'a>, range: &tree::Range) -> Option<ValueRange> {
        self.0.range(&Position::new(section, Context::Constant), range.low.as_ref(), &range.high)
    }

    /// The range of a `var` or `reg` that has none of its own.
    pub fn domain(&mut self, parse: &'a Parse) -> Option<ValueRange> {
        let mut given = parse.sections().filter_map(|it| Some((it, domain_bounds(it.item()?)?)));
        let Some((section, (low, high))) = given.next() else { return Some(self.0.domain) };
        self.0.range(&Position::new(section, Context::Constant), low, high)
    }
}

impl Leaf for Infallible {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Expr<Self>> {
        let symbol = checker.symbol(site, path, &[NameKind::Constant])?;
        checker.constant_leaf(site, path, symbol, "but a constant is needed here")
    }

    fn call<'a>(
        checker: &mut Checker<'a>,
        site: &Position<'a>,
        call: &tree::Call,
    ) -> Option<Expr<Self>> {
        let message = "a constant is needed here, and there are no functions on constants";
        checker.fail(ErrorCode::Misuse, site.section.span(call.extent), message)
    }

    fn range(_: &Checker<'_>, &never: &Self) -> Option<ValueRange> {
        match never {}
    }
}

impl<'a> Checker<'a> {
    /// Fills in the values that are not overridden.
    pub(super) fn constants(&mut self) {
        let constants = &self.scopes.constants;
        let uses: Vec<Vec<Use>> = constants.iter().map(|constant| self.uses(constant)).collect();
        for constant in
            dependency_order(&|it| constants[it].name, DEFINED_BY_ITSELF, &uses, &mut self.report)
        {
            let Declaration { section, tree, .. } = constants[constant];
            let site = Position::new(section, Context::Constant);
            match (&tree.value, self.values[constant]) {
                (Some(value), None) => self.values[constant] = self.constant(&site, value),
                (Some(value), Some(_)) => drop(self.expression::<Infallible>(&site, value)),
                (None, _) => {}
            }
        }
    }

    fn uses(&self, constant: &Declaration<'a>) -> Vec<Use> {
        let mut uses = Vec::new();
        let mut visit = |part: &tree::Expr| {
            if let ExprKind::Path(Path { name, .. }) = part.kind
                && let Some(Symbol::Constant(used)) =
                    self.scopes.resolve(constant.section.text(name), Context::Constant)
            {
                uses.push((used, constant.section.span(name)));
            }
        };
        constant.tree.value.iter().for_each(|value| value.walk(&mut visit));
        uses
    }

    pub(super) fn constant(&mut self, site: &Position<'a>, tree: &tree::Expr) -> Option<Value> {
        let expression = self.expression::<Infallible>(site, tree)?;
        let problem = match expression.evaluate(&mut |&never| match never {}) {
            Ok(value) => return Some(value),
            Err(Fault::DivisionByZero) => "this divides by zero",
            Err(Fault::ShiftOutOfRange) => "this shifts by less than 0 or by more than 63",
            Err(
                Fault::Overflow | Fault::Assertion | Fault::IndexOutOfRange | Fault::DrawOutOfRange,
            ) => "this does not fit in 64 bits",
        };
        self.bad_value(site, tree, problem)
    }

    /// `what` names the value in a message, as in "a weight".
    pub(super) fn constant_in(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Expr,
        range: RangeInclusive<Value>,
        what: &str,
    ) -> Option<Value> {
        let value = self.constant(site, tree)?;
        if value < *range.start() {
            let problem = format!("{what} must be at least {}, but this is {value}", range.start());
            return self.bad_value(site, tree, &problem);
        }
        if value > *range.end() {
            let message = format!("{what} may be at most {}, but this is {value}", range.end());
            return self.fail(ErrorCode::Limit, site.section.span(tree.extent), message);
        }
        Some(value)
    }

    pub(super) fn bad_value<T>(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Expr,
        problem: &str,
    ) -> Option<T> {
        let member = match (site.context, site.index) {
            (Context::Process(process), Some(index)) => {
                format!(" in `{}[{index}]`", self.scopes.processes[process].name)
            }
            _ => String::new(),
        };
        self.fail(ErrorCode::BadValue, site.section.span(tree.extent), format!("{problem}{member}"))
    }
}

//! Constants, and the expressions that must be constant.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use ptso_syntax::tree::{self, ExprKind, Path};
use ptso_syntax::{ErrorCode, NameKind, Section};

use super::expression::Leaf;
use super::order::{Use, dependency_order};
use super::report::Report;
use super::{Checker, Position};
use crate::scope::{Context, Declaration, Scopes, Symbol};
use crate::{Expr, Fault, Value};

/// The values of a text's constants, as far as they have any: the text need not compile.
pub struct Constants<'a>(Checker<'a>);

impl<'a> Constants<'a> {
    pub fn of(scopes: &'a Scopes<'a>) -> Self {
        let mut checker =
            Checker::new(scopes, Report::silent(), vec![None; scopes.constants.len()]);
        checker.constants();
        Self(checker)
    }

    pub fn evaluate(&mut self, section: Section<'a>, expression: &tree::Expr) -> Option<Value> {
        self.0.constant(&Position::new(section, Context::Constant), expression)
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
}

impl<'a> Checker<'a> {
    /// Fills in the values that are not overridden.
    pub(super) fn constants(&mut self) {
        let constants = &self.scopes.constants;
        let uses: Vec<Vec<Use>> = constants.iter().map(|constant| self.uses(constant)).collect();
        for constant in dependency_order(constants, &uses, &mut self.report) {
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
            Err(_) => "this does not fit in 64 bits",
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

    /// What a variable or register holds at first.
    pub(super) fn stored(&mut self, site: &Position<'a>, tree: Option<&tree::Expr>) -> Value {
        let value = tree.and_then(|tree| self.constant(site, tree));
        value.unwrap_or(0).rem_euclid(self.program.domain)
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

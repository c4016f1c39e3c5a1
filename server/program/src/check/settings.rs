//! The domain, the policies and the shared variables.

use num_rational::Ratio as Fraction;
use ptso_syntax::tree::{self, ExprKind, Item};
use ptso_syntax::{Error, ErrorCode, Kind, Parse, Span, limits};

use super::{Checker, DEFAULT_DOMAIN, Position};
use crate::scope::Context;
use crate::{Address, Decimal, LazyUpdate, Ratio, Value, Variable};

impl<'a> Checker<'a> {
    pub(super) fn settings(&mut self, parse: &'a Parse) {
        let (mut domain, mut scheduler, mut update) = (None, None, None);
        for section in parse.sections() {
            let (site, span) = (Position::new(section, Context::Constant), section.item_span());
            match section.item() {
                Some(Item::Domain(size)) => {
                    self.once(&mut domain, span, "`domain`");
                    let size = self.constant_in(&site, size, 1..=Value::MAX, "the domain");
                    self.program.domain = size.unwrap_or(DEFAULT_DOMAIN);
                }
                Some(Item::Scheduler { sticky }) => {
                    self.once(&mut scheduler, span, "`scheduler`");
                    let positive = |ratio: Ratio| ratio.numerator > 0;
                    self.program.sticky = self.ratio(&site, sticky, positive, "a positive number");
                }
                Some(Item::Update { skip, below }) => {
                    self.once(&mut update, span, "`update`");
                    let below_one = |ratio: Ratio| ratio.numerator < ratio.denominator;
                    let skip = self.ratio(&site, skip, below_one, "at least 0 and less than 1");
                    let below = self.constant_in(&site, below, 0..=u32::MAX.into(), "`below`");
                    self.program.lazy = skip
                        .zip(below)
                        .map(|(skip, below)| LazyUpdate { skip, below: below as u32 });
                }
                _ => {}
            }
        }
    }

    /// Reports `what` at `span` if it has been given before.
    pub(super) fn once(&mut self, first: &mut Option<Span>, span: Span, what: &str) {
        if let Some(first) = *first {
            let error = Error::new(ErrorCode::Duplicate, span, format!("{what} is given twice"));
            self.report.add(error.with_related(first, "first given here"));
        }
        first.get_or_insert(span);
    }

    pub(super) fn variables(&mut self) {
        let mut has_room = true;
        for variable in &self.scopes.variables {
            let site = Position::new(variable.section, Context::Constant);
            let initial = self.stored(&site, variable.tree.value.as_ref());
            let base = self.program.memory.len();
            let length = variable.tree.length.as_ref().and_then(|length| {
                self.constant_in(
                    &site,
                    length,
                    1..=limits::CELLS as Value,
                    "the length of an array",
                )
            });
            let end = base + length.unwrap_or(1) as usize;
            if end <= limits::CELLS {
                self.program.memory.resize(end, initial);
            } else if std::mem::take(&mut has_room) {
                let message = format!("shared memory may have at most {} cells", limits::CELLS);
                self.report.add(Error::new(ErrorCode::Limit, variable.span, message));
            }
            self.program.variables.push(Variable {
                name: variable.name.to_owned(),
                base: Address::from(base),
                length: length.map(|length| length as u32),
            });
        }
    }

    fn ratio(
        &mut self,
        site: &Position<'a>,
        tree: &tree::Expr,
        is_allowed: impl Fn(Ratio) -> bool,
        allowed: &str,
    ) -> Option<Ratio> {
        let decimal = self.decimal(site, tree)?;
        match exact_ratio(decimal) {
            Some(ratio) if is_allowed(ratio) => Some(ratio),
            None if decimal.digits > 0 => {
                let message =
                    "this number is too large or too fine for a fraction of 64-bit integers";
                self.fail(ErrorCode::Limit, site.section.span(tree.extent), message)
            }
            _ => self.bad_value(site, tree, &format!("this must be {allowed}")),
        }
    }

    /// A number or a constant. Arithmetic is refused, because `3/4` would silently be 0.
    pub(super) fn decimal(&mut self, site: &Position<'a>, tree: &tree::Expr) -> Option<Decimal> {
        let span = site.section.span(tree.extent);
        let (sign, unsigned) = match &tree.kind {
            ExprKind::Unary(sign, operand) if sign.kind == Kind::Minus => (-1, &operand.kind),
            kind @ (ExprKind::Missing
            | ExprKind::Literal(_)
            | ExprKind::Path(_)
            | ExprKind::Call(_)
            | ExprKind::Unary(..)
            | ExprKind::Chain(..)) => (1, kind),
        };
        match unsigned {
            ExprKind::Literal(token) if matches!(token.kind, Kind::Integer | Kind::Decimal) => {
                let decimal = parse_decimal(site.section.text(token.extent)).or_else(|| {
                    let message = format!(
                        "a number may have at most 18 significant digits, and an exponent within ±{}",
                        limits::EXPONENT
                    );
                    self.fail(ErrorCode::Limit, span, message)
                })?;
                Some(Decimal { digits: sign * decimal.digits, ..decimal })
            }
            ExprKind::Path(_) | ExprKind::Missing => {
                Some(Decimal { digits: self.constant(site, tree)?, exponent: 0 })
            }
            ExprKind::Literal(_)
            | ExprKind::Call(_)
            | ExprKind::Unary(..)
            | ExprKind::Chain(..) => self.fail(
                ErrorCode::Misuse,
                span,
                "expected a number such as `0.75`, or a constant",
            ),
        }
    }
}

/// Drops trailing zeros only where the digits would not fit otherwise.
fn parse_decimal(text: &str) -> Option<Decimal> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let kept = if all.parse::<i64>().is_ok() { &all } else { all.trim_end_matches('0') };
    let shift = (all.len() - kept.len()) as i32 - fraction.len() as i32;
    let exponent = exponent.parse::<i32>().ok()?.checked_add(shift)?;
    let digits = kept.parse().ok()?;
    (-limits::EXPONENT..=limits::EXPONENT)
        .contains(&exponent)
        .then_some(Decimal { digits, exponent })
}

/// In lowest terms, so that `0.5` and `0.50` make equal programs.
fn exact_ratio(Decimal { digits, exponent }: Decimal) -> Option<Ratio> {
    let digits = u128::try_from(digits).ok()?;
    let scale = if digits == 0 { 1 } else { 10_u128.checked_pow(exponent.unsigned_abs())? };
    let fraction = match exponent {
        0.. => Fraction::from_integer(digits.checked_mul(scale)?),
        _ => Fraction::new(digits, scale),
    };
    let (numerator, denominator) = fraction.into_raw();
    Some(Ratio { numerator: numerator.try_into().ok()?, denominator: denominator.try_into().ok()? })
}

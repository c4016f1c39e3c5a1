//! The domain and the policies.

use num_rational::Ratio as Fraction;
use ptso_syntax::tree::{self, ExprKind, Item};
use ptso_syntax::{Error, ErrorCode, Kind, Parse, Span, Token, limits};

use super::ranges::domain_bounds;
use super::{Checker, Position};
use crate::scope::Context;
use crate::{Decimal, LazyUpdate, Ratio};

impl<'a> Checker<'a> {
    pub(super) fn settings(&mut self, parse: &'a Parse) {
        let (mut domain, mut scheduler, mut update) = (None, None, None);
        for section in parse.sections() {
            let (site, span) = (Position::new(section, Context::Constant), section.item_span());
            match section.item() {
                Some(item) if let Some((low, high)) = domain_bounds(item) => {
                    self.once(&mut domain, span, "`domain`");
                    self.domain = self.range(&site, low, high).unwrap_or(self.domain);
                    self.program.domain = self.domain.high.saturating_sub(self.domain.low);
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

    pub(super) fn ratio(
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
        let (sign, unsigned) = if let ExprKind::Unary(sign, operand) = &tree.kind
            && sign.kind == Kind::Minus
        {
            (-1, &operand.kind)
        } else {
            (1, &tree.kind)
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
            ExprKind::Path(_)
            | ExprKind::Missing
            | ExprKind::Literal(Token { kind: Kind::SpeltInteger, .. }) => {
                Some(Decimal { digits: self.constant(site, tree)?, exponent: 0 })
            }
            ExprKind::Literal(_)
            | ExprKind::Call(_)
            | ExprKind::Unary(..)
            | ExprKind::Chain(..)
            | ExprKind::Conditional(..)
            | ExprKind::Quantifier(_)
            | ExprKind::List(_) => self.fail(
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

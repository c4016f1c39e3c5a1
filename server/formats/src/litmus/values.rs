//! Which values a test can hold, and the domain that has room for them.
//!
//! The lowered program computes with plain integers. That is what the processor does as long as
//! every value fits each operand size through which it passes. So locations that exchange values
//! form a class with one range. Constants are checked against it here, and where arithmetic might
//! leave it, the class is *guarded*: the program gets a target that holds once it has.

use std::collections::HashMap;

use ptso_program::Value;
use ptso_syntax::Span;

use super::bounds::Bounds;
use super::registers::Width;
use super::tree::{Instruction, Kind, Location, Number, Operator, Part, Source, Test};
use super::{Error, unsupported};

const LARGEST_DOMAIN: i128 = 1 << 62;
/// A loop may count this far, or to `LOOP_FACTOR` times its largest constant. Following a counter
/// that nothing bounds to the end of 32 bits would exhaust every budget.
const LOOP_LIMIT: i128 = 4096;
const LOOP_FACTOR: i128 = 64;
/// After so many rounds a hull that still grows is given up on, and the class is guarded.
const ROUNDS: usize = 64;

#[derive(Default)]
struct Class {
    /// The narrowest and the widest operand size.
    widths: Option<(Width, Width)>,
    /// Some instruction reads the top bit as a sign.
    computed: bool,
    shifted_unsigned: bool,
    arithmetic: Vec<Arithmetic>,
    limits: Bounds,
    /// Holds the constants that get into the class.
    constants: Bounds,
    /// Holds every value up to and including the first one past the limits.
    hull: Bounds,
    guarded: bool,
}

struct Arithmetic {
    operator: Operator,
    /// `None` for a value of the class.
    operand: Option<i128>,
    in_loop: bool,
    span: Span,
}

pub struct Values {
    /// A power of two, so that the residue of a negative value is its two's complement.
    pub domain: Value,
    /// Holds the values of all classes.
    pub hull: Bounds,
    word: Width,
    class_of: HashMap<Location, usize>,
    classes: Vec<Class>,
}

impl Values {
    pub fn of(test: &Test) -> Result<Self, Error> {
        let (class_of, count) = super::partition::classes(test);
        let classes = std::iter::repeat_with(Class::default).take(count).collect();
        let word = test.architecture.word();
        let mut values = Self { domain: 256, hull: Bounds::default(), word, class_of, classes };
        values.collect_widths(test);
        for (&location, declaration) in &test.declarations {
            declaration.value.map_or(Ok(()), |number| values.admit(location, number))?;
        }
        for instruction in test.threads.iter().flat_map(|thread| &thread.code) {
            values.collect_values(instruction)?;
        }
        for class in &mut values.classes {
            class.close()?;
        }
        for (location, part) in &test.parts {
            let width = values.width(*location);
            values.class_mut(*location).confine(part, width)?;
        }
        for class in &values.classes {
            values.hull = values.hull.join(class.hull);
        }
        let room = if values.hull.lo < 0 { 2 * values.hull.power() } else { values.hull.power() };
        values.domain = values.domain.max(room as Value);
        Ok(values)
    }

    /// The value that a constant stands for in `location`, unless no run can put it there.
    pub fn constant(&self, location: Location, number: Number) -> Option<Value> {
        let value = self.reading(location, number);
        let lowest = if self.hull.lo < 0 { -self.domain / 2 } else { 0 };
        let has_residue = (lowest..lowest + self.domain).contains(&value.try_into().ok()?);
        (has_residue && self.class(location).limits.contains(value)).then_some(value as Value)
    }

    /// The value of the constant in an arithmetic instruction on `location`.
    pub fn operand(&self, location: Location, width: Option<Width>, number: Number) -> i128 {
        signed(number.value, width.unwrap_or(self.width(location)))
    }

    /// The range that the program must be watched to keep, if that is not proved here.
    pub fn guard(&self, location: Location) -> Option<Bounds> {
        // A variable that is only pointed at has no class.
        let class = &self.classes[*self.class_of.get(&location)?];
        class.guarded.then_some(class.limits)
    }

    pub fn width(&self, location: Location) -> Width {
        self.class(location).widths.map_or(self.word, |(narrowest, _)| narrowest)
    }

    fn class(&self, location: Location) -> &Class {
        &self.classes[self.class_of[&location]]
    }

    fn class_mut(&mut self, location: Location) -> &mut Class {
        &mut self.classes[self.class_of[&location]]
    }

    /// Where values may be negative, `0xffffffff` is another way to write −1.
    fn reading(&self, location: Location, number: Number) -> i128 {
        match self.class(location).limits.lo {
            0 => number.value,
            _ => signed(number.value, self.width(location)),
        }
    }

    fn collect_widths(&mut self, test: &Test) {
        for instruction in test.threads.iter().flat_map(|thread| &thread.code) {
            let Some(location) = instruction.kind.subject() else { continue };
            let class = self.class_mut(location);
            instruction.width.into_iter().for_each(|width| class.add_width(width));
            match instruction.kind {
                Kind::Move { .. } | Kind::Exchange { .. } => continue,
                Kind::Extend { narrow, .. } => class.add_width(narrow),
                Kind::Compute { operator: Operator::ShiftRight, .. } => {
                    class.shifted_unsigned = true;
                }
                _ => {}
            }
            class.computed = true;
        }
        for (&location, declaration) in &test.declarations {
            declaration.integer.into_iter().for_each(|integer| {
                self.class_mut(location).add_width(integer.width);
            });
        }
        // Without a type a location is an `int`, whose upper bytes a narrow move leaves alone.
        for location in test.observed() {
            if test.integer(location).is_none() && self.width(location) < 32 {
                self.class_mut(location).add_width(32);
            }
        }
        for class in &mut self.classes {
            class.limits = class.limits_of_widths(self.word);
        }
    }

    fn collect_values(&mut self, instruction: &Instruction) -> Result<(), Error> {
        let Instruction { span, in_loop, .. } = *instruction;
        let (operator, to, from) = match instruction.kind {
            Kind::Compute { operator, to, from, .. } => (operator, to, from),
            Kind::ExchangeAdd { place, register, .. } => {
                (Operator::Add, place, Source::Location(register))
            }
            Kind::SetIf { to, .. } => return self.admit(to, Number { value: 1, span }),
            _ => {
                return match instruction.kind.operands()[..] {
                    [Source::Location(to), Source::Immediate(number)] => self.admit(to, number),
                    _ => Ok(()),
                };
            }
        };
        let mut operand = None;
        if let Source::Immediate(number) = from {
            let value = self.operand(to, instruction.width, number);
            let allowed = Bounds::signed(instruction.width.unwrap_or(self.width(to)));
            if !allowed.contains(value) {
                return Err(out_of_range(number, allowed));
            }
            operand = Some(value);
        }
        self.class_mut(to).arithmetic.push(Arithmetic { operator, operand, in_loop, span });
        Ok(())
    }

    fn admit(&mut self, location: Location, number: Number) -> Result<(), Error> {
        let value = self.reading(location, number);
        let class = self.class_mut(location);
        if !class.limits.contains(value) {
            return Err(out_of_range(number, class.limits));
        }
        class.constants = class.constants.join(Bounds::exactly(value));
        Ok(())
    }
}

impl Class {
    fn add_width(&mut self, width: Width) {
        let (narrowest, widest) = self.widths.unwrap_or((width, width));
        self.widths = Some((narrowest.min(width), widest.max(width)));
    }

    /// A negative value would change on its way to a wider operand, which is filled with zeros.
    fn limits_of_widths(&self, word: Width) -> Bounds {
        let (narrowest, widest) = self.widths.unwrap_or((word, word));
        let signed = Bounds::signed(narrowest);
        match (narrowest == widest && !self.shifted_unsigned, self.computed) {
            (true, false) => signed,
            // Without the least value, no sum of two values wraps round to exactly 0.
            (true, true) => Bounds { lo: -signed.hi, hi: signed.hi },
            (false, true) => Bounds { lo: 0, hi: signed.hi },
            (false, false) => Bounds { lo: 0, hi: 2 * signed.hi + 1 },
        }
    }

    /// Keeps every value within a part of a register that a state names, so that the part and the
    /// whole are the same number. `width` is that of the class.
    fn confine(&mut self, part: &Part, width: Width) -> Result<(), Error> {
        let (signed, unsigned) = (Bounds::signed(part.width), Bounds::unsigned(part.width));
        let values = self.hull.meet(self.limits);
        // A negative value of a narrower class does not fill the part with its sign.
        let has_sign = values.lo < 0 && width >= part.width;
        let range = if has_sign && signed.covers(self.constants) { signed } else { unsigned };
        if range.covers(values) {
            return Ok(());
        }
        if !range.covers(self.constants) {
            let Bounds { lo, hi } = self.constants;
            let message = format!(
                "`{}` is only the low {} bits of a register that may hold {}, which is not \
                 supported: name the whole register",
                part.name,
                part.width,
                if hi > signed.hi { hi } else { lo }
            );
            return Err(unsupported(part.span, message));
        }
        self.limits = self.limits.meet(range);
        self.close()
    }

    /// Grows the hull from the constants to all that arithmetic can make of them.
    fn close(&mut self) -> Result<(), Error> {
        self.hull = self.constants;
        let Some(first) = self.arithmetic.first() else { return Ok(()) };
        let loops = self.arithmetic.iter().any(|step| step.in_loop);
        let mut hull = self.hull;
        for round in 1..=ROUNDS {
            let before = hull;
            hull = self.after_one_step(before);
            if !self.limits.covers(hull) {
                break;
            }
            // Outside loops each instruction runs at most once.
            if hull == before || !loops && round == self.arithmetic.len() {
                self.hull = hull;
                return Ok(());
            }
        }
        let mut far = match loops {
            true => LOOP_LIMIT.max(LOOP_FACTOR * self.after_one_step(self.hull).power()),
            false => self.limits.power(),
        };
        // The first product past the limits must still fit in the domain, or it could wrap unseen.
        while 2 * self.after_one_step(self.limits.within(far)).power() > LARGEST_DOMAIN {
            far /= 2;
            if self.hull.within(far) != self.hull {
                let widest = |step: &&Arithmetic| step.result(self.hull).power();
                let span = self.arithmetic.iter().max_by_key(widest).unwrap_or(first).span;
                let message = "results that may need more than 60 bits are not supported";
                return Err(unsupported(span, message));
            }
        }
        self.guarded = true;
        self.limits = self.limits.within(far);
        // A test that only counts up is spared the formulas for signs.
        let upper = Bounds { lo: 0, ..self.limits };
        if self.hull.lo == 0 && self.after_one_step(upper).lo == 0 {
            self.limits = upper;
        }
        self.hull = self.after_one_step(self.limits);
        Ok(())
    }

    fn after_one_step(&self, values: Bounds) -> Bounds {
        self.arithmetic.iter().fold(values, |hull, step| hull.join(step.result(values)))
    }
}

impl Arithmetic {
    /// Operands have at most 60 bits, so nothing here overflows.
    fn result(&self, left: Bounds) -> Bounds {
        let right = self.operand.map_or(left, Bounds::exactly);
        let corners = |combine: fn(i128, i128) -> i128| {
            let side = |a| {
                Bounds::exactly(combine(a, right.lo)).join(Bounds::exactly(combine(a, right.hi)))
            };
            side(left.lo).join(side(left.hi))
        };
        match self.operator {
            Operator::Add | Operator::Count => corners(|a, b| a + b),
            Operator::Subtract => corners(|a, b| a - b),
            Operator::Negate | Operator::Not => corners(|a, b| b - a),
            Operator::Multiply | Operator::ShiftLeft => corners(|a, b| a * b),
            Operator::ShiftRight | Operator::ShiftRightSigned => left,
            Operator::And | Operator::Or | Operator::Xor => {
                let both = left.join(right);
                Bounds { lo: if both.lo < 0 { -both.power() } else { 0 }, hi: both.power() - 1 }
            }
        }
    }
}

/// Reads the top bit of `width` as a sign. A value that does not fit stays as it is.
fn signed(value: i128, width: Width) -> i128 {
    if (1 << (width - 1)..1 << width).contains(&value) { value - (1 << width) } else { value }
}

fn out_of_range(number: Number, Bounds { lo, hi }: Bounds) -> Error {
    let message = format!(
        "the value {} is not supported: with the operand sizes that it meets, values run from \
         {lo} to {hi}",
        number.value
    );
    unsupported(number.span, message)
}

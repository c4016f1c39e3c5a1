//! PRISM's expressions as PRISM reads them: typed, with real division and 32-bit integers.
//!
//! Whatever PRISM would reject or get wrong is a panic.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Double(f64),
}

pub enum Expression {
    Literal(Value),
    Name(String),
    Apply(String, Vec<Expression>),
}

pub struct Scope {
    /// Constants and variables.
    pub values: HashMap<String, Value>,
    pub formulas: HashMap<String, Expression>,
    /// The greatest integer: that of 32 bits for PRISM, and of 64 for Storm.
    pub largest: i64,
}

/// From loosest to tightest, after `? :`.
const LEVELS: [&[&str]; 7] =
    [&["|"], &["&"], &["!"], &["=", "!="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/"]];

pub fn parse(text: &str, largest: i64) -> Expression {
    let mut parser = Parser { rest: text, largest };
    let expression = parser.choice();
    assert_eq!(parser.peek(), "", "in {text}");
    expression
}

struct Parser<'a> {
    rest: &'a str,
    largest: i64,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        let is_word = |it: char| it.is_ascii_alphanumeric() || "_.".contains(it);
        let length = match self.rest.find(|it| !is_word(it)) {
            Some(0) if ["!=", "<=", ">="].iter().any(|it| self.rest.starts_with(it)) => 2,
            Some(length) => length.max(1),
            None => self.rest.len(),
        };
        &self.rest[..length]
    }

    fn take(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = &self.rest[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    fn choice(&mut self) -> Expression {
        let test = self.level(0);
        if !self.eat("?") {
            return test;
        }
        let then = self.level(0);
        assert_eq!(self.take(), ":");
        Expression::Apply("?".into(), vec![test, then, self.choice()])
    }

    fn level(&mut self, level: usize) -> Expression {
        let Some(signs) = LEVELS.get(level) else { return self.atom() };
        if signs == &["!"] && self.eat("!") {
            return Expression::Apply("!".into(), vec![self.level(level)]);
        }
        let mut left = self.level(level + 1);
        while signs.contains(&self.peek()) {
            left = Expression::Apply(self.take().into(), vec![left, self.level(level + 1)]);
        }
        left
    }

    fn atom(&mut self) -> Expression {
        match self.take() {
            "(" => {
                let inner = self.choice();
                assert_eq!(self.take(), ")");
                inner
            }
            "-" => {
                Expression::Apply("-".into(), vec![Expression::Literal(Value::Int(0)), self.atom()])
            }
            word @ ("true" | "false") => Expression::Literal(Value::Bool(word == "true")),
            word if word.contains('.') => Expression::Literal(Value::Double(word.parse().unwrap())),
            word if word.starts_with(|it: char| it.is_ascii_digit()) => {
                Expression::Literal(int(word.parse().unwrap(), self.largest))
            }
            word if self.eat("(") => {
                let mut arguments = vec![self.choice()];
                while self.eat(",") {
                    arguments.push(self.choice());
                }
                assert_eq!(self.take(), ")");
                Expression::Apply(word.into(), arguments)
            }
            word => Expression::Name(word.into()),
        }
    }
}

fn int(value: i128, largest: i64) -> Value {
    assert!(value.abs() <= largest.into(), "the integer {value} overflows");
    Value::Int(value as i64)
}

impl Value {
    pub fn truth(self) -> bool {
        let Self::Bool(holds) = self else { panic!("{self:?} is not a Boolean") };
        holds
    }

    pub fn number(self) -> f64 {
        match self {
            Self::Bool(_) => panic!("a Boolean is not a number"),
            Self::Int(value) => value as f64,
            Self::Double(value) => value,
        }
    }
}

impl Scope {
    /// Quicker than [`Self::evaluate`], since it stops at the first conjunct that fails.
    pub fn holds(&self, guard: &Expression) -> bool {
        match guard {
            Expression::Apply(sign, parts) if sign == "&" => parts.iter().all(|it| self.holds(it)),
            _ => self.evaluate(guard).truth(),
        }
    }

    /// Every operand is evaluated, so that its type is checked on the branch not taken as well.
    pub fn evaluate(&self, expression: &Expression) -> Value {
        use Value::{Bool, Double, Int};
        let (sign, operands) = match expression {
            Expression::Literal(value) => return *value,
            Expression::Name(name) => {
                let known = self.values.get(name).copied();
                return known.unwrap_or_else(|| self.evaluate(&self.formulas[name]));
            }
            Expression::Apply(sign, operands) => (sign.as_str(), operands),
        };
        let values: Vec<Value> = operands.iter().map(|it| self.evaluate(it)).collect();
        let pick = |test: Value| if test.truth() { values[1] } else { values[2] };
        match (sign, &values[..]) {
            ("?", &[test, Int(_), Int(_)]) => pick(test),
            ("?", &[test, Int(_) | Double(_), Int(_) | Double(_)]) => Double(pick(test).number()),
            ("!", &[Bool(a)]) => Bool(!a),
            ("&", &[Bool(a), Bool(b)]) => Bool(a && b),
            ("|", &[Bool(a), Bool(b)]) => Bool(a || b),
            ("floor", &[a]) => int(a.number().floor() as i128, self.largest),
            // PRISM's result is never negative. Storm's may be, which is the harder case to get right.
            ("mod", &[Int(a), Int(b @ 1..)]) => Int(a % b),
            ("max", &[Int(a), Int(b)]) => Int(a.max(b)),
            ("min", &[Int(a), Int(b)]) => Int(a.min(b)),
            ("+", &[Int(a), Int(b)]) => int(i128::from(a) + i128::from(b), self.largest),
            ("-", &[Int(a), Int(b)]) => int(i128::from(a) - i128::from(b), self.largest),
            ("*", &[Int(a), Int(b)]) => int(i128::from(a) * i128::from(b), self.largest),
            (_, &[a, b]) => {
                let (a, b) = (a.number(), b.number());
                match sign {
                    "max" => Double(a.max(b)),
                    "min" => Double(a.min(b)),
                    "+" => Double(a + b),
                    "-" => Double(a - b),
                    "*" => Double(a * b),
                    "/" if b != 0.0 => Double(a / b),
                    "=" => Bool(a == b),
                    "!=" => Bool(a != b),
                    "<" => Bool(a < b),
                    "<=" => Bool(a <= b),
                    ">" => Bool(a > b),
                    ">=" => Bool(a >= b),
                    _ => panic!("`{sign}` does not take {values:?}"),
                }
            }
            _ => panic!("`{sign}` does not take {values:?}"),
        }
    }
}

//! A litmus test as it was read, with both dialects in one form.

use std::collections::BTreeMap;

use ptso_program::{Address, ProcessId};
use ptso_syntax::Span;

use super::registers::{Architecture, Register, Width};

pub struct Test {
    pub architecture: Architecture,
    pub name: String,
    pub name_span: Span,
    /// By address, each with its first mention.
    pub variables: Vec<Name>,
    pub declarations: BTreeMap<Location, Declaration>,
    pub threads: Vec<Thread>,
    pub rows: Vec<Row>,
    /// The `locations` list.
    pub shown: Vec<Location>,
    /// Each place at which `locations`, the filter or the condition names part of a register.
    pub parts: Vec<(Location, Part)>,
    pub filter: Option<Proposition>,
    pub condition: Proposition,
    /// The quantifier, or the test's name if there is no condition.
    pub quantifier: Span,
    /// The quantifier and its proposition.
    pub condition_span: Span,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    Register(ProcessId, Register),
    Memory(Address),
}

/// The low bits of a register, such as `al`.
#[derive(Clone)]
pub struct Part {
    pub name: String,
    pub width: Width,
    pub span: Span,
}

/// Wide enough for both the signed and the unsigned reading of 64 bits.
#[derive(Clone, Copy)]
pub struct Number {
    pub value: i128,
    pub span: Span,
}

#[derive(Clone, Copy, Default)]
pub struct Declaration {
    pub integer: Option<Integer>,
    pub value: Option<Number>,
}

/// A C type.
#[derive(Clone, Copy)]
pub struct Integer {
    pub width: Width,
    pub signed: bool,
}

pub struct Thread {
    /// `P0`, at the head of its column.
    pub span: Span,
    pub code: Vec<Instruction>,
    /// Each with the index of the instruction that it names, which may be one past the last.
    pub labels: Vec<(Name, usize)>,
}

/// Where a row of the table stands in the text.
pub struct Row {
    /// Each `|`, and the `;` unless the last row lacks it.
    pub separators: Vec<Span>,
    pub span: Span,
}

pub struct Instruction {
    pub kind: Kind,
    /// From a suffix, a `PTR` or a register, if any of them gives it.
    pub width: Option<Width>,
    /// It may run more than once.
    pub in_loop: bool,
    pub span: Span,
}

pub enum Kind {
    Nop,
    Fence,
    Return,
    /// To one of [`Thread::labels`].
    Jump {
        when: Option<Predicate>,
        label: usize,
    },
    Move {
        to: Location,
        from: Source,
    },
    /// `MOVZX` and `MOVSX`. The instruction's width is that of the destination.
    Extend {
        to: Location,
        from: Source,
        narrow: Width,
    },
    MoveIf {
        when: Predicate,
        to: Location,
        from: Source,
    },
    SetIf {
        when: Predicate,
        to: Location,
    },
    Compute {
        operator: Operator,
        to: Location,
        from: Source,
        locked: bool,
    },
    /// `CMP` and `TEST`, which set the flags as `SUB` and `AND` do.
    Inspect {
        operator: Operator,
        left: Location,
        right: Source,
    },
    Exchange {
        place: Location,
        register: Location,
    },
    ExchangeAdd {
        place: Location,
        register: Location,
        locked: bool,
    },
    CompareExchange {
        place: Location,
        accumulator: Location,
        new: Location,
    },
}

#[derive(Clone, Copy)]
pub enum Source {
    Location(Location),
    Immediate(Number),
}

/// The decoder supplies the second operand of the unary ones, and a shift's power of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    /// `INC` and `DEC`, which add and leave the carry alone.
    Count,
    /// Takes the destination from 0.
    Negate,
    /// Takes the destination from −1, and sets no flag.
    Not,
    And,
    Or,
    Xor,
    Multiply,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
}

/// A condition code, such as the `NE` of `JNE`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub relation: Relation,
    pub negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Sign,
    Less,
    LessOrEqual,
    Below,
    BelowOrEqual,
}

pub enum Proposition {
    Equal(Location, Source),
    Not(Box<Proposition>),
    /// True if empty.
    All(Vec<Proposition>),
    /// False if empty.
    Any(Vec<Proposition>),
}

impl Location {
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Memory(_))
    }
}

impl Source {
    pub fn location(self) -> Option<Location> {
        match self {
            Self::Location(location) => Some(location),
            Self::Immediate(_) => None,
        }
    }
}

impl Operator {
    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor)
    }
}

impl Kind {
    /// The destination, or the first of two operands that are compared.
    pub fn subject(&self) -> Option<Location> {
        self.operands().first().and_then(|operand| operand.location())
    }

    /// Every operand, the destination first.
    pub fn operands(&self) -> Vec<Source> {
        let at = Source::Location;
        match *self {
            Self::Nop | Self::Fence | Self::Return | Self::Jump { .. } => Vec::new(),
            Self::SetIf { to, .. } => vec![at(to)],
            Self::Move { to, from }
            | Self::Extend { to, from, .. }
            | Self::MoveIf { to, from, .. }
            | Self::Compute { to, from, .. }
            | Self::Inspect { left: to, right: from, .. } => vec![at(to), from],
            Self::Exchange { place, register } | Self::ExchangeAdd { place, register, .. } => {
                vec![at(place), at(register)]
            }
            Self::CompareExchange { place, accumulator, new } => {
                vec![at(place), at(accumulator), at(new)]
            }
        }
    }
}

impl Thread {
    /// Every instruction on a cycle lies between some backward jump and its target.
    pub fn mark_loops(&mut self) {
        let mut lowest_target = usize::MAX;
        for index in (0..self.code.len()).rev() {
            lowest_target = lowest_target.min(self.successors(index).1.unwrap_or(usize::MAX));
            self.code[index].in_loop = lowest_target <= index;
        }
    }

    /// The instruction that runs next if nothing jumps, and the one that a jump goes to.
    /// `code.len()` is the end.
    pub fn successors(&self, index: usize) -> (Option<usize>, Option<usize>) {
        match self.code[index].kind {
            Kind::Return => (None, Some(self.code.len())),
            Kind::Jump { when, label } => (when.map(|_| index + 1), Some(self.labels[label].1)),
            _ => (Some(index + 1), None),
        }
    }
}

impl Proposition {
    pub fn for_each_equality(&self, visit: &mut impl FnMut(Location, Source)) {
        match self {
            Self::Equal(left, right) => visit(*left, *right),
            Self::Not(inner) => inner.for_each_equality(visit),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.for_each_equality(visit));
            }
        }
    }

    pub fn locations(&self) -> Vec<Location> {
        let mut locations = Vec::new();
        self.for_each_equality(&mut |left, right| {
            locations.push(left);
            locations.extend(right.location());
        });
        locations
    }
}

impl Test {
    pub fn integer(&self, location: Location) -> Option<Integer> {
        self.declarations.get(&location)?.integer
    }

    /// What a final state shows, in herd7's order: registers by thread, then memory by name.
    pub fn state_locations(&self) -> Vec<Location> {
        let mut locations = self.condition.locations();
        locations.extend(&self.shown);
        locations.sort_by_key(|&location| match location {
            Location::Register(..) => ("", location),
            Location::Memory(address) => (self.variables[address.index()].text.as_str(), location),
        });
        locations.dedup();
        locations
    }

    /// The locations whose final values matter.
    pub fn observed(&self) -> Vec<Location> {
        let mut locations = self.state_locations();
        locations.extend(self.filter.iter().flat_map(Proposition::locations));
        locations
    }

    /// As herd7 spells it in a final state.
    pub fn spell(&self, location: Location) -> String {
        match location {
            Location::Register(thread, register) => {
                format!("{}:{}", thread.0, register.name(self.architecture))
            }
            Location::Memory(address) => format!("[{}]", self.variables[address.index()].text),
        }
    }
}

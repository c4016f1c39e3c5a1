//! Which registers and flags something may still read.

use crate::litmus::registers::Register;
use crate::litmus::tree::{
    Instruction, Kind, Location, Operator, Predicate, Relation, Source, Thread,
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Live(u32);

impl Live {
    /// The zero, sign and overflow flags.
    pub const ORDER: Self = Self(1 << Register::COUNT);
    pub const CARRY: Self = Self(2 << Register::COUNT);
    const FLAGS: Self = Self::ORDER.with(Self::CARRY);

    pub fn register(register: Register) -> Self {
        Self(1 << register.index())
    }

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether the instruction is a loop's arithmetic on registers, whose results nothing reads
    /// after it. Leaving that out keeps a spin loop finite when it counts its rounds for nobody.
    pub fn makes_idle(self, instruction: &Instruction) -> bool {
        let Kind::Compute { to, from, .. } = instruction.kind else { return false };
        let is_local = !to.is_memory() && !from.location().is_some_and(Location::is_memory);
        instruction.in_loop && is_local && !self.has(Self::written_by(&instruction.kind))
    }

    fn location(location: Location) -> Self {
        match location {
            Location::Register(_, register) => Self::register(register),
            Location::Memory(_) => Self::default(),
        }
    }

    fn tested_by(predicate: Predicate) -> Self {
        match predicate.relation {
            Relation::Below => Self::CARRY,
            Relation::BelowOrEqual => Self::FLAGS,
            _ => Self::ORDER,
        }
    }

    fn read_by(kind: &Kind) -> Self {
        let (flags, skipped) = match *kind {
            Kind::Jump { when: Some(when), .. } | Kind::MoveIf { when, .. } => {
                (Self::tested_by(when), 0)
            }
            Kind::SetIf { when, .. } => (Self::tested_by(when), 1),
            Kind::Move { .. } | Kind::Extend { .. } => (Self::default(), 1),
            _ => (Self::default(), 0),
        };
        let read = kind.operands().into_iter().skip(skipped).filter_map(Source::location);
        read.map(Self::location).fold(flags, Self::with)
    }

    pub fn written_by(kind: &Kind) -> Self {
        match *kind {
            Kind::Nop | Kind::Fence | Kind::Return | Kind::Jump { .. } => Self::default(),
            Kind::Move { to, .. }
            | Kind::Extend { to, .. }
            | Kind::MoveIf { to, .. }
            | Kind::SetIf { to, .. }
            | Kind::Compute { operator: Operator::Not, to, .. } => Self::location(to),
            Kind::Compute { operator: Operator::Count, to, .. } => {
                Self::location(to).with(Self::ORDER)
            }
            Kind::Compute { to, .. }
            | Kind::ExchangeAdd { register: to, .. }
            | Kind::CompareExchange { accumulator: to, .. } => Self::location(to).with(Self::FLAGS),
            Kind::Inspect { .. } => Self::FLAGS,
            Kind::Exchange { place, register } => {
                Self::location(place).with(Self::location(register))
            }
        }
    }
}

/// What is live before each instruction, and last at the end.
pub fn liveness(thread: &Thread, at_end: Live) -> Vec<Live> {
    let length = thread.code.len();
    let mut predecessors = vec![Vec::new(); length + 1];
    for index in 0..length {
        let (next, taken) = thread.successors(index);
        next.into_iter().chain(taken).for_each(|after| predecessors[after].push(index));
    }
    let mut live = vec![Live::default(); length];
    live.push(at_end);
    let mut changed: Vec<usize> = (0..=length).collect();
    while let Some(after) = changed.pop() {
        for &index in &predecessors[after] {
            let instruction = &thread.code[index];
            let mut through = live[after].without(Live::written_by(&instruction.kind));
            if !live[after].makes_idle(instruction) {
                through = through.with(Live::read_by(&instruction.kind));
            }
            if live[index].with(through) != live[index] {
                live[index] = live[index].with(through);
                changed.push(index);
            }
        }
    }
    live
}

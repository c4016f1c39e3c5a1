//! Where a thread's registers and flags are kept at one point of its code.
//!
//! A statement sets one register, but `CMPXCHG` sets the accumulator and the flags. So flags are
//! never stored: they are remembered as a comparison, which the jump that needs them carries out.
//! If that comparison needs a register's old value, the new one goes to a second slot.

use ptso_program::{BinaryOp, Expr, Operand, RegisterId};

use super::liveness::Live;
use super::terms::{Term, with};
use crate::litmus::registers::{Register, Width};
use crate::litmus::residues::Residues;
use crate::litmus::tree::{Location, Predicate, Relation};

/// Holds only what is live, so that two paths agree wherever they can.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Binding {
    pub registers: [Option<RegisterId>; Register::COUNT],
    /// Also `None` after an instruction that leaves these flags undefined.
    pub order: Option<Order>,
    /// Set if the first term is below the second, unsigned.
    pub carry: Option<(Term, Term)>,
}

/// The zero, sign and overflow flags of `left − right`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Order {
    pub left: Term,
    pub right: Term,
    /// The operand size, if the difference may not fit in it.
    pub wraps_at: Option<Width>,
}

/// The registers of one lowered process, each with the location whose values it holds.
#[derive(Default)]
pub struct Slots(pub Vec<Location>);

impl Slots {
    /// The first slot for `location` that is not busy.
    pub fn free(&mut self, location: Location, busy: &[RegisterId]) -> RegisterId {
        let mut ids = (0..self.0.len()).map(RegisterId::from);
        ids.find(|id| self.0[id.index()] == location && !busy.contains(id)).unwrap_or_else(|| {
            self.0.push(location);
            RegisterId::from(self.0.len() - 1)
        })
    }
}

impl Order {
    pub fn of_result(result: Term) -> Self {
        Self { left: result, right: Term::constant(0), wraps_at: None }
    }
}

impl Binding {
    pub fn no_carry() -> Option<(Term, Term)> {
        Some((Term::constant(0), Term::constant(0)))
    }

    pub fn restricted_to(&self, live: Live) -> Self {
        let mut registers = self.registers;
        for register in Register::all().filter(|&register| !live.has(Live::register(register))) {
            registers[register.index()] = None;
        }
        Self {
            registers,
            order: self.order.clone().filter(|_| live.has(Live::ORDER)),
            carry: self.carry.clone().filter(|_| live.has(Live::CARRY)),
        }
    }

    /// The slots that this binding or one of `also` needs.
    pub fn busy(&self, also: &[&Term]) -> Vec<RegisterId> {
        let order = self.order.iter().flat_map(|order| [&order.left, &order.right]);
        let carry = self.carry.iter().flat_map(|(left, right)| [left, right]);
        let mut busy: Vec<RegisterId> = self.registers.iter().flatten().copied().collect();
        for term in order.chain(carry).chain(also.iter().copied()) {
            term.congruent().for_each_leaf(&mut |operand| {
                if let Operand::Register(slot) = operand {
                    busy.push(*slot);
                }
            });
        }
        busy
    }

    /// An expression that is 1 or 0, or `None` if a flag that it needs is undefined.
    pub fn test(&self, predicate: Predicate, residues: Residues) -> Option<Expr<Operand>> {
        use BinaryOp::{And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual, Or};
        let pick = |plain, opposite| if predicate.negated { opposite } else { plain };
        let order = self.order.as_ref();
        let zero = || order.map(|it| residues.equality(&it.left, pick(Equal, NotEqual), &it.right));
        let signed = |op| {
            order.map(|it| Expr::binary(residues.signed(&it.left), op, residues.signed(&it.right)))
        };
        let below = || {
            let (left, right) = self.carry.as_ref()?;
            let op = pick(Less, GreaterOrEqual);
            Some(Expr::binary(residues.unsigned(left), op, residues.unsigned(right)))
        };
        match (predicate.relation, order.and_then(|order| order.wraps_at)) {
            (Relation::Equal, _) => zero(),
            (Relation::Less, _) | (Relation::Sign, None) => signed(pick(Less, GreaterOrEqual)),
            (Relation::Sign, Some(width)) => {
                let bits = with(signed(BinaryOp::Subtract)?, BinaryOp::Remainder, 1 << width);
                Some(with(bits, pick(GreaterOrEqual, Less), 1 << (width - 1)))
            }
            (Relation::LessOrEqual, _) => signed(pick(LessOrEqual, Greater)),
            (Relation::Below, _) => below(),
            (Relation::BelowOrEqual, _) => Some(Expr::binary(below()?, pick(Or, And), zero()?)),
        }
    }
}

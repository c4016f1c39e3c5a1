//! The instructions of a process.
//!
//! Calls are written out, and a statement with several events becomes several instructions, with
//! hidden registers between them. A *step* runs instructions from where the process rests, and ends
//! before one that begins a step, or before one that would make a second event. An *event* is a
//! shared read, a shared write, an atomic or a draw.

use crate::{Address, Expr, OriginId, Pc, Ratio, RegisterId, StatementId, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub op: Op,
    /// Where the process goes on, unless a branch is taken. A `Term` points at itself.
    pub next: Pc,
    /// The cost that a label on this statement has, which overrides the cost of its kind.
    pub cost: Option<u64>,
    pub timing: Timing,
    pub statement: StatementId,
    pub origin: OriginId,
}

/// Which step an instruction belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Timing {
    /// It begins a step, unless all that the step has run so far [precedes](Self::Precedes) it.
    Starts,
    /// It is part of the step under way, unless it has an event and that step has had one.
    Continues,
    /// Work on registers that begins a step and does not make one: it joins the next instruction's.
    Precedes,
    /// It is in an `atomic` block, and works directly on memory.
    Inside,
}

/// What an instruction does. It has at most one event, counting every [`Place`] in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Write {
        place: Place,
        value: Expr<Operand>,
    },
    Assign {
        register: RegisterId,
        value: Expr<Operand>,
    },
    Atomic {
        result: Option<RegisterId>,
        place: Place,
        atomic: Atomic,
    },
    Fence,
    /// Goes to `taken` if `test` is not 0.
    Branch {
        test: Expr<Operand>,
        taken: Pc,
    },
    /// `skip`, `goto`, `break` and `continue`, which differ only in `next`.
    Skip,
    Assert(Expr<Operand>),
    /// Not a step: the process has ended.
    Term,
    Draw {
        result: Option<RegisterId>,
        draw: Draw,
    },
    /// An atomic that changes no memory. It goes to `asleep` if the cell holds `value`.
    FutexWait {
        place: Place,
        value: Expr<Operand>,
        asleep: Pc,
    },
    /// Not a step: the process sleeps on this cell, until a wake moves it to `next`.
    Asleep(Place),
    /// An atomic that wakes one sleeper on the cell, drawn uniformly, or all. It gives their number.
    FutexWake {
        result: Option<RegisterId>,
        place: Place,
        all: bool,
    },
    /// The one event of a step that runs all the instructions [inside](Timing::Inside) the block.
    AtomicBlock,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atomic {
    Cas { old: Expr<Operand>, new: Expr<Operand> },
    CompareExchange { old: Expr<Operand>, new: Expr<Operand> },
    Exchange(Expr<Operand>),
    FetchAdd(Expr<Operand>),
    FetchSub(Expr<Operand>),
    FetchOr(Expr<Operand>),
    FetchAnd(Expr<Operand>),
    FetchXor(Expr<Operand>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Draw {
    /// 1 with this probability, which lies strictly between 0 and 1, and otherwise 0.
    Flip(Ratio),
    /// Uniform on the values from 0 to below this one.
    Uniform(Expr<Operand>),
}

/// A variable part of a statement's expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Register(RegisterId),
    Read(Place),
}

/// A shared variable or array cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Cell(Address),
    /// Faults unless `0 <= index < length`. Several indexes are made into one.
    Element {
        base: Address,
        length: u32,
        index: Box<Expr<Operand>>,
    },
}

/// A write that waits in a store buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    pub address: Address,
    pub value: Value,
}

impl Instruction {
    /// The places at which the process can be after this instruction, faults aside.
    pub fn successors(&self) -> impl Iterator<Item = Pc> {
        Some(self.next).filter(|_| self.op != Op::Term).into_iter().chain(self.op.jump())
    }

    /// As [`Self::successors`], without the one that a constant test rules out.
    pub fn open_successors(&self) -> impl Iterator<Item = Pc> {
        let only = if let Op::Branch { test, taken } = &self.op {
            test.constant().map(|holds| if holds == 0 { self.next } else { *taken })
        } else {
            None
        };
        self.successors().filter(move |&pc| only.is_none_or(|only| pc == only))
    }
}

impl Atomic {
    /// In the order in which they are worked out.
    pub fn arguments(&self) -> impl Iterator<Item = &Expr<Operand>> {
        let (first, second) = match self {
            Self::Cas { old, new } | Self::CompareExchange { old, new } => (old, Some(new)),
            Self::Exchange(value)
            | Self::FetchAdd(value)
            | Self::FetchSub(value)
            | Self::FetchOr(value)
            | Self::FetchAnd(value)
            | Self::FetchXor(value) => (value, None),
        };
        std::iter::once(first).chain(second)
    }
}

impl Place {
    /// A cell of the same variable, and so with the same range.
    pub fn base(&self) -> Address {
        match *self {
            Self::Cell(base) | Self::Element { base, .. } => base,
        }
    }

    /// All that it may mean.
    pub fn cells(&self) -> std::ops::Range<Address> {
        match *self {
            Self::Cell(address) => address..Address(address.0 + 1),
            Self::Element { base, length, .. } => base..Address(base.0 + length),
        }
    }

    pub fn index(&self) -> Option<&Expr<Operand>> {
        match self {
            Self::Cell(_) => None,
            Self::Element { index, .. } => Some(index),
        }
    }
}

impl Op {
    pub fn needs_empty_buffer(&self) -> bool {
        match self {
            Self::Fence
            | Self::Atomic { .. }
            | Self::FutexWait { .. }
            | Self::FutexWake { .. }
            | Self::AtomicBlock => true,
            Self::Write { .. }
            | Self::Assign { .. }
            | Self::Branch { .. }
            | Self::Skip
            | Self::Assert(_)
            | Self::Term
            | Self::Draw { .. }
            | Self::Asleep(_) => false,
        }
    }

    /// The register that it sets, unless it faults.
    pub fn assigned_register(&self) -> Option<RegisterId> {
        match self {
            Self::Assign { register, .. } => Some(*register),
            Self::Atomic { result, .. }
            | Self::Draw { result, .. }
            | Self::FutexWake { result, .. } => *result,
            Self::Write { .. }
            | Self::Fence
            | Self::Branch { .. }
            | Self::Skip
            | Self::Assert(_)
            | Self::Term
            | Self::FutexWait { .. }
            | Self::Asleep(_)
            | Self::AtomicBlock => None,
        }
    }

    /// Where it can go besides `next`.
    pub fn jump(&self) -> Option<Pc> {
        match self {
            Self::Branch { taken: pc, .. } | Self::FutexWait { asleep: pc, .. } => Some(*pc),
            Self::Write { .. }
            | Self::Assign { .. }
            | Self::Atomic { .. }
            | Self::Fence
            | Self::Skip
            | Self::Assert(_)
            | Self::Term
            | Self::Draw { .. }
            | Self::Asleep(_)
            | Self::FutexWake { .. }
            | Self::AtomicBlock => None,
        }
    }

    /// The cell that it acts on, as opposed to one that an expression in it reads.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Write { place, .. }
            | Self::Atomic { place, .. }
            | Self::FutexWait { place, .. }
            | Self::Asleep(place)
            | Self::FutexWake { place, .. } => Some(place),
            Self::Assign { .. }
            | Self::Fence
            | Self::Branch { .. }
            | Self::Skip
            | Self::Assert(_)
            | Self::Term
            | Self::Draw { .. }
            | Self::AtomicBlock => None,
        }
    }

    /// Visits its expressions, but not the index of its [place](Self::place).
    pub fn for_each_argument<'a>(&'a self, mut visit: impl FnMut(&'a Expr<Operand>)) {
        match self {
            Self::Atomic { atomic, .. } => atomic.arguments().for_each(visit),
            Self::Write { value, .. }
            | Self::Assign { value, .. }
            | Self::Branch { test: value, .. }
            | Self::Assert(value)
            | Self::FutexWait { value, .. }
            | Self::Draw { draw: Draw::Uniform(value), .. } => visit(value),
            Self::Fence
            | Self::Skip
            | Self::Term
            | Self::Draw { draw: Draw::Flip(_), .. }
            | Self::Asleep(_)
            | Self::FutexWake { .. }
            | Self::AtomicBlock => {}
        }
    }

    /// Visits every operand, those inside indexes included.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(&Operand)) {
        self.place().and_then(Place::index).into_iter().for_each(|index| visit_expr(index, visit));
        self.for_each_argument(|argument| visit_expr(argument, visit));
    }

    /// Whether an expression in it can read shared memory.
    pub fn has_read(&self) -> bool {
        let mut has_read = false;
        self.for_each_operand(&mut |operand| has_read |= matches!(operand, Operand::Read(_)));
        has_read
    }
}

fn visit_expr(expr: &Expr<Operand>, visit: &mut dyn FnMut(&Operand)) {
    expr.for_each_leaf(&mut |operand| {
        visit(operand);
        if let Operand::Read(Place::Element { index, .. }) = operand {
            visit_expr(index, visit);
        }
    });
}

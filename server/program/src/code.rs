//! The instructions of a process. One instruction is one step.

use crate::{Address, Expr, Pc, RegisterId, Value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub op: Op,
    /// Where the process goes on, unless a branch is taken. A `Term` points at itself.
    pub next: Pc,
    /// The cost that a label on this statement has, which overrides the cost of its kind.
    pub cost: Option<u64>,
}

/// What a step does. It holds at most one shared access, counting every [`Place`] in it.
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
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atomic {
    Cas { old: Expr<Operand>, new: Expr<Operand> },
    CompareExchange { old: Expr<Operand>, new: Expr<Operand> },
    Exchange(Expr<Operand>),
    FetchAdd(Expr<Operand>),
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
    /// Faults unless `0 <= index < length`.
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
    /// The places at which the process can be after this step, faults aside.
    pub fn successors(&self) -> impl Iterator<Item = Pc> {
        let (next, taken) = match self.op {
            Op::Term => (None, None),
            Op::Branch { taken, .. } => (Some(self.next), Some(taken)),
            Op::Write { .. }
            | Op::Assign { .. }
            | Op::Atomic { .. }
            | Op::Fence
            | Op::Skip
            | Op::Assert(_) => (Some(self.next), None),
        };
        next.into_iter().chain(taken)
    }
}

impl Op {
    pub fn needs_empty_buffer(&self) -> bool {
        match self {
            Self::Fence | Self::Atomic { .. } => true,
            Self::Write { .. }
            | Self::Assign { .. }
            | Self::Branch { .. }
            | Self::Skip
            | Self::Assert(_)
            | Self::Term => false,
        }
    }

    /// The register that it sets, unless it faults.
    pub fn assigned_register(&self) -> Option<RegisterId> {
        match self {
            Self::Assign { register, .. } => Some(*register),
            Self::Atomic { result, .. } => *result,
            Self::Write { .. }
            | Self::Fence
            | Self::Branch { .. }
            | Self::Skip
            | Self::Assert(_)
            | Self::Term => None,
        }
    }

    /// Visits every operand, those inside indexes included.
    pub fn for_each_operand(&self, visit: &mut impl FnMut(&Operand)) {
        match self {
            Self::Write { place, value } => {
                visit_place(place, visit);
                visit_expr(value, visit);
            }
            Self::Atomic { place, atomic, .. } => {
                visit_place(place, visit);
                match atomic {
                    Atomic::Cas { old, new } | Atomic::CompareExchange { old, new } => {
                        visit_expr(old, visit);
                        visit_expr(new, visit);
                    }
                    Atomic::Exchange(value) | Atomic::FetchAdd(value) => visit_expr(value, visit),
                }
            }
            Self::Assign { value, .. } | Self::Branch { test: value, .. } | Self::Assert(value) => {
                visit_expr(value, visit);
            }
            Self::Fence | Self::Skip | Self::Term => {}
        }
    }
}

fn visit_place(place: &Place, visit: &mut dyn FnMut(&Operand)) {
    if let Place::Element { index, .. } = place {
        visit_expr(index, visit);
    }
}

fn visit_expr(expr: &Expr<Operand>, visit: &mut dyn FnMut(&Operand)) {
    expr.for_each_leaf(&mut |operand| {
        visit(operand);
        if let Operand::Read(place) = operand {
            visit_place(place, visit);
        }
    });
}

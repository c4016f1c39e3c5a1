//! Checks a syntax tree and lowers it to a [`Program`].

mod code;
mod expression;
mod ids;
mod program;
mod target;

pub use code::{Atomic, Instruction, Op, Operand, Place, Write};
pub use expression::{BinaryOp, Expr, Fault, UnaryOp};
pub use ids::{Address, FamilyId, Pc, ProcessId, RegisterId, TargetId};
pub use program::{Costs, LazyUpdate, Process, Program, Ratio, Register, Variable};
pub use target::{
    Claim, ClaimKind, Comparison, Condition, Decimal, Observation, Question, Target, TargetKind,
};

/// What expressions compute, and what variables and registers hold.
pub type Value = i64;

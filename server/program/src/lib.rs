//! Checks a syntax tree and lowers it to a [`Program`].

// A new statement or operator must be handled everywhere, and not fall into a default.
#![warn(clippy::wildcard_enum_match_arm)]

mod allow;
mod check;
mod code;
mod compile;
mod control_flow;
mod expression;
mod ids;
mod invariants;
mod possible_faults;
mod program;
pub mod scope;
mod source_map;
mod target;

pub use check::{ATOMICS, Constants, DEFAULT_DOMAIN, STEP_KINDS};
pub use code::{Atomic, Instruction, Op, Operand, Place, Write};
pub use compile::{CompileError, Compiled, compile, lower};
pub use control_flow::ControlFlow;
pub use expression::{BinaryOp, Expr, Fault, UnaryOp};
pub use ids::{Address, FamilyId, Pc, ProcessId, RegisterId, TargetId};
pub use program::{Costs, LazyUpdate, Process, Program, Ratio, Register, Variable};
pub use source_map::{
    Allow, ClaimSource, FamilySource, LabelSource, Mention, SourceMap, StatementSource,
    TargetSource,
};
pub use target::{
    Claim, ClaimKind, Comparison, Condition, Decimal, Observation, Question, Target, TargetKind,
};

/// What expressions compute, and what variables and registers hold.
pub type Value = i64;

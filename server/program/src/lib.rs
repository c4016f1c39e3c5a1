//! Checks a syntax tree and lowers it to a [`Program`].

// A new statement or operator must be handled everywhere, and not fall into a default.
#![warn(clippy::wildcard_enum_match_arm)]

mod allow;
mod bounds;
mod builtins;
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
mod value_range;
mod waits;

pub use bounds::ValueBounds;
pub use builtins::{ATOMICS, BUILT_INS, BuiltIn, built_in};
pub use check::{Constants, DEFAULT_DOMAIN, STEP_KINDS};
pub use code::{Atomic, Draw, Instruction, Op, Operand, Place, Timing, Write};
pub use compile::{CompileError, Compiled, compile, lower};
pub use control_flow::ControlFlow;
pub use expression::{BinaryOp, Expr, Fault, UnaryOp};
pub use ids::{
    Address, FamilyId, LoopId, OriginId, Pc, ProcessId, RegisterId, StatementId, TargetId,
};
pub use possible_faults::DRAW_BOUNDS;
pub use program::{Costs, LazyUpdate, Loop, Process, Program, Ratio, Register, Resumed, Variable};
pub use source_map::{
    Allow, CallSource, ClaimSource, FamilySource, LabelSource, LocalSource, Mention, Remark,
    RemarkKind, SourceMap, StatementSource, TargetSource,
};
pub use target::{
    Claim, ClaimKind, Comparison, Condition, Decimal, Observation, Question, Target, TargetKind,
};
pub use value_range::{NAMED_RANGES, ValueRange};
pub use waits::{HANG, Wait};

/// What expressions compute, and what variables and registers hold.
pub type Value = i64;

//! Sets of configurations, and what a file claims about them.

use crate::{Address, Expr, Pc, ProcessId, RegisterId, StatementId, TargetId, Wait};

/// Holds in a configuration if it is not 0 there. One that faults does not hold.
pub type Condition = Expr<Observation>;

/// A variable part of a condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Observation {
    /// 1 if the process is about to run this instruction, or rests at this `term`.
    At(ProcessId, Pc),
    /// 1 from when this statement is next until it has finished, the calls in it included.
    In(ProcessId, StatementId),
    /// 1 if the process is at any `term`.
    Ended(ProcessId),
    /// 1 if the process is at `fault`.
    Faulted(ProcessId),
    /// 1 if the process is at `fault`, and this statement put it there.
    FaultedAt(ProcessId, Pc),
    Register(ProcessId, RegisterId),
    /// 1 if no write is pending, and no run takes the process out of this wait. A condition with
    /// one of these can only be an `||` of them.
    Hangs(Wait),
    /// Only inside `Final`.
    Memory(Address),
    /// 1 if the condition is not 0, all processes have ended and no write is pending.
    Final(Box<Condition>),
    /// 1 if that target holds. Targets never refer to each other in a cycle.
    Target(TargetId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// As the user writes it: `p[0].cs`, `left.end`, `clash`.
    pub name: String,
    /// The name without its process: `cs`, `end`, `clash`.
    pub label: String,
    pub kind: TargetKind,
    pub condition: Condition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TargetKind {
    /// With its first instruction. A label in a function has that of the first call.
    Label(ProcessId, Pc),
    End(ProcessId),
    Fault(ProcessId),
    Named,
}

impl Target {
    pub fn named(name: &str, condition: Condition) -> Self {
        Self { name: name.to_owned(), label: name.to_owned(), kind: TargetKind::Named, condition }
    }

    /// Whether it is a label such as `t[0].lock.spin`, which every caller of `lock` has.
    pub fn is_in_function(&self) -> bool {
        matches!(self.kind, TargetKind::Label(..)) && self.label.contains('.')
    }

    /// A label of the process with this name, or one of those that every process has.
    pub fn of_process(process: &str, label: &str, kind: TargetKind, condition: Condition) -> Self {
        Self { name: format!("{process}.{label}"), label: label.to_owned(), kind, condition }
    }
}

impl TargetKind {
    /// The process that the target belongs to, if it belongs to one.
    pub fn process(self) -> Option<ProcessId> {
        match self {
            Self::Label(process, _) | Self::End(process) | Self::Fault(process) => Some(process),
            Self::Named => None,
        }
    }
}

/// An `expect` item.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub target: TargetId,
    pub kind: ClaimKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ClaimKind {
    Never,
    Eventually,
    Repeatedly,
    Finitely,
    Compare(Question, Comparison, Decimal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    Reach,
    Repeat,
    Cost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A number exactly as written: `digits × 10^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    pub digits: i64,
    pub exponent: i32,
}

//! The lowered program: all that decides the answers, and no positions in the text.

use crate::{Address, Claim, FamilyId, Instruction, Pc, ProcessId, Target, TargetId, Value, Write};

/// Two texts that differ only in comments and spacing lower to equal programs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// Variables and registers hold `0..domain`.
    pub domain: Value,
    /// In address order.
    pub variables: Vec<Variable>,
    /// The initial value of each address.
    pub memory: Vec<Value>,
    pub processes: Vec<Process>,
    /// A factor on the weight of whichever process took the previous step.
    pub sticky: Option<Ratio>,
    pub lazy: Option<LazyUpdate>,
    pub costs: Costs,
    /// For each process its labels in text order, `end` and `fault`; then the named targets.
    pub targets: Vec<Target>,
    pub claims: Vec<Claim>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    pub base: Address,
    /// `None` for a scalar.
    pub length: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Process {
    /// `left`, or `p[0]`.
    pub name: String,
    pub family: FamilyId,
    /// `left`, or `p`.
    pub family_name: String,
    pub weight: u64,
    pub registers: Vec<Register>,
    /// One instruction for each statement, in text order, and a last `Term`. Nothing is optimised
    /// away, so a `Pc` means the same statement in every member of a family.
    pub code: Vec<Instruction>,
    pub start: Pc,
    /// The initial buffer, oldest first.
    pub pending: Vec<Write>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Register {
    pub name: String,
    pub initial: Value,
}

/// An exact fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub numerator: u64,
    pub denominator: u64,
}

/// With fewer than `below` writes pending, the update step is skipped with probability `skip` < 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LazyUpdate {
    pub skip: Ratio,
    pub below: u32,
}

/// The cost of each kind of step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Costs {
    pub atomic: u64,
    pub fence: u64,
    pub write: u64,
    pub read: u64,
    pub forward: u64,
    pub local: u64,
}

impl Default for Costs {
    fn default() -> Self {
        Self { atomic: 1, fence: 1, write: 1, read: 1, forward: 1, local: 1 }
    }
}

impl Program {
    /// With no declarations, and the default policies and costs.
    pub fn empty(domain: Value) -> Self {
        Self {
            domain,
            variables: Vec::new(),
            memory: Vec::new(),
            processes: Vec::new(),
            sticky: None,
            lazy: None,
            costs: Costs::default(),
            targets: Vec::new(),
            claims: Vec::new(),
        }
    }

    pub fn process(&self, id: ProcessId) -> &Process {
        &self.processes[id.index()]
    }

    pub fn target(&self, id: TargetId) -> &Target {
        &self.targets[id.index()]
    }

    pub fn target_named(&self, name: &str) -> Option<TargetId> {
        self.targets.iter().position(|target| target.name == name).map(TargetId::from)
    }

    /// A program with `pending` writes has no reading under sequential consistency.
    pub fn has_pending_writes(&self) -> bool {
        self.processes.iter().any(|process| !process.pending.is_empty())
    }

    /// `turn`, or `flag[1]`.
    pub fn cell_name(&self, address: Address) -> String {
        let after = self.variables.partition_point(|variable| variable.base <= address);
        let variable = &self.variables[after - 1];
        match variable.length {
            Some(_) => format!("{}[{}]", variable.name, address.0 - variable.base.0),
            None => variable.name.clone(),
        }
    }
}

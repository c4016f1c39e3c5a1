//! The lowered program: all that decides the answers, and no positions in the text.

use std::ops::Range;

use crate::{
    Address, Claim, FamilyId, Fault, Instruction, Op, OriginId, Pc, ProcessId, StatementId, Target,
    TargetId, Value, ValueRange, Write,
};

/// Two texts that differ only in comments and spacing lower to equal programs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// How many values a variable or register holds unless it has a range of its own.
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
    /// The number of cells. `None` for a scalar.
    pub length: Option<u32>,
    /// The length for each index. The cells of the last one lie side by side.
    pub lengths: Vec<u32>,
    pub range: ValueRange,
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
    /// The statements in text order, each call written out in its place, and a last `Term`. Nothing
    /// is optimised away, so a `Pc` means the same in every member of a family.
    pub code: Vec<Instruction>,
    /// For each statement, the one whose call it is in.
    pub callers: Vec<Option<StatementId>>,
    pub loops: Vec<Loop>,
    /// For each fence that was added after the last `Term`, the write that it follows.
    pub added_after: Vec<Pc>,
    pub start: Pc,
    /// The initial buffer, oldest first.
    pub pending: Vec<Write>,
    /// Set if the program goes on from the middle of a run.
    pub resumed: Option<Resumed>,
}

/// What a start, initial registers and `pending` writes cannot say about a process in mid-run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resumed {
    /// Where it starts in the text, which decides which of its loops are waits.
    pub first_start: Pc,
    /// It has faulted already, at its start.
    pub fault: Option<Fault>,
    /// It took the previous step, which a sticky scheduler favours.
    pub ran_last: bool,
}

/// A loop in the text, or the sleep in a `futex_wait`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Loop {
    /// Its instructions, those of its calls included.
    pub pcs: Range<Pc>,
    pub origin: OriginId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Register {
    /// Empty for one that holds a value between the instructions of a statement.
    pub name: String,
    pub initial: Value,
    /// `None` if it never wraps.
    pub range: Option<ValueRange>,
}

impl Process {
    /// Whether a process that rests at `pc` is at the statement, or in one of its calls.
    pub fn is_in(&self, pc: Pc, statement: StatementId) -> bool {
        let instruction = &self.code[pc.index()];
        let mut statements =
            std::iter::successors(Some(instruction.statement), |it| self.callers[it.index()]);
        instruction.op != Op::Term && statements.any(|other| other == statement)
    }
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

    /// The index of the process that took the step before the start. Only a resumed program has one.
    pub fn ran_last(&self) -> Option<usize> {
        self.processes.iter().position(|process| process.resumed.is_some_and(|it| it.ran_last))
    }

    /// The variable that a cell belongs to.
    pub fn variable_at(&self, address: Address) -> &Variable {
        &self.variables[self.variable_index(address)]
    }

    pub fn variable_index(&self, address: Address) -> usize {
        self.variables.partition_point(|variable| variable.base <= address) - 1
    }

    /// `turn`, `flag[1]` or `board[0][2]`.
    pub fn cell_name(&self, address: Address) -> String {
        let variable = self.variable_at(address);
        let (mut offset, mut indexes) = (address.0 - variable.base.0, String::new());
        for length in variable.lengths.iter().rev() {
            indexes.insert_str(0, &format!("[{}]", offset % length));
            offset /= length;
        }
        format!("{}{indexes}", variable.name)
    }
}

//! Where the parts of a lowered program stand in the text.

use std::collections::BTreeMap;

use ptso_syntax::Span;

use crate::{FamilyId, Pc, ProcessId, Program, RegisterId, TargetId, TargetKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    /// By [`FamilyId`], which is text order.
    pub families: Vec<FamilySource>,
    /// The `target` items in text order, and then the conditions that claims hold.
    pub targets: Vec<TargetSource>,
    /// In the order of [`Program::claims`].
    pub claims: Vec<ClaimSource>,
    /// Every place at which a condition, claim or cost names a label, `end` or `fault`.
    pub mentions: Vec<Mention>,
    /// Each label in a function that is called, with its target in every process that calls it.
    pub function_labels: BTreeMap<Span, Vec<TargetId>>,
    pub allows: Vec<Allow>,
    /// In text order.
    pub remarks: Vec<Remark>,
}

/// Something in the text that is allowed, but is often a slip.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub span: Span,
    pub kind: RemarkKind,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    /// The statement at this span reads a variable and then writes it.
    ReadThenWrite(Span),
    /// A constant lies outside the range of the variable that it is compared with or stored in.
    OutOfRange,
}

/// One call of a function, as it is written out in a process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallSource {
    pub function: String,
    pub span: Span,
    /// The call that this one is in, as an index into [`FamilySource::calls`].
    pub parent: Option<u32>,
}

/// The register that holds a `let`, a counter or a plain parameter, in one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalSource {
    /// The name in its declaration.
    pub span: Span,
    /// An index into [`FamilySource::calls`], or `None` in the process's own body.
    pub call: Option<u32>,
    pub register: RegisterId,
}

/// A `proc` item.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FamilySource {
    pub name: String,
    pub name_span: Span,
    pub span: Span,
    /// Empty for a family such as `p[i in 0..0]`.
    pub members: Vec<ProcessId>,
    /// By [`Pc`]. The last is the implied `term`, which stands at the closing brace.
    pub statements: Vec<StatementSource>,
    /// Its own in text order, and then those of each function that it calls.
    pub labels: Vec<LabelSource>,
    pub calls: Vec<CallSource>,
    /// Those of one call stand together, in text order.
    pub locals: Vec<LocalSource>,
    /// By [`LoopId`](crate::LoopId): its test, its `loop`, its jump back or its `futex_wait`.
    pub loops: Vec<Span>,
}

/// Neither span includes the statement's labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatementSource {
    /// With its blocks, and for an `if` with every later `else`.
    pub span: Span,
    /// The step itself: `while x != 0` without the block. Of a simple statement, all of it.
    pub header: Span,
    /// The call that it is in, as an index into [`FamilySource::calls`].
    pub call: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LabelSource {
    /// `cs`, or `lock.spin` for a label in a function.
    pub name: String,
    /// The name, without the colon.
    pub span: Span,
    pub pc: Pc,
    /// One for each of [`FamilySource::members`].
    pub targets: Vec<TargetId>,
    /// The name after each `goto`, `then` and `start` that leads here.
    pub jumps: Vec<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TargetSource {
    pub id: TargetId,
    pub name_span: Span,
    pub span: Span,
    /// Its name in claims and in other targets.
    pub uses: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClaimSource {
    pub span: Span,
    pub target_span: Span,
}

/// `p[0].cs`, which means one target, or `p.cs`, which means one for each member.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub span: Span,
    pub targets: Vec<TargetId>,
}

/// One code of a `// ptso: allow(CODE, …)` comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allow {
    pub code: String,
    pub comment: Span,
    /// The comment's line and, if it stands alone or after a `{`, the next line of code.
    pub covers: Span,
}

impl SourceMap {
    pub fn family(&self, id: FamilyId) -> &FamilySource {
        &self.families[id.index()]
    }

    pub fn statement(&self, family: FamilyId, pc: Pc) -> StatementSource {
        self.family(family).statements[pc.index()]
    }

    /// The calls that a statement is in, the innermost first.
    pub fn calls(&self, family: FamilyId, pc: Pc) -> impl Iterator<Item = &CallSource> {
        let call = move |index: Option<u32>| Some(&self.family(family).calls[index? as usize]);
        std::iter::successors(call(self.statement(family, pc).call), move |it| call(it.parent))
    }

    /// The name that declares a target. For `end` and `fault` it is the name of the process.
    pub fn target_span(&self, program: &Program, id: TargetId) -> Span {
        let family = |process: ProcessId| self.family(program.process(process).family);
        match program.target(id).kind {
            TargetKind::End(process) | TargetKind::Fault(process) => family(process).name_span,
            TargetKind::Label(process, _) => {
                let family = family(process);
                let member = process.index() - family.members[0].index();
                let label = family.labels.partition_point(|label| label.targets[member] < id);
                family.labels[label].span
            }
            TargetKind::Named => self.targets[id.index() - self.targets[0].id.index()].name_span,
        }
    }

    /// Whether a comment silences the diagnostic `code` that starts at `offset`.
    pub fn is_allowed(&self, code: &str, offset: usize) -> bool {
        self.allows.iter().any(|allow| allow.covers.touches(offset) && allow.code == code)
    }
}

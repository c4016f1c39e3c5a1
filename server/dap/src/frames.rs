//! The calls that a process is in, and which statements a step takes it into.

use ptso_engine::ProcessState;
use ptso_ide::Source;
use ptso_program::{Pc, ProcessId, StatementId};
use ptso_syntax::Span;

/// The process's own body, or one call.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The step that is next, or in an outer frame the call that is under way.
    pub span: Span,
    /// An index into the family's calls.
    pub call: Option<u32>,
    statement: StatementId,
}

/// Where a process stands, seen from the last of its frames.
#[derive(Clone, Debug)]
pub struct Stack {
    pub process: ProcessId,
    pub pc: Pc,
    /// The outermost first. There is at least one.
    pub frames: Vec<Frame>,
}

/// One step of a process.
#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub process: ProcessId,
    /// Where it rested before.
    pub from: Pc,
    /// The instruction that stands for the step in a trace.
    pub ran: Pc,
}

impl Stack {
    pub fn of(source: &Source, process: ProcessId, state: &ProcessState) -> Self {
        match state.fault {
            Some(_) => Self::at(source, process, state.pc),
            None => Self::resting(source, process, state.pc),
        }
    }

    pub fn resting(source: &Source, process: ProcessId, pc: Pc) -> Self {
        Self::at(source, process, source.program.process(process).place_in_text(pc))
    }

    pub fn at(source: &Source, id: ProcessId, pc: Pc) -> Self {
        let process = source.program.process(id);
        let own = source.map.statement(process.family, pc);
        let calls = source.map.calls(process.family, pc).map(|call| (call.span, call.parent));
        let places: Vec<_> = [(own.header, own.call)].into_iter().chain(calls).collect();
        let innermost = Some(process.code[pc.index()].statement);
        let statements: Vec<_> =
            std::iter::successors(innermost, |it| process.callers[it.index()]).collect();
        let frames = (places.into_iter().rev().zip(statements.into_iter().rev()))
            .map(|((span, call), statement)| Frame { span, call, statement });
        Self { process: id, pc, frames: frames.collect() }
    }

    /// The index of the last frame.
    pub fn depth(&self) -> usize {
        self.frames.len() - 1
    }

    pub fn top(&self) -> Frame {
        self.frames[self.depth()]
    }

    /// Seen from an outer frame.
    pub fn down_to(mut self, depth: usize) -> Self {
        self.frames.truncate(depth + 1);
        self
    }

    /// How many of the outer frames are still at the statement that they were at before the stride.
    /// A statement that starts again, as the test of a spin loop does, is a new one.
    pub fn kept_by(&self, source: &Source, stride: Stride) -> usize {
        let before = Self::resting(source, stride.process, stride.from);
        let ran = source.program.process(stride.process).code[stride.ran.index()].statement;
        let is_kept = |(old, new): &(&Frame, &Frame)| {
            if new.statement == ran && self.pc <= stride.ran {
                return false;
            }
            // The head of a `for`, and an instruction of a litmus test, are several statements.
            old.statement == new.statement || (old.span, old.call) == (new.span, new.call)
        };
        before.frames.iter().zip(&self.frames).take_while(is_kept).count()
    }
}

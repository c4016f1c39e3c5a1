//! Appends instructions, decides which step each belongs to, and links them.

use ptso_syntax::Span;
use ptso_syntax::tree::{Block, Extent};

use super::Lowerer;
use crate::{Instruction, Op, OriginId, Pc, StatementId, StatementSource, Timing};

/// A place that is not known yet.
#[derive(Clone, Copy)]
pub(super) enum Hole {
    Next(Pc),
    /// Where a branch leads if its test holds.
    Taken(Pc),
    /// An index into `Body::labels`.
    Label(usize),
    Start,
}

/// The start of a statement.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub pc: Pc,
    pub statement: StatementId,
}

impl Lowerer<'_, '_> {
    /// Where the next instruction goes.
    pub(super) fn here(&self) -> Pc {
        self.code.instructions.len().into()
    }

    /// Begins a statement whose step is `header`, and that runs to the end of `whole`.
    pub(super) fn begin(&mut self, header: Extent, whole: Extent) -> Entry {
        self.begin_at(self.span(header), self.span(header.to(whole)))
    }

    /// For the `term` after a process, and the `skip` in an empty function.
    pub(super) fn begin_at_closing_brace(&mut self, block: &Block) {
        let body = self.span(block.extent);
        let brace = Span::new(body.start.max(body.end.saturating_sub(1)), body.end);
        self.begin_at(brace, brace);
    }

    fn begin_at(&mut self, header: Span, span: Span) -> Entry {
        let statement = StatementId::from(self.code.callers.len());
        self.code.callers.push(self.frame.caller.map(|(caller, _)| caller));
        let call = self.frame.caller.map(|(_, call)| call);
        self.statement = (statement, StatementSource { span, header, call });
        self.is_between_steps = true;
        // The caller's work before a call is part of the first step in it, so the process is at
        // that step's statement while it rests there.
        for pc in &self.preceding {
            self.code.instructions[pc.index()].statement = statement;
        }
        self.name_statement(statement);
        Entry { pc: self.here(), statement }
    }

    /// Appends an instruction that is, or is part of, a step. `None` stands for one with an error.
    pub(super) fn emit(&mut self, op: Option<Op>) -> Pc {
        let timing = if std::mem::take(&mut self.is_between_steps) {
            Timing::Starts
        } else {
            Timing::Continues
        };
        self.preceding.clear();
        self.push(op, timing)
    }

    /// Appends work on registers that must not make a step by itself.
    pub(super) fn emit_without_step(&mut self, op: Option<Op>) {
        if self.is_between_steps && self.atomic_block.is_none() {
            let pc = self.push(op, Timing::Precedes);
            self.preceding.push(pc);
        } else {
            self.emit(op);
        }
    }

    fn push(&mut self, op: Option<Op>, timing: Timing) -> Pc {
        let (pc, (statement, source)) = (self.here(), self.statement);
        let timing = if self.count_in_atomic_block() { Timing::Inside } else { timing };
        let origin = self.origin(source.header);
        let op = op.unwrap_or(Op::Skip);
        self.code.instructions.push(Instruction {
            op,
            next: pc,
            cost: None,
            timing,
            statement,
            origin,
        });
        self.body.sources.push(source);
        while let Some(hole) = self.open.pop() {
            self.fill(hole, pc);
        }
        self.open.push(Hole::Next(pc));
        pc
    }

    pub(super) fn origin(&mut self, header: Span) -> OriginId {
        let fresh = OriginId::from(self.checker.origins.len());
        *self.checker.origins.entry(header.start).or_insert(fresh)
    }

    /// Takes the ways on from the last instructions, so that nothing falls into the next one.
    pub(super) fn take_open(&mut self) -> Vec<Hole> {
        std::mem::take(&mut self.open)
    }

    /// Sends all that is open back to the start of a loop.
    pub(super) fn go_back(&mut self, entry: Entry) {
        self.name_statement(entry.statement);
        for hole in self.take_open() {
            self.fill(hole, entry.pc);
        }
    }

    pub(super) fn fill(&mut self, hole: Hole, pc: Pc) {
        match hole {
            Hole::Next(at) => self.code.instructions[at.index()].next = pc,
            Hole::Taken(at) => {
                if let Op::Branch { taken, .. } = &mut self.code.instructions[at.index()].op {
                    *taken = pc;
                }
            }
            Hole::Label(label) => self.body.labels[label].pc = pc,
            Hole::Start => self.code.start = pc,
        }
    }
}

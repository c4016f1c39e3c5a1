//! `atomic` blocks: what they may hold, and how much work one step of them can be.

use ptso_syntax::tree::{Block, Extent, Statement, StatementKind};
use ptso_syntax::{Error, ErrorCode, Span, limits};

use super::Lowerer;
use crate::Op;

/// Upper bounds for the block that is being lowered. They saturate.
pub(super) struct AtomicBlock {
    span: Span,
    /// How often the next instruction can run.
    rounds: u64,
    instructions: u64,
    outcomes: u64,
}

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn atomic(&mut self, word: Extent, whole: Extent, body: &'a Block) {
        if self.atomic_block.is_some() {
            return self.block(body);
        }
        self.begin(word, whole);
        self.emit(Some(Op::AtomicBlock));
        let span = self.span(word);
        self.atomic_block = Some(AtomicBlock { span, rounds: 1, instructions: 0, outcomes: 1 });
        self.block(body);
        let Some(AtomicBlock { instructions, outcomes, .. }) = self.atomic_block.take() else {
            return;
        };
        let problem = if outcomes > limits::OUTCOMES {
            format!("its draws and wakes may have more than {} outcomes", limits::OUTCOMES)
        } else if instructions.saturating_mul(outcomes) > limits::ATOMIC_WORK {
            format!(
                "it may run more than {} statements, over all its outcomes",
                limits::ATOMIC_WORK
            )
        } else {
            return;
        };
        let message = format!(
            "this block is too much for one step: {problem}; give the bounds in it smaller ranges"
        );
        self.checker.fail::<()>(ErrorCode::Limit, span, message);
    }

    pub(super) fn check_in_atomic_block(&mut self, statement: &Statement) {
        if self.atomic_block.is_none() {
            return;
        }
        let (extent, what) = match &statement.kind {
            StatementKind::Label(_) => (statement.extent, "a label"),
            StatementKind::Goto(_)
            | StatementKind::IfThen(..)
            | StatementKind::Break
            | StatementKind::Continue => (statement.extent, "a jump"),
            StatementKind::While(it) | StatementKind::DoWhile(it) => {
                (it.header, "any loop but `for`")
            }
            StatementKind::Loop(word, _) => (*word, "any loop but `for`"),
            StatementKind::Await(_) => (statement.extent, "any loop but `for`"),
            StatementKind::Fence => (statement.extent, "`fence`, and needs none"),
            StatementKind::Term => (statement.extent, "`term`"),
            StatementKind::Registers(_) | StatementKind::Start(_) | StatementKind::Pending(_) => {
                (statement.extent, "a declaration but `let`")
            }
            StatementKind::Assign(_)
            | StatementKind::Update { .. }
            | StatementKind::Let(_)
            | StatementKind::Call(_)
            | StatementKind::Skip
            | StatementKind::Assert(_)
            | StatementKind::If(..)
            | StatementKind::For(_)
            | StatementKind::Atomic(..)
            | StatementKind::Return(_)
            | StatementKind::Broken(_) => return,
        };
        self.refuse_in_atomic_block::<()>(extent, what);
    }

    pub(super) fn refuse_in_atomic_block<T>(&mut self, extent: Extent, what: &str) -> Option<T> {
        let message = format!("an `atomic` block is one step, so it cannot hold {what}");
        let error = Error::new(ErrorCode::Misuse, self.span(extent), message);
        self.checker.report.add(error.with_related(self.atomic_block.as_ref()?.span, "the block"));
        None
    }

    /// Counts one more instruction, and says whether it is in a block.
    pub(super) fn count_in_atomic_block(&mut self) -> bool {
        let Some(block) = &mut self.atomic_block else { return false };
        block.instructions = block.instructions.saturating_add(block.rounds.max(1));
        true
    }

    /// Counts a draw or a wake with this many outcomes.
    pub(super) fn choose_in_atomic_block(&mut self, outcomes: u64) {
        if let Some(block) = &mut self.atomic_block {
            let rounds = u32::try_from(block.rounds).unwrap_or(u32::MAX);
            block.outcomes = block.outcomes.saturating_mul(outcomes.max(1).saturating_pow(rounds));
        }
    }

    /// Enters a loop of at most this many rounds, and gives what to restore after it.
    pub(super) fn repeat_in_atomic_block(&mut self, rounds: u64) -> u64 {
        let Some(block) = &mut self.atomic_block else { return 1 };
        let inner = block.rounds.saturating_mul(rounds);
        std::mem::replace(&mut block.rounds, inner)
    }

    pub(super) fn end_repeat_in_atomic_block(&mut self, outer: u64) {
        if let Some(block) = &mut self.atomic_block {
            block.rounds = outer;
        }
    }
}

//! Blocks, and the statements that decide what runs next.

use std::ops::Range;

use ptso_syntax::Span;
use ptso_syntax::tree::{Block, Branch, Expr, Extent, For, Statement, StatementKind};

use super::emit::{Entry, Hole};
use super::value::Pending;
use super::{Binding, Lowerer};
use crate::scope::Context;
use crate::{BinaryOp, Loop, Op, Pc, ValueBounds};

#[derive(Default)]
pub(super) struct OpenLoop {
    breaks: Vec<Hole>,
    continues: Vec<Hole>,
}

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn block(&mut self, block: &'a Block) {
        let (mark, scopes) = (self.registers.mark(), self.frame.scopes.len());
        self.statements(block, Some(scopes));
        self.frame.scopes.truncate(scopes);
        self.registers.give_back(mark);
    }

    /// A label at the end names a place after the block, which lies in only the `outer` scopes.
    /// In the body of a `do` it names the test, which lies in them all.
    fn statements(&mut self, block: &'a Block, outer: Option<usize>) {
        let is_label = |statement: &Statement| matches!(statement.kind, StatementKind::Label(_));
        let last = block.statements.iter().rposition(|statement| !is_label(statement));
        self.nesting += 1;
        for (position, statement) in block.statements.iter().enumerate() {
            self.check_in_atomic_block(statement);
            let scopes = outer.filter(|_| Some(position) > last).unwrap_or(self.frame.scopes.len());
            let mark = self.registers.mark();
            self.statement(statement, scopes);
            if !matches!(statement.kind, StatementKind::Let(_)) {
                self.registers.give_back(mark);
            }
        }
        self.nesting -= 1;
    }

    fn statement(&mut self, statement: &'a Statement, scopes: usize) {
        let extent = statement.extent;
        match &statement.kind {
            StatementKind::Label(name) => self.label(*name, scopes),
            StatementKind::Registers(_) | StatementKind::Start(_) | StatementKind::Pending(_) => {
                self.declaration(statement)
            }
            StatementKind::Let(tree) => self.binding(statement, tree),
            StatementKind::Assign(it) => {
                self.simple(extent, |this| this.assignment(&it.path, &it.value))
            }
            StatementKind::Update { path, sign, value } => {
                self.simple(extent, |this| this.update(path, *sign, value.as_ref()));
            }
            StatementKind::Call(call) => self.simple(extent, |this| this.call(call, None)),
            StatementKind::Return(value) => {
                self.simple(extent, |this| this.leave(extent, value.as_ref()))
            }
            StatementKind::Assert(test) => self.simple(extent, |this| {
                let test = this.value(test).expr;
                this.emit(test.map(Op::Assert));
            }),
            StatementKind::Fence => drop(self.only(extent, Op::Fence)),
            StatementKind::Skip => drop(self.only(extent, Op::Skip)),
            StatementKind::Term => {
                // No step begins at a `term`, so work that precedes it is a step of the caller.
                self.preceding.clear();
                self.only(extent, Op::Term);
                self.open.clear();
            }
            StatementKind::Break | StatementKind::Continue => self.leave_round(statement),
            StatementKind::Goto(label) => {
                let pc = self.only(extent, Op::Skip);
                self.open.clear();
                self.jump(Hole::Next(pc), *label);
            }
            StatementKind::IfThen(test, label) => {
                let (_, holds) = self.test(extent, extent, test);
                self.jump(holds, *label);
            }
            StatementKind::If(branches, otherwise) => {
                self.conditional(extent, branches, otherwise.as_ref())
            }
            StatementKind::While(Branch { header, test, body }) => {
                let (entry, holds) = self.test(*header, extent, test);
                self.rounds(*header, entry, holds, body);
            }
            StatementKind::Loop(word, body) => {
                let entry = self.begin(*word, extent);
                let holds = self.branch(Pending::constant(1));
                self.rounds(*word, entry, holds, body);
            }
            StatementKind::Await(test) => {
                let (entry, holds) = self.test(extent, extent, test);
                self.go_back(entry);
                self.close_loop(extent, entry.pc, vec![holds]);
            }
            StatementKind::DoWhile(branch) => self.do_while(branch),
            StatementKind::For(counted) => self.counted(extent, counted),
            StatementKind::Atomic(word, body) => self.atomic(*word, extent, body),
            StatementKind::Broken(blocks) => blocks.iter().for_each(|block| self.block(block)),
        }
    }

    fn simple(&mut self, extent: Extent, lower: impl FnOnce(&mut Self)) {
        self.begin(extent, extent);
        lower(self);
    }

    /// A statement that is this one instruction.
    fn only(&mut self, extent: Extent, op: Op) -> Pc {
        self.begin(extent, extent);
        self.emit(Some(op))
    }

    /// `reg`, `start` and `pending`, which are no steps.
    fn declaration(&mut self, statement: &'a Statement) {
        if let Context::Function(_) = self.frame.site.context {
            let message = if matches!(statement.kind, StatementKind::Registers(_)) {
                "a function declares its registers with `let`, as in `let r = 0`"
            } else {
                "this belongs in a process, and not in a function"
            };
            self.misuse::<()>(statement.extent, message);
        } else if let StatementKind::Start(label) = statement.kind {
            let span = self.span(statement.extent);
            self.checker.once(&mut self.start, span, "`start`");
            self.jump(Hole::Start, label);
        } else if let StatementKind::Pending(writes) = &statement.kind {
            self.body.pending.extend(writes);
        }
    }

    /// Leaves the way on for a test that fails open, and gives the other.
    fn test(&mut self, header: Extent, whole: Extent, test: &'a Expr) -> (Entry, Hole) {
        let (entry, mark) = (self.begin(header, whole), self.registers.mark());
        let test = self.value(test);
        let holds = self.branch(test);
        self.registers.give_back(mark);
        (entry, holds)
    }

    fn conditional(&mut self, whole: Extent, branches: &'a [Branch], otherwise: Option<&'a Block>) {
        let mut exits = Vec::new();
        for Branch { header, test, body } in branches {
            let (_, holds) = self.test(*header, whole, test);
            let fails = std::mem::replace(&mut self.open, vec![holds]);
            self.block(body);
            exits.extend(std::mem::replace(&mut self.open, fails));
        }
        otherwise.into_iter().for_each(|block| self.block(block));
        self.open.append(&mut exits);
    }

    /// The body of a loop whose test has just been lowered.
    fn rounds(&mut self, header: Extent, entry: Entry, holds: Hole, body: &'a Block) {
        let mut exits = std::mem::replace(&mut self.open, vec![holds]);
        exits.extend(self.round(|this| this.block(body)));
        self.go_back(entry);
        self.close_loop(header, entry.pc, exits);
    }

    /// Lowers a loop's body, leaves its `continue`s open with its end, and gives its `break`s.
    fn round(&mut self, lower: impl FnOnce(&mut Self)) -> Vec<Hole> {
        self.frame.loops.push(OpenLoop::default());
        lower(self);
        let OpenLoop { breaks, continues } = self.frame.loops.pop().unwrap_or_default();
        self.open.extend(continues);
        breaks
    }

    pub(super) fn add_loop(&mut self, pcs: Range<Pc>, header: Span) {
        let origin = self.origin(header);
        self.code.loops.push(Loop { pcs, origin });
        self.body.loops.push(header);
    }

    fn close_loop(&mut self, header: Extent, first: Pc, exits: Vec<Hole>) {
        // No process ever rests in a loop inside an `atomic` block.
        if self.atomic_block.is_none() {
            self.add_loop(first..self.here(), self.span(header));
        }
        self.open = exits;
    }

    fn leave_round(&mut self, statement: &Statement) {
        self.only(statement.extent, Op::Skip);
        let open = self.take_open();
        match self.frame.loops.last_mut() {
            Some(inner) if statement.kind == StatementKind::Break => inner.breaks.extend(open),
            Some(inner) => inner.continues.extend(open),
            None => {
                let message = format!("`{}` needs a loop around it", self.text(statement.extent));
                self.misuse::<()>(statement.extent, message);
            }
        }
    }

    fn do_while(&mut self, Branch { header, test, body }: &'a Branch) {
        // Work that precedes a call joins the first round's step only, so the loop starts after it.
        let (first, scopes) = (self.here(), self.frame.scopes.len());
        let mut exits = self.round(|this| this.statements(body, None));
        let (_, holds) = self.test(*header, *header, test);
        self.frame.scopes.truncate(scopes);
        self.fill(holds, first);
        exits.append(&mut self.open);
        self.close_loop(*header, first, exits);
    }

    /// `k := a`, and then `while k < b { …; k := k + 1 }`.
    fn counted(&mut self, whole: Extent, For { header, counter, body }: &'a For) {
        let Some(local) = self.checker.scopes.local_declared_at(self.span(counter.index).start)
        else {
            return;
        };
        let register = self.local_register(local);
        let count = || Pending::register(register);
        self.begin(*header, whole);
        let [low, high] = [&counter.low, &counter.high].map(|bound| self.loop_bound(bound));
        let (from, to) = (self.bounds(&low), self.bounds(&high));
        self.assign(register, low);
        let high = self.copy(high);
        self.registers
            .narrow(register, ValueBounds::new(from.min, to.max.saturating_sub(1).max(from.min)));
        self.frame.bindings.insert(local, Binding::Register(register));
        self.frame.scopes.push(local);

        let outer_rounds =
            self.repeat_in_atomic_block(to.max.saturating_sub(from.min).max(0) as u64);
        let entry = self.begin(*header, whole);
        let holds = self.branch(count().join(BinaryOp::Less, high));
        let mut exits = std::mem::replace(&mut self.open, vec![holds]);
        exits.extend(self.round(|this| this.block(body)));
        self.begin(*header, whole);
        self.assign(register, count().join(BinaryOp::Add, Pending::constant(1)));
        self.go_back(entry);
        self.end_repeat_in_atomic_block(outer_rounds);
        self.frame.scopes.pop();
        self.close_loop(*header, entry.pc, exits);
    }

    fn loop_bound(&mut self, tree: &'a Expr) -> Pending {
        if self.events(tree).is_none() {
            return self.value(tree);
        }
        let message = "the bounds of a `for` may not read shared memory or make a call; put the \
                       value in a `let` first";
        self.misuse(tree.extent, message).unwrap_or(Pending::ERROR)
    }
}

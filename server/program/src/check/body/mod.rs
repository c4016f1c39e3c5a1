//! Lowers the statements of one process, with every call written out in its place.
//!
//! Which instructions come out depends on the text alone and never on a constant's value, so that
//! a `Pc` means the same in every member of a family. Constants only fold the expressions in them.
//! After an error the lowering goes on with a placeholder, and its result is thrown away.

mod atomic_block;
mod built_in;
mod call;
mod control;
mod emit;
mod events;
mod labels;
mod place;
mod registers;
mod statement;
mod value;

use std::cell::RefCell;
use std::collections::HashMap;

use ptso_syntax::tree::{Block, Extent, Setting};
use ptso_syntax::{ErrorCode, Span};

use self::atomic_block::AtomicBlock;
use self::call::ValuedCall;
use self::control::OpenLoop;
use self::emit::Hole;
use self::events::Events;
pub(super) use self::labels::LabelPlaces;
use self::labels::{Jump, LabelCopy};
use self::place::BoundIndex;
use self::registers::Registers;
use super::{Checker, Position};
use crate::scope::Context;
use crate::{
    CallSource, Instruction, LocalSource, Loop, Op, Pc, Register, RegisterId, StatementId,
    StatementSource,
};

/// What goes into the process.
#[derive(Default)]
pub(super) struct Code {
    pub registers: Vec<Register>,
    pub instructions: Vec<Instruction>,
    pub callers: Vec<Option<StatementId>>,
    pub loops: Vec<Loop>,
    pub start: Pc,
}

/// What is the same for every member of a family.
#[derive(Default)]
pub(super) struct Body<'a> {
    /// By `Pc`.
    pub sources: Vec<StatementSource>,
    pub calls: Vec<CallSource>,
    pub locals: Vec<LocalSource>,
    pub loops: Vec<Span>,
    pub pending: Vec<&'a Setting>,
    /// Each label, once for each call of its function.
    labels: Vec<LabelCopy>,
    jumps: Vec<Jump>,
    /// For each statement, whether it is one instruction and makes no call.
    is_single: Vec<bool>,
}

/// What a local name stands for in one call.
#[derive(Clone)]
enum Binding {
    Register(RegisterId),
    /// A variable with its first indexes. They are expressions over the caller's registers, which
    /// no call can change, so it is the same to work them out at each use.
    Shared(usize, Vec<BoundIndex>),
}

/// The process's own body, or one call of a function.
struct Frame<'a> {
    site: Position<'a>,
    /// The statement that makes the call, and the call's index in `Body::calls`.
    caller: Option<(StatementId, u32)>,
    /// By local. One that is missing had an error, or belongs to a function that is only checked.
    bindings: HashMap<usize, Binding>,
    /// The `let`s and counters in scope, the innermost last.
    scopes: Vec<usize>,
    loops: Vec<OpenLoop>,
    /// Where its labels start in `Body::labels`.
    first_label: usize,
    /// Takes the value of a `return`, if the caller uses it.
    result: Option<RegisterId>,
    /// The instructions of its `return`s, and whether each has a value.
    returns: Vec<(Pc, bool)>,
}

struct Lowerer<'c, 'a> {
    checker: &'c mut Checker<'a>,
    code: Code,
    body: Body<'a>,
    registers: Registers,
    frame: Frame<'a>,
    writes_calls_out: bool,
    /// All these are the place that runs next.
    open: Vec<Hole>,
    /// The statement that the next instruction belongs to.
    statement: (StatementId, StatementSource),
    /// The next instruction has to begin a step.
    is_between_steps: bool,
    /// The instructions that wait for the step that they will join.
    preceding: Vec<Pc>,
    atomic_block: Option<AtomicBlock>,
    valued_calls: Vec<ValuedCall>,
    known_events: RefCell<HashMap<Span, Events>>,
    /// The blocks and expressions that are open, through all calls. It bounds the recursion.
    nesting: usize,
    start: Option<Span>,
}

pub(super) fn lower_process<'a>(
    checker: &mut Checker<'a>,
    site: &Position<'a>,
    block: &'a Block,
    registers: Vec<Register>,
    writes_calls_out: bool,
) -> (Code, Body<'a>) {
    Lowerer::new(checker, site, registers, writes_calls_out).run(block)
}

/// Finds the errors in a function that no process calls, as far as they need no arguments.
pub(super) fn check_function(checker: &mut Checker<'_>, function: usize) {
    let scope = &checker.scopes.functions[function];
    let site = Position::new(scope.section, Context::Function(function));
    let mut lowerer = Lowerer::new(checker, &site, Vec::new(), false);
    for &parameter in &scope.parameters {
        let register = lowerer.parameter_register(parameter);
        lowerer.frame.bindings.extend(register.map(|it| (parameter, Binding::Register(it))));
    }
    lowerer.run(&scope.tree.body);
}

impl<'a> Frame<'a> {
    fn new(site: Position<'a>, caller: Option<(StatementId, u32)>) -> Self {
        Self {
            site,
            caller,
            bindings: HashMap::new(),
            scopes: Vec::new(),
            loops: Vec::new(),
            first_label: 0,
            result: None,
            returns: Vec::new(),
        }
    }
}

impl<'c, 'a> Lowerer<'c, 'a> {
    fn new(
        checker: &'c mut Checker<'a>,
        site: &Position<'a>,
        registers: Vec<Register>,
        writes_calls_out: bool,
    ) -> Self {
        let nowhere =
            StatementSource { span: Span::default(), header: Span::default(), call: None };
        Self {
            checker,
            code: Code::default(),
            body: Body::default(),
            registers: Registers::new(registers),
            frame: Frame::new(*site, None),
            writes_calls_out,
            open: Vec::new(),
            statement: (StatementId(0), nowhere),
            is_between_steps: true,
            preceding: Vec::new(),
            atomic_block: None,
            valued_calls: Vec::new(),
            known_events: RefCell::default(),
            nesting: 0,
            start: None,
        }
    }

    fn run(mut self, block: &'a Block) -> (Code, Body<'a>) {
        self.add_labels();
        self.block(block);
        self.begin_at_closing_brace(block);
        self.emit(Some(Op::Term));
        self.open.clear();
        self.note_locals();
        self.link_jumps();
        self.check_returns();
        self.find_single_statements();
        (Code { registers: self.registers.finish(), ..self.code }, self.body)
    }

    /// Puts the registers of the frame that is ending in the source map.
    fn note_locals(&mut self) {
        let (call, first) = (self.frame.caller.map(|(_, call)| call), self.body.locals.len());
        for (&local, binding) in &self.frame.bindings {
            if let Binding::Register(register) = *binding {
                let span = self.checker.scopes.locals[local].span;
                self.body.locals.push(LocalSource { span, call, register });
            }
        }
        self.body.locals[first..].sort_by_key(|local| local.span);
    }

    fn span(&self, extent: Extent) -> Span {
        self.frame.site.section.span(extent)
    }

    fn text(&self, extent: Extent) -> &'a str {
        self.frame.site.section.text(extent)
    }

    fn misuse<T>(&mut self, extent: Extent, message: impl Into<String>) -> Option<T> {
        self.checker.fail(ErrorCode::Misuse, self.span(extent), message)
    }
}

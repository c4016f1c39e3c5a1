//! Checks a tree and lowers it.
//!
//! A step that returns `None` has reported why, or rests on something that did. The check goes on
//! regardless, so that one run finds every independent error.

mod body;
mod calls;
mod claims;
mod condition;
mod constant;
mod costs;
mod expression;
mod habits;
mod hangs;
mod initial;
mod measure;
mod names;
mod order;
mod process;
mod ranges;
mod remarks;
mod report;
mod selection;
mod settings;
mod variables;

use std::collections::HashMap;

use ptso_syntax::{Error, ErrorCode, Parse, Section, Span, limits};

use crate::scope::{Context, Scopes};
use crate::{
    Compiled, OriginId, Program, SourceMap, StatementId, TargetId, Value, ValueRange, allow,
};
use calls::CallGraph;
pub use constant::Constants;
pub use costs::STEP_KINDS;
use process::Layout;
use report::Report;

pub const DEFAULT_DOMAIN: Value = 256;

struct Checker<'a> {
    scopes: &'a Scopes<'a>,
    report: Report<'a>,
    /// By constant.
    values: Vec<Option<Value>>,
    /// By `proc` item.
    layouts: Vec<Option<Layout>>,
    /// The range of a `var` or `reg` that has none of its own.
    domain: ValueRange,
    calls: CallGraph,
    /// How many processes there are, counted before any is lowered.
    process_count: usize,
    /// By where a statement starts in the text.
    origins: HashMap<usize, OriginId>,
    /// The statements that each label names: one for each call of its function.
    labelled: HashMap<TargetId, Vec<StatementId>>,
    /// The targets that were made for conditions in claims, by name.
    claimed_conditions: HashMap<String, TargetId>,
    /// Of each named target that is within the limits.
    measures: HashMap<TargetId, measure::Measure>,
    /// The variables of the quantifiers around the condition being lowered, with their values.
    quantified: Vec<(usize, Option<Value>)>,
    /// The targets that the condition being lowered names.
    used_targets: Vec<order::Use>,
    /// Counts towards [`limits::PROGRAM_SIZE`].
    size: usize,
    program: Program,
    map: SourceMap,
}

/// Where an expression stands, and for which member of a family it is being lowered.
#[derive(Clone, Copy)]
struct Position<'a> {
    section: Section<'a>,
    context: Context,
    index: Option<Value>,
}

pub(crate) fn program<'a>(
    parse: &'a Parse,
    scopes: &'a Scopes<'a>,
    overridden: Vec<Option<Value>>,
    syntax_errors: Vec<Error>,
) -> Result<Compiled, Vec<Error>> {
    let mut checker = Checker::new(scopes, Report::new(parse, syntax_errors), overridden);
    for error in &scopes.errors {
        checker.report.add(error.clone());
    }
    checker.constants();
    checker.settings(parse);
    checker.variables();
    checker.call_graph();
    checker.processes();
    checker.targets();
    checker.claims(parse);
    checker.costs(parse);
    checker.report.finish()?;
    debug_assert_eq!(checker.program.check_invariants(), Ok(()));
    checker.sort_remarks();
    let source_map = SourceMap { allows: allow::allows(parse), ..checker.map };
    Ok(Compiled { program: checker.program, source_map })
}

impl<'a> Position<'a> {
    fn new(section: Section<'a>, context: Context) -> Self {
        Self { section, context, index: None }
    }
}

impl<'a> Checker<'a> {
    fn new(scopes: &'a Scopes<'a>, report: Report<'a>, values: Vec<Option<Value>>) -> Self {
        let program = Program::empty(DEFAULT_DOMAIN);
        Self {
            scopes,
            report,
            values,
            layouts: Vec::new(),
            domain: ValueRange::below(DEFAULT_DOMAIN),
            calls: CallGraph::default(),
            process_count: 0,
            origins: HashMap::new(),
            labelled: HashMap::new(),
            claimed_conditions: HashMap::new(),
            measures: HashMap::new(),
            quantified: Vec::new(),
            used_targets: Vec::new(),
            size: 0,
            program,
            map: SourceMap::default(),
        }
    }

    fn fail<T>(&mut self, code: ErrorCode, span: Span, message: impl Into<String>) -> Option<T> {
        self.report.add(Error::new(code, span, message));
        None
    }

    /// Makes room for `more` of the program, before it is built.
    fn grow(&mut self, more: usize, span: Span) -> Option<()> {
        let had_room = self.size <= limits::PROGRAM_SIZE;
        self.size = self.size.saturating_add(more);
        if had_room && self.size > limits::PROGRAM_SIZE {
            let message = format!(
                "with families, calls and targets written out, the program passes the limit of {} \
                 statements and operands",
                limits::PROGRAM_SIZE
            );
            return self.fail(ErrorCode::Limit, span, message);
        }
        had_room.then_some(())
    }
}

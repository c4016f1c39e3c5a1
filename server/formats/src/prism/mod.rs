//! A program's Markov chain as a PRISM model, for Storm and PRISM.
//!
//! The model is a CTMC whose rates are raw weights, so nothing has to be normalised and its
//! embedded chain is the program's. The update step is factored into single flushes.

mod arithmetic;
mod bits;
mod blocks;
mod buffers;
mod effects;
mod evaluate;
mod flow;
mod futex;
mod layout;
mod phases;
mod range;
mod registers;
mod steps;
mod term;
mod timing;
mod vocabulary;
mod waits;
mod words;

use std::collections::BTreeMap;

use ptso_engine::Model;
use ptso_program::{
    Address, Instruction, ProcessId, Program, RegisterId, SourceMap, Target, TargetKind,
};
use ptso_syntax::{LineIndex, Span};

use self::evaluate::Site;
use self::flow::Flow;
use self::range::{check_ranges, without_bounds};
use self::term::Term;
use self::vocabulary::{ProcessNames, Vocabulary};

pub const MAX_BOUND: usize = 64;
/// For a program whose buffers can grow without limit, or past `MAX_BOUND`.
const DEFAULT_BOUND: usize = 6;
/// Of the tables of update words together, which is about 10 MB of text.
const MAX_TABLE: f64 = 400_000.0;
/// Of the parts of the model that can outgrow the program's text, such as the outcomes of draws.
const MAX_PARTS: usize = 400_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the buffer bound must be from {least} to {MAX_BOUND} for this program")]
    Bound { least: usize },
    #[error(
        "with a buffer bound of {bound}, the table of flush rates is too large; choose a lower one"
    )]
    Table { bound: usize },
    #[error(
        "the domain passes 2^52, beyond which Storm and PRISM do not compute exactly; \
         choose a smaller one"
    )]
    Value,
    #[error(
        "line {line}: {construct} may pass 2^52, beyond which Storm and PRISM do not compute \
         exactly; choose a smaller domain or smaller constants"
    )]
    Operation { construct: &'static str, line: usize },
    #[error("line {line}: the PRISM export cannot express {construct}")]
    Unsupported { construct: &'static str, line: usize },
}

pub struct Exported {
    pub text: String,
    /// The first thing in the program that needs more than PRISM's 32-bit integers. PRISM then
    /// rejects the text, and Storm reads it.
    pub storm_only: Option<String>,
}

/// A variable and its new value.
type Update = (Term, Term);

struct Writer<'a> {
    program: &'a Program,
    source_map: &'a SourceMap,
    text: &'a str,
    lines: LineIndex<'a>,
    vocabulary: Vocabulary,
    /// By process.
    flows: Vec<Flow>,
    /// The registers of the process at hand that stand for another term than their variable.
    assumed: BTreeMap<RegisterId, Term>,
    /// So far, of at most [`MAX_PARTS`].
    parts: usize,
    /// The most writes that may be pending in all buffers together.
    bound: usize,
    can_escape: bool,
    /// When each target holds, given that the state is a configuration.
    targets: Vec<Term>,
    /// Starts the names of the formulas for the statement or target at hand.
    scope: String,
    /// Of the statement or target at hand, counted from 1.
    line: usize,
    /// The first reason for which there can be no model.
    refusal: Option<Refusal>,
    storm_only: Option<String>,
    formulas: Vec<String>,
    commands: Vec<String>,
    rewards: Vec<String>,
}

/// The model's text. The source is quoted in its comments. `bound` is the most writes that may be
/// pending in all; without it, one is chosen that no run passes, if there is such a one.
pub fn export(
    program: &Program,
    source_map: &SourceMap,
    text: &str,
    model: Model,
    bound: Option<usize>,
) -> Result<String, Refusal> {
    export_with_notes(program, source_map, text, model, bound).map(|exported| exported.text)
}

/// As [`export`], and says which tools can read the model.
pub fn export_with_notes(
    program: &Program,
    source_map: &SourceMap,
    text: &str,
    model: Model,
    bound: Option<usize>,
) -> Result<Exported, Refusal> {
    let needs: Vec<usize> = (program.processes.iter())
        .map(|process| match model {
            Model::Tso => words::most_pending(process, MAX_BOUND + 1),
            Model::Sc => 0,
        })
        .collect();
    let bound = choose_bound(program, &needs, bound)?;
    let capacities: Vec<usize> = needs.iter().map(|&need| need.min(bound)).collect();
    let lines = LineIndex::new(text);
    check_ranges(program, source_map, text, &lines)?;
    let flows = (program.processes.iter())
        .map(|process| {
            Flow::of(program, process).map_err(|it| without_bounds(it, process, source_map, &lines))
        })
        .collect::<Result<Vec<_>, _>>()?;
    let mut writer = Writer {
        program,
        source_map,
        text,
        lines,
        vocabulary: Vocabulary::new(program, &flows, &capacities),
        flows,
        assumed: BTreeMap::new(),
        parts: 0,
        bound,
        can_escape: needs.iter().sum::<usize>() > bound,
        targets: Vec::new(),
        scope: String::new(),
        line: 1,
        refusal: None,
        storm_only: None,
        formulas: Vec::new(),
        commands: Vec::new(),
        rewards: Vec::new(),
    };
    writer.note_wide_variables();
    writer.transitions();
    writer.targets();
    match writer.refusal {
        Some(refusal) => Err(refusal),
        None => Ok(Exported { storm_only: writer.storm_only.clone(), text: writer.finish(model) }),
    }
}

fn choose_bound(
    program: &Program,
    needs: &[usize],
    asked: Option<usize>,
) -> Result<usize, Refusal> {
    let least = program.processes.iter().map(|process| process.pending.len()).sum::<usize>().max(1);
    let buffers = needs.iter().filter(|&&need| need > 0).count() as f64;
    let check = |bound: usize| match bound {
        _ if !(least..=MAX_BOUND).contains(&bound) => Err(Refusal::Bound { least }),
        _ if buffers * words::table_size(needs, bound - 1) > MAX_TABLE => {
            Err(Refusal::Table { bound })
        }
        _ => Ok(bound),
    };
    match asked {
        Some(bound) => check(bound),
        None => check(least.max(needs.iter().sum())).or_else(|_| check(least.max(DEFAULT_BOUND))),
    }
}

impl<'a> Writer<'a> {
    fn process(&self, id: ProcessId) -> &ProcessNames {
        &self.vocabulary.processes[id.index()]
    }

    fn flow(&self, id: ProcessId) -> &Flow {
        &self.flows[id.index()]
    }

    fn instruction(&self, site: Site) -> &'a Instruction {
        &self.program.process(site.process).code[site.pc.index()]
    }

    /// Makes it the instruction at hand, and gives its statement.
    fn turn_to(&mut self, site: Site) -> Span {
        let family = self.program.process(site.process).family;
        let span = self.source_map.statement(family, site.pc).header;
        self.scope = format!("{}_at{}", self.process(site.process).prefix, site.pc.0);
        self.line = self.lines.line_of(span.start) + 1;
        span
    }

    /// Whether the model has room for this many more parts. If not, it is refused.
    fn spend(&mut self, parts: usize, construct: &'static str) -> bool {
        self.parts = self.parts.saturating_add(parts);
        if self.parts > MAX_PARTS {
            self.refusal.get_or_insert(Refusal::Unsupported { construct, line: self.line });
        }
        self.parts <= MAX_PARTS
    }

    fn cell(&self, address: Address) -> Term {
        self.vocabulary.cell(self.program, address)
    }

    fn transitions(&mut self) {
        if self.has_buffers() {
            self.define_pending();
        }
        let processes = || (0..self.program.processes.len()).map(ProcessId::from);
        let ended = Term::all(processes().map(|id| self.ended(id)));
        let finished = ended.and(self.pending().equals(0));
        self.formula("finished", &finished);
        self.scheduler();
        processes().for_each(|id| self.steps(id));
        if self.has_buffers() {
            self.update_step();
        }
    }

    /// A hang is no property of one state, so it gets no label.
    fn is_hang(&self, target: &Target) -> bool {
        self.program.hanging_waits(&target.condition).is_some()
    }

    /// A named target may use one that comes after it, so all get their names first.
    fn targets(&mut self) {
        let targets = &self.program.targets;
        for (target, label) in targets.iter().zip(self.vocabulary.labels.clone()) {
            let holds = match target.kind {
                TargetKind::Named => {
                    Term::boolean(self.vocabulary.names.claim(&format!("is_{label}")))
                }
                _ => self.holds(&target.condition),
            };
            self.targets.push(holds);
        }
        for (id, (target, name)) in targets.iter().zip(self.targets.clone()).enumerate() {
            if target.kind == TargetKind::Named && !self.is_hang(target) {
                let span = self.source_map.target_span(self.program, id.into());
                self.line = self.lines.line_of(span.start) + 1;
                self.scope = name.to_string();
                let holds = self.holds(&target.condition);
                self.formula(&name.to_string(), &holds);
            }
        }
    }
}

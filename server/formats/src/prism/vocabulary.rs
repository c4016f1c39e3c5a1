//! The PRISM name of everything in a program.

use std::collections::BTreeMap;

use ptso_program::{
    Address, Op, Pc, Place, Process, Program, RegisterId, Target, TargetKind, Timing, ValueRange,
};

use super::flow::Flow;
use super::term::Term;
use crate::names::Names;

/// The words of PRISM's and Storm's model and property languages.
const KEYWORDS: &str = "A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin Tmax Tmin \
    LRAmax LRAmin atLeastOneOf atMostOneOf bool ceil clock const cos ctmc ctmdp double dtmc \
    endinit endinvariant endmodule endobservables endplayer endrewards endsystem exactlyOneOf \
    false filter floor formula func global init int invariant label log ma max mdp min mod module \
    multi nondeterministic observable observables of player pomdp popta pow prob probabilistic \
    pta quantile rate rewards round sin smg sqrt stochastic system true \
    minmin minmax maxmin maxmax Pminmin Pminmax Pmaxmin Pmaxmax Rminmin Rminmax Rmaxmin Rmaxmax";
/// What the model's own text uses.
const OWN: &str = "ptso phase SCHEDULE LAZY UPDATE ESCAPED BOUND STICKY SKIP last pending \
    after_step finished AS_DOUBLE FOR_STORM_ONLY";
const OWN_LABELS: &str = "escape deadlock out_of_bounds overlap_guards unexplored";

pub struct Vocabulary {
    /// By address.
    pub cells: Vec<String>,
    /// For each variable, the constant that stands for its first address in a buffer.
    pub tags: Vec<String>,
    pub processes: Vec<ProcessNames>,
    /// By target.
    pub labels: Vec<String>,
    /// The variables that are in use only within a step, by the names that they asked for.
    pub scratch: BTreeMap<String, Term>,
    pub names: Names,
}

pub struct ProcessNames {
    /// Starts the other names.
    pub prefix: String,
    /// The phase in which it has been picked.
    pub running: String,
    pub pc: Term,
    /// A temporary that has only one value is that number.
    pub registers: Vec<Term>,
    /// The number of pending writes.
    pub size: Term,
    /// The address and value of each pending write, newest first. An unused slot holds zeros.
    pub slots: Vec<(Term, Term)>,
    /// The cells that its buffer may write to, in order.
    pub written: Vec<Address>,
    /// The places at which it may sleep, in order.
    pub sleeps: Vec<Pc>,
}

impl Vocabulary {
    /// `capacities` gives the slots of each buffer.
    pub fn new(program: &Program, flows: &[Flow], capacities: &[usize]) -> Self {
        let reserved =
            |own: &'static str| KEYWORDS.split_whitespace().chain(own.split_whitespace());
        let mut names = Names::new(reserved(OWN), identifier);
        let cells = (0..program.memory.len()).map(|at| names.claim(&program.cell_name(at.into())));
        let cells = cells.collect();
        let processes = (program.processes.iter().zip(flows).zip(capacities))
            .map(|((process, flow), &capacity)| {
                ProcessNames::new(program, process, flow, capacity, &mut names)
            })
            .collect();
        let tags =
            program.variables.iter().map(|it| names.claim(&format!("to_{}", it.name))).collect();
        // A named target keeps its name in preference to a label that is spelled alike.
        let mut label_names = Names::new(reserved(OWN_LABELS), identifier);
        let mut labels = vec![String::new(); program.targets.len()];
        for named in [true, false] {
            for (label, target) in labels.iter_mut().zip(&program.targets) {
                if named == (target.kind == TargetKind::Named) && !is_condition(target) {
                    *label = label_names.claim(&target.name);
                }
            }
        }
        let claimed = labels.iter_mut().zip(&program.targets).filter(|(_, it)| is_condition(it));
        for ((label, _), number) in claimed.zip(1..) {
            *label = label_names.claim(&format!("claim_{number}"));
        }
        Self { cells, tags, processes, labels, scratch: BTreeMap::new(), names }
    }

    /// Declares it when it is first asked for.
    pub fn scratch(&mut self, wanted: &str, lo: i128, hi: i128) -> Term {
        let declare = || Term::integer(self.names.claim(wanted), lo, hi);
        self.scratch.entry(wanted.to_owned()).or_insert_with(declare).clone()
    }

    pub fn cell(&self, program: &Program, address: Address) -> Term {
        value(self.cells[address.index()].clone(), program.variable_at(address).range)
    }

    /// How a buffer slot names a cell: its address plus one, since 0 marks an unused slot.
    pub fn tag(&self, program: &Program, address: Address) -> Term {
        let variable = program.variables.partition_point(|it| it.base <= address) - 1;
        let base = i128::from(program.variables[variable].base.0);
        let first = Term::integer(&self.tags[variable], base + 1, base + 1);
        first.plus(Term::number(i128::from(address.0) - base))
    }
}

impl ProcessNames {
    fn new(
        program: &Program,
        process: &Process,
        flow: &Flow,
        capacity: usize,
        names: &mut Names,
    ) -> Self {
        let prefix = names.claim(&process.name);
        let running = names.claim(&format!("RUN_{prefix}"));
        let mut part = |suffix: &str| names.claim(&format!("{prefix}_{suffix}"));
        let registers = process.registers.iter().zip((0..).map(RegisterId)).map(|(it, id)| {
            let (name, bounds) =
                (if it.name.is_empty() { "tmp" } else { &it.name }, flow.range(id));
            match it.range {
                Some(range) => value(part(name), range),
                None if bounds.min == bounds.max => Term::number(bounds.min),
                None => Term::integer(part(name), bounds.min.into(), bounds.max.into()),
            }
        });
        let registers = registers.collect();
        let pc = Term::integer(part("pc"), 0, process.code.len() as i128);
        let size = match capacity {
            0 => Term::number(0),
            _ => Term::integer(part("pending"), 0, capacity as i128),
        };
        let written = written(process);
        let ranges = written.iter().map(|&address| program.variable_at(address).range);
        let any_value = ranges.fold(ValueRange::below(1), |all, range| ValueRange {
            low: all.low.min(range.low),
            high: all.high.max(range.high),
        });
        let slot = |slot: usize| {
            let tag = Term::integer(part(&format!("to{slot}")), 0, program.memory.len() as i128);
            (tag, value(part(&format!("value{slot}")), any_value))
        };
        let slots = (1..=capacity).map(slot).collect();
        let sleeps = (process.code.iter().zip((0..).map(Pc)))
            .filter(|&(it, pc)| matches!(it.op, Op::Asleep(_)) && flow.reaches(pc))
            .map(|(_, pc)| pc);
        Self { prefix, running, pc, registers, size, slots, written, sleeps: sleeps.collect() }
    }
}

fn value(name: String, range: ValueRange) -> Term {
    Term::integer(name, range.low.into(), i128::from(range.high) - 1)
}

/// Whether it is a condition in a claim, whose name is its text.
fn is_condition(target: &Target) -> bool {
    let is_name = target.name.chars().all(unicode_ident::is_xid_continue)
        && !target.name.starts_with(|first: char| first.is_ascii_digit());
    target.kind == TargetKind::Named && !is_name
}

fn written(process: &Process) -> Vec<Address> {
    let mut ranges: Vec<_> = process.pending.iter().map(|write| (write.address.0, 1)).collect();
    let outside_blocks = process.code.iter().filter(|it| it.timing != Timing::Inside);
    ranges.extend(outside_blocks.filter_map(|instruction| match &instruction.op {
        Op::Write { place: Place::Cell(address), .. } => Some((address.0, 1)),
        Op::Write { place: Place::Element { base, length, .. }, .. } => Some((base.0, *length)),
        _ => None,
    }));
    ranges.sort_unstable();
    let mut cells: Vec<Address> = Vec::new();
    for (base, length) in ranges {
        let first = cells.last().map_or(base, |last| base.max(last.0 + 1));
        cells.extend((first..base + length).map(Address));
    }
    cells
}

/// `p[0].cs` becomes `p_0_cs`, and `é` becomes `uE9`.
fn identifier(text: &str) -> String {
    // Storm ends a module at any word that starts so.
    let mut name = String::from(if text.starts_with("endmodule") { "_" } else { "" });
    for character in text.chars() {
        match character {
            ']' => {}
            '[' | '.' => name.push('_'),
            '-' => name.push('m'),
            '_' | '0'..='9' | 'a'..='z' | 'A'..='Z' => name.push(character),
            _ => name.push_str(&format!("u{:X}", u32::from(character))),
        }
    }
    name
}

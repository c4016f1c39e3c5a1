//! A run laid out for people: a column for each process, and a row for each step or flush.

mod events;
mod grid;
mod text;

pub(crate) use events::{History, Issued, Moment, Read, Reordering};
pub use grid::{Piece, Tone};
use ptso_engine::{
    Access, Action, Configuration, Event, Probability, ProcessState, Trace, TraceGoal,
};
use ptso_program::{Address, Op, Pc, ProcessId, Program, Value, Write};
use ptso_syntax::{LineIndex, Span};

use crate::{Source, wording};

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// `The most likely run to clash`.
    pub title: String,
    /// `6 steps at a cost of 6, with probability 0.0012, about 1 run in 830`.
    pub summary: String,
    pub processes: Vec<String>,
    pub initial: State,
    pub rows: Vec<Row>,
    /// What each kind of alert in the rows stands for.
    pub legend: Vec<&'static str>,
    pub last: State,
    /// After a run that loses its target, what each process is left to do. Otherwise empty.
    pub fates: Vec<Fate>,
}

/// A configuration in words. A cell or a write reads `flag[0]=1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    /// For each process, `at cs`, `at line 9`, `at end` or `at fault`.
    pub places: Vec<String>,
    /// For each process, oldest first.
    pub buffers: Vec<Vec<String>>,
    /// The cells that the run touches.
    pub memory: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub process: ProcessId,
    /// The step's number, from 1, and its statement. `None` for a flush.
    pub step: Option<(usize, Statement)>,
    /// What happened beyond the text: `reads turn=1`, `a=0`, `flushes x=1`.
    pub effects: Vec<String>,
    /// What could not have happened under SC: `misses x=1 of left`.
    pub alerts: Vec<String>,
    /// The process's buffer afterwards, if it changed.
    pub buffer: Option<Vec<String>>,
    /// The cell of memory that was stored to.
    pub stored: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub span: Span,
    /// From 1.
    pub line: usize,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fate {
    pub process: ProcessId,
    /// The statements that it can repeat for ever. None if it stops.
    pub repeats: Vec<Statement>,
}

impl Layout {
    /// `target` is the name of the condition that `trace` was found for.
    pub fn new(source: &Source, trace: &Trace, target: &str, goal: TraceGoal) -> Self {
        let describer =
            Describer { source, program: &source.program, lines: LineIndex::new(&source.text) };
        let (mut rows, mut before) = (Vec::new(), &trace.initial);
        let (mut steps, mut total_cost) = (0, 0_u64);
        for event in &trace.events {
            if let Action::Step { cost, .. } = event.action {
                steps += 1;
                total_cost = total_cost.saturating_add(cost);
            }
            rows.push(describer.row(before, event, steps));
            before = &event.after;
        }
        let legend = describer.mark(&mut rows, &History::of(trace));
        let touched = events::touched_cells(trace);
        let fates = trace.loops.iter().enumerate().map(|(process, pcs)| {
            let process = ProcessId::from(process);
            Fate {
                process,
                repeats: pcs.iter().map(|&pc| describer.statement(process, pc)).collect(),
            }
        });
        Self {
            title: title(&wording::printable(target), goal),
            summary: summary(trace, steps, total_cost),
            processes: source
                .program
                .processes
                .iter()
                .map(|process| process.name.clone())
                .collect(),
            initial: describer.state(&trace.initial, &touched),
            rows,
            legend,
            last: describer.state(before, &touched),
            fates: fates.collect(),
        }
    }
}

fn title(target: &str, goal: TraceGoal) -> String {
    match goal {
        TraceGoal::Reach => format!("The most likely run to {target}"),
        TraceGoal::Miss => format!("The most likely run that misses {target} for ever"),
        TraceGoal::Lose => format!("The most likely run after which {target} never holds again"),
    }
}

fn summary(trace: &Trace, steps: usize, cost: u64) -> String {
    if trace.events.is_empty() {
        return "No steps: this is so from the start".to_owned();
    }
    let length =
        format!("{} at a cost of {}", wording::counted(steps as u64, "step"), wording::count(cost));
    // The engine has no verdict on a single run, so one without a rival shows only its bound.
    let is_one = (trace.probability.lo >= 1.0).then_some(true);
    let probability = Probability { is_zero: Some(false), is_one, interval: trace.probability };
    let odds = wording::odds(&probability).map(|odds| format!(", {odds}")).unwrap_or_default();
    format!("{length}, with probability {}{odds}", wording::probability(&probability))
}

struct Describer<'a> {
    source: &'a Source,
    program: &'a Program,
    lines: LineIndex<'a>,
}

impl Describer<'_> {
    fn row(&self, before: &Configuration, event: &Event, step: usize) -> Row {
        let process = event.process;
        let (old, new) =
            (&before.processes[process.index()], &event.after.processes[process.index()]);
        let buffer = (old.buffer != new.buffer).then(|| self.writes(&new.buffer));
        let mut row = Row {
            process,
            step: None,
            effects: Vec::new(),
            alerts: Vec::new(),
            buffer,
            stored: None,
        };
        let (pc, access) = match &event.action {
            Action::Step { pc, access, .. } => (*pc, access),
            Action::Flush(write) => {
                let cell = self.cell(write.address, write.value);
                return Row { effects: vec![format!("flushes {cell}")], stored: Some(cell), ..row };
            }
        };
        row.step = Some((step, self.statement(process, pc)));
        match *access {
            Access::Read { address, value, forwarded, .. } => {
                let origin = if forwarded { " from its buffer" } else { "" };
                row.effects.push(format!("reads {}{origin}", self.cell(address, value)));
            }
            Access::Atomic { address, old, new, .. } => {
                row.effects.push(format!("reads {}", self.cell(address, old)));
                row.stored = (old != new).then(|| self.cell(address, new));
            }
            // Under SC a write bypasses the buffer.
            Access::Write(write) if row.buffer.is_none() => {
                row.stored = Some(self.cell(write.address, write.value));
            }
            Access::Write(_) | Access::Fence | Access::None => {}
        }
        row.effects.extend(self.outcome(process, pc, new));
        row
    }

    /// Puts each reordering on its rows, and returns the legend.
    fn mark(&self, rows: &mut [Row], history: &History) -> Vec<&'static str> {
        let cell = |issued: &Issued| self.cell(issued.write.address, issued.write.value);
        let owned = |issued: &Issued| {
            format!("{} of {}", cell(issued), self.program.process(issued.process).name)
        };
        let mut legend = Vec::new();
        for reordering in &history.reorderings {
            let meaning = match reordering {
                Reordering::Missed { read, write } => {
                    rows[read.at.event].alerts.push(format!("misses {}", owned(write)));
                    "a read misses a write that waits in another buffer"
                }
                Reordering::Late { event, write, newer, overtaken_by } => {
                    if let Some(read) = overtaken_by {
                        rows[read.at.event]
                            .alerts
                            .push(format!("overtakes its own {}", cell(write)));
                    }
                    rows[*event].alerts.push(format!("overwrites {}", owned(newer)));
                    "a write waits so long that it overwrites a newer one"
                }
            };
            legend.extend((!legend.contains(&meaning)).then_some(meaning));
        }
        legend
    }

    /// The register that a step set, or its fault.
    fn outcome(&self, id: ProcessId, pc: Pc, after: &ProcessState) -> Option<String> {
        let process = self.program.process(id);
        match (after.fault, &process.code[pc.index()].op) {
            (Some(fault), _) => Some(format!("faults: {}", events::describe_fault(fault))),
            (_, Op::Assign { register, .. } | Op::Atomic { result: Some(register), .. }) => {
                let name = &process.registers[register.index()].name;
                Some(format!("sets {name}={}", after.registers[register.index()]))
            }
            _ => None,
        }
    }

    fn state(&self, configuration: &Configuration, cells: &[Address]) -> State {
        let processes = configuration.processes.iter();
        let value = |address: Address| configuration.memory[address.index()];
        State {
            places: processes
                .clone()
                .enumerate()
                .map(|(id, state)| self.place(id.into(), state))
                .collect(),
            buffers: processes.map(|state| self.writes(&state.buffer)).collect(),
            memory: cells.iter().map(|&address| self.cell(address, value(address))).collect(),
        }
    }

    fn place(&self, id: ProcessId, state: &ProcessState) -> String {
        let process = self.program.process(id);
        let labels = &self.source.map.family(process.family).labels;
        match labels.iter().find(|label| label.pc == state.pc) {
            _ if state.fault.is_some() => "at fault".to_owned(),
            Some(label) => format!("at {}", label.name),
            None if process.code[state.pc.index()].op == Op::Term => "at end".to_owned(),
            None => format!("at line {}", self.statement(id, state.pc).line),
        }
    }

    fn statement(&self, process: ProcessId, pc: Pc) -> Statement {
        let site = self.source.site(process, pc);
        let span = self.source.statement(site).header;
        Statement { span, line: self.lines.line_of(span.start) + 1, text: self.source.quote(site) }
    }

    fn writes(&self, buffer: &[Write]) -> Vec<String> {
        buffer.iter().map(|write| self.cell(write.address, write.value)).collect()
    }

    fn cell(&self, address: Address, value: Value) -> String {
        format!("{}={value}", self.program.cell_name(address))
    }
}

//! Puts the events and configurations of a run into words.

use std::collections::{BTreeMap, BTreeSet};

use ptso_engine::{Access, Action, Configuration, Event, ProcessState, Stuck, Trace, Wrap};
use ptso_program::{Address, Op, Pc, ProcessId, Program, TargetKind, Value, Write};
use ptso_syntax::{LineIndex, Span};

use super::{Fate, History, Issued, Reordering, Row, State, Statement, events};
use crate::{Language, Source, targets, wording};

/// Of an `atomic` block with more effects than this, the rest are only counted.
const MOST_EFFECTS: usize = 12;

pub(super) struct Describer<'a> {
    source: &'a Source,
    program: &'a Program,
    lines: LineIndex<'a>,
    /// For each process, the call that its last step was in.
    calls: Vec<Option<u32>>,
}

/// `4 wraps to 0 in events`.
pub(crate) fn wrapped(program: &Program, process: ProcessId, wrap: &Wrap) -> String {
    format!(
        "{} wraps to {} in {}",
        wrap.value,
        wrap.stored,
        wrap.destination.name(program, process)
    )
}

/// `sleeps for ever on word=0, and no wake comes`, with the values that the cells end up with.
pub(crate) fn waiting(program: &Program, trace: &Trace, stuck: &Stuck) -> String {
    let memory = &trace.end().memory;
    let cell =
        |&address: &Address| format!("{}={}", program.cell_name(address), memory[address.index()]);
    let cells = wording::list(stuck.cells.iter().take(MOST_EFFECTS).map(cell));
    match stuck.cells.len() {
        _ if stuck.is_asleep => {
            format!("sleeps for ever on {cells}, waiting for a wake that never comes")
        }
        0 => "waits for ever, and reads nothing that could let it out".to_owned(),
        _ => format!("waits for ever on {cells}, for a value that never comes"),
    }
}

impl<'a> Describer<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (program, lines) = (&source.program, LineIndex::new(&source.text));
        Self { source, program, lines, calls: vec![None; program.processes.len()] }
    }

    /// Goes on as if the last step of this process had been at `pc`.
    pub fn resume(&mut self, process: ProcessId, pc: Option<Pc>) {
        let statement = pc.map(|pc| self.source.statement(self.source.site(process, pc)));
        self.calls[process.index()] = statement.and_then(|it| it.call);
    }

    /// It must be given the events in order.
    pub fn row(&mut self, before: &Configuration, event: &Event, step: usize) -> Row {
        let process = event.process;
        let (old, new) =
            (&before.processes[process.index()], &event.after.processes[process.index()]);
        let buffer = (old.buffer != new.buffer).then(|| self.writes(&new.buffer));
        let mut row = Row {
            process,
            step: None,
            call: None,
            effects: Vec::new(),
            alerts: Vec::new(),
            buffer,
            stored: None,
            is_private: false,
        };
        let (pc, access) = match &event.action {
            Action::Step { pc, access, .. } => (*pc, access),
            Action::Flush(write) => {
                let cell = self.cell(write.address, write.value);
                return Row { effects: vec![format!("flushes {cell}")], stored: Some(cell), ..row };
            }
        };
        row.step = Some((step, self.statement(process, pc)));
        row.call = self.change_of_call(process, pc);
        row.is_private = matches!(access, Access::None) && new.fault.is_none();
        let mut stored = BTreeMap::new();
        for part in events::parts_of(access) {
            row.effects.extend(self.effect(part));
            match *part {
                Access::Atomic { address, old, new, .. } if old != new => {
                    stored.insert(address, new)
                }
                // Under SC, and in an `atomic` block, a write bypasses the buffer.
                Access::Write(write) if row.buffer.is_none() => {
                    stored.insert(write.address, write.value)
                }
                _ => None,
            };
        }
        if row.effects.len() > MOST_EFFECTS {
            let rest = row.effects.split_off(MOST_EFFECTS).len();
            row.effects.push(format!("and {rest} more"));
        }
        let stored: Vec<String> =
            stored.into_iter().map(|(at, value)| self.cell(at, value)).collect();
        row.stored = (!stored.is_empty()).then(|| stored.join(" "));
        row.effects.extend(self.outcome(process, pc, old, new));
        row
    }

    fn effect(&self, access: &Access) -> Option<String> {
        Some(match *access {
            Access::Read { address, value, forwarded, .. } => {
                let origin = if forwarded { " from its buffer" } else { "" };
                format!("reads {}{origin}", self.cell(address, value))
            }
            Access::Atomic { address, old, .. } => format!("reads {}", self.cell(address, old)),
            Access::Draw(value) => format!("draws {value}"),
            Access::Wait { address, value, sleeps, .. } => {
                let then = if sleeps { "falls asleep" } else { "goes on" };
                format!("reads {} and {then}", self.cell(address, value))
            }
            Access::Wake { ref woken, .. } if woken.is_empty() => "wakes nobody".to_owned(),
            Access::Wake { ref woken, .. } => {
                format!(
                    "wakes {}",
                    wording::list(woken.iter().map(|&it| &self.program.process(it).name))
                )
            }
            Access::Write(_) | Access::Fence | Access::Block(_) | Access::None => return None,
        })
    }

    fn change_of_call(&mut self, id: ProcessId, pc: Pc) -> Option<String> {
        let (process, map) = (self.program.process(id), &self.source.map);
        let call = map.statement(process.family, pc).call;
        if std::mem::replace(&mut self.calls[id.index()], call) == call {
            return None;
        }
        let calls: Vec<String> = (map.calls(process.family, pc))
            .map(|it| {
                format!("in {} (line {})", it.function, self.lines.line_of(it.span.start) + 1)
            })
            .collect();
        Some(if calls.is_empty() { format!("back in {}", process.name) } else { calls.join(" ") })
    }

    /// Puts each reordering and each wrap on its rows, and returns the legend.
    pub fn mark(&self, rows: &mut [Row], history: &History) -> Vec<&'static str> {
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
        // The program of a litmus test keeps its negative numbers by wrapping them.
        if self.source.language == Language::Ptso && !history.wraps.is_empty() {
            for (at, wrap) in &history.wraps {
                let alerts = &mut rows[at.event].alerts;
                alerts.extend(
                    (alerts.len() < MOST_EFFECTS).then(|| wrapped(self.program, at.process, wrap)),
                );
            }
            legend.push("a stored value does not fit its range, and wraps");
        }
        legend
    }

    /// The registers that a step set, or its fault.
    fn outcome(
        &self,
        id: ProcessId,
        pc: Pc,
        before: &ProcessState,
        after: &ProcessState,
    ) -> Option<String> {
        if let Some(fault) = after.fault {
            return Some(format!("faults: {}", events::describe_fault(fault)));
        }
        let process = self.program.process(id);
        let assigned = process.code[pc.index()].op.assigned_register().map(|it| it.index());
        let is_set =
            |index| Some(index) == assigned || before.registers[index] != after.registers[index];
        let set: Vec<String> = (process.registers.iter().enumerate())
            .filter(|&(index, register)| !register.name.is_empty() && is_set(index))
            .map(|(index, register)| format!("{}={}", register.name, after.registers[index]))
            .collect();
        (!set.is_empty()).then(|| format!("sets {}", set.join(" ")))
    }

    pub fn fates(&self, trace: &Trace) -> Vec<Fate> {
        let fate = |(pcs, process): (&Vec<Pc>, ProcessId)| {
            if let Some(stuck) = trace.stuck.iter().find(|stuck| stuck.wait.process == process) {
                let what = format!("{}, in:", waiting(self.program, trace, stuck));
                return Fate {
                    process,
                    what,
                    repeats: vec![self.quoted(self.source.wait_span(stuck.wait))],
                };
            }
            let mut seen = BTreeSet::new();
            let repeats =
                pcs.iter().map(|&pc| self.statement(process, pc)).filter(|it| seen.insert(it.span));
            let what = if pcs.is_empty() { "stops." } else { "can go on for ever in:" };
            Fate { process, what: what.to_owned(), repeats: repeats.collect() }
        };
        trace.loops.iter().zip((0..).map(ProcessId)).map(fate).collect()
    }

    pub fn state(&self, configuration: &Configuration, cells: &[Address]) -> State {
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
        let (process, pc) = (self.program.process(id), state.pc);
        let labels = self
            .program
            .targets
            .iter()
            .filter(|it| matches!(it.kind, TargetKind::Label(of, _) if of == id));
        let label = labels.into_iter().find(|it| targets::places(self.program, it).contains(&pc));
        let op = &process.code[pc.index()].op;
        let how = if let Op::Asleep(_) = op { "asleep at" } else { "at" };
        match label {
            _ if state.fault.is_some() => "at fault".to_owned(),
            Some(label) => format!("{how} {}", label.label),
            None if *op == Op::Term => "at end".to_owned(),
            None => format!("{how} line {}", self.statement(id, pc).line),
        }
    }

    pub fn statement(&self, process: ProcessId, pc: Pc) -> Statement {
        self.quoted(self.source.statement(self.source.site(process, pc)).header)
    }

    fn quoted(&self, span: Span) -> Statement {
        Statement {
            span,
            line: self.lines.line_of(span.start) + 1,
            text: self.source.quote_span(span),
        }
    }

    fn writes(&self, buffer: &[Write]) -> Vec<String> {
        buffer.iter().map(|write| self.cell(write.address, write.value)).collect()
    }

    fn cell(&self, address: Address, value: Value) -> String {
        format!("{}={value}", self.program.cell_name(address))
    }
}

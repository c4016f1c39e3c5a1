//! Tells a run one event at a time, in the words of a trace, while it is still being made.

use std::collections::VecDeque;

use ptso_engine::{Access, Action, Configuration, Event};
use ptso_program::{Address, Pc, ProcessId, Write};
use rustc_hash::FxHashMap;

use super::describe::Describer;
use super::events::{parts_of, read_of};
use super::text::{describe_buffer, shortened};
use super::{Fate, History, Issued, Moment, Read, Reordering, Row};
use crate::Source;

/// Which step made each write that is pending or in memory. It does not grow with the run.
#[derive(Clone)]
pub struct Provenance {
    steps: usize,
    buffers: Vec<VecDeque<Issued>>,
    memory: FxHashMap<Address, Issued>,
    /// By process.
    last_steps: Vec<Option<Pc>>,
}

/// What the telling of one event needs to know of the run before it.
pub struct Backstory {
    step: usize,
    previous: Option<Pc>,
    /// As if the event were the only one.
    history: History,
}

impl Provenance {
    pub fn new(initial: &Configuration) -> Self {
        let buffers = initial.processes.iter().enumerate().map(|(process, state)| {
            let issued = |&write| Issued { process: process.into(), write, at: None };
            state.buffer.iter().map(issued).collect()
        });
        let last_steps = vec![None; initial.processes.len()];
        Self { steps: 0, buffers: buffers.collect(), memory: FxHashMap::default(), last_steps }
    }

    /// Flushes do not count.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// A process's pending writes, oldest first, each with the number and place of the step that
    /// made it, unless the run started with it.
    pub fn pending(&self, of: ProcessId) -> impl Iterator<Item = (Write, Option<(usize, Pc)>)> {
        self.buffers[of.index()].iter().map(|it| (it.write, it.at.map(|at| (at.step, at.pc))))
    }

    /// It must be given the events in order.
    pub fn record(&mut self, event: &Event) -> Backstory {
        let (process, mut history) = (event.process, History::default());
        let previous = self.last_steps[process.index()];
        if let Action::Step { pc, access, .. } = &event.action {
            self.steps += 1;
            self.last_steps[process.index()] = Some(*pc);
            let at = Moment { event: 0, step: self.steps, process, pc: *pc };
            let is_buffered = !event.after.processes[process.index()].buffer.is_empty();
            for part in parts_of(access) {
                history.reorderings.extend(missed(at, part));
                self.store(at, part, is_buffered);
            }
            history.wraps.extend(event.wraps.iter().map(|&wrap| (at, wrap)));
        } else if let Some(write) = self.buffers[process.index()].pop_front() {
            let newer = self.memory.insert(write.write.address, write);
            let late = |newer| Reordering::Late { event: 0, write, newer, overtaken_by: None };
            history.reorderings.extend(newer.filter(|it| write.is_late_for(it)).map(late));
        }
        Backstory { step: self.steps, previous, history }
    }

    fn store(&mut self, at: Moment, access: &Access, is_buffered: bool) {
        let Some(issued) = Issued::by(at, access) else { return };
        if is_buffered {
            self.buffers[at.process.index()].push_back(issued);
        } else {
            self.memory.insert(issued.write.address, issued);
        }
    }
}

fn missed(at: Moment, access: &Access) -> impl Iterator<Item = Reordering> {
    read_of(access).into_iter().flat_map(move |(address, value, missed)| {
        missed.iter().map(move |&(process, pending)| Reordering::Missed {
            read: Read { at, address, value },
            write: Issued { process, write: Write { address, value: pending }, at: None },
        })
    })
}

pub struct Narrator<'a> {
    source: &'a Source,
    describer: Describer<'a>,
}

impl<'a> Narrator<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, describer: Describer::new(source) }
    }

    /// The event's row in a trace. It lacks only the mark `overtakes`, which a later flush decides.
    pub fn row(&mut self, before: &Configuration, event: &Event, backstory: &Backstory) -> Row {
        self.describer.resume(event.process, backstory.previous);
        let mut row = self.describer.row(before, event, backstory.step);
        self.describer.mark(std::slice::from_mut(&mut row), &backstory.history);
        row
    }

    /// `5 p[0]: if turn != i then wait → reads turn=1  ! misses turn=0 of p[1]`.
    pub fn line(&self, row: &Row) -> String {
        let mut line = match &row.step {
            Some((number, _)) => format!("{number:>4} "),
            None => " ".repeat(5),
        };
        line += &self.source.program.process(row.process).name;
        let mut effects = row.effects.clone();
        if let Some((_, statement)) = &row.step {
            line.extend(row.call.iter().map(|call| format!(", {call}")));
            line += &format!(": {}", shortened(&statement.text));
            effects.extend(row.stored.iter().map(|cells| format!("memory: {cells}")));
        }
        effects.extend(row.buffer.as_deref().and_then(describe_buffer));
        if !effects.is_empty() {
            line += if row.step.is_some() { " → " } else { " " };
            line += &effects.join(", ");
        }
        line.extend(row.alerts.iter().map(|alert| format!("  ! {alert}")));
        line
    }

    /// `worker waits for ever on wake=0, for a value that never comes, in: while !wake`.
    pub fn fate(&self, fate: &Fate) -> String {
        let statements: Vec<String> = fate.repeats.iter().map(|it| shortened(&it.text)).collect();
        let name = &self.source.program.process(fate.process).name;
        format!("{name} {} {}", fate.what, statements.join("; ")).trim_end().to_owned()
    }
}

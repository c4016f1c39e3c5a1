//! The few steps of a trace that explain a finding.

use std::sync::Arc;

use ptso_engine::{Trace, TraceGoal};
use ptso_program::{Condition, Fault, Pc, ProcessId, Program, Wait};

use crate::trace::{History, Issued, Moment, Read, Reordering, waiting, wrapped};

/// The run that would explain a finding.
pub(super) type Run = (Condition, TraceGoal);

/// More related locations than these give would bury the diagnostic.
const MOST_REORDERINGS: usize = 3;
/// In events. Facts stay in a cache, so a longer run is searched for again when it is wanted.
const LONGEST_KEPT_RUN: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Evidence {
    pub steps: Vec<(ProcessId, Pc, String)>,
    /// Why the last step faulted, if it did.
    pub fault: Option<Fault>,
    /// After a run to a hang, each process that hangs, with its words.
    pub stuck: Vec<(Wait, String)>,
    pub is_likeliest: bool,
    /// The whole run, unless it is long.
    pub trace: Option<Arc<Trace>>,
    /// The last store in the run that wraps, with its words.
    pub wrap: Option<(ProcessId, Pc, String)>,
}

impl Evidence {
    pub fn of(program: &Program, trace: &Trace) -> Self {
        let history = History::of(trace);
        let name = |process| &program.process(process).name;
        let mut key_steps = key_steps(program, &history);
        key_steps.sort_by_key(|(at, _)| at.step);
        key_steps.dedup_by_key(|(at, _)| at.step);
        let steps = key_steps.into_iter().map(|(at, deed)| {
            (at.process, at.pc, format!("step {}: {} {deed}", at.step, name(at.process)))
        });
        let loops = trace.loops.iter().enumerate().filter_map(|(process, pcs)| {
            let process = ProcessId::from(process);
            Some((
                process,
                *pcs.first()?,
                format!("{} can end up in this loop for ever", name(process)),
            ))
        });
        let fault = history
            .last_step
            .and_then(|last| trace.events[last.event].after.processes[last.process.index()].fault);
        let wrap = history.wraps.last().map(|(at, wrap)| {
            (at.process, at.pc, format!("step {}: {}", at.step, wrapped(program, at.process, wrap)))
        });
        let stuck = trace.stuck.iter().map(|it| (it.wait, waiting(program, trace, it))).collect();
        let steps = steps.chain(loops.filter(|_| trace.stuck.is_empty())).collect();
        let kept = (trace.events.len() <= LONGEST_KEPT_RUN).then(|| Arc::new(trace.clone()));
        Self { steps, fault, stuck, is_likeliest: trace.is_likeliest, trace: kept, wrap }
    }
}

/// The last reorderings or, in a run that has none, the last read and the last write.
fn key_steps(program: &Program, history: &History) -> Vec<(Moment, String)> {
    let cell = |address, value| format!("{}={value}", program.cell_name(address));
    let name = |issued: &Issued| &program.process(issued.process).name;
    let reads = |read: &Read, remark: &str| {
        Some((read.at, format!("reads {}{remark}", cell(read.address, read.value))))
    };
    let writes = |Issued { write, at, .. }: &Issued, remark: &str| {
        at.map(|at| (at, format!("writes {}{remark}", cell(write.address, write.value))))
    };
    let mut steps = Vec::new();
    for reordering in history.reorderings.iter().rev().take(MOST_REORDERINGS) {
        match reordering {
            Reordering::Missed { read, write } => {
                steps.push(reads(read, &format!(", missing the write of {}", name(write))));
                steps.push(writes(write, ", which stays in its buffer"));
            }
            Reordering::Late { write, newer, overtaken_by, .. } => {
                steps.push(writes(write, ", which stays in its buffer"));
                steps.push(overtaken_by.and_then(|read| reads(&read, " ahead of that write")));
                steps.push(writes(
                    newer,
                    &format!(", but the older write of {} lands on it", name(write)),
                ));
            }
        }
    }
    if steps.is_empty() {
        if let Some((read, source)) = &history.last_read {
            steps.extend([reads(read, ""), source.and_then(|write| writes(&write, ""))]);
        }
        steps.push(history.last_write.and_then(|write| writes(&write, "")));
    }
    steps.into_iter().flatten().collect()
}

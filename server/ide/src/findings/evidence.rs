//! The few steps of a trace that explain a finding.

use ptso_engine::{Trace, TraceGoal};
use ptso_program::{Condition, Fault, Pc, ProcessId, Program};

use crate::trace::{self, missed_writes};

/// The run that would explain a finding.
pub(super) type Run = (Condition, TraceGoal);

/// More related locations than this would bury the diagnostic.
const MOST_STALE_READS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Evidence {
    pub steps: Vec<(ProcessId, Pc, String)>,
    /// Why the last step faulted, if it did.
    pub fault: Option<Fault>,
}

impl Evidence {
    pub fn of(program: &Program, trace: &Trace) -> Self {
        let name = |process| &program.process(process).name;
        let missed = missed_writes(trace);
        let mut steps = Vec::new();
        for miss in &missed[missed.len().saturating_sub(MOST_STALE_READS)..] {
            let cell = program.cell_name(miss.write.address);
            let (reader, writer) = (name(miss.read.process), name(miss.writer));
            if let Some(write) = miss.written {
                let (step, value) = (write.step, miss.write.value);
                let text = format!("step {step}: {writer} buffers {cell} = {value}");
                steps.push((write, text));
            }
            let (step, value) = (miss.read.step, miss.value);
            let text = format!(
                "step {step}: {reader} reads {cell} = {value}, missing the write of {writer}"
            );
            steps.push((miss.read, text));
        }
        steps.sort_by_key(|(moment, _)| moment.step);
        steps.dedup_by_key(|(moment, _)| moment.step);
        let mut steps: Vec<_> =
            steps.into_iter().map(|(moment, text)| (moment.process, moment.pc, text)).collect();

        let last = trace::steps(trace).last().map(|(moment, _)| moment);
        if let Some(last) = last.filter(|_| steps.is_empty() && trace.loops.is_empty()) {
            let text = format!(
                "step {}, by {}, is the last of the likeliest run",
                last.step,
                name(last.process)
            );
            steps.push((last.process, last.pc, text));
        }
        for (process, pcs) in trace.loops.iter().enumerate() {
            let process = ProcessId::from(process);
            let text = format!("{} can end up in this loop for ever", name(process));
            steps.extend(pcs.first().map(|&pc| (process, pc, text)));
        }
        let end = trace.events.last().map(|event| &event.after);
        let fault = last.zip(end).and_then(|(last, end)| end.processes[last.process.index()].fault);
        Self { steps, fault }
    }
}

//! How a run stops and ends, and what the client is told then.

use dapts::{ExitedEvent, OutputEventCategory, StoppedEvent, StoppedEventReason, event};
use ptso_engine::Hindrance;
use ptso_ide::trace::describe_fault;
use ptso_ide::wording;
use ptso_program::ProcessId;

use super::{Activity, Session};
use crate::breakpoints::Hit;
use crate::threads::Thread;

pub struct Stop {
    pub reason: StoppedEventReason,
    pub thread: Thread,
    /// A few words, which stand beside the thread.
    pub label: Option<String>,
    /// A sentence, for the console too.
    pub remark: Option<String>,
    /// The user asked for something that could not be done, and may not be watching the console.
    is_refusal: bool,
    breakpoints: Vec<u64>,
}

impl Stop {
    pub fn new(reason: StoppedEventReason, thread: Thread) -> Self {
        let breakpoints = Vec::new();
        Self { reason, thread, label: None, remark: None, is_refusal: false, breakpoints }
    }

    pub fn step(thread: Thread) -> Self {
        Self::new(StoppedEventReason::Step, thread)
    }

    pub fn saying(self, label: &str, remark: String) -> Self {
        Self { label: Some(label.to_owned()), remark: Some(remark), ..self }
    }

    pub fn refusal(thread: Thread, label: &str, remark: String) -> Self {
        Self { is_refusal: true, ..Self::step(thread).saying(label, remark) }
    }

    /// `None` if there are none.
    pub fn of_hits(hits: &[Hit]) -> Option<Self> {
        let first = hits.first()?;
        let reason = match first.target {
            Some(_) => StoppedEventReason::FunctionBreakpoint,
            None => StoppedEventReason::Breakpoint,
        };
        let mut stop = Self::new(reason, Thread::Process(first.process));
        stop.breakpoints = hits.iter().map(|hit| hit.id).collect();
        if let Some(target) = hits.iter().find_map(|hit| hit.target.as_ref()) {
            stop = stop.saying(&format!("{target} holds"), format!("{target} holds."));
        }
        if let Some(problem) = hits.iter().find_map(|hit| hit.problem.as_ref()) {
            stop.remark = Some(format!("The breakpoint's condition has no value: {problem}."));
        }
        Some(stop)
    }
}

impl Session<'_> {
    pub(super) fn stop(&mut self, mut stop: Stop) -> Activity {
        // With the focus on whoever moves next in the trace, stepping again and again follows it.
        if let Some(next) = self.history.next_of_trace()
            && matches!(stop.reason, StoppedEventReason::Step | StoppedEventReason::Entry)
            && !stop.is_refusal
        {
            stop.thread = Thread::of_move(next);
            stop.label = Some("next in the trace".to_owned());
        }
        if let Some(remark) = &stop.remark {
            let category = match stop.is_refusal {
                true => OutputEventCategory::Important,
                false => OutputEventCategory::Console,
            };
            self.client.print(category, remark);
        }
        if self.launched.launch.never_stops {
            return self.terminate();
        }
        self.focus = stop.thread;
        self.chances.start(self.history.run.standing());
        self.client.notify::<event::Stopped>(StoppedEvent {
            reason: stop.reason,
            thread_id: Some(stop.thread.id(self.launched)),
            description: stop.label,
            text: stop.remark,
            all_threads_stopped: Some(true),
            hit_breakpoint_ids: Some(stop.breakpoints).filter(|ids| !ids.is_empty()),
            preserve_focus_hint: None,
        });
        Activity::Stopped
    }

    pub(super) fn terminate(&mut self) -> Activity {
        self.chances.forget();
        let has_fault = self.history.configuration().processes.iter().any(|it| it.fault.is_some());
        self.client.notify::<event::Exited>(ExitedEvent { exit_code: has_fault.into() });
        self.client.notify::<event::Terminated>(Default::default());
        Activity::Terminated
    }

    /// Why the process cannot take a step, if it cannot.
    pub(super) fn hindered(&mut self, process: ProcessId) -> Option<Stop> {
        let (program, thread) = (&self.launched.program, Thread::Process(process));
        let (label, why) = match self.history.run.hindrance(process)? {
            Hindrance::Buffer => {
                let buffer = &self.history.configuration().processes[process.index()].buffer;
                let writes = buffer.iter().map(|it| self.write_in_words(*it));
                let why = "its next step needs an empty buffer. Flush";
                ("waits for its buffer", format!("{why} {} first", wording::list(writes)))
            }
            Hindrance::Asleep(cell) => {
                let cell = program.cell_name(cell);
                ("asleep", format!("it sleeps on {cell} until another process wakes it"))
            }
            Hindrance::Ended => ("ended", "it has ended".to_owned()),
            Hindrance::Faulted(fault) => {
                ("faulted", format!("it has faulted ({})", describe_fault(fault)))
            }
        };
        let remark = format!("{} cannot move: {why}.", thread.name(self.launched));
        Some(Stop::refusal(thread, label, remark))
    }

    /// Nobody can move, and no write is pending.
    pub(super) fn is_over(&mut self) -> bool {
        (0..self.launched.program.processes.len()).all(|process| {
            self.history.run.hindrance(process.into()).is_some()
                && self.history.configuration().processes[process].buffer.is_empty()
        })
    }

    pub(super) fn end_of_run(&mut self) -> Stop {
        let processes = self.launched.program.processes.iter().enumerate();
        let sleepers = wording::list(processes.filter_map(|(id, process)| {
            let is_asleep =
                matches!(self.history.run.hindrance(id.into()), Some(Hindrance::Asleep(_)));
            is_asleep.then_some(&process.name)
        }));
        let remark = match sleepers.as_str() {
            "" => "The run is over.".to_owned(),
            _ => format!("The run is over, with {sleepers} asleep for ever."),
        };
        Stop::step(Thread::Process(self.history.last_stepper())).saying("end of the run", remark)
    }
}

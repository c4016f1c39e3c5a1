//! What each request to move the run sets going.

use dapts::{ContinuedEvent, Request, StepInArguments, StoppedEventReason, event};
use ptso_engine::RunMove;
use ptso_program::ProcessId;
use ptso_syntax::excerpt;
use serde_json::{Value, json};

use super::forward::Aim;
use super::stop::Stop;
use super::{Activity, Session};
use crate::client::{Answer, arguments};
use crate::history::Pace;
use crate::threads::Thread;

/// Flushes the oldest write of the process that `threadId`, or its buffer, names.
const FLUSH: &str = "ptso/flush";

impl Session<'_> {
    /// Takes every request that no other part of the session knows.
    pub(super) fn resume(&mut self, request: &Request) -> Answer {
        let command = request.command.as_str();
        let own = ["continue", "reverseContinue", "stepBack", "next", "stepIn", "stepOut", FLUSH];
        if !own.contains(&command) {
            return Err(format!("`{}` is not supported", excerpt(command)));
        }
        let thread = self.thread_of(request)?;
        self.require_stop()?;
        let activity = match (command, thread) {
            ("continue", _) => self.go_on(thread),
            ("reverseContinue", _) => self.reverse(thread),
            ("stepBack", _) => self.step_back(thread),
            (FLUSH, _) | (_, Thread::Buffer(_)) => self.flush(thread),
            ("stepIn", Thread::Process(process)) => match arguments(request)? {
                StepInArguments { target_id: Some(id), .. } => {
                    let chosen = self.outcome_with_id(process, id)?;
                    self.begin(Pace::Chosen(chosen), Aim::OneMove, thread)
                }
                _ => self.step_in(process),
            },
            (_, Thread::Process(process)) => {
                let stack = self.shown_stack(process);
                let (depth, call) = (stack.depth(), stack.top().call);
                let aim =
                    if command == "next" { Aim::Past(depth) } else { Aim::OutOf(depth, call) };
                self.step(process, aim)
            }
        };
        self.set_going(activity, command == FLUSH);
        Ok(if command == "continue" { json!({ "allThreadsContinued": true }) } else { Value::Null })
    }

    pub(super) fn thread_of(&self, request: &Request) -> Result<Thread, String> {
        let id = request.arguments["threadId"].as_u64();
        Thread::with_id(self.launched, id.ok_or("`threadId` must be the id of a thread")?)
    }

    pub(super) fn require_stop(&self) -> Result<(), String> {
        let problem = match self.activity {
            Activity::Stopped => return Ok(()),
            Activity::Configuring => "the run starts with `configurationDone`",
            Activity::Terminating | Activity::Terminated => "the run has been ended",
            Activity::Starting
            | Activity::Stopping(_)
            | Activity::Forward(_)
            | Activity::Backward(_) => "the run is moving; pause it first",
        };
        Err(problem.to_owned())
    }

    /// `is_unforeseen` if the client cannot know that its request moves the run.
    pub(super) fn set_going(&mut self, activity: Activity, is_unforeseen: bool) {
        self.answer_held();
        self.chances.forget();
        (self.activity, self.shows_open_chances) = (activity, false);
        if is_unforeseen {
            self.client.notify::<event::Continued>(ContinuedEvent {
                thread_id: self.focus.id(self.launched),
                all_threads_continued: Some(true),
            });
        }
    }

    pub(super) fn start(&mut self) -> Activity {
        let launch = &self.launched.launch;
        if launch.never_stops {
            return self.go_on(self.focus);
        }
        if launch.stops_on_entry {
            return Activity::Stopping(Stop::new(StoppedEventReason::Entry, self.focus));
        }
        match Stop::of_hits(&self.breakpoints.hits_at_start(&self.history)) {
            Some(stop) => Activity::Stopping(stop),
            None => self.go_on(self.focus),
        }
    }

    /// A run stops at its end, so that the user can look round and go back. Going on ends it.
    fn go_on(&mut self, thread: Thread) -> Activity {
        if self.is_over() {
            return Activity::Terminating;
        }
        let pace = if self.history.next_of_trace().is_some() { Pace::Trace } else { Pace::Random };
        self.shown_depths.fill(None);
        self.begin(pace, Aim::Onward, thread)
    }

    fn step_in(&mut self, process: ProcessId) -> Activity {
        let Some(depth) = self.shown_depths[process.index()].take() else {
            return self.step(process, Aim::OneMove);
        };
        self.show_down_to(process, depth + 1);
        Activity::Stopping(Stop::step(Thread::Process(process)))
    }

    pub(super) fn step(&mut self, process: ProcessId, aim: Aim) -> Activity {
        match self.hindered(process) {
            Some(stop) => Activity::Stopping(stop),
            None => self.begin(Pace::Alone(process), aim, Thread::Process(process)),
        }
    }

    /// The focus stays on `thread`, which is the process or its buffer.
    pub(super) fn flush(&mut self, thread: Thread) -> Activity {
        let process = thread.process();
        if self.history.configuration().processes[process.index()].buffer.is_empty() {
            let remark = format!("The {} is empty.", Thread::Buffer(process).name(self.launched));
            return Activity::Stopping(Stop::refusal(thread, "nothing to flush", remark));
        }
        // The model has no such run, so no graph would know where it leads.
        let mut processes = (0..self.launched.program.processes.len()).map(ProcessId::from);
        if self.history.moves() == 0 && processes.any(|it| self.history.run.hindrance(it).is_none())
        {
            let remark = "A run begins with a step. Take one, and then flush.".to_owned();
            return Activity::Stopping(Stop::refusal(thread, "a step comes first", remark));
        }
        self.begin(Pace::Chosen(RunMove::Flush(process)), Aim::OneMove, thread)
    }
}

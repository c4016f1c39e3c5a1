//! One launched program and its run: the loop, and which request goes where.

mod backward;
mod console;
mod forward;
mod narration;
mod outcomes;
mod stack;
mod stepping;
mod stop;
mod variables;

use std::time::Instant;

use dapts::{BreakpointEvent, BreakpointEventReason, Request, StoppedEventReason, event};
use ptso_ide::Language;
use ptso_ide::trace::Narrator;
use ptso_program::ProcessId;
use ptso_program::scope::Scopes;
use serde_json::{Value, json};

use self::backward::Backward;
use self::forward::Forward;
use self::stop::Stop;
use crate::adapter::Adapter;
use crate::breakpoints::{Breakpoints, Lines, Wishes};
use crate::chances::Chances;
use crate::client::{Answer, Client, arguments};
use crate::expression::Names;
use crate::history::History;
use crate::inbox::{Inbox, Input};
use crate::launch::Launched;
use crate::threads::Thread;

/// The units of a run between two looks at the inbox.
const SLICE: usize = 256;

enum Activity {
    /// The client is still setting breakpoints.
    Configuring,
    Starting,
    Stopped,
    /// It stops as soon as the request has been answered.
    Stopping(Stop),
    Forward(Forward),
    Backward(Backward),
    Terminating,
    Terminated,
}

struct Session<'a> {
    client: Client,
    wishes: Wishes,
    launched: &'a Launched,
    names: &'a Names<'a>,
    lines: &'a Lines<'a>,
    narrator: Narrator<'a>,
    history: History<'a>,
    breakpoints: Breakpoints<'a>,
    chances: Chances,
    activity: Activity,
    /// The thread of the last stop.
    focus: Thread,
    /// By process, the innermost frame that is shown. A call with no plain argument takes no step,
    /// so a process that `next` has brought to one is inside it already. Hiding that lets the user
    /// step over it.
    shown_depths: Vec<Option<usize>>,
    /// Requests for the chances, each with the time at which it gets whatever is known.
    held: Vec<(Request, Instant)>,
    /// The client shows chances that are still being worked out.
    shows_open_chances: bool,
}

pub fn serve(adapter: Adapter, launched: &Launched) {
    let Adapter { client, mut inbox, wishes, is_configured } = adapter;
    let source = &launched.source;
    let parse =
        ptso_syntax::parse(if source.language == Language::Ptso { &source.text } else { "" });
    let scopes = Scopes::of(&parse);
    let (names, lines) =
        (&Names::new(source, &scopes, &launched.launch.overrides), &Lines::new(source, &parse));
    let mut session = Session {
        client,
        wishes,
        launched,
        names,
        lines,
        narrator: Narrator::new(source),
        history: History::new(launched),
        breakpoints: Breakpoints::new(launched, names, lines, inbox.post()),
        chances: Chances::new(launched, inbox.post()),
        activity: if is_configured { Activity::Starting } else { Activity::Configuring },
        focus: Thread::Process(ProcessId(0)),
        shown_depths: vec![None; source.program.processes.len()],
        held: Vec::new(),
        shows_open_chances: false,
    };
    session.place_early_breakpoints();
    session.introduce();
    session.run(&mut inbox);
}

impl Session<'_> {
    fn run(&mut self, inbox: &mut Inbox) {
        while !self.client.is_gone {
            let is_busy = (0..SLICE).all(|_| self.work());
            self.release_held();
            let deadline = self.held.first().map(|&(_, deadline)| deadline);
            let input = match if is_busy { Some(Instant::now()) } else { deadline } {
                Some(deadline) => inbox.wait_until(deadline),
                None => Some(inbox.wait()),
            };
            match input {
                Some(Input::Closed) => return,
                Some(Input::Request(request)) if request.command == "disconnect" => {
                    return self.client.respond(&request, Ok(Value::Null));
                }
                Some(Input::Request(request)) => self.handle(request),
                Some(Input::Malformed(request, problem)) => {
                    self.client.refuse_malformed(request, &problem);
                }
                Some(Input::Chances(findings)) => self.learn_chances(findings),
                Some(Input::HangProved(id, proof)) => {
                    let withdrawn = self.breakpoints.learn(id, proof, &self.history);
                    withdrawn.into_iter().for_each(|breakpoint| self.tell_change(breakpoint));
                }
                Some(Input::Launched(_)) | None => {}
            }
        }
    }

    /// Does one unit of the activity, and says whether there may be more to do at once.
    fn work(&mut self) -> bool {
        let watches_for_hangs = match &self.activity {
            Activity::Starting => !self.launched.launch.stops_on_entry,
            Activity::Forward(forward) => forward.is_continue(),
            Activity::Backward(_) => true,
            Activity::Stopping(_) | Activity::Terminating => false,
            Activity::Configuring | Activity::Stopped | Activity::Terminated => return false,
        };
        if watches_for_hangs && self.breakpoints.is_proving() {
            return false;
        }
        self.activity = match std::mem::replace(&mut self.activity, Activity::Stopped) {
            Activity::Starting => self.start(),
            Activity::Stopping(stop) => self.stop(stop),
            Activity::Forward(forward) => self.go_forward(forward),
            Activity::Backward(backward) => self.go_backward(backward),
            Activity::Terminating => self.terminate(),
            idle @ (Activity::Configuring | Activity::Stopped | Activity::Terminated) => idle,
        };
        true
    }

    fn handle(&mut self, request: Request) {
        if let Some(deadline) = self.patience_for(&request) {
            return self.held.push((request, deadline));
        }
        let answer = self.answer(&request);
        self.client.respond(&request, answer);
    }

    fn answer(&mut self, request: &Request) -> Answer {
        match request.command.as_str() {
            "setBreakpoints" | "setFunctionBreakpoints" => {
                let (group, wishes) = self.wishes.replace(request)?;
                let answers = self.breakpoints.set(&group, &wishes, self.client.first_line);
                self.breakpoints.prime(&self.history);
                Ok(json!({ "breakpoints": answers }))
            }
            "setExceptionBreakpoints" => Ok(Value::Null),
            "configurationDone" => {
                if let Activity::Configuring = self.activity {
                    self.activity = Activity::Starting;
                }
                Ok(Value::Null)
            }
            "threads" => self.threads(),
            "stackTrace" => self.stack_trace(arguments(request)?),
            "source" => Ok(json!({ "content": self.launched.source.text })),
            "scopes" => self.scopes(arguments(request)?),
            "variables" => self.variables(arguments(request)?),
            "evaluate" => self.evaluate(arguments(request)?),
            "stepInTargets" => self.step_in_targets(arguments(request)?),
            "pause" => {
                self.pause(self.thread_of(request).unwrap_or(self.focus));
                Ok(Value::Null)
            }
            "terminate" => {
                self.activity = Activity::Terminating;
                Ok(Value::Null)
            }
            "initialize" | "launch" | "attach" => Err("a run is under way already".to_owned()),
            _ => self.resume(request),
        }
    }

    fn pause(&mut self, thread: Thread) {
        let stop = Stop::new(StoppedEventReason::Pause, thread);
        self.activity = match std::mem::replace(&mut self.activity, Activity::Stopped) {
            Activity::Starting => Activity::Stopping(stop),
            Activity::Forward(forward) => self.end_forward(&forward, stop),
            Activity::Backward(backward) => self.end_backward(backward.searched_down_to(), stop),
            other => other,
        };
    }

    fn place_early_breakpoints(&mut self) {
        for (group, wishes) in self.wishes.groups.clone() {
            let answers = self.breakpoints.set(&group, &wishes, self.client.first_line);
            answers.into_iter().for_each(|breakpoint| self.tell_change(breakpoint));
        }
    }

    fn tell_change(&mut self, breakpoint: dapts::Breakpoint) {
        let reason = BreakpointEventReason::Changed;
        self.client.notify::<event::Breakpoint>(BreakpointEvent { breakpoint, reason });
    }
}

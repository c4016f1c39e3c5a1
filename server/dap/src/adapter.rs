//! The life of the adapter up to the launch, after which a session takes over.

use dapts::{
    Capabilities, InitializeRequestArguments, InitializeRequestArgumentsPathFormat, Request, event,
};
use serde_json::{Value, json};

use crate::breakpoints::Wishes;
use crate::client::{Answer, Client, arguments, body};
use crate::inbox::{Inbox, Input};
use crate::launch::{Launch, Launched};
use crate::{INTERNAL_ERROR, guarded, session, spawn};

pub struct Adapter {
    pub client: Client,
    pub inbox: Inbox,
    pub wishes: Wishes,
    /// The client has sent `configurationDone`.
    pub is_configured: bool,
}

/// The client has disconnected, or gone.
struct Left;

pub fn serve(inbox: Inbox) {
    let (client, wishes) = (Client::new(), Wishes::default());
    let mut adapter = Adapter { client, inbox, wishes, is_configured: false };
    if let Ok(launched) = adapter.until_launched() {
        session::serve(adapter, &launched);
    }
}

impl Adapter {
    fn until_launched(&mut self) -> Result<Box<Launched>, Left> {
        loop {
            match self.next()? {
                Input::Request(request) if request.command == "launch" => {
                    match self.launch(&request)? {
                        Ok(launched) => {
                            self.client.respond(&request, Ok(Value::Null));
                            return Ok(launched);
                        }
                        Err(problem) => self.client.respond(&request, Err(problem)),
                    }
                }
                Input::Request(request) => {
                    let answer = self.answer(&request);
                    let is_ready = request.command == "initialize" && answer.is_ok();
                    self.client.respond(&request, answer);
                    if is_ready {
                        self.client.notify::<event::Initialized>(None);
                    }
                }
                Input::Malformed(request, problem) => {
                    self.client.refuse_malformed(request, &problem);
                }
                Input::Closed => return Err(Left),
                Input::Launched(_) | Input::Chances(_) | Input::HangProved(..) => {}
            }
        }
    }

    fn next(&mut self) -> Result<Input, Left> {
        if self.client.is_gone {
            return Err(Left);
        }
        match self.inbox.wait() {
            Input::Request(request) if request.command == "disconnect" => {
                self.client.respond(&request, Ok(Value::Null));
                Err(Left)
            }
            input => Ok(input),
        }
    }

    /// The search for a trace can take a minute. The client may disconnect meanwhile, and its other
    /// requests wait, so that breakpoints are answered with the program at hand.
    fn launch(&mut self, request: &Request) -> Result<Result<Box<Launched>, String>, Left> {
        let post = self.inbox.post();
        let started = Launch::of(&request.arguments).and_then(|launch| {
            let work = move || {
                let result = guarded(|| launch.load()).unwrap_or(Err(INTERNAL_ERROR.to_owned()));
                let _ = post.send(Input::Launched(result.map(Box::new)));
            };
            spawn("launch", work).map_err(|error| format!("cannot start a thread: {error}"))
        });
        if let Err(problem) = started {
            return Ok(Err(problem));
        }
        let mut waiting = Vec::new();
        loop {
            match self.next()? {
                Input::Launched(result) => {
                    self.inbox.put_back(waiting);
                    return Ok(result);
                }
                input => waiting.push(input),
            }
        }
    }

    fn answer(&mut self, request: &Request) -> Answer {
        match request.command.as_str() {
            "initialize" => self.initialize(arguments(request)?),
            "setBreakpoints" | "setFunctionBreakpoints" => {
                let (_, wishes) = self.wishes.replace(request)?;
                Ok(
                    json!({ "breakpoints": wishes.iter().map(|it| it.pending()).collect::<Vec<_>>() }),
                )
            }
            "setExceptionBreakpoints" => Ok(Value::Null),
            "configurationDone" => {
                self.is_configured = true;
                Ok(Value::Null)
            }
            "threads" => Ok(json!({ "threads": [] })),
            "attach" => Err("there is nothing to attach to; use `launch`".to_owned()),
            other => Err(format!("cannot serve `{other}` before a `launch` has succeeded")),
        }
    }

    fn initialize(&mut self, client: InitializeRequestArguments) -> Answer {
        if client.path_format == Some(InitializeRequestArgumentsPathFormat::Uri) {
            return Err("only the `pathFormat` \"path\" is supported".to_owned());
        }
        self.client.first_line = client.lines_start_at1.unwrap_or(true).into();
        self.client.first_column = client.columns_start_at1.unwrap_or(true).into();
        self.client.refreshes = client.supports_invalidated_event == Some(true);
        body(Capabilities {
            supports_configuration_done_request: Some(true),
            supports_conditional_breakpoints: Some(true),
            supports_function_breakpoints: Some(true),
            supports_evaluate_for_hovers: Some(true),
            supports_step_back: Some(true),
            supports_step_in_targets_request: Some(true),
            ..Capabilities::default()
        })
    }
}

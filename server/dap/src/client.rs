//! What is known of the client, and the messages to it.

use std::io::{self, Write};

use dapts::{IEvent, OutputEvent, OutputEventCategory, Request, event};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// The body of a response, or its error in words.
pub type Answer = Result<Value, String>;

pub struct Client {
    seq: u64,
    /// The numbers of the first line and column: 1, or 0.
    pub first_line: u32,
    pub first_column: u32,
    /// It asks for variables again when told that they have changed.
    pub refreshes: bool,
    /// A message could not be written, so nobody is listening.
    pub is_gone: bool,
}

impl Client {
    pub fn new() -> Self {
        Self { seq: 0, first_line: 1, first_column: 1, refreshes: false, is_gone: false }
    }

    pub fn respond(&mut self, request: &Request, answer: Answer) {
        let mut message = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": answer.is_ok(),
        });
        match answer {
            Ok(Value::Null) => {}
            Ok(body) => message["body"] = body,
            Err(problem) => (message["message"], message["body"]) = (problem.into(), json!({})),
        }
        self.send(message);
    }

    pub fn refuse_malformed(&mut self, request: Option<Request>, problem: &str) {
        let problem = format!("a message is malformed: {problem}");
        match request {
            Some(request) => self.respond(&request, Err(problem)),
            None => self.print(OutputEventCategory::Stderr, &format!("error: {problem}")),
        }
    }

    pub fn notify<Event: IEvent>(&mut self, body: Event::Body) {
        let (mut message, body) = (json!({ "type": "event", "event": Event::EVENT }), json!(body));
        if !body.is_null() {
            message["body"] = body;
        }
        self.send(message);
    }

    /// Puts a line of the adapter's own on the console.
    pub fn say(&mut self, line: &str) {
        self.print(OutputEventCategory::Console, line);
    }

    pub fn print(&mut self, category: OutputEventCategory, line: &str) {
        let (category, output) = (Some(category), format!("{line}\n"));
        self.notify::<event::Output>(OutputEvent { category, output, ..OutputEvent::default() });
    }

    fn send(&mut self, mut message: Value) {
        self.seq += 1;
        message["seq"] = self.seq.into();
        let (bytes, mut output) = (ptso_framing::encode(&message.to_string()), io::stdout().lock());
        self.is_gone |= output.write_all(&bytes).and_then(|()| output.flush()).is_err();
    }
}

pub fn arguments<Arguments: DeserializeOwned>(request: &Request) -> Result<Arguments, String> {
    let none = json!({});
    Arguments::deserialize(if request.arguments.is_null() { &none } else { &request.arguments })
        .map_err(|error| format!("bad arguments for `{}`: {error}", request.command))
}

pub fn body(body: impl Serialize) -> Answer {
    Ok(json!(body))
}

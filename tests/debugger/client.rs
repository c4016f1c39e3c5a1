//! A client of the adapter, with the verbs of someone who is debugging.

use std::collections::VecDeque;
use std::process::Command;

use serde_json::{Value, json};

use crate::connection::Connection;
use crate::in_repository;

pub struct Debugger {
    pub connection: Connection,
    seq: u64,
    /// All but the console's output, until a test takes them.
    events: VecDeque<Value>,
    console: String,
    path: Value,
    /// The body of the last `stopped` event.
    pub stop: Value,
}

impl Debugger {
    pub fn spawn() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ptso"));
        command.arg("dap");
        let (connection, events, console) =
            (Connection::of(command), VecDeque::new(), String::new());
        Self { connection, seq: 0, events, console, path: Value::Null, stop: Value::Null }
    }

    pub fn initialized() -> Self {
        let mut debugger = Self::spawn();
        debugger
            .ask("initialize", json!({ "adapterID": "ptso", "supportsInvalidatedEvent": true }));
        debugger.event("initialized");
        debugger
    }

    /// Launched, and waiting for `configurationDone`.
    pub fn launched(arguments: Value) -> Self {
        let mut debugger = Self::initialized();
        debugger.path = arguments["program"].clone();
        debugger.ask("launch", arguments);
        debugger
    }

    /// Stopped on entry.
    pub fn with(mut arguments: Value) -> Self {
        arguments["stopOnEntry"] = true.into();
        arguments["seed"] = arguments["seed"].as_u64().unwrap_or(1).into();
        let mut debugger = Self::launched(arguments);
        debugger.ask("configurationDone", Value::Null);
        assert_eq!(debugger.stopped()["reason"], "entry");
        debugger.console();
        debugger
    }

    pub fn of_text(text: &str) -> Self {
        Self::with(json!({ "program": "test.ptso", "text": text }))
    }

    pub fn of_file(path: &str) -> Self {
        Self::with(json!({ "program": in_repository(path) }))
    }

    pub fn send(&mut self, command: &str, arguments: Value) -> u64 {
        self.seq += 1;
        let message = json!({ "seq": self.seq, "type": "request", "command": command, "arguments": arguments });
        self.connection.send_body(message.to_string().as_bytes());
        self.seq
    }

    /// Gives a response, and keeps an event.
    fn receive(&mut self) -> Option<Value> {
        let message = self.connection.receive().expect("the adapter has ended");
        match message["event"].as_str() {
            None => return Some(message),
            Some("output") => self.console += message["body"]["output"].as_str().unwrap(),
            Some(_) => self.events.push_back(message),
        }
        None
    }

    pub fn response(&mut self, seq: u64) -> Result<Value, String> {
        let response = std::iter::repeat_with(|| self.receive()).flatten().next().unwrap();
        assert_eq!(response["request_seq"], seq, "{response}");
        match response["success"].as_bool().unwrap() {
            true => Ok(response["body"].clone()),
            false => Err(response["message"].as_str().unwrap().to_owned()),
        }
    }

    pub fn try_ask(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        let seq = self.send(command, arguments);
        self.response(seq)
    }

    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.try_ask(command, arguments).unwrap_or_else(|problem| panic!("{command}: {problem}"))
    }

    /// The body of the next event of this name.
    pub fn event(&mut self, name: &str) -> Value {
        loop {
            if let Some(index) = self.events.iter().position(|it| it["event"] == name) {
                return self.events.remove(index).unwrap()["body"].take();
            }
            assert_eq!(self.receive(), None);
        }
    }

    pub fn stopped(&mut self) -> Value {
        self.stop = self.event("stopped");
        self.stop.clone()
    }

    /// What has been printed since the last call.
    pub fn console(&mut self) -> String {
        std::mem::take(&mut self.console)
    }

    pub fn threads(&mut self) -> Vec<(u64, String)> {
        let threads = self.ask("threads", Value::Null);
        list(&threads["threads"], |it| (it["id"].as_u64().unwrap(), text(&it["name"])))
    }

    pub fn thread(&mut self, name: &str) -> u64 {
        self.threads().into_iter().find(|(_, other)| other == name).expect(name).0
    }

    /// The name of the thread that the last stop put the focus on.
    pub fn focus(&mut self) -> String {
        self.threads().into_iter().find(|&(id, _)| self.stop["threadId"] == id).unwrap().1
    }

    /// Sends a request that moves the run, and waits for the stop.
    pub fn go(&mut self, command: &str, thread: &str) -> Value {
        let id = self.thread(thread);
        self.ask(command, json!({ "threadId": id }));
        self.stopped()
    }

    /// The same for the thread with the focus.
    pub fn press(&mut self, command: &str) -> Value {
        self.ask(command, json!({ "threadId": self.stop["threadId"] }));
        self.stopped()
    }

    /// One step of each thread in turn.
    pub fn step(&mut self, threads: &[&str]) {
        threads.iter().for_each(|thread| drop(self.go("stepIn", thread)));
    }

    pub fn frames(&mut self, thread: &str) -> Vec<Value> {
        let id = self.thread(thread);
        list(&self.ask("stackTrace", json!({ "threadId": id }))["stackFrames"], Value::clone)
    }

    /// `lock:5 t[0]:19`.
    pub fn stack(&mut self, thread: &str) -> String {
        let frames = self.frames(thread).into_iter();
        frames
            .map(|it| format!("{}:{}", text(&it["name"]), it["line"]))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn reference(&mut self, frame: &Value, scope: &str) -> Value {
        let scopes = self.ask("scopes", json!({ "frameId": frame["id"] }));
        let found = scopes["scopes"].as_array().unwrap().iter().find(|it| it["name"] == scope);
        found.expect(scope)["variablesReference"].clone()
    }

    pub fn variables(&mut self, frame: &Value, scope: &str) -> Vec<Value> {
        let reference = self.reference(frame, scope);
        list(
            &self.ask("variables", json!({ "variablesReference": reference }))["variables"],
            Value::clone,
        )
    }

    /// `x=1 y=0`, for the thread's innermost frame.
    pub fn scope(&mut self, thread: &str, scope: &str) -> String {
        let frame = self.frames(thread).remove(0);
        pairs(&self.variables(&frame, scope))
    }

    pub fn evaluate(&mut self, thread: &str, context: &str, text: &str) -> Result<String, String> {
        let frame = self.frames(thread).remove(0);
        let arguments = json!({ "expression": text, "frameId": frame["id"], "context": context });
        Ok(self::text(&self.try_ask("evaluate", arguments)?["result"]))
    }

    /// The value, or the error after a `!`.
    pub fn watch(&mut self, thread: &str, text: &str) -> String {
        self.evaluate(thread, "watch", text).unwrap_or_else(|problem| format!("! {problem}"))
    }

    pub fn break_at(&mut self, breakpoints: Value) -> Vec<Value> {
        let arguments = json!({ "source": { "path": self.path }, "breakpoints": breakpoints });
        list(&self.ask("setBreakpoints", arguments)["breakpoints"], Value::clone)
    }

    pub fn break_on(&mut self, breakpoints: Value) -> Vec<Value> {
        let answer = self.ask("setFunctionBreakpoints", json!({ "breakpoints": breakpoints }));
        list(&answer["breakpoints"], Value::clone)
    }

    /// Every thread's frames and registers, and the memory.
    pub fn picture(&mut self) -> String {
        let threads = self.threads();
        let memory = self.scope(&threads[0].1, "Memory");
        let own = |(_, name): (u64, String)| {
            format!("{} {}\n", self.stack(&name), self.scope(&name, "Registers"))
        };
        threads.into_iter().map(own).chain([memory]).collect()
    }

    /// Reads to the end of the adapter's output, and says whether it has exited with success.
    pub fn exits(&mut self) -> bool {
        while self.connection.receive().is_some() {}
        self.connection.server.wait().unwrap().success()
    }
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string")).to_owned()
}

pub fn list<T>(array: &Value, convert: impl FnMut(&Value) -> T) -> Vec<T> {
    array.as_array().unwrap().iter().map(convert).collect()
}

pub fn pairs(variables: &[Value]) -> String {
    let pair = |it: &Value| format!("{}={}", text(&it["name"]), text(&it["value"]));
    variables.iter().map(pair).collect::<Vec<_>>().join(" ")
}

//! A client with one ASCII document, which reads past whatever it is not timing.

use std::ops::Range;
use std::process::Command;

use serde_json::{Value, json};

use crate::connection::Connection;

pub const URI: &str = "file:///benchmark.ptso";

pub struct Editor {
    pub text: String,
    /// The number of jobs in the latest status.
    pub running: usize,
    connection: Connection,
    version: u64,
    next_id: u64,
}

impl Editor {
    pub fn start(settings: Value) -> Self {
        let connection = Connection::start();
        let mut editor =
            Self { text: String::new(), running: 0, connection, version: 0, next_id: 0 };
        let capabilities = json!({
            "textDocument": {"publishDiagnostics": {"versionSupport": true, "relatedInformation": true}},
            "experimental": {"ptso": {"status": true}},
        });
        editor.request(
            "initialize",
            json!({"capabilities": capabilities, "initializationOptions": settings}),
        );
        editor.connection.send(json!({"method": "initialized", "params": {}}));
        editor
    }

    pub fn open(text: &str, settings: Value) -> Self {
        let mut editor = Self::start(settings);
        editor.show(text);
        editor
    }

    pub fn show(&mut self, text: &str) {
        text.clone_into(&mut self.text);
        let item = json!({"uri": URI, "languageId": "ptso", "version": self.version, "text": text});
        self.send_and_await_diagnostics(
            json!({"method": "textDocument/didOpen", "params": {"textDocument": item}}),
        );
    }

    pub fn position(&self, offset: usize) -> Value {
        let mut lines = self.text[..offset].rsplit('\n');
        json!({"character": lines.next().map_or(0, str::len), "line": lines.count()})
    }

    /// Edits the text, and gives the message that says so.
    pub fn change(&mut self, bytes: Range<usize>, text: &str) -> Value {
        let range = json!({"start": self.position(bytes.start), "end": self.position(bytes.end)});
        self.text.replace_range(bytes, text);
        self.version += 1;
        let document = json!({"uri": URI, "version": self.version});
        let params =
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]});
        json!({"method": "textDocument/didChange", "params": params})
    }

    pub fn send_and_await_diagnostics(&mut self, message: Value) {
        self.connection.send(message);
        while self.receive()["params"]["version"] != self.version {}
    }

    pub fn ask(&mut self, method: &str, mut params: Value) {
        self.next_id += 1;
        params["textDocument"] = json!({"uri": URI});
        self.connection.send(json!({"id": self.next_id, "method": method, "params": params}));
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.ask(method, params);
        loop {
            let mut message = self.receive();
            if message["id"] == self.next_id {
                return message["result"].take();
            }
        }
    }

    pub fn wait_until_idle(&mut self) {
        // The status of an edit comes before the answer to any later request.
        self.request("benchmark/sync", json!({}));
        while self.running > 0 {
            self.receive();
        }
    }

    pub fn resident_mebibytes(&self) -> f64 {
        let process = self.connection.server.id().to_string();
        let output = Command::new("ps").args(["-o", "rss=", "-p", &process]).output().unwrap();
        String::from_utf8_lossy(&output.stdout).trim().parse::<f64>().unwrap() / 1024.0
    }

    fn receive(&mut self) -> Value {
        let message = self.connection.receive().expect("a running server");
        if let Some(running) = message["params"]["running"].as_array() {
            self.running = running.len();
        }
        message
    }
}

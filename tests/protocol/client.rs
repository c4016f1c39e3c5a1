//! A strict client: a test fails on any message that it has not consumed.
//!
//! Only two kinds are taken care of, since their number depends on timing: statuses and requests to
//! refresh. Even those fail a test whose client has not asked for them.

use std::collections::VecDeque;

use serde_json::{Value, json};

use crate::connection::Connection;

pub struct Client {
    pub connection: Connection,
    /// The server's answer to `initialize`.
    pub server: Value,
    /// The jobs of the latest status.
    pub running: Vec<Value>,
    /// The documents of the latest status.
    pub documents: Vec<Value>,
    /// Every job that a status has listed, in order of appearance.
    pub started: Vec<Value>,
    pub lens_refreshes: usize,
    pub hint_refreshes: usize,
    capabilities: Value,
    unread: VecDeque<Value>,
    next_id: u64,
    has_ended: bool,
}

/// A modern editor, less the features whose messages most tests would only have to consume.
pub fn capabilities() -> Value {
    json!({
        "workspace": {
            "applyEdit": true,
            "workspaceEdit": {"documentChanges": true},
            "codeLens": {"refreshSupport": true},
            "inlayHint": {"refreshSupport": true},
        },
        "window": {"showDocument": {"support": true}},
        "textDocument": {
            "publishDiagnostics": {
                "relatedInformation": true, "versionSupport": true, "tagSupport": {"valueSet": [1]},
            },
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "completion": {"completionItem": {"snippetSupport": true}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "codeAction": {
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}},
                "isPreferredSupport": true,
            },
            "rename": {"prepareSupport": true},
            "semanticTokens": {
                "requests": {"full": true},
                "formats": ["relative"],
                "tokenTypes": ["variable", "property", "function", "namespace"],
                "tokenModifiers": ["declaration", "static"],
            },
        },
        "experimental": {"ptso": {"status": true}},
    })
}

/// Budgets that a loaded machine does not exhaust, so that outcomes do not depend on timing.
pub fn patient() -> Value {
    let budget = json!({"timeLimit": 3600, "memoryLimit": 4096});
    json!({"background": budget, "full": budget})
}

impl Client {
    pub fn new() -> Self {
        Self::with(capabilities(), patient())
    }

    /// [`Self::new`] with one more capability, at a path such as `window.workDoneProgress`.
    pub fn supporting(path: &str, value: Value) -> Self {
        let mut capabilities = capabilities();
        *path.split('.').fold(&mut capabilities, |value, key| &mut value[key]) = value;
        Self::with(capabilities, patient())
    }

    /// [`Self::new`] with a webview, whose pages the server keeps up to date.
    pub fn with_pages() -> Self {
        Self::supporting(
            "experimental.ptso",
            json!({"status": true, "html": true, "liveHtml": true}),
        )
    }

    pub fn with(capabilities: Value, options: Value) -> Self {
        Self::initialized(json!({"capabilities": capabilities, "initializationOptions": options}))
    }

    pub fn initialized(params: Value) -> Self {
        let mut client = Self::uninitialized();
        client.capabilities = params["capabilities"].clone();
        client.server = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    pub fn uninitialized() -> Self {
        Self {
            connection: Connection::start(),
            server: Value::Null,
            running: Vec::new(),
            documents: Vec::new(),
            started: Vec::new(),
            lens_refreshes: 0,
            hint_refreshes: 0,
            capabilities: Value::Null,
            unread: VecDeque::new(),
            next_id: 0,
            has_ended: false,
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.connection.send(json!({"method": method, "params": params}));
    }

    /// Sends a request, and gives the id to wait for.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.next_id += 1;
        self.connection.send(json!({"id": self.next_id, "method": method, "params": params}));
        self.next_id.into()
    }

    pub fn response(&mut self, id: &Value) -> Value {
        self.take(|message| message.get("method").is_none() && message["id"] == *id)
    }

    pub fn result(&mut self, id: &Value) -> Value {
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("no result: {response}")).clone()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.result(&id)
    }

    /// The error that a request must get.
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(&id);
        response.get("error").unwrap_or_else(|| panic!("no error: {response}")).clone()
    }

    /// Starts a server command, and gives the id to wait for.
    pub fn execute(&mut self, command: &Value) -> Value {
        let params = json!({"command": command["command"], "arguments": command["arguments"]});
        self.ask("workspace/executeCommand", params)
    }

    pub fn run(&mut self, command: &Value) -> Value {
        let id = self.execute(command);
        self.result(&id)
    }

    /// The parameters of the next notification of this kind.
    pub fn notification(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    pub fn message(&mut self) -> String {
        self.notification("window/showMessage")["message"].as_str().unwrap().to_owned()
    }

    /// Answers the server's next request of this kind, and gives its parameters.
    pub fn answer(&mut self, method: &str, result: Value) -> Value {
        let mut request = self.take(|message| message["method"] == method);
        self.connection.send(json!({"id": request["id"], "result": result}));
        request["params"].take()
    }

    /// Returns once the server has acted on everything sent so far, and its messages are here.
    pub fn sync(&mut self) {
        assert_eq!(self.refusal("test/sync", json!({}))["code"], -32601);
    }

    pub fn wait_until(&mut self, is_met: impl Fn(&Self) -> bool) {
        self.sync();
        while !is_met(self) {
            assert!(self.receive(), "the server has ended");
        }
    }

    pub fn kinds(&self) -> Vec<&str> {
        self.running.iter().map(|job| job["kind"].as_str().unwrap()).collect()
    }

    pub fn cancel_all(&mut self) {
        self.run(&json!({"command": "ptso.cancel", "arguments": []}));
        self.settle();
    }

    /// Waits until no analysis is running.
    pub fn settle(&mut self) {
        self.wait_until(|client| client.running.is_empty());
    }

    pub fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&is_wanted) {
                return self.unread.remove(index).unwrap();
            }
            assert!(self.receive(), "the server has ended; unread: {:#?}", self.unread);
        }
    }

    /// Consumes all such messages that have arrived.
    pub fn take_arrived(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Vec<Value> {
        let (wanted, others): (Vec<_>, Vec<_>) = self.unread.drain(..).partition(is_wanted);
        self.unread = others.into();
        wanted
    }

    /// Reads to the end of the server's output, and gives its exit status.
    pub fn end(&mut self) -> Option<i32> {
        self.has_ended = true;
        while self.receive() {}
        assert!(self.unread.is_empty(), "unconsumed messages: {:#?}", self.unread);
        self.connection.server.wait().unwrap().code()
    }

    fn receive(&mut self) -> bool {
        let Some(message) = self.connection.receive() else { return false };
        let has = |pointer| self.capabilities.pointer(pointer) == Some(&Value::Bool(true));
        let refreshes = match message["method"].as_str().unwrap_or_default() {
            "ptso/status" if has("/experimental/ptso/status") => {
                self.running = message["params"]["running"].as_array().unwrap().clone();
                self.documents = message["params"]["documents"].as_array().unwrap().clone();
                let newest = self.started.last().and_then(|job| job["id"].as_u64());
                let new = self.running.iter().filter(|job| job["id"].as_u64() > newest);
                self.started.extend(new.cloned());
                return true;
            }
            "workspace/codeLens/refresh" if has("/workspace/codeLens/refreshSupport") => {
                &mut self.lens_refreshes
            }
            "workspace/inlayHint/refresh" if has("/workspace/inlayHint/refreshSupport") => {
                &mut self.hint_refreshes
            }
            _ => {
                self.unread.push_back(message);
                return true;
            }
        };
        *refreshes += 1;
        if !self.has_ended {
            self.connection.send(json!({"id": message["id"], "result": null}));
        }
        true
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if !self.has_ended && !std::thread::panicking() {
            self.request("shutdown", Value::Null);
            self.notify("exit", Value::Null);
            assert_eq!(self.end(), Some(0));
        }
    }
}

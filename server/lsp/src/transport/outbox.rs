//! The one queue of outgoing messages.

use std::io::Write;
use std::sync::{Arc, mpsc};
use std::thread;

use serde::Serialize;
use tower_lsp_server::ls_types::notification::{Notification, ShowMessage};
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams};

use super::GRACE;
use super::spelling::Spellings;

/// Sends without waiting and in order, so that a state change and its messages are one step.
#[derive(Clone)]
pub struct Outbox {
    queue: mpsc::Sender<Item>,
    pub(super) spellings: Arc<Spellings>,
}

enum Item {
    Body(String),
    Flush(mpsc::Sender<()>),
}

impl Outbox {
    pub fn new(mut output: impl Write + Send + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            for item in receiver {
                // A client that has gone closes the input too, and that ends the server.
                match item {
                    Item::Body(body) => {
                        let _ = output.write_all(&ptso_framing::encode(&body));
                        let _ = output.flush();
                    }
                    Item::Flush(done) => drop(done.send(())),
                }
            }
        });
        Self { queue: sender, spellings: Arc::default() }
    }

    pub(super) fn send(&self, message: &impl Serialize) {
        let body = if self.spellings.is_empty() {
            serde_json::to_string(message)
        } else {
            serde_json::to_value(message).map(|mut message| {
                self.spellings.restore(&mut message);
                message.to_string()
            })
        };
        if let Ok(body) = body {
            let _ = self.queue.send(Item::Body(body));
        }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        #[derive(Serialize)]
        struct Envelope<P> {
            jsonrpc: &'static str,
            method: &'static str,
            params: P,
        }
        self.send(&Envelope { jsonrpc: "2.0", method: N::METHOD, params });
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    /// Waits, briefly, until everything sent so far is written.
    pub fn flush(&self) {
        let (done, wait) = mpsc::channel();
        let _ = self.queue.send(Item::Flush(done));
        let _ = wait.recv_timeout(GRACE);
    }
}

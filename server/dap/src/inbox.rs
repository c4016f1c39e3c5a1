//! The one queue of all that the adapter reacts to.

use std::collections::VecDeque;
use std::io::BufRead;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use dapts::Request;
use ptso_engine::{Exhausted, HangTest};
use ptso_framing::Frame;
use serde_json::Value;

use crate::chances::Findings;
use crate::launch::Launched;

pub enum Input {
    Request(Request),
    /// With as much of the request as it takes to answer it, if there is that much.
    Malformed(Option<Request>, String),
    Closed,
    Launched(Result<Box<Launched>, String>),
    Chances(Findings),
    /// For the breakpoint with this id.
    HangProved(u64, Result<Box<HangTest>, Exhausted>),
}

pub type Post = Sender<Input>;

pub struct Inbox {
    post: Post,
    queue: Receiver<Input>,
    /// These come before all in the queue.
    put_back: VecDeque<Input>,
}

impl Inbox {
    pub fn new() -> Self {
        let (post, queue) = mpsc::channel();
        Self { post, queue, put_back: VecDeque::new() }
    }

    pub fn post(&self) -> Post {
        self.post.clone()
    }

    pub fn wait(&mut self) -> Input {
        self.put_back.pop_front().or_else(|| self.queue.recv().ok()).unwrap_or(Input::Closed)
    }

    pub fn wait_until(&mut self, deadline: Instant) -> Option<Input> {
        let patience = deadline.saturating_duration_since(Instant::now());
        self.put_back.pop_front().or_else(|| self.queue.recv_timeout(patience).ok())
    }

    pub fn put_back(&mut self, inputs: Vec<Input>) {
        inputs.into_iter().rev().for_each(|input| self.put_back.push_front(input));
    }
}

/// Returns at the end of the input.
pub fn read_requests(input: &mut impl BufRead, post: &Post) {
    while let Ok(Some(frame)) = ptso_framing::read(input) {
        let _ = post.send(match frame {
            Frame::Body(body) => understand(&body),
            Frame::Garbage => Input::Malformed(None, "it has no usable Content-Length".to_owned()),
        });
    }
    let _ = post.send(Input::Closed);
}

fn understand(body: &[u8]) -> Input {
    let mut message: Value = match serde_json::from_slice(body) {
        Ok(message) => message,
        Err(error) => return Input::Malformed(None, format!("it is not JSON: {error}")),
    };
    let Some(seq) = message["seq"].as_i64() else {
        return Input::Malformed(None, "it has no whole number `seq`".to_owned());
    };
    let command = message["command"].as_str().unwrap_or_default().to_owned();
    let request = Request { seq, command, arguments: message["arguments"].take() };
    if message["type"] != "request" || request.command.is_empty() {
        let problem = "expected the `type` \"request\" and a `command`";
        return Input::Malformed(Some(request), problem.to_owned());
    }
    Input::Request(request)
}

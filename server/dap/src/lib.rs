//! The ptso debug adapter: the Debug Adapter Protocol on standard input and output.
//!
//! One thread owns the run. It takes the client's requests, and the results of analyses, from one
//! queue, and moves the run in short slices between them. Analyses have threads of their own.

mod adapter;
mod breakpoints;
mod chances;
mod client;
mod expression;
mod frames;
mod history;
mod inbox;
mod launch;
mod session;
mod threads;
mod trace;

use std::sync::mpsc;
use std::time::Duration;
use std::{io, thread};

use crate::inbox::Inbox;

/// Room for the deepest nesting that the language allows, in a build without optimisation.
const STACK_SIZE: usize = 64 << 20;

/// How long the requests that came before the end of the input may still take.
const GRACE: Duration = Duration::from_secs(1);

enum Ending {
    InputClosed,
    Served,
    Failed,
}

/// Serves one client. The caller should exit right afterwards: nobody waits for analyses.
pub fn run() -> io::Result<()> {
    let (inbox, (served, endings)) = (Inbox::new(), mpsc::channel());
    let (post, closed) = (inbox.post(), served.clone());
    spawn("input", move || {
        inbox::read_requests(&mut io::stdin().lock(), &post);
        let _ = closed.send(Ending::InputClosed);
    })?;
    spawn("adapter", move || {
        let ending = guarded(|| adapter::serve(inbox)).map_or(Ending::Failed, |()| Ending::Served);
        let _ = served.send(ending);
    })?;
    let ending = match endings.recv() {
        Ok(Ending::InputClosed) => endings.recv_timeout(GRACE).ok(),
        first => first.ok(),
    };
    match ending {
        Some(Ending::Failed) => Err(io::Error::other(INTERNAL_ERROR)),
        Some(Ending::InputClosed | Ending::Served) | None => Ok(()),
    }
}

const INTERNAL_ERROR: &str = "ptso met an internal error";

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().name(name.to_owned()).stack_size(STACK_SIZE).spawn(work).map(drop)
}

/// `None` after a panic, which must not leave the client waiting for ever.
fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok()
}

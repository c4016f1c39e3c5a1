//! The ptso language server: the protocol, open documents and background jobs.
//!
//! One thread owns all changes of state and makes each in one step. Queries run beside it on
//! snapshots, and analyses on threads of their own.

mod analyses;
mod cache;
mod capabilities;
mod commands;
mod diagnostics;
mod document;
mod drift;
mod editor;
mod follow_ups;
mod handlers;
mod jobs;
mod pages;
mod record;
mod server;
mod session;
mod settings;
mod statements;
mod text;
mod transport;
mod uri;
mod viewer;

use std::io;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;

use transport::Outbox;

/// Room for the deepest nesting that the language allows, in a build without optimisation.
const STACK_SIZE: usize = 64 << 20;
const QUERY_THREADS: usize = 4;

/// Serves one client on standard input and output. The caller should exit right afterwards:
/// analyses have been told to stop, but nobody waits for them.
pub fn run() -> ExitCode {
    let server = thread::Builder::new().name("server".to_owned()).stack_size(STACK_SIZE);
    match server.spawn(serve).and_then(|thread| thread.join().unwrap_or(Ok(ExitCode::FAILURE))) {
        Ok(status) => status,
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            ExitCode::FAILURE
        }
    }
}

fn serve() -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(QUERY_THREADS)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    let outbox = Outbox::new(io::stdout());
    let (service, socket) = server::service(outbox.clone());
    let status = runtime.block_on(transport::serve(service, socket, &outbox));
    outbox.flush();
    runtime.shutdown_background();
    Ok(status)
}

/// A panic in one handler must not take every later one with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

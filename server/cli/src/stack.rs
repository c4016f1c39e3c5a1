//! Threads with room for deeply nested programs.

use std::thread;

/// Room for the deepest nesting that the language allows, in a build without optimisation. Only
/// the pages that are used take memory.
const SIZE: usize = 64 << 20;

pub fn roomy_thread() -> thread::Builder {
    thread::Builder::new().stack_size(SIZE)
}

/// The system chooses the stack of the main thread, and Windows gives it only 1 MiB.
pub fn with_room<T: Send + 'static>(work: fn() -> T) -> T {
    match roomy_thread().name("command".to_owned()).spawn(work) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // Where no thread can be had, the main one still serves all but the deepest programs.
        Err(_) => work(),
    }
}

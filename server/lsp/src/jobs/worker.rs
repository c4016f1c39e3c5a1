//! Runs one piece of work on a thread of its own.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::thread;
use std::time::Duration;

use tokio::sync::{oneshot, watch};
use tokio::time::sleep;

use crate::STACK_SIZE;

/// Partial results reach the client no more often than this.
const PACE: Duration = Duration::from_millis(100);

/// Gives the result of `work`, or the message of its panic. What `work` reports on the way goes to
/// `on_partial` on the calling task, which skips to the newest.
pub async fn run<P, T>(
    work: impl FnOnce(&mut dyn FnMut(&P)) -> T + Send + 'static,
    mut on_partial: impl FnMut(P),
) -> Result<T, String>
where
    P: Clone + Send + Sync + 'static,
    T: Send + 'static,
{
    let (report, mut partials) = watch::channel(None);
    let (finish, finished) = oneshot::channel();
    let builder = thread::Builder::new().name("analysis".to_owned()).stack_size(STACK_SIZE);
    let spawned = builder.spawn(move || {
        let work = || work(&mut |partial| drop(report.send(Some(partial.clone()))));
        let _ = finish.send(panic::catch_unwind(AssertUnwindSafe(work)).map_err(panic_message));
    });
    spawned.map_err(|error| error.to_string())?;

    let forward = async {
        loop {
            // Most work is done before the first pause ends, and then shows nothing half-done.
            sleep(PACE).await;
            if partials.changed().await.is_err() {
                return std::future::pending().await;
            }
            let partial = partials.borrow_and_update().clone();
            partial.map(&mut on_partial);
        }
    };
    tokio::select! {
        biased;
        outcome = finished => outcome.map_err(|error| error.to_string())?,
        never = forward => never,
    }
}

fn panic_message(payload: Box<dyn Any + Send>) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    text.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("panic").to_owned()
}

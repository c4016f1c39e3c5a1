//! The progress bar, which appears on a terminal only, and only once a command is slow.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use ptso_ide::Budget;

const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);

/// Shows the share of the time limit that is used, and a message. Dropping it clears the line.
pub struct Progress {
    bar: ProgressBar,
    /// Dropping the sender stops the thread.
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn start(budget: &Budget, message: impl Into<String>) -> Self {
        let bar = ProgressBar::hidden().with_message(message.into());
        if !io::stderr().is_terminal() {
            return Self { bar, ticker: None };
        }
        let limit = budget.whole().time_limit;
        let template = format!("{{bar:16.cyan/dim}} {{prefix}} of {limit:?}  {{wide_msg}}");
        if let Ok(style) = ProgressStyle::with_template(&template) {
            bar.set_style(style.progress_chars("━╸─"));
        }
        bar.set_length(limit.as_millis() as u64);
        let (stop, stopped) = mpsc::channel();
        let (shown, budget) = (bar.clone(), budget.clone());
        let thread = thread::spawn(move || {
            let goes_on = |wait| stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if goes_on(DELAY) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
            }
            while goes_on(TICK) {
                let used = limit - budget.rest().time_limit;
                shown.set_position(used.as_millis() as u64);
                shown.set_prefix(format!("{}s", used.as_secs()));
            }
        });
        Self { bar, ticker: Some((stop, thread)) }
    }

    /// `message` is called only if there is a terminal to show it on.
    pub fn show(&self, message: impl FnOnce() -> String) {
        if self.ticker.is_some() {
            self.bar.set_message(message());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.ticker.take() {
            drop(stop);
            let _ = thread.join();
            self.bar.finish_and_clear();
        }
    }
}

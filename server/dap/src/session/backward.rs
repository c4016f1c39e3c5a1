//! Takes the run back: by one move, or to the last breakpoint that it passed.

use dapts::StoppedEventReason;
use ptso_ide::wording;

use super::stop::Stop;
use super::{Activity, Session};
use crate::threads::Thread;

/// The search replays one window of the past after another, the latest first. Each starts at a
/// checkpoint.
pub struct Backward {
    thread: Thread,
    /// The number of moves at which the search began. A hit there does not count.
    origin: u64,
    window: std::ops::Range<u64>,
    /// The latest hit in the window so far.
    found: Option<(u64, Stop)>,
}

impl Backward {
    /// There is no hit between this many moves and the origin.
    pub fn searched_down_to(&self) -> u64 {
        self.window.end
    }
}

impl Session<'_> {
    /// Undoes the last move, whoever made it, and puts the focus on them.
    pub(super) fn step_back(&mut self, thread: Thread) -> Activity {
        match self.history.last_move() {
            Some(last) => {
                self.end_backward(self.history.moves() - 1, Stop::step(Thread::of_move(last)))
            }
            None => at_start(thread),
        }
    }

    pub(super) fn reverse(&mut self, thread: Thread) -> Activity {
        match self.history.moves() {
            0 => at_start(thread),
            _ if self.breakpoints.is_empty() => self.back_to_start(thread),
            origin => self.search_before(origin, origin, thread),
        }
    }

    pub(super) fn go_backward(&mut self, mut search: Backward) -> Activity {
        let unit = self.history.advance(search.window.end, &mut |_| {}).unwrap_or_default();
        let (hits, now) = (self.breakpoints.hits(&self.history, unit.stride), self.history.moves());
        if let Some(stop) = Stop::of_hits(&hits).filter(|_| now < search.origin) {
            search.found = Some((now, stop));
        }
        if now < search.window.end && unit.moves > 0 {
            return Activity::Backward(search);
        }
        match search.found {
            Some((moves, stop)) => self.end_backward(moves, stop),
            None if search.window.start == 0 => self.back_to_start(search.thread),
            None => self.search_before(search.window.start, search.origin, search.thread),
        }
    }

    pub(super) fn end_backward(&mut self, moves: u64, stop: Stop) -> Activity {
        self.history.go_to(moves);
        self.shown_depths.fill(None);
        let steps = wording::count(self.history.provenance().steps() as u64);
        self.client.say(&match self.history.last_move().map(Thread::of_move) {
            None => "Back at the start.".to_owned(),
            Some(Thread::Process(_)) => format!("Back after step {steps}."),
            Some(Thread::Buffer(_)) => format!("Back at a flush after step {steps}."),
        });
        Activity::Stopping(stop)
    }

    fn back_to_start(&mut self, thread: Thread) -> Activity {
        self.end_backward(
            0,
            Stop::new(StoppedEventReason::Entry, Thread::Process(thread.process())),
        )
    }

    fn search_before(&mut self, end: u64, origin: u64, thread: Thread) -> Activity {
        self.history.rewind(end - 1);
        self.breakpoints.prime(&self.history);
        Activity::Backward(Backward {
            thread,
            origin,
            window: self.history.moves()..end,
            found: None,
        })
    }
}

fn at_start(thread: Thread) -> Activity {
    let remark = "This is the start of the run.".to_owned();
    Activity::Stopping(Stop::refusal(thread, "start of the run", remark))
}

//! Moves the run on, a unit at a time, until there is a reason to stop.

use std::hash::BuildHasher;

use dapts::StoppedEventReason;
use ptso_engine::{Access, Action, RunMove};
use ptso_ide::trace::describe_fault;
use ptso_ide::wording;
use ptso_program::ProcessId;
use rustc_hash::FxHashSet;

use super::narration::narrate;
use super::stop::Stop;
use super::{Activity, Session};
use crate::frames::{Stack, Stride};
use crate::history::{Pace, Unit};
use crate::threads::Thread;

/// A run that has this many writes pending stops at each further one, which bounds its memory.
const MOST_PENDING: usize = 1_000;
/// A process that moves alone is held against this many of its earlier states.
const MOST_REMEMBERED: usize = 1 << 16;
/// Off the trace, this many moves of one request are told as they happen.
pub const MOST_NARRATED: u64 = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    OneMove,
    /// Until the frame at this depth has left its statement.
    Past(usize),
    /// Until this call, which is the frame at this depth, has returned.
    OutOf(usize, Option<u32>),
    Onward,
}

pub struct Forward {
    aim: Aim,
    thread: Thread,
    /// The index of its first move.
    first: u64,
    /// Hashes of what a process that moves alone has been through, since it last drew.
    seen: FxHashSet<u64>,
}

impl Forward {
    pub fn is_continue(&self) -> bool {
        self.aim == Aim::Onward
    }
}

impl Session<'_> {
    pub(super) fn begin(&mut self, pace: Pace, aim: Aim, thread: Thread) -> Activity {
        self.history.begin(pace);
        self.breakpoints.prime(&self.history);
        let seen = FxHashSet::from_iter([self.view_of(thread.process())]);
        Activity::Forward(Forward { aim, thread, first: self.history.moves(), seen })
    }

    pub(super) fn go_forward(&mut self, mut forward: Forward) -> Activity {
        let (was_following, pending) = (self.history.next_of_trace().is_some(), self.pending());
        let Self { history, client, narrator, launched, shown_depths, .. } = self;
        let unit = history.advance(u64::MAX, &mut |taken| {
            if let Action::Step { access, .. } = &taken.event.action {
                shown_depths[taken.event.process.index()] = None;
                if has_draw(access) {
                    forward.seen.clear();
                }
            }
            if taken.is_on_trace || taken.index - forward.first < MOST_NARRATED {
                narrate(client, narrator, launched, &taken);
            }
        });
        let is_at_trace_end = was_following && self.tell_of_trace();
        let stop = match unit {
            Ok(Unit { moves: 0, .. }) => Some(self.end_of_run()),
            Ok(unit) => self.reason_to_stop(&mut forward, unit.stride),
            Err(_) => Some(self.overfull(forward.thread)),
        };
        let thread = Thread::Process(self.history.last_stepper());
        let mut stop = match stop {
            Some(stop) => stop,
            None if is_at_trace_end => Stop::step(thread),
            None if self.pending() > pending.max(MOST_PENDING) => self.overfull(thread),
            None => return Activity::Forward(forward),
        };
        if is_at_trace_end {
            stop.label.get_or_insert("end of the trace".to_owned());
        }
        self.end_forward(&forward, stop)
    }

    pub(super) fn end_forward(&mut self, forward: &Forward, stop: Stop) -> Activity {
        if !self.history.is_on_trace() {
            self.narrate_since(forward.first + MOST_NARRATED);
        }
        Activity::Stopping(stop)
    }

    fn reason_to_stop(&mut self, forward: &mut Forward, stride: Option<Stride>) -> Option<Stop> {
        let hits = self.breakpoints.hits(&self.history, stride);
        if let Some(stop) = stride.and_then(|stride| self.fault_of(stride.process)) {
            return Some(stop);
        }
        let hit = Stop::of_hits(&hits).filter(|_| !self.launched.launch.never_stops);
        match (forward.aim, stride) {
            (Aim::Onward, _) => hit,
            (Aim::OneMove, _) | (_, None) => Some(Stop::step(forward.thread)),
            (_, Some(stride)) => {
                let arrival = self.arrival(forward.aim, stride, hit.is_none());
                // Someone who is following the trace keeps the focus on it.
                let is_following = self.history.next_of_trace().is_some();
                match arrival {
                    Some(stop) if is_following => Some(stop),
                    _ => hit.or(arrival).or_else(|| self.obstacle(forward, stride.process)),
                }
            }
        }
    }

    /// Whether `next` or `stepOut` is done. A call that the process has then come to is hidden, if
    /// `may_hide`.
    fn arrival(&mut self, aim: Aim, stride: Stride, may_hide: bool) -> Option<Stop> {
        let stack = self.stack(stride.process);
        let kept = stack.kept_by(&self.launched.source, stride);
        let is_done = match aim {
            Aim::Past(depth) => kept <= depth,
            Aim::OutOf(depth, call) => {
                kept < depth || stack.frames.get(depth).is_none_or(|frame| frame.call != call)
            }
            Aim::OneMove | Aim::Onward => true,
        };
        if is_done && may_hide && !self.history.is_on_trace() {
            self.show_down_to(stride.process, kept);
        }
        is_done.then(|| Stop::step(Thread::Process(stride.process)))
    }

    /// What keeps a process that moves alone from getting further.
    fn obstacle(&mut self, forward: &mut Forward, process: ProcessId) -> Option<Stop> {
        let is_own = |next| matches!(next, RunMove::Step(other, _) if other == process);
        if self.history.is_on_trace() {
            let goes_on = self.history.next_of_trace().is_some_and(is_own);
            return (!goes_on).then(|| Stop::step(forward.thread));
        }
        if let Some(stop) = self.hindered(process) {
            return Some(stop);
        }
        if forward.seen.len() >= MOST_REMEMBERED {
            forward.seen.clear();
        }
        if forward.seen.insert(self.view_of(process)) {
            return None;
        }
        let name = forward.thread.name(self.launched);
        let remark = format!("{name} goes round in a loop, and will not leave it by itself.");
        Some(Stop::refusal(forward.thread, "spins", remark))
    }

    fn fault_of(&self, process: ProcessId) -> Option<Stop> {
        let fault = describe_fault(self.history.configuration().processes[process.index()].fault?);
        let thread = Thread::Process(process);
        let remark = format!("{} faults: {fault}.", thread.name(self.launched));
        Some(Stop::new(StoppedEventReason::Exception, thread).saying(fault, remark))
    }

    fn overfull(&self, thread: Thread) -> Stop {
        let writes = wording::count(self.pending() as u64);
        let remark =
            format!("{writes} writes are pending, too many to run on. Flush some, or go back.");
        Stop::refusal(thread, "too many pending writes", remark)
    }

    fn pending(&self) -> usize {
        self.history.configuration().processes.iter().map(|state| state.buffer.len()).sum()
    }

    /// A hash of all that decides what the process does while nobody else moves, draws aside.
    fn view_of(&self, process: ProcessId) -> u64 {
        let now = self.history.configuration();
        let (state, mut memory) = (&now.processes[process.index()], now.memory.clone());
        state.buffer.iter().for_each(|write| memory[write.address.index()] = write.value);
        // A wake gives the number of sleepers, whose places are part of the view for that reason.
        let places: Vec<_> = now.processes.iter().map(|state| state.pc).collect();
        let hasher = std::hash::BuildHasherDefault::<std::hash::DefaultHasher>::default();
        hasher.hash_one((places, &state.registers, memory))
    }

    pub(super) fn stack(&self, process: ProcessId) -> Stack {
        let state = &self.history.configuration().processes[process.index()];
        Stack::of(&self.launched.source, process, state)
    }
}

fn has_draw(access: &Access) -> bool {
    match access {
        Access::Block(parts) => parts.iter().any(has_draw),
        other => matches!(other, Access::Draw(_)),
    }
}

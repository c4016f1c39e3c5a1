//! Where steps end, as far as the text of the code shows.

use ptso_program::{Instruction, Op, Process, Timing};

/// Whether the step is over when `from` leads to `to`, whatever events it has had.
pub fn ends_step(from: &Instruction, to: &Instruction) -> bool {
    matches!(to.op, Op::Term | Op::Asleep(_))
        || from.timing != Timing::Precedes && matches!(to.timing, Timing::Starts | Timing::Precedes)
}

/// Whether it has an event whenever it does not fault. A read may also be skipped.
pub fn is_event(op: &Op) -> bool {
    op.needs_empty_buffer() || matches!(op, Op::Write { .. } | Op::Draw { .. })
}

/// By place, the first event in the text of the step from there on. A step that faults there before
/// any event is of that event's kind.
pub fn next_events(process: &Process) -> Vec<Option<&Op>> {
    let code = &process.code;
    let mut events = vec![None; code.len()];
    for (at, Instruction { op, timing, .. }) in code.iter().enumerate().rev() {
        let is_joined =
            |next: &Instruction| *timing == Timing::Precedes || next.timing == Timing::Continues;
        if is_event(op) || op.has_read() {
            events[at] = Some(op);
        } else if code.get(at + 1).is_some_and(is_joined) {
            events[at] = events[at + 1];
        }
    }
    events
}

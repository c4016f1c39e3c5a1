//! A run as a line of text, with which an editor hands the very trace that it shows to the debugger.
//!
//! Each move is a word that starts with the index of its process. `0` is a step, `0f` a flush, and
//! `0:3:1` a step with the values that it draws and the processes that it wakes, in their order.

use ptso_engine::{Access, Action, Event, LiveRun, RunMove};
use ptso_program::ProcessId;

use super::events::parts_of;

pub(super) fn script(events: &[Event]) -> String {
    events.iter().map(word).collect::<Vec<_>>().join(" ")
}

/// Takes the move that a word of a script stands for. `None` if there is no such move from here.
pub fn take_word(run: &mut LiveRun, processes: usize, wanted: &str) -> Option<(RunMove, Event)> {
    let (index, rest) = wanted.split_at(wanted.find([':', 'f']).unwrap_or(wanted.len()));
    let process = ProcessId::from(index.parse().ok().filter(|&index: &usize| index < processes)?);
    let taken = match rest {
        "f" => RunMove::Flush(process),
        _ => RunMove::Step(process, run.outcomes(process).find(|it| word(&it.2) == wanted)?.0),
    };
    Some((taken, run.take(taken)?))
}

fn word(event: &Event) -> String {
    let mut word = event.process.0.to_string();
    let Action::Step { access, .. } = &event.action else { return word + "f" };
    for part in parts_of(access) {
        match part {
            Access::Draw(value) => word += &format!(":{value}"),
            Access::Wake { woken, .. } => word.extend(woken.iter().map(|it| format!(":{}", it.0))),
            _ => {}
        }
    }
    word
}

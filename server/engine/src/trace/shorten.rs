//! Cuts the detours out of a run that luck has found.

use super::ends::Ends;
use super::run::ending;
use crate::Exhausted;
use crate::budget::Meter;
use crate::packed::{Machine, Table};
use crate::semantics::{Effect, LocalId, Turn};

/// The work allowed for trying to leave out stretches of turns.
const MOST_WORK: u64 = 1 << 19;

/// Every cut is replayed, and kept only if the run still ends as wanted.
pub(super) fn shortened(
    machine: &mut Machine,
    ends: &mut Ends,
    mut turns: Vec<Turn>,
    meter: &mut Meter,
) -> Result<Vec<Turn>, Exhausted> {
    // A cut could put a flush first.
    if machine.context().program.has_pending_writes() {
        return Ok(turns);
    }
    // A cut may hold a key and a few words for each turn.
    let mut lease = meter.budget.lease();
    lease.cover(turns.len() * (4 * machine.key_width() + 48))?;
    let until = meter.work() + MOST_WORK;
    loop {
        let before = turns.len();
        for cut in [without_spins, without_cycles] {
            meter.tick(turns.len())?;
            let fewer = cut(machine, &turns);
            turns = ending(machine, ends, fewer, meter)?.unwrap_or(turns);
        }
        // Turns that are no longer possible are passed over, so that other cuts have a chance.
        let mut size = turns.len() / 2;
        while size > 0 && meter.work() < until {
            let mut start = 0;
            while start + size <= turns.len() && meter.work() < until {
                let fewer = possible(machine, turns[..start].iter().chain(&turns[start + size..]));
                match ending(machine, ends, fewer, meter)? {
                    Some(fewer) => turns = fewer,
                    None => start += size,
                }
            }
            size /= 2;
        }
        if turns.len() == before || meter.work() >= until {
            return Ok(turns);
        }
    }
}

fn possible<'t>(machine: &mut Machine, turns: impl Iterator<Item = &'t Turn>) -> Vec<Turn> {
    let mut key = machine.initial();
    turns.copied().filter(|turn| turn.take(machine, &mut key).is_some()).collect()
}

/// Without the steps in which a process only reads, and comes back to where it was.
fn without_spins(machine: &mut Machine, turns: &[Turn]) -> Vec<Turn> {
    let (mut key, mut kept) =
        (machine.initial(), turns.iter().copied().map(Some).collect::<Vec<_>>());
    // By process, its steps since its last write or atomic, each with the state before it.
    let mut quiet: Vec<Vec<(LocalId, usize)>> = vec![Vec::new(); machine.processes()];
    for (position, &turn) in turns.iter().enumerate() {
        let (process, quiet) = (turn.process(), &mut quiet[turn.process()]);
        let from = machine.local(&key, process);
        match (turn, turn.take(machine, &mut key)) {
            (Turn::Flush(_), _) => {}
            (_, Some(Effect::Local | Effect::Read { .. } | Effect::Fence | Effect::Draw(_))) => {
                quiet.push((from, position));
                let to = machine.local(&key, process);
                // A spin is short, and looking further back would take the square of the length.
                let back = quiet.iter().rev().take(256).position(|&(local, _)| local == to);
                if let Some(back) = back {
                    quiet.drain(quiet.len() - 1 - back..).for_each(|(_, at)| kept[at] = None);
                }
            }
            _ => quiet.clear(),
        }
    }
    kept.into_iter().flatten().collect()
}

/// Without the stretches that lead back to the same configuration.
fn without_cycles(machine: &mut Machine, turns: &[Turn]) -> Vec<Turn> {
    let mut key = machine.initial();
    let (mut keys, mut visits) = (Table::new(machine.key_width()), Vec::new());
    for position in 0..=turns.len() {
        visits.push(keys.intern(&key).0 as usize);
        if let Some(turn) = turns.get(position) {
            turn.take(machine, &mut key);
        }
    }
    let mut last = vec![0; keys.len()];
    visits.iter().enumerate().for_each(|(position, &id)| last[id] = position);
    let leaving =
        std::iter::successors(Some(last[visits[0]]), |&at| Some(last[*visits.get(at + 1)?]));
    leaving.map_while(|at| turns.get(at).copied()).collect()
}

//! Remembers what the merged steps of each local state did, so that most arcs are one lookup.

use ptso_program::{Address, Value};

use crate::packed::Machine;
use crate::semantics::{Effect, NextStep};

/// A step is remembered for this many values of its cell, from the lowest.
const MOST_VALUES: u64 = 256;

#[derive(Clone, Default)]
pub(super) struct Moves {
    /// By the word that a process has in a key.
    by_part: Vec<Entry>,
    /// The process's next word, and the effect. `None` for one that has not been seen.
    results: Vec<Option<(u32, Effect)>>,
}

#[derive(Clone, Copy)]
enum Entry {
    Unknown,
    Stopped,
    /// It depends on more than one value.
    Untabled,
    /// An index into `Moves::results`.
    Fixed(u32),
    /// The result for the value `low + k` is at `first + k`, for `k` below `count`.
    ByValue {
        cell: Address,
        low: Value,
        first: u32,
        count: u32,
    },
}

pub(super) enum Lookup {
    Stopped,
    Known(u32, Effect),
    /// With the place for [`Moves::remember`], if it can be remembered.
    Missing(Option<usize>),
}

impl Moves {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.by_part[..]) + size_of_val(&self.results[..])
    }

    #[inline]
    pub fn look_up(&mut self, machine: &mut Machine, key: &[u32], process: usize) -> Lookup {
        let part = key[process] as usize;
        let place = match self.by_part.get(part).copied().unwrap_or(Entry::Unknown) {
            Entry::Unknown => return self.add(machine, key, process),
            Entry::Stopped => return Lookup::Stopped,
            Entry::Untabled => return Lookup::Missing(None),
            Entry::Fixed(place) => place as usize,
            Entry::ByValue { cell, low, first, count } => {
                match machine.memory(key)[cell.index()].abs_diff(low) {
                    offset if offset < count.into() => first as usize + offset as usize,
                    offset => return self.widen(part, offset),
                }
            }
        };
        self.results[place]
            .map_or(Lookup::Missing(Some(place)), |(to, effect)| Lookup::Known(to, effect))
    }

    pub fn remember(&mut self, place: usize, to: u32, effect: Effect) {
        self.results[place] = Some((to, effect));
    }

    #[cold]
    fn add(&mut self, machine: &mut Machine, key: &[u32], process: usize) -> Lookup {
        let (part, first) = (key[process] as usize, self.results.len() as u32);
        let entry = match machine.locals.next_step(machine.local(key, process)).0 {
            _ if machine.buffer_len(key, process) > 0 => Entry::Untabled,
            NextStep::Stopped | NextStep::Asleep(..) => Entry::Stopped,
            NextStep::Draw(_) | NextStep::Joint => Entry::Untabled,
            NextStep::Local(_) | NextStep::Write(..) | NextStep::Fence(_) => {
                self.results.push(None);
                Entry::Fixed(first)
            }
            NextStep::Read(cell) | NextStep::Atomic(cell) => Entry::ByValue {
                cell,
                low: machine.context().program.variable_at(cell).range.low,
                first,
                count: 0,
            },
        };
        self.by_part.resize(self.by_part.len().max(part + 1), Entry::Unknown);
        self.by_part[part] = entry;
        Lookup::Missing(None)
    }

    /// Makes room for a value that lies this far above the lowest, if that is not too far.
    #[cold]
    fn widen(&mut self, part: usize, offset: u64) -> Lookup {
        let start = self.results.len();
        // The tables only spare work, so they stop growing where states have too many values.
        let has_room = offset < MOST_VALUES && start < (1 << 16) + 4 * self.by_part.len();
        let (Entry::ByValue { first, count, .. }, true) = (&mut self.by_part[part], has_room)
        else {
            return Lookup::Missing(None);
        };
        self.results.extend_from_within(*first as usize..(*first + *count) as usize);
        (*first, *count) = (start as u32, (offset as u32 + 1).next_power_of_two());
        self.results.resize(start + *count as usize, None);
        Lookup::Missing(Some(start + offset as usize))
    }
}

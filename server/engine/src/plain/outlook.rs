//! The part of a past that its process can still use.
//!
//! That is the pairs of the cells that it may read before its next fence or atomic. Unless it has
//! just moved, it is outside a block, so any step but a write clears its past first.

use std::ops::Range;

use ptso_program::{Address, Operand, Pc};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pasts::{IN_BLOCK, Pasts};
use crate::packed::Machine;
use crate::semantics::NextStep;

/// With more instructions than this ahead of it, a process may read any cell.
const FARTHEST: usize = 256;

#[derive(Clone, Default)]
pub(super) struct Outlooks {
    /// By the word that a process has in a key.
    by_part: Vec<Option<Outlook>>,
    by_place: FxHashMap<(usize, Pc), u32>,
    reads: Vec<ReadsAhead>,
    bytes: usize,
}

#[derive(Clone, Copy)]
struct Outlook {
    /// An index into `Outlooks::reads`, if it has a read ahead.
    reads: Option<u32>,
    writes_next: bool,
}

#[derive(Clone)]
struct ReadsAhead {
    cells: Vec<Range<Address>>,
    /// The bits of the first `pairs` pairs that are of those cells, and the bit for being in a block.
    mask: Vec<u64>,
    pairs: usize,
}

impl Outlooks {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.by_part[..]) + self.bytes
    }

    /// Takes out of a process's past what it cannot use. Being in a block is kept if `keeps_block`.
    #[inline]
    pub fn trim(
        &mut self,
        machine: &mut Machine,
        pasts: &Pasts,
        part: u32,
        past: &mut [u64],
        has_moved: bool,
        keeps_block: bool,
    ) {
        let outlook = match self.by_part.get(part as usize) {
            Some(&Some(known)) => known,
            Some(None) | None => self.look_ahead(machine, part),
        };
        let Some(reads) = outlook.reads.filter(|_| has_moved || outlook.writes_next) else {
            past[0] &= if keeps_block { IN_BLOCK } else { 0 };
            return past[1..].fill(0);
        };
        let reads = &mut self.reads[reads as usize];
        if reads.pairs < pasts.pairs() {
            self.bytes += 8 * (past.len() - reads.mask.len());
            reads.mask.resize(past.len(), 0);
            for bit in std::mem::replace(&mut reads.pairs, pasts.pairs()) + 1..=pasts.pairs() {
                let is_read =
                    reads.cells.iter().any(|cells| cells.contains(&pasts.address_of(bit)));
                reads.mask[bit / 64] |= u64::from(is_read) << (bit % 64);
            }
        }
        past.iter_mut().zip(&reads.mask).for_each(|(word, mask)| *word &= mask);
    }

    #[cold]
    fn look_ahead(&mut self, machine: &mut Machine, part: u32) -> Outlook {
        let (local, has_pending) = (machine.local(&[part], 0), machine.buffer_len(&[part], 0) > 0);
        let writes_next =
            has_pending || matches!(machine.locals.next_step(local).0, NextStep::Write(..));
        let (process, pc) = (machine.locals.process(local).index(), machine.locals.pc(local));
        let reads = machine.context().flows[process].reads_ahead[pc.index()].then(|| {
            *self.by_place.entry((process, pc)).or_insert_with(|| {
                let cells = cells_ahead(machine, process, pc);
                self.bytes += 128 + size_of_val(&cells[..]);
                self.reads.push(ReadsAhead { cells, mask: vec![IN_BLOCK], pairs: 0 });
                self.reads.len() as u32 - 1
            })
        });
        self.by_part.resize(self.by_part.len().max(part as usize + 1), None);
        *self.by_part[part as usize].insert(Outlook { reads, writes_next })
    }
}

fn cells_ahead(machine: &Machine, process: usize, start: Pc) -> Vec<Range<Address>> {
    let context = machine.context();
    let (code, flow) = (&context.program.processes[process].code, &context.flows[process]);
    let (mut cells, mut stack, mut seen) = (Vec::new(), vec![start], FxHashSet::default());
    while let Some(pc) = stack.pop() {
        if seen.len() > FARTHEST {
            return std::iter::once(Address(0)..Address(u32::MAX)).collect();
        }
        if flow.reads_ahead[pc.index()] && seen.insert(pc) {
            code[pc.index()].op.for_each_operand(&mut |operand| {
                if let Operand::Read(place) = operand {
                    cells.push(place.cells());
                }
            });
            stack.extend(flow.graph.successors(pc));
        }
    }
    cells
}

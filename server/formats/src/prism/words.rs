//! How long buffers can get, and how many update words there are for given lengths.

use std::collections::HashMap;

use ptso_program::{Op, Process, Timing};

use super::term::Term;

/// The most writes that can wait in a process's buffer, if that is less than `ceiling`.
pub fn most_pending(process: &Process, ceiling: usize) -> usize {
    let mut most: Vec<Option<usize>> = vec![None; process.code.len()];
    let mut queue = vec![(process.start, process.pending.len().min(ceiling))];
    while let Some((pc, before)) = queue.pop() {
        if most[pc.index()] >= Some(before) {
            continue;
        }
        most[pc.index()] = Some(before);
        let instruction = &process.code[pc.index()];
        let after = match instruction.op {
            Op::Write { .. } if instruction.timing != Timing::Inside => ceiling.min(before + 1),
            ref op if op.needs_empty_buffer() => 0,
            _ => before,
        };
        queue.extend(instruction.successors().map(|next| (next, after)));
    }
    most.into_iter().flatten().max().unwrap_or(0)
}

/// The number of lists of buffer lengths within these capacities and this total.
pub fn table_size(capacities: &[usize], bound: usize) -> f64 {
    let mut by_total = vec![0.0; bound + 1];
    by_total[0] = 1.0;
    for &capacity in capacities {
        for total in (0..=bound).rev() {
            by_total[total] = by_total[total.saturating_sub(capacity)..=total].iter().sum();
        }
    }
    by_total.iter().sum()
}

/// Counts update words. The count does not depend on the order of the buffers.
#[derive(Default)]
pub struct Words(HashMap<Vec<usize>, f64>);

impl Words {
    /// `W(b) = 1 + Σ W(b − e_p)`, to the precision of the doubles in which rates are read.
    fn count(&mut self, lengths: &[usize]) -> f64 {
        let mut key: Vec<usize> = lengths.iter().copied().filter(|&length| length > 0).collect();
        key.sort_unstable();
        if let Some(&known) = self.0.get(&key) {
            return known;
        }
        let mut count = 1.0;
        for buffer in 0..key.len() {
            key[buffer] -= 1;
            count += self.count(&key);
            key[buffer] += 1;
        }
        self.0.insert(key, count);
        count
    }

    /// The words that are left after a flush of `flushed`, as a table over all buffers' lengths.
    /// `known` holds the lengths that the enclosing branches have fixed.
    pub fn after_flush(
        &mut self,
        sizes: &[Term],
        flushed: usize,
        known: &mut Vec<usize>,
        room: usize,
    ) -> Term {
        let Some(size) = sizes.get(known.len()) else {
            let count = self.count(known);
            // PRISM's integers have 32 bits.
            let text = if count < 1e9 { format!("{count}") } else { format!("{count:e}") };
            return Term::integer(text, 1, i128::MAX);
        };
        let least = usize::from(known.len() == flushed);
        let options: Vec<Term> = (0..=room.min(size.hi as usize - least))
            .map(|length| {
                known.push(length);
                let option = self.after_flush(sizes, flushed, known, room - length);
                known.pop();
                option
            })
            .collect();
        Term::select(size, least, &options)
    }
}

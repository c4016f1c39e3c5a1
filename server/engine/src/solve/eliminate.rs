//! State elimination without subtraction, in the manner of Grassmann, Taksar and Heyman.
//!
//! Read a block as rates: `x_i·(exit_i + Σ a_ij) = b_i + Σ a_ij·x_j`. By the matrix-forest theorem
//! each `x_i` is a quotient of two polynomials with positive coefficients, in which every term
//! takes exactly one entry (an `a`, an `exit` or a `b`) from each row. So if the entries of one row
//! move by a factor within `f`, every `x_i` moves by a factor within `f²`. Removing a state is
//! exact but for the roundings in the rows that it changes, and the total of those bounds the error.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::block::Block;
use crate::Exhausted;
use crate::budget::Meter;
use crate::rounding::{Bounds, NEGLIGIBLE, TINY};

const ABSENT: u32 = u32::MAX;

/// Multiply-adds in one unit of the meter's work.
const OPERATIONS_PER_WORK: usize = 16;

struct Pivot {
    state: usize,
    /// The sum of its row when it was removed.
    total: f64,
    /// Where its share of `Factors::inflows` ends.
    inflows_end: usize,
}

/// A factored block. Its vectors are reused from one block to the next.
#[derive(Default)]
pub(super) struct Factors {
    /// Each state's row as it was when the state was removed.
    rows: Vec<Vec<(u32, f64)>>,
    pivots: Vec<Pivot>,
    /// For each pivot `k`, the remaining states `i` with `a_ik / total_k`.
    inflows: Vec<(u32, f64)>,
    roundings: f64,
    /// The products that may have underflowed.
    underflows: usize,
    exits: Vec<f64>,
    /// May list removed states too.
    predecessors: Vec<Vec<u32>>,
    in_degrees: Vec<u32>,
    removed: Vec<bool>,
    /// Where each state stands in the pivot's row.
    slots: Vec<u32>,
    merged: Vec<bool>,
    queue: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Factors {
    /// Gives up, and says so, if a pivot underflows, or if it would take more work than
    /// `allowance` or more memory than there is.
    pub fn factor(
        &mut self,
        block: &Block,
        allowance: usize,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        let is_factored = self.try_factor(block, allowance, meter)?;
        if !is_factored {
            *self = Self::default();
        }
        Ok(is_factored)
    }

    fn try_factor(
        &mut self,
        block: &Block,
        allowance: usize,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        let mut lease = meter.budget.lease();
        let mut entries = block.len() * (block.degree + 4);
        let mut fits =
            |entries: usize| allowance == usize::MAX || lease.cover(40 * entries).is_ok();
        if !fits(entries) {
            return Ok(false);
        }
        self.load(block, meter)?;
        let mut operations = 0;
        while let Some(Reverse((fill, state))) = self.queue.pop() {
            let state = state as usize;
            if self.fill(state) > fill {
                self.queue.push(Reverse((self.fill(state), state as u32)));
                continue;
            }
            let Some((spent, added)) = self.remove(state) else { return Ok(false) };
            operations += spent;
            entries += added;
            meter.tick(1 + spent / OPERATIONS_PER_WORK)?;
            // The cheapest state goes first, so the others will hardly cost less, until few are left.
            let expected = operations + fill.saturating_mul(self.queue.len()) / 2;
            if expected / OPERATIONS_PER_WORK > allowance || !fits(entries) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Markowitz's bound on the entries that removing a state adds.
    fn fill(&self, state: usize) -> usize {
        self.in_degrees[state] as usize * self.rows[state].len()
    }

    fn load(&mut self, block: &Block, meter: &mut Meter) -> Result<(), Exhausted> {
        let len = block.len();
        if self.rows.len() < len {
            self.rows.resize_with(len, Vec::new);
            self.predecessors.resize_with(len, Vec::new);
            self.slots.resize(len, ABSENT);
        }
        self.predecessors[..len].iter_mut().for_each(Vec::clear);
        for state in 0..len {
            meter.tick(1)?;
            let row = &mut self.rows[state];
            row.clear();
            for (next, probability) in block.row(state) {
                match row.get_mut(self.slots[next] as usize) {
                    Some((_, sum)) => *sum += probability,
                    None => {
                        self.slots[next] = row.len() as u32;
                        row.push((next as u32, probability));
                        self.predecessors[next].push(state as u32);
                    }
                }
            }
            row.iter().for_each(|&(next, _)| self.slots[next as usize] = ABSENT);
        }
        self.exits.clone_from(&block.exits);
        self.in_degrees.clear();
        self.in_degrees.extend(self.predecessors[..len].iter().map(|list| list.len() as u32));
        self.removed.clear();
        self.removed.resize(len, false);
        self.underflows = 0;
        self.pivots.clear();
        self.inflows.clear();
        for state in 0..len {
            self.queue.push(Reverse((self.fill(state), state as u32)));
        }
        self.roundings = 2.0 * (len * (block.roundings + block.degree)) as f64;
        Ok(())
    }

    /// Returns the operations spent and the entries added, or `None` if the pivot underflows.
    fn remove(&mut self, pivot: usize) -> Option<(usize, usize)> {
        let row = std::mem::take(&mut self.rows[pivot]);
        let exit = self.exits[pivot];
        let total = pairwise_sum(&row) + exit;
        let smallest = row.iter().map(|(_, rate)| *rate).chain((exit > 0.0).then_some(exit));
        let smallest = smallest.fold(1.0, f64::min);
        self.removed[pivot] = true;
        for (slot, &(next, _)) in row.iter().enumerate() {
            self.slots[next as usize] = slot as u32;
            self.in_degrees[next as usize] -= 1;
        }
        let (mut operations, mut added) = (0, 0);
        let predecessors = std::mem::take(&mut self.predecessors[pivot]);
        for &state in predecessors.iter().filter(|&&state| !self.removed[state as usize]) {
            let own = &mut self.rows[state as usize];
            let link = own.iter().position(|(next, _)| *next as usize == pivot)?;
            let share = own.swap_remove(link).1 / total;
            if share * smallest < TINY {
                self.underflows += row.len() + 2;
            }
            self.inflows.push((state, share));
            self.exits[state as usize] += share * exit;
            self.merged.clear();
            self.merged.resize(row.len(), false);
            for (next, rate) in own.iter_mut() {
                let slot = self.slots[*next as usize] as usize;
                if let Some((_, through)) = row.get(slot) {
                    *rate += share * through;
                    self.merged[slot] = true;
                }
            }
            // What returns to `state` is a self-loop, and drops out of both sides.
            for (&(next, through), _) in row
                .iter()
                .zip(&self.merged)
                .filter(|((next, _), merged)| !**merged && *next != state)
            {
                own.push((next, share * through));
                self.predecessors[next as usize].push(state);
                self.in_degrees[next as usize] += 1;
                added += 1;
            }
            operations += own.len() + row.len();
            // The sum, the share, a product, an addition, and one for the right side's guard.
            self.roundings += 2.0 * f64::from(row.len().next_power_of_two().ilog2() + 5);
        }
        row.iter().for_each(|&(next, _)| self.slots[next as usize] = ABSENT);
        // Substituting back: two sums over the row, a product and a division.
        self.roundings += (2 * row.len() + 4) as f64;
        self.rows[pivot] = row;
        self.predecessors[pivot] = predecessors;
        self.pivots.push(Pivot { state: pivot, total, inflows_end: self.inflows.len() });
        (total >= TINY).then_some((operations, added))
    }

    fn inflows(&self, index: usize) -> &[(u32, f64)] {
        let start = index.checked_sub(1).map_or(0, |before| self.pivots[before].inflows_end);
        &self.inflows[start..self.pivots[index].inflows_end]
    }

    /// Without an underflow, nothing but rounding keeps the bounds apart.
    pub fn has_underflowed(&self) -> bool {
        self.underflows > 0
    }

    /// Replaces the right-hand sides by bounds on the solution, and says whether underflows have
    /// left each within the relative `tolerance`.
    pub fn bound(&self, sides: &mut [Bounds], tolerance: f64) -> bool {
        self.substitute(sides);
        if !self.has_underflowed() {
            return true;
        }
        // An underflow moves an entry by less than the least normal double. That moves its row's
        // equation by as much times the largest `x`, and the solution by that for each visit to
        // the row. The factor 4 covers the effect on these two quantities themselves.
        let greatest = |values: &[Bounds]| {
            let greater = |a: Bounds, b: &Bounds| Bounds {
                lower: a.lower.max(b.lower),
                upper: a.upper.max(b.upper),
            };
            values.iter().fold(Bounds::ZERO, greater)
        };
        let mut visits = vec![Bounds::both(1.0); sides.len()];
        self.substitute(&mut visits);
        let drift = 4.0 * self.underflows as f64 * f64::MIN_POSITIVE * greatest(&visits).upper;
        let error =
            if drift < 0.01 { greatest(sides) * drift } else { Bounds::both(f64::INFINITY) };
        let is_small = |error: f64, value: f64| error <= NEGLIGIBLE.max(tolerance * value);
        let mut is_tight = drift < 0.01;
        for side in sides {
            is_tight &= is_small(error.lower, side.lower) && is_small(error.upper, side.upper);
            let moved = Bounds { lower: side.lower - error.lower, upper: side.upper + error.upper };
            *side = moved.widened(2.0);
        }
        is_tight
    }

    fn substitute(&self, sides: &mut [Bounds]) {
        for (index, pivot) in self.pivots.iter().enumerate() {
            for &(state, share) in self.inflows(index) {
                let state = state as usize;
                sides[state] =
                    (sides[state] + sides[pivot.state] * share.max(f64::from_bits(1))).guarded();
            }
        }
        for pivot in self.pivots.iter().rev() {
            let mut sum = sides[pivot.state];
            for &(next, rate) in &self.rows[pivot.state] {
                sum += sides[next as usize] * rate.max(f64::from_bits(1));
            }
            sides[pivot.state] = (sum.guarded() / pivot.total).guarded();
        }
        sides.iter_mut().for_each(|side| *side = side.widened(self.roundings));
    }

    /// Replaces the mass that comes from outside by all that enters each state.
    pub fn spread(&self, mass: &mut [f64]) {
        for pivot in &self.pivots {
            mass[pivot.state] /= pivot.total;
            for &(next, rate) in &self.rows[pivot.state] {
                mass[next as usize] += mass[pivot.state] * rate;
            }
        }
        for (index, pivot) in self.pivots.iter().enumerate().rev() {
            for &(state, share) in self.inflows(index) {
                mass[pivot.state] += mass[state as usize] * share;
            }
        }
    }
}

/// Each term goes through `⌈log₂ n⌉` roundings.
fn pairwise_sum(row: &[(u32, f64)]) -> f64 {
    match row {
        [] => 0.0,
        [(_, rate)] => *rate,
        _ => {
            let (left, right) = row.split_at(row.len() / 2);
            pairwise_sum(left) + pairwise_sum(right)
        }
    }
}

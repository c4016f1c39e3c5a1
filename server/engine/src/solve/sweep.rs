//! Gauss–Seidel sweeps, stopped by a certificate that also sums the rest of the series.
//!
//! Let `G` be one sweep and `N = Σ Gᵏ`. After `k` sweeps, the solution is `x = s + N·v`, where `s`
//! is the sum so far and `v = Gᵏ·b`. Every run leaves the block, so the same holds for the exit
//! probabilities with solution 1: `N·e = m`, where `e = Gᵏ·exit` and `m = Gᵏ·1`. `N` has no
//! negative entry, so if `α·e ≤ v ≤ β·e` at every node, then `s + α·m ≤ x ≤ s + β·m`.
//!
//! `v` and `e` line up as fast as the chain mixes, however rarely it exits. A lock that clashes
//! once in ten million steps takes dozens of sweeps, not millions.
//!
//! A chain that exits quickly has the opposite trouble. One sweep can go all the way round a long
//! counter, so `e` underflows and gives no `β`. A second certificate covers that. `Gʲ·1` falls with
//! `j`, so once `m ≤ 1/2` everywhere, it halves with every `k` sweeps and `N·1 ≤ 2k`. The rest of
//! the series is then at most `2k·max v`. A damped sweep leaves more in `m` than a whole one, so
//! it counts towards `k` too.

use std::time::Instant;

use super::block::Block;
use crate::Exhausted;
use crate::budget::Meter;
use crate::rounding::{Bounds, HUGE, NEGLIGIBLE, relative_error};

/// Rows between looks at the budget.
const CHUNK: usize = 1 << 12;

/// The fewest sweeps between looks at the certificate.
const STRIDE: usize = 4;

const LOWER: usize = 0;
const UPPER: usize = 1;
const EXIT: usize = 2;
const STAYING: usize = 3;

/// `v` for both sides, `e` and `m`, side by side so that an edge costs one cache line.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Lanes([f64; 4]);

impl Lanes {
    #[inline]
    fn sides(self) -> Bounds {
        Bounds { lower: self.0[LOWER], upper: self.0[UPPER] }
    }
}

/// What the certificates prove about the rest of the series, on one side.
#[derive(Clone, Copy)]
struct Tail {
    /// `α` and `β`.
    ratios: Bounds,
    /// No node gets more than this. It is infinite until the second certificate applies.
    cap: f64,
    /// The most that underflows have taken from a lane or a sum.
    lost: f64,
}

impl Tail {
    /// At a node where the lane `m` is `staying`.
    #[inline]
    fn at(self, staying: f64) -> Bounds {
        Bounds {
            lower: self.ratios.lower * (staying - self.lost).max(0.0),
            upper: (self.ratios.upper * (staying + self.lost)).min(self.cap),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Swept {
    Tight,
    /// At this rate, a few times as many sweeps will do.
    Converging,
    Slow,
    /// There is just enough time left to use the bounds as they are.
    OutOfTime,
}

pub(super) struct Sweeps<'b> {
    block: &'b Block,
    lanes: Vec<Lanes>,
    sums: Vec<Bounds>,
    done: usize,
    /// The most rows that a value passes through in one sweep.
    depth: usize,
    /// Some upper right side was infinite, and so is the solution.
    is_unbounded: bool,
    /// By side, whether every right side is 0, which leaves nothing to wait for.
    is_zero: [bool; 2],
}

impl<'b> Sweeps<'b> {
    pub fn new(block: &'b Block, sides: &[Bounds], meter: &mut Meter) -> Result<Self, Exhausted> {
        let is_unbounded = sides.iter().any(|side| side.upper > HUGE);
        let mut lanes: Vec<Lanes> = Vec::with_capacity(block.len());
        let mut depths: Vec<u32> = Vec::with_capacity(block.len());
        for (row, side) in sides.iter().enumerate() {
            meter.tick(1)?;
            let upper = if is_unbounded { 0.0 } else { side.upper };
            // Capped so that no sum over the sweeps overflows.
            let mut sum = [side.lower.min(HUGE * 1e-20), upper, block.exits[row], 1.0];
            let mut depth = 1;
            for (column, probability) in block.row(row).filter(|(column, _)| *column < row) {
                (0..STAYING).for_each(|lane| sum[lane] += probability * lanes[column].0[lane]);
                depth = depth.max(depths[column] + 1);
            }
            lanes.push(Lanes(sum));
            depths.push(depth);
        }
        let depth = depths.into_iter().max().unwrap_or(1) as usize;
        let sums = vec![Bounds::ZERO; block.len()];
        let is_zero = [LOWER, UPPER].map(|side| lanes.iter().all(|it| it.0[side] == 0.0));
        Ok(Self { block, lanes, sums, done: 0, depth, is_unbounded, is_zero })
    }

    /// Sweeps until the bounds are as tight as asked, or as rounding allows, or about `limit` times
    /// in all.
    pub fn run(
        &mut self,
        limit: usize,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Swept, Exhausted> {
        let mut halfway = (self.done, f64::INFINITY);
        let (mut last_gap, mut is_stalled) = (f64::INFINITY, false);
        loop {
            let started = Instant::now();
            // Averaging a sweep with its input breaks any period.
            if is_stalled {
                self.damped_sweep(meter)?;
            }
            for _ in 0..STRIDE.max(self.done / 16) {
                self.sweep(1.0, meter)?;
            }
            let (gap, tolerance) =
                (self.gap(), tolerance.max(relative_error(self.roundings()) / 4.0));
            if gap <= tolerance {
                return Ok(Swept::Tight);
            }
            if meter.budget.time_left() < 4 * started.elapsed() {
                return Ok(Swept::OutOfTime);
            }
            if self.done >= limit {
                let rate = (halfway.1 / gap).ln() / (self.done - halfway.0) as f64;
                let is_near =
                    rate.is_finite() && (gap / tolerance).ln() < 3.0 * limit as f64 * rate;
                return Ok(if is_near { Swept::Converging } else { Swept::Slow });
            }
            (last_gap, is_stalled) = (gap, self.done >= 4 * STRIDE && gap >= 0.8 * last_gap);
            if self.done <= limit / 2 {
                halfway = (self.done, gap);
            }
        }
    }

    /// `s += weight·v`, and then `v ← G·v` in every lane.
    fn sweep(&mut self, weight: f64, meter: &mut Meter) -> Result<(), Exhausted> {
        let Self { block, lanes, sums, .. } = self;
        for start in (0..block.len()).step_by(CHUNK) {
            let end = block.len().min(start + CHUNK);
            meter.tick((end - start) / 8 + 1)?;
            for row in start..end {
                let mut sum = [0.0; 4];
                for (column, probability) in block.row(row) {
                    let from = &lanes[column].0;
                    (0..4).for_each(|lane| sum[lane] += probability * from[lane]);
                }
                sums[row] += lanes[row].sides() * weight;
                lanes[row] = Lanes(sum);
            }
        }
        self.done += 1;
        Ok(())
    }

    /// `N·v = v/2 + N·(v + G·v)/2`, so half a sweep keeps the invariant.
    fn damped_sweep(&mut self, meter: &mut Meter) -> Result<(), Exhausted> {
        let Ok(_lease) = meter.budget.reserve(size_of_val(&self.lanes[..])) else { return Ok(()) };
        let before = self.lanes.clone();
        self.sweep(0.5, meter)?;
        for (now, before) in self.lanes.iter_mut().zip(before) {
            (0..4).for_each(|lane| now.0[lane] = 0.5 * (now.0[lane] + before.0[lane]));
        }
        Ok(())
    }

    /// In any lane or sum: each row on the way adds its entry's, a product and a sum.
    fn roundings(&self) -> f64 {
        (self.done + 1) as f64
            * (self.depth * (self.block.roundings + self.block.degree + 2) + 2) as f64
    }

    /// By side. Both the stopping rule and the bounds come from these, so the sweeps cannot stop
    /// on a certificate that the bounds do not have.
    fn tails(&self) -> [Tail; 2] {
        // An underflow loses at most 2⁻¹⁰⁷⁴, which sweeps never amplify. The floor keeps the
        // arithmetic here off the processor's slow path for subnormal numbers.
        let lost = self.roundings() * (self.done + 1) as f64 * f64::from_bits(2);
        let lost = lost.max(f64::MIN_POSITIVE);
        let (mut least, mut most) = ([HUGE; 2], [0.0_f64; 2]);
        let (mut largest, mut staying) = ([0.0_f64; 2], 0.0_f64);
        for Lanes(lanes) in &self.lanes {
            let exit = Bounds { lower: (lanes[EXIT] - lost).max(0.0), upper: lanes[EXIT] + lost };
            for side in [LOWER, UPPER] {
                least[side] = least[side].min((lanes[side] - lost).max(0.0) / exit.upper);
                most[side] = most[side].max((lanes[side] + lost) / exit.lower);
                largest[side] = largest[side].max(lanes[side] + lost);
            }
            staying = staying.max(lanes[STAYING]);
        }
        // Rounding may have made `m` smaller by a third, past which all bounds are given up.
        let visits = if staying <= 0.25 { 2.0 * self.done as f64 } else { f64::INFINITY };
        [LOWER, UPPER].map(|side| Tail {
            ratios: Bounds { lower: least[side], upper: most[side] }.guarded(),
            cap: visits * largest[side],
            lost,
        })
    }

    /// The greatest relative width that the certificates leave on either side, rounding aside.
    fn gap(&self) -> f64 {
        let tails = self.tails();
        let mut widest = 0.0;
        for (Lanes(lanes), sum) in self.lanes.iter().zip(&self.sums) {
            for (side, sum) in [(LOWER, sum.lower), (UPPER, sum.upper)] {
                let rest = tails[side].at(lanes[STAYING]);
                let (gap, value) = (rest.upper - rest.lower, sum + rest.lower);
                if gap > NEGLIGIBLE.max(widest * value) && !self.is_zero[side] {
                    widest = gap / value;
                }
            }
        }
        widest
    }

    /// Writes out the bounds of the certificates.
    pub fn finish(self, sides: &mut [Bounds]) {
        let [below, above] = self.tails();
        for ((side, Lanes(lanes)), sum) in sides.iter_mut().zip(&self.lanes).zip(&self.sums) {
            let lower = (sum.lower - below.lost).max(0.0) + below.at(lanes[STAYING]).lower;
            let upper = sum.upper + above.lost + above.at(lanes[STAYING]).upper;
            let upper = if self.is_unbounded { f64::INFINITY } else { upper };
            // The rest of the series is a product of three lanes.
            *side = Bounds { lower, upper }.widened(3.0 * self.roundings() + 8.0);
        }
    }
}

/// Replaces the mass that comes from outside by an estimate of all that enters each node: sweeps
/// until the mass keeps its proportions, and lets what still circles leave in the same way.
pub(super) fn spread(
    block: &Block,
    mass: &mut [f64],
    effort: usize,
    meter: &mut Meter,
) -> Result<(), Exhausted> {
    let mut waiting = mass.to_vec();
    mass.fill(0.0);
    // What passed through each node in the last sweep, as a share of all that circled.
    let mut shares = vec![0.0; block.len()];
    let (mut circling, mut left_in_all) = (waiting.iter().sum::<f64>(), 0.0);
    let (most, steady) = (1024 * effort, 1.0 / effort as f64);
    for done in 1..=most {
        if circling <= 0.0 || circling.is_nan() {
            break;
        }
        let (mut passed, mut change, mut left, mut exit_change) = (0.0, 0.0, 0.0, 0.0);
        let scale = 1.0 / circling;
        for row in (0..block.len()).rev() {
            if row % CHUNK == 0 {
                meter.tick(block.len().min(CHUNK) / 16 + 1)?;
            }
            let moving = std::mem::take(&mut waiting[row]);
            for (column, probability) in block.row(row) {
                waiting[column] += moving * probability;
            }
            mass[row] += moving;
            let share = moving * scale;
            let moved = (share - std::mem::replace(&mut shares[row], share)).abs();
            (passed, change) = (passed + share, change + moved);
            (left, exit_change) =
                (left + share * block.exits[row], exit_change + moved * block.exits[row]);
        }
        left_in_all += left * circling;
        circling = waiting.iter().sum();
        let is_steady = change <= 0.004 * steady * passed && exit_change <= 0.02 * steady * left;
        let is_drained = circling < 1e-4 * steady.powi(4) * left_in_all;
        if left > 0.0 && (is_steady || is_drained || done == most) {
            let rest = circling / left;
            mass.iter_mut().zip(&shares).for_each(|(mass, share)| *mass += share * rest);
            break;
        }
    }
    Ok(())
}

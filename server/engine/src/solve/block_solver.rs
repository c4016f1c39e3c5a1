//! Hands one block from method to method, with growing allowances, until its bounds are tight.
//!
//! Every method gives sound bounds even where it fails, so the best of them are kept.

use super::block::Block;
use super::eliminate::Factors;
use super::sweep::{Sweeps, Swept};
use super::{FIRST_SWEEPS, LARGE, krylov, sweep_work};
use crate::budget::Meter;
use crate::rounding::Bounds;
use crate::{Exhausted, Reductions};

pub(super) struct BlockSolver<'a> {
    block: &'a Block,
    /// `None` if elimination is switched off, or has given all that it can.
    factors: Option<&'a mut Factors>,
    may_guess: bool,
    tolerance: f64,
    /// What the methods other than sweeps have proved. It is empty until one has.
    best: Vec<Bounds>,
}

impl<'a> BlockSolver<'a> {
    pub fn new(
        block: &'a Block,
        factors: &'a mut Factors,
        reductions: Reductions,
        tolerance: f64,
    ) -> Self {
        let factors = Some(factors).filter(|_| reductions.elimination);
        Self { block, factors, may_guess: reductions.krylov, tolerance, best: Vec::new() }
    }

    /// Replaces the right-hand sides by bounds on the solution, and says whether they are as tight
    /// as asked. `patience` is the most sweeps.
    pub fn bound(
        mut self,
        sides: &mut [Bounds],
        patience: usize,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        if self.block.len() < LARGE && self.eliminate(sides, usize::MAX, meter)? {
            return Ok(true);
        }
        let mut sweeps = Sweeps::new(self.block, sides, meter)?;
        let mut limit = FIRST_SWEEPS.min(patience);
        let is_tight = loop {
            let outcome = sweeps.run(limit, self.tolerance, meter)?;
            // A rate seen early is only trusted once.
            let is_slow =
                outcome == Swept::Slow || outcome == Swept::Converging && limit > FIRST_SWEEPS;
            if is_slow && limit >= FIRST_SWEEPS {
                let allowance = limit.saturating_mul(2 * sweep_work(self.block));
                if self.eliminate(sides, allowance, meter)? {
                    return Ok(true);
                }
                if self.may_guess && self.guess(sides, limit, meter)? {
                    break true;
                }
            }
            if matches!(outcome, Swept::Tight | Swept::OutOfTime) || limit >= patience {
                break outcome == Swept::Tight;
            }
            limit = limit.saturating_mul(4);
        };
        sweeps.finish(sides);
        for (side, &other) in sides.iter_mut().zip(&self.best) {
            *side = side.meet(other);
        }
        Ok(is_tight)
    }

    /// Says whether elimination gave tight bounds. Only then do they replace `sides`.
    fn eliminate(
        &mut self,
        sides: &mut [Bounds],
        allowance: usize,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        let Some(factors) = &mut self.factors else { return Ok(false) };
        if !factors.factor(self.block, allowance, meter)? {
            return Ok(false);
        }
        if !factors.has_underflowed() {
            return Ok(factors.bound(sides, self.tolerance));
        }
        let mut bounds = sides.to_vec();
        if factors.bound(&mut bounds, self.tolerance) {
            sides.copy_from_slice(&bounds);
            return Ok(true);
        }
        self.factors = None;
        self.keep(bounds);
        Ok(false)
    }

    /// Says whether the Krylov method gave tight bounds.
    fn guess(
        &mut self,
        sides: &[Bounds],
        effort: usize,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        let found = krylov::bound(self.block, sides, self.tolerance, effort, meter)?;
        let Some((bounds, is_tight)) = found else { return Ok(false) };
        self.keep(bounds);
        Ok(is_tight)
    }

    fn keep(&mut self, mut bounds: Vec<Bounds>) {
        for (new, &known) in bounds.iter_mut().zip(&self.best) {
            *new = new.meet(known);
        }
        self.best = bounds;
    }
}

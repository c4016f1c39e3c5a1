//! A guess by GMRES, and a proof of its error.
//!
//! Sweeps are slow on a chain that mixes slowly, such as one with a counter that wraps. GMRES takes
//! out the few slow modes, but it subtracts, so nothing is known about its result `g`. With the
//! residual `r = b + A·g − g`, the error is exactly `N·r`, and `N·|r|` bounds that. Sweeps certify
//! this bound, and need only get its order of magnitude right.

use super::block::Block;
use super::sweep::Sweeps;
use super::sweep_work;
use crate::Exhausted;
use crate::budget::Meter;
use crate::rounding::{Bounds, HUGE, TINY, relative_error};

/// Sweeps for each basis vector. They leave few modes slow, so the basis stays short.
const SWEEPS: usize = 8;
const BASIS: usize = 48;

/// Bounds on the solution and whether they are as tight as asked, unless there is no memory.
/// `effort` is the most sweeps for one proof, and sets the number of restarts too.
pub(super) fn bound(
    block: &Block,
    sides: &[Bounds],
    tolerance: f64,
    effort: usize,
    meter: &mut Meter,
) -> Result<Option<(Vec<Bounds>, bool)>, Exhausted> {
    let Ok(_lease) = meter.budget.reserve(8 * (BASIS + 20) * block.len()) else { return Ok(None) };
    let lower: Vec<f64> = sides.iter().map(|side| side.lower).collect();
    let upper: Vec<f64> = sides.iter().map(|side| side.upper).collect();
    let mut guess = vec![0.0; block.len()];
    let (mut bounds, is_lower_tight) =
        enclose(block, &lower, &mut guess, tolerance, effort, meter)?;
    // Mostly the two sides are nearly the same system, and one guess is a good start for the other.
    if lower.iter().zip(&upper).any(|(lower, upper)| lower > upper) {
        guess.fill(0.0);
    }
    let (uppers, is_upper_tight) = enclose(block, &upper, &mut guess, tolerance, effort, meter)?;
    bounds.iter_mut().zip(uppers).for_each(|(bounds, other)| bounds.upper = other.upper);
    Ok(Some((bounds, is_lower_tight && is_upper_tight)))
}

/// Both bounds on the solution of one system, and whether they are tight.
fn enclose(
    block: &Block,
    side: &[f64],
    guess: &mut [f64],
    tolerance: f64,
    effort: usize,
    meter: &mut Meter,
) -> Result<(Vec<Bounds>, bool), Exhausted> {
    let mut bounds = vec![Bounds { lower: 0.0, upper: f64::INFINITY }; block.len()];
    let scale = side.iter().copied().fold(0.0, f64::max);
    if !(TINY..HUGE * 1e-50).contains(&scale) {
        return Ok((bounds, scale < TINY));
    }
    let mut target = tolerance / 64.0;
    let mut widest_before = f64::INFINITY;
    for cycle in 0..effort / 32 {
        improve(block, side, guess, target, meter)?;
        target *= 1e-3;
        guess.iter_mut().for_each(|value| {
            *value = if value.is_finite() { value.clamp(0.0, HUGE) } else { 0.0 }
        });
        let mut errors: Vec<Bounds> = (0..block.len())
            .map(|row| {
                let stepped = step(block, row, side[row], guess);
                let rounding =
                    stepped * relative_error((block.roundings + block.degree + 2) as f64);
                Bounds::both((stepped - guess[row]).abs() + rounding).widened(3.0)
            })
            .collect();
        let mut proof = Sweeps::new(block, &errors, meter)?;
        proof.run(effort, 3.0, meter)?;
        proof.finish(&mut errors);
        let mut widest: f64 = 0.0;
        for ((bounds, guess), error) in bounds.iter_mut().zip(&*guess).zip(errors) {
            bounds.lower = bounds.lower.max((guess - error.upper).next_down());
            bounds.upper = bounds.upper.min((guess + error.upper).next_up());
            widest = widest.max(if bounds.lower > 0.0 {
                bounds.upper / bounds.lower - 1.0
            } else {
                f64::INFINITY
            });
        }
        if widest <= tolerance {
            return Ok((bounds, true));
        }
        // Rounding has the last word, or the chain is too slow for a residual to say anything.
        if cycle > 0 && widest >= 0.5 * widest_before {
            break;
        }
        widest_before = widest;
    }
    Ok((bounds, false))
}

#[inline]
fn step(block: &Block, row: usize, side: f64, values: &[f64]) -> f64 {
    block.row(row).fold(side, |sum, (column, probability)| sum + probability * values[column])
}

/// Sweeps in place, with these right sides or with none.
fn relax(
    block: &Block,
    side: Option<&[f64]>,
    values: &mut [f64],
    meter: &mut Meter,
) -> Result<(), Exhausted> {
    for _ in 0..SWEEPS {
        meter.tick(sweep_work(block))?;
        for row in 0..block.len() {
            values[row] = step(block, row, side.map_or(0.0, |side| side[row]), values);
        }
    }
    Ok(())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    a.iter().zip(b).for_each(|(a, b)| (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Scales to length 1, without overflow, and returns the length.
fn normalise(vector: &mut [f64]) -> f64 {
    let largest = vector.iter().fold(TINY, |largest, value| value.abs().max(largest));
    vector.iter_mut().for_each(|value| *value /= largest);
    let length = dot(vector, vector).sqrt().max(TINY);
    vector.iter_mut().for_each(|value| *value /= length);
    largest * length
}

/// One cycle of GMRES, until the residual is this share of the right side's.
fn improve(
    block: &Block,
    side: &[f64],
    guess: &mut [f64],
    target: f64,
    meter: &mut Meter,
) -> Result<(), Exhausted> {
    let mut from_zero = vec![0.0; block.len()];
    relax(block, Some(side), &mut from_zero, meter)?;
    let enough = target.max(1e-15) * normalise(&mut from_zero);
    let mut residual = from_zero;
    residual.copy_from_slice(guess);
    relax(block, Some(side), &mut residual, meter)?;
    residual.iter_mut().zip(&*guess).for_each(|(value, old)| *value -= old);
    // The least-squares problem is kept triangular by Givens rotations.
    let mut goal = vec![normalise(&mut residual)];
    let (mut basis, mut columns, mut rotations) = (vec![residual], Vec::new(), Vec::new());
    while columns.len() < BASIS && goal[columns.len()].abs() > enough {
        let size = columns.len();
        let mut next = basis[size].clone();
        relax(block, None, &mut next, meter)?;
        next.iter_mut().zip(&basis[size]).for_each(|(value, old)| *value = old - *value);
        let mut column = Vec::new();
        for known in &basis {
            meter.tick(block.len() / 64)?;
            let along = dot(&next, known);
            next.iter_mut().zip(known).for_each(|(value, known)| *value -= along * known);
            column.push(along);
        }
        let length = normalise(&mut next);
        basis.push(next);
        for (row, &(cos, sin)) in rotations.iter().enumerate() {
            let (a, b): (f64, f64) = (column[row], column[row + 1]);
            (column[row], column[row + 1]) = (cos * a + sin * b, cos * b - sin * a);
        }
        let diagonal = column[size].hypot(length);
        let (cos, sin) = (column[size] / diagonal, length / diagonal);
        rotations.push((cos, sin));
        column[size] = diagonal;
        goal.push(-sin * goal[size]);
        goal[size] *= cos;
        columns.push(column);
    }
    for (index, column) in columns.iter().enumerate().rev() {
        let weight = goal[index] / column[index];
        goal.iter_mut().zip(column).for_each(|(goal, entry)| *goal -= weight * entry);
        guess.iter_mut().zip(&basis[index]).for_each(|(value, along)| *value += weight * along);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::bound;
    use crate::Options;
    use crate::budget::RequestBudget;
    use crate::rounding::Bounds;
    use crate::solve::block::Block;

    #[test]
    fn the_steps_of_a_fair_walk_are_enclosed_tightly() {
        // From position k of 1..=n, a fair walk takes k·(n + 1 − k) steps to leave.
        let len = 100;
        let block = Block::fair_walk(len);
        let budget = RequestBudget::new(&Options::default());
        let sides = vec![Bounds::both(1.0); len];
        let (bounds, is_tight) =
            bound(&block, &sides, 1e-7, 256, &mut budget.meter()).unwrap().unwrap();
        assert!(is_tight);
        for (row, Bounds { lower, upper }) in bounds.into_iter().enumerate() {
            let steps = ((row + 1) * (len - row)) as f64;
            assert!(
                lower <= steps && steps <= upper && upper <= lower * (1.0 + 2e-7),
                "{row}: {lower} {upper}"
            );
        }
    }
}

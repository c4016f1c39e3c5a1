//! The odds of the two random choices in a transition: who runs, and which writes are flushed.

use ptso_program::{Program, Ratio};
use rustc_hash::FxHashMap;

fn quotient(ratio: Ratio) -> f64 {
    ratio.numerator as f64 / ratio.denominator as f64
}

/// The scheduler's weights.
#[derive(Clone)]
pub(crate) struct Weights {
    base: Vec<f64>,
    /// The factor for the process that ran last, if it is not 1.
    sticky: Option<f64>,
}

impl Weights {
    /// In one weight: converting it, forming the sticky factor, and their product.
    pub const ROUNDINGS: usize = 5;

    pub fn new(program: &Program) -> Self {
        Self {
            base: program.processes.iter().map(|process| process.weight as f64).collect(),
            sticky: program.sticky.filter(|it| it.numerator != it.denominator).map(quotient),
        }
    }

    /// These weights, and this factor for the process that ran last.
    pub fn sticky(base: Vec<f64>, factor: f64) -> Self {
        Self { base, sticky: Some(factor) }
    }

    pub fn is_sticky(&self) -> bool {
        self.sticky.is_some()
    }

    #[inline]
    pub fn of(&self, process: usize, last: Option<usize>) -> f64 {
        match self.sticky {
            Some(factor) if last == Some(process) => self.base[process] * factor,
            _ => self.base[process],
        }
    }
}

/// When the update step is skipped.
#[derive(Clone, Copy)]
pub(crate) struct Laziness {
    pub skip: f64,
    /// `1 − skip`, formed in integers.
    pub update: f64,
    pub below: u32,
}

impl Laziness {
    pub const ROUNDINGS: usize = 3;

    /// `None` if it is never skipped.
    pub fn new(program: &Program) -> Option<Self> {
        let lazy = program.lazy.filter(|lazy| lazy.skip.numerator > 0 && lazy.below > 1)?;
        let rest = Ratio { numerator: lazy.skip.denominator - lazy.skip.numerator, ..lazy.skip };
        Some(Self { skip: quotient(lazy.skip), update: quotient(rest), below: lazy.below })
    }

    /// With nothing pending, skipping changes nothing.
    #[inline]
    pub fn applies(&self, pending: u32) -> bool {
        0 < pending && pending < self.below
    }
}

/// Counts update words, `W(b)`, without listing them.
#[derive(Clone, Default)]
pub(crate) struct UpdateWords {
    /// By the sorted sizes of the buffers that are not empty.
    known: FxHashMap<Vec<u32>, f64>,
}

impl UpdateWords {
    /// Larger counts are refused, which keeps the probability of every edge far from underflow.
    const MOST: f64 = 1e200;

    /// The number of words for buffers of these sizes, unless it is too large to work with.
    pub fn count(&mut self, sizes: &[u32]) -> Option<f64> {
        let mut sizes: Vec<u32> = sizes.iter().copied().filter(|&size| size > 0).collect();
        sizes.sort_unstable();
        // The counts only spare work, so they need not outgrow a few megabytes.
        if self.known.len() >= 1 << 16 {
            self.known.clear();
        }
        let count = *self.known.entry(sizes).or_insert_with_key(|sizes| Self::convolve(sizes));
        (count <= Self::MOST).then_some(count)
    }

    pub fn bytes(&self) -> usize {
        96 * self.known.len()
    }

    /// The roundings in a count of at most `count` words over `pending` writes.
    pub fn roundings(count: f64, pending: u32) -> usize {
        // Below 2⁵³ every intermediate value is an exact integer. Above, a buffer of `b` writes
        // adds 2b for the binomial and b + 2 for the sum, and the last sum adds `pending`.
        if count * f64::from(pending) < 9e15 { 0 } else { 6 * pending as usize }
    }

    /// Interleaves one buffer at a time: `j` new letters go into a word of length `k` in
    /// `C(k + j, j)` ways.
    fn convolve(sorted: &[u32]) -> f64 {
        let Some((&longest, others)) = sorted.split_last() else { return 1.0 };
        let mut by_length = vec![1.0; longest as usize + 1];
        for &size in others {
            let mut longer = vec![0.0; by_length.len() + size as usize];
            for (k, &words) in by_length.iter().enumerate() {
                let mut ways = 1.0;
                for j in 0..=size as usize {
                    longer[k + j] += ways * words;
                    ways = ways * (k + j + 1) as f64 / (j + 1) as f64;
                }
                if longer[k + size as usize] > Self::MOST {
                    return f64::INFINITY;
                }
            }
            by_length = longer;
        }
        by_length.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::UpdateWords;

    #[test]
    fn counts_obey_the_recurrence() {
        let mut words = UpdateWords::default();
        assert_eq!(words.count(&[7]), Some(8.0));
        assert_eq!(words.count(&[1, 0, 1]), Some(5.0));
        for sizes in [[3, 2, 4], [1, 5, 1], [6, 6, 6]] {
            let mut sum = 1.0;
            for process in 0..3 {
                let mut fewer = sizes;
                fewer[process] -= 1;
                sum += words.count(&fewer).unwrap();
            }
            assert_eq!(words.count(&sizes), Some(sum));
        }
    }

    #[test]
    fn counts_go_past_64_bits_and_stop_before_overflow() {
        let mut words = UpdateWords::default();
        // W(a, b) = C(a + b + 2, a + 1) − 1, and C(100, 50) = 1.008913445455642e29.
        let count = words.count(&[49, 49]).unwrap();
        assert!((count / 1.008913445455642e29 - 1.0).abs() < 1e-13);
        assert_eq!(words.count(&[100_000, 100_000]), None);
    }
}

//! Where the parts of an earlier text have moved to.

use std::ops::Range;

use ptso_syntax::line_around;

/// The stretches of an earlier text that edits have left alone, in order. There are at most as
/// many as that text had bytes, however many edits follow.
#[derive(Clone, Debug)]
pub struct Drift(Vec<Stretch>);

#[derive(Clone, Copy, Debug)]
struct Stretch {
    then: usize,
    now: usize,
    length: usize,
}

impl Drift {
    pub fn none(length: usize) -> Self {
        Self(vec![Stretch { then: 0, now: 0, length }])
    }

    /// Notes that `replaced`, in the present text, gave way to `inserted` bytes.
    pub fn edit(&mut self, replaced: Range<usize>, inserted: usize) {
        let mut kept: Vec<Stretch> = Vec::with_capacity(self.0.len() + 1);
        let mut keep = |next: Stretch| match kept.last_mut() {
            Some(last)
                if (last.then + last.length, last.now + last.length) == (next.then, next.now) =>
            {
                last.length += next.length;
            }
            _ => kept.push(next),
        };
        for &Stretch { then, now, length } in &self.0 {
            if now < replaced.start {
                keep(Stretch { then, now, length: length.min(replaced.start - now) });
            }
            let lost = replaced.end.saturating_sub(now);
            if lost < length {
                let now = now + lost - replaced.len() + inserted;
                keep(Stretch { then: then + lost, now, length: length - lost });
            }
        }
        self.0 = kept;
    }

    /// From the first to the last surviving byte of an earlier range, if any survives.
    pub fn forward(&self, range: Range<usize>) -> Option<Range<usize>> {
        if range.is_empty() {
            let before = self.forward(range.start.checked_sub(1)?..range.start)?;
            return Some(before.end..before.end);
        }
        let from = self.0.partition_point(|part| part.then + part.length <= range.start);
        let to = self.0.partition_point(|part| part.then < range.end);
        let parts = self.0.get(from..to)?;
        let (first, last) = (parts.first()?, parts.last()?);
        let start = first.now + range.start.saturating_sub(first.then);
        Some(start..last.now + last.length.min(range.end - last.then))
    }

    /// The earlier offset of a present one, unless it lies in new text.
    pub fn backward(&self, offset: usize) -> Option<usize> {
        let part = self.0[..self.0.partition_point(|part| part.now <= offset)].last()?;
        (offset <= part.now + part.length).then(|| part.then + offset - part.now)
    }
}

/// How many bytes two texts share at their start, and then at their end, in whole characters.
/// Many clients replace a line, or the whole text, to change one letter.
pub fn shared_ends(old: &str, new: &str) -> (usize, usize) {
    fn shared(old: impl Iterator<Item = char>, new: impl Iterator<Item = char>) -> usize {
        old.zip(new).take_while(|(old, new)| old == new).map(|(old, _)| old.len_utf8()).sum()
    }
    let start = shared(old.chars(), new.chars());
    (start, shared(old[start..].chars().rev(), new[start..].chars().rev()))
}

/// Where an offset in one text stands in another: in what they share at either end, or else on the
/// only line that reads as its own did.
pub fn follow(old: &str, new: &str, offset: usize) -> Option<usize> {
    let (head, tail) = shared_ends(old, new);
    let from_end = old.len().checked_sub(offset)?;
    if from_end <= tail {
        return Some(new.len() - from_end);
    } else if offset < head {
        return Some(offset);
    }
    let line = line_around(old, offset);
    let own = old[line.range()].trim_end();
    let mut alike = new.match_indices(own).filter(|&(at, _)| line_around(new, at).start == at);
    let (start, _) = alike.next().filter(|_| !own.is_empty() && alike.next().is_none())?;
    Some(start + (offset - line.start).min(own.len()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn an_offset_is_followed_between_two_edits_unless_its_line_is_in_doubt() {
        let old = "a\n wait\nb\n";
        assert_eq!(follow(old, "x\na\n wait\nb\n", 3), Some(5));
        assert_eq!(follow(old, "a\n wait\nb\nx", 3), Some(3));
        assert_eq!(follow(old, "é\n wait\nc\n", 3), Some(4));
        assert_eq!(follow(old, "c\n wait\n wait\nc\n", 3), None);
        assert_eq!(follow(old, "c", 3), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn ranges_follow_their_bytes(
            edits in prop::collection::vec((0..40usize, 0..5usize, 0..5usize), 0..12),
            start in 0..30usize,
            length in 1..8usize,
        ) {
            let mut origins: Vec<Option<usize>> = (0..30).map(Some).collect();
            let mut drift = Drift::none(30);
            for (at, removed, inserted) in edits {
                let replaced = at.min(origins.len())..(at + removed).min(origins.len());
                origins.splice(replaced.clone(), vec![None; inserted]);
                drift.edit(replaced, inserted);
            }
            let range = start..start + length;
            let survives = |origin: &Option<usize>| origin.is_some_and(|o| range.contains(&o));
            let ends = origins.iter().position(survives).zip(origins.iter().rposition(survives));
            prop_assert_eq!(drift.forward(range), ends.map(|(first, last)| first..last + 1));
            for (now, origin) in origins.iter().enumerate().filter(|(_, o)| o.is_some()) {
                prop_assert_eq!(drift.backward(now), *origin);
            }
        }
    }
}

//! The probabilities and costs on a node's edges. Few patterns occur, so nodes share them.

use rustc_hash::FxHashMap;

use crate::context::Context;
use crate::rounding::TINY;
use crate::semantics::{Choices, EveryOutcome, Laziness, UpdateWords, Weights};

/// What becomes of the update step that follows a process step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Update {
    Certain,
    Skipped,
    NotSkipped,
}

/// The choices that a step made, and their chance, as a number in [`Shapes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Luck(u32);

impl Luck {
    /// Of a step with one outcome.
    pub const NONE: Self = Self(0);
}

/// What happens along an edge. Every move but a flush first ends the update step under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    Step {
        process: u16,
        luck: Luck,
        cost: u64,
        update: Update,
    },
    /// No process is enabled.
    Idle(Update),
    /// Goes to a sink.
    Stop,
    Flush {
        process: u32,
        pending: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub probability: f64,
    pub cost: f64,
    pub action: Move,
}

pub(super) struct Shapes {
    shapes: Vec<Box<[Edge]>>,
    /// By who ran last, counted from 1, and then by the moves.
    ids: Vec<FxHashMap<Box<[Move]>, u32>>,
    lucks: Vec<(Choices, f64)>,
    luck_ids: FxHashMap<(Choices, u64), Luck>,
    words: UpdateWords,
    roundings: usize,
    bytes: usize,
}

impl Shapes {
    pub const UNEXPLORED: u32 = 0;
    pub const SETTLED: u32 = 1;

    pub fn new() -> Self {
        let settled = Edge { probability: 1.0, cost: 0.0, action: Move::Stop };
        Self {
            shapes: vec![Box::new([]), Box::new([settled])],
            ids: Vec::new(),
            lucks: vec![(Choices::default(), 1.0)],
            luck_ids: FxHashMap::default(),
            words: UpdateWords::default(),
            roundings: 0,
            bytes: 0,
        }
    }

    #[inline]
    pub fn edges(&self, shape: u32) -> &[Edge] {
        &self.shapes[shape as usize]
    }

    pub fn roundings(&self) -> usize {
        self.roundings
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub fn luck(&mut self, outcome: &EveryOutcome) -> Luck {
        if outcome.is_certain() {
            return Luck::NONE;
        }
        let (choices, chance) = (outcome.choices(), outcome.chance());
        *self.luck_ids.entry((choices, chance.to_bits())).or_insert_with(|| {
            self.bytes += 64;
            self.lucks.push((choices, chance));
            Luck(self.lucks.len() as u32 - 1)
        })
    }

    pub fn choices(&self, luck: Luck) -> Choices {
        self.lucks[luck.0 as usize].0
    }

    /// `None` if there are too many update words to count, or an edge is too unlikely for a double.
    #[inline]
    pub fn find(&mut self, context: &Context, moves: &[Move], last: Option<usize>) -> Option<u32> {
        let slot = last.map_or(0, |last| last + 1);
        if let Some(&known) = self.ids.get(slot).and_then(|ids| ids.get(moves)) {
            return Some(known);
        }
        let edges = self.weigh(context, moves, last)?;
        self.bytes += 2 * size_of_val(&edges[..]) + 200;
        self.shapes.push(edges);
        let id = self.shapes.len() as u32 - 1;
        self.ids.resize_with(self.ids.len().max(slot + 1), FxHashMap::default);
        self.ids[slot].insert(moves.into(), id);
        Some(id)
    }

    #[cold]
    fn weigh(
        &mut self,
        context: &Context,
        moves: &[Move],
        last: Option<usize>,
    ) -> Option<Box<[Edge]>> {
        let mut sizes = vec![0; context.processes()];
        let (mut total_weight, mut counted, mut has_luck) = (0.0, None, false);
        for &action in moves {
            match action {
                Move::Flush { process, pending } => sizes[process as usize] = pending,
                Move::Idle(_) | Move::Stop => {}
                Move::Step { process, luck, .. } => {
                    has_luck |= luck != Luck::NONE;
                    // The edges of one process come together, and its weight counts once.
                    if counted.replace(process) != Some(process) {
                        total_weight += context.weights.of(process.into(), last);
                    }
                }
            }
        }
        let words = self.words.count(&sizes)?;
        let share = |update: Update| match (update, context.laziness) {
            (Update::Skipped, Some(laziness)) => laziness.skip,
            (Update::NotSkipped, Some(laziness)) => laziness.update,
            _ => 1.0,
        };
        // Two weights, their sum, two word counts, laziness, and three operations to join them.
        let roundings = 2 * Weights::ROUNDINGS
            + context.processes()
            + 2 * UpdateWords::roundings(words, sizes.iter().sum())
            + Laziness::ROUNDINGS
            + 3
            + if has_luck { EveryOutcome::ROUNDINGS + 1 } else { 0 };
        self.roundings = self.roundings.max(roundings);
        moves
            .iter()
            .map(|&action| {
                let (ways, cost) = match action {
                    Move::Step { process, luck, cost, update } => {
                        let picked = context.weights.of(process as usize, last) / total_weight;
                        (picked * share(update) * self.lucks[luck.0 as usize].1, cost as f64)
                    }
                    Move::Idle(update) => (share(update), 0.0),
                    Move::Stop => (1.0, 0.0),
                    Move::Flush { process, .. } => {
                        let mut fewer = sizes.clone();
                        fewer[process as usize] -= 1;
                        (self.words.count(&fewer)?, 0.0)
                    }
                };
                Some(Edge { probability: ways / words, cost, action })
                    .filter(|it| it.probability >= TINY)
            })
            .collect()
    }
}

//! One strongly connected component as a sparse matrix.

use crate::Exhausted;
use crate::budget::Meter;
use crate::chain::{Chain, Components, NodeId};

/// Self-loops are divided out, so each row's true probabilities and its exit sum to exactly 1.
#[derive(Default)]
pub(super) struct Block {
    starts: Vec<u32>,
    columns: Vec<u32>,
    probabilities: Vec<f64>,
    /// For each row, the probability of leaving the component.
    pub exits: Vec<f64>,
    /// The roundings in any entry.
    pub roundings: usize,
    /// The most entries in a row.
    pub degree: usize,
}

impl Block {
    pub fn len(&self) -> usize {
        self.exits.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[row] as usize..self.starts[row + 1] as usize;
        let (columns, probabilities) = (&self.columns[range.clone()], &self.probabilities[range]);
        (0..columns.len()).map(move |entry| (columns[entry] as usize, probabilities[entry]))
    }

    pub fn load(
        &mut self,
        chain: &Chain,
        components: &Components,
        nodes: &[NodeId],
        first: u32,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        self.starts.clear();
        self.columns.clear();
        self.probabilities.clear();
        self.exits.clear();
        self.starts.push(0);
        self.degree = 0;
        for &node in nodes {
            meter.tick(1)?;
            let scale = 1.0 / chain.leaving(node);
            let mut exit = 0.0;
            for (next, edge) in chain.edges(node).filter(|(next, _)| *next != node) {
                match components.index_within(next, first) {
                    column if column < nodes.len() => {
                        self.columns.push(column as u32);
                        self.probabilities.push(edge.probability * scale);
                    }
                    _ => exit += edge.probability,
                }
            }
            self.exits.push(exit * scale);
            self.starts.push(self.columns.len() as u32);
            self.degree = self.degree.max(chain.successors(node).len());
        }
        // Two sums of probabilities, a reciprocal and a product.
        self.roundings = 2 * (chain.roundings() + self.degree) + 2;
        Ok(())
    }
}

#[cfg(test)]
impl Block {
    /// Goes to either neighbour with probability 1/2, and leaves at both ends.
    pub fn fair_walk(len: usize) -> Self {
        let mut block = Self { starts: vec![0], degree: 2, ..Self::default() };
        for row in 0..len {
            let neighbours = [row.wrapping_sub(1), row + 1].into_iter().filter(|&next| next < len);
            block.columns.extend(neighbours.clone().map(|next| next as u32));
            block.probabilities.resize(block.columns.len(), 0.5);
            block.exits.push(1.0 - 0.5 * neighbours.count() as f64);
            block.starts.push(block.columns.len() as u32);
        }
        block
    }
}

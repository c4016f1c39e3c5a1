//! Plain search of the store-buffer graph, with a bound on each buffer.

use std::collections::HashMap;

use ptso_engine::Verdict;
use ptso_program::{Condition, Wait};

use crate::naive::{Naive, State};

/// A state, and whether its update step is over.
type Node = (State, bool);

pub struct BoundedGraph<'a> {
    naive: Naive<'a>,
    nodes: Vec<Node>,
    predecessors: Vec<Vec<usize>>,
}

impl<'a> BoundedGraph<'a> {
    /// `None` if it has more than `most` nodes.
    pub fn new(naive: Naive<'a>, bound: usize, most: usize) -> Option<Self> {
        let first = (naive.initial(), true);
        let mut graph = Self { naive, nodes: vec![first.clone()], predecessors: vec![Vec::new()] };
        let mut numbers = HashMap::from([(first, 0)]);
        let mut done = 0;
        while let Some((state, is_settled)) = graph.nodes.get(done).cloned() {
            let mut successors: Vec<Node> = if is_settled {
                naive.successors(&state).into_iter().map(|next| (next, false)).collect()
            } else {
                (0..state.threads.len()).filter_map(|p| Some((state.flush(p)?, false))).collect()
            };
            if successors.is_empty() || !is_settled {
                successors.push((state, !is_settled));
            }
            for next in successors
                .into_iter()
                .filter(|it| it.0.threads.iter().all(|it| it.buffer.len() <= bound))
            {
                let next = *numbers.entry(next).or_insert_with_key(|next| {
                    graph.nodes.push(next.clone());
                    graph.predecessors.push(Vec::new());
                    graph.nodes.len() - 1
                });
                graph.predecessors[next].push(done);
            }
            done += 1;
            if graph.nodes.len() > most {
                return None;
            }
        }
        Some(graph)
    }

    fn leading_to(&self, goals: &[bool], blocked: Option<&[bool]>) -> Vec<bool> {
        let mut found = goals.to_vec();
        let mut stack: Vec<usize> = (0..goals.len()).filter(|&node| goals[node]).collect();
        while let Some(node) = stack.pop() {
            for &before in &self.predecessors[node] {
                if !found[before] && !blocked.is_some_and(|blocked| blocked[before]) {
                    found[before] = true;
                    stack.push(before);
                }
            }
        }
        found
    }

    fn plain_outside(&self, set: &[bool]) -> Vec<bool> {
        self.nodes
            .iter()
            .zip(set)
            .map(|(node, &is_in)| !is_in && node.1 && node.0.pending() == 0)
            .collect()
    }

    /// For reach and for repeat.
    pub fn verdicts(&self, condition: &Condition) -> (Verdict, Verdict) {
        let goals: Vec<bool> =
            self.nodes.iter().map(|it| it.1 && self.naive.holds(&it.0, condition)).collect();
        self.verdicts_on(goals)
    }

    /// The same for the plain configurations at which one of these waits hangs.
    pub fn verdicts_on_hang(&self, waits: &[Wait]) -> (Verdict, Verdict) {
        let mut hung = vec![false; self.nodes.len()];
        for &wait in waits {
            let outside: Vec<bool> =
                self.nodes.iter().map(|it| !self.naive.is_inside(&it.0, wait)).collect();
            let stuck = self.plain_outside(&self.leading_to(&outside, None));
            hung.iter_mut().zip(stuck).for_each(|(hung, is_stuck)| *hung |= is_stuck);
        }
        self.verdicts_on(hung)
    }

    fn verdicts_on(&self, goals: Vec<bool>) -> (Verdict, Verdict) {
        let live = self.leading_to(&goals, None);
        let dead = self.plain_outside(&live);
        let at_risk = self.leading_to(&dead, None);
        let verdict = |can: bool, can_fail: bool| match (can, can_fail) {
            (false, _) => Verdict::Never,
            (true, true) => Verdict::Sometimes,
            (true, false) => Verdict::AlmostSurely,
        };
        let can_repeat = self.plain_outside(&at_risk).contains(&true);
        (verdict(live[0], self.leading_to(&dead, Some(&goals))[0]), verdict(can_repeat, at_risk[0]))
    }
}

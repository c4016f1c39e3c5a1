//! The unfactored chain of a finite program, with every update word listed, in exact rationals.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use num_rational::BigRational;
use num_traits::{One, Zero};
use ptso_engine::Interval;
use ptso_program::Ratio;

use crate::naive::{Naive, State, Step};

pub fn number(value: u64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn fraction(ratio: Ratio) -> BigRational {
    number(ratio.numerator) / number(ratio.denominator)
}

pub fn encloses(interval: Interval, value: &BigRational) -> bool {
    let exact = |bound| BigRational::from_float(bound).unwrap();
    exact(interval.lo) <= *value && (interval.hi.is_infinite() || *value <= exact(interval.hi))
}

/// One outcome of the step of one process.
pub struct Pick {
    /// Nobody, if no process is enabled.
    pub process: Option<usize>,
    pub probability: BigRational,
    pub step: Step,
}

pub fn picks(naive: Naive, state: &State) -> Vec<Pick> {
    let (mut picks, mut total) = (Vec::new(), number(0));
    for process in 0..state.threads.len() {
        let steps = naive.steps(state, process);
        if steps.is_empty() {
            continue;
        }
        let sticky = naive.program.sticky.filter(|_| state.last == Some(process));
        let weight =
            number(naive.program.processes[process].weight) * sticky.map_or(number(1), fraction);
        for step in steps {
            let probability = &weight * fraction(step.chance);
            picks.push(Pick { process: Some(process), probability, step });
        }
        total += weight;
    }
    if picks.is_empty() {
        return vec![Pick { process: None, probability: number(1), step: Step::idle(state) }];
    }
    picks.iter_mut().for_each(|pick| pick.probability /= &total);
    picks
}

/// Each update word's probability and result. A skipped update counts as the empty word.
pub fn words(naive: Naive, state: &State) -> Vec<(BigRational, State)> {
    let lazy = naive.program.lazy.filter(|lazy| state.pending() < lazy.below as usize);
    let skip = lazy.map_or(number(0), |lazy| fraction(lazy.skip));
    let updates = state.updates();
    let each = (number(1) - &skip) / number(updates.len() as u64);
    let mut words: Vec<_> = updates.into_iter().map(|next| (each.clone(), next)).collect();
    words[0].0 += skip;
    words
}

pub struct ExactChain {
    pub states: Vec<State>,
    /// For each successor, the probability, and the probability times the cost.
    pub rows: Vec<BTreeMap<usize, (BigRational, BigRational)>>,
}

impl ExactChain {
    /// `None` if it has more than `most` states.
    pub fn new(naive: Naive, most: usize) -> Option<Self> {
        let mut chain = Self { states: vec![naive.initial()], rows: Vec::new() };
        let mut numbers = HashMap::from([(naive.initial(), 0)]);
        while let Some(state) = chain.states.get(chain.rows.len()) {
            let mut row = BTreeMap::<_, (BigRational, BigRational)>::new();
            for Pick { probability: picked, step, .. } in picks(naive, state) {
                for (chosen, next) in words(naive, &step.state) {
                    let next = *numbers.entry(next).or_insert_with_key(|next| {
                        chain.states.push(next.clone());
                        chain.states.len() - 1
                    });
                    let entry = row.entry(next).or_default();
                    entry.1 += &picked * &chosen * number(step.cost);
                    entry.0 += &picked * chosen;
                }
            }
            chain.rows.push(row);
            if chain.states.len() > most {
                return None;
            }
        }
        Some(chain)
    }

    pub fn has_cycle(&self) -> bool {
        let alone = |state| (0..self.states.len()).map(|it| it == state).collect::<Vec<_>>();
        (0..self.states.len()).any(|state| {
            let back = self.leading_to(&alone(state));
            self.rows[state].keys().any(|&next| next != state && back[next])
        })
    }

    fn leading_to(&self, goals: &[bool]) -> Vec<bool> {
        let mut found = goals.to_vec();
        loop {
            let before = found.clone();
            for state in (0..found.len()).rev() {
                found[state] |= self.rows[state].keys().any(|&next| found[next]);
            }
            if found == before {
                return found;
            }
        }
    }

    pub fn reach(&self, goals: &[bool]) -> Vec<BigRational> {
        let into_goals = |state: usize| {
            self.rows[state].iter().filter(|it| goals[*it.0]).map(|it| &it.1.0).sum()
        };
        let mut values = self.solve(goals, into_goals);
        (0..goals.len()).filter(|&state| goals[state]).for_each(|state| values[state] = One::one());
        values
    }

    /// The states from which no run gets to one that cannot reach a goal.
    pub fn safe(&self, goals: &[bool]) -> Vec<bool> {
        let not = |set: Vec<bool>| set.into_iter().map(|it| !it).collect::<Vec<_>>();
        not(self.leading_to(&not(self.leading_to(goals))))
    }

    pub fn repeat(&self, goals: &[bool]) -> BigRational {
        self.reach(&self.safe(goals)).swap_remove(0)
    }

    pub fn cost(&self, goals: &[bool], reach: &[BigRational]) -> Option<BigRational> {
        let paid =
            |state: usize| self.rows[state].iter().map(|(&next, it)| &it.1 * &reach[next]).sum();
        (!reach[0].is_zero()).then(|| self.solve(goals, paid).swap_remove(0) / &reach[0])
    }

    /// Gaussian elimination of `x = P·x + side` on the states that are not goals and lead to one.
    fn solve(&self, goals: &[bool], side: impl Fn(usize) -> BigRational) -> Vec<BigRational> {
        let live = self.leading_to(goals);
        let open: BTreeSet<usize> = (0..goals.len()).filter(|&it| live[it] && !goals[it]).collect();
        let mut solved = BTreeMap::<usize, (BTreeMap<usize, BigRational>, BigRational)>::new();
        for &state in open.iter().rev() {
            let inside = self.rows[state].iter().filter(|it| open.contains(it.0));
            let mut row: BTreeMap<_, _> = inside.map(|(&next, it)| (next, it.0.clone())).collect();
            let mut constant = side(state);
            while let Some(entry) = row.last_entry().filter(|entry| *entry.key() > state) {
                let (next, factor) = entry.remove_entry();
                constant += &factor * &solved[&next].1;
                for (&other, weight) in &solved[&next].0 {
                    *row.entry(other).or_default() += &factor * weight;
                }
            }
            let leaving = number(1) - row.remove(&state).unwrap_or_default();
            row.values_mut().for_each(|weight| *weight /= &leaving);
            solved.insert(state, (row, constant / leaving));
        }
        let mut values = vec![number(0); goals.len()];
        for (state, (row, constant)) in solved {
            values[state] =
                constant + row.iter().map(|(&next, it)| it * &values[next]).sum::<BigRational>();
        }
        values
    }
}

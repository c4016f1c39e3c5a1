//! What to tell the author of a program that a budget was too small for.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ptso_engine::{Analyser, Census, Exhausted};
use ptso_program::Program;

use crate::shortfall::BudgetNames;
use crate::wording;

/// Of each kind.
const MOST_NAMED: usize = 3;
/// A flag cannot be made smaller.
const FLAG_VALUES: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SizeAdvice {
    is_too_large: bool,
    /// Variables and registers with how many values each was seen to take, the most first.
    values: Vec<(String, usize)>,
    /// With their members, the largest first.
    families: Vec<(String, usize)>,
}

impl SizeAdvice {
    /// To be asked just after the request that ran out. `None` if that was interrupted.
    pub fn after(exhausted: Exhausted, analyser: &Analyser) -> Option<Self> {
        (exhausted != Exhausted::Cancelled)
            .then(|| Self::of(analyser.program(), &analyser.census()))
    }

    fn of(program: &Program, census: &Census) -> Self {
        let variables = program.variables.iter().map(|variable| variable.name.clone());
        let mut values: BTreeMap<String, usize> =
            variables.zip(census.variables.iter().copied()).collect();
        let mut families: BTreeMap<String, usize> = BTreeMap::new();
        for (process, counts) in program.processes.iter().zip(&census.registers) {
            *families.entry(process.family_name.clone()).or_default() += 1;
            let registers = process.registers.iter().zip(counts);
            for (register, &count) in registers.filter(|(it, _)| !it.name.is_empty()) {
                let name = format!("{}.{}", process.family_name, register.name);
                let most = values.entry(name).or_default();
                *most = count.max(*most);
            }
        }
        Self {
            is_too_large: census.is_too_large,
            values: largest(values, FLAG_VALUES),
            families: largest(families, 1),
        }
    }

    /// Whether a larger limit of this kind, alone, stands a chance.
    pub fn may_help(&self, exhausted: Exhausted) -> bool {
        exhausted != Exhausted::Time || !self.is_too_large
    }

    /// Which budget ran out, and how to raise it if that can help.
    pub fn explain(&self, exhausted: Exhausted, budgets: &BudgetNames) -> String {
        if self.may_help(exhausted) {
            return budgets.explain(exhausted);
        }
        "the time limit ran out, and the program looks too large for the memory limit too"
            .to_owned()
    }

    /// What is large, and what to make smaller.
    pub fn note(&self) -> Option<String> {
        let named = |items: &[(String, usize)], noun: &str| {
            let count = |count: usize| wording::counted(count as u64, noun);
            wording::list(items.iter().map(|(name, it)| format!("`{name}` ({})", count(*it))))
        };
        let (values, families) = (named(&self.values, "value"), named(&self.families, "member"));
        Some(match (values.is_empty(), families.is_empty()) {
            (true, true) => return None,
            (false, true) => {
                format!("{values} varied most in sample runs: try a smaller range or constant")
            }
            (true, false) => {
                format!("the size comes from {families}: try a smaller constant for a family")
            }
            (false, false) => format!(
                "{values} varied most in sample runs, and the size multiplies with {families}: try a smaller range or constant"
            ),
        })
    }
}

fn largest(counts: BTreeMap<String, usize>, above: usize) -> Vec<(String, usize)> {
    let mut counts: Vec<_> = counts.into_iter().filter(|&(_, count)| count > above).collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts.truncate(MOST_NAMED);
    counts
}

//! The sets of fences among which an editor's user picks, after a search with the full budget.

use std::time::Duration;

use ptso_engine::{Analyser, Site};
use ptso_program::Condition;

use super::{FenceOutcome, Prices, brings_hang, find_fences, find_repairs, price_repairs};
use crate::{Budget, Source, fences};

/// Prices and new hangs are only notes on the sets, and the user is waiting.
const TIME_FOR_PRICES: Duration = Duration::from_secs(10);
const TIME_FOR_HANGS: Duration = Duration::from_secs(2);

pub struct FenceChoices {
    pub outcome: FenceOutcome,
    prices: Option<Prices>,
    /// For each set that is offered, whether it is proved to let a wait hang that could not before.
    new_hangs: Vec<bool>,
}

pub struct FenceChoice<'a> {
    pub writes: &'a [Site],
    /// Where the fences go, with their price if that is known.
    pub words: String,
    pub brings_hang: bool,
}

impl FenceChoices {
    /// Without a condition to forbid, the fences are to make the claims hold. Unless the user
    /// `can_choose`, only the smallest set is offered.
    pub fn find(analyser: &Analyser, forbidden: Option<&Condition>, can_choose: bool) -> Self {
        let budget = Budget::new(analyser.options().clone());
        let outcome =
            forbidden.map_or_else(|| find_repairs(analyser), |it| find_fences(analyser, it));
        let pricing =
            || price_repairs(&analyser.with(budget.at_most(TIME_FOR_PRICES)), outcome.sets());
        let prices = can_choose.then(pricing).flatten();
        let ranked = fences::ranked(outcome.sets(), prices.as_ref()).into_iter();
        let offered: Vec<Vec<Site>> = (ranked.filter(|writes| !writes.is_empty()))
            .take(if can_choose { fences::MOST_OFFERED } else { 1 })
            .map(<[Site]>::to_vec)
            .collect();
        let new_hangs = match forbidden {
            Some(_) => brings_hang(&analyser.with(budget.at_most(TIME_FOR_HANGS)), &offered),
            // No repair for the claims brings one.
            None => vec![Some(false); offered.len()],
        };
        Self { outcome, prices, new_hangs: new_hangs.iter().map(|it| *it == Some(true)).collect() }
    }

    /// The best first. Empty if no fence is needed, or none is known to help.
    pub fn describe(&self, source: &Source) -> Vec<FenceChoice<'_>> {
        let ranked = fences::ranked(self.outcome.sets(), self.prices.as_ref());
        let choice = |(writes, &brings_hang)| {
            let words = fences::describe_priced(source, writes, self.prices.as_ref());
            let words = if brings_hang { words + ", which brings a hang" } else { words };
            FenceChoice { writes, words, brings_hang }
        };
        ranked.into_iter().zip(&self.new_hangs).map(choice).collect()
    }
}

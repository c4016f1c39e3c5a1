//! The sets of fences that repair a finding or rule out a target, with their prices.

use std::time::Duration;

use maud::{Markup, html};
use ptso_engine::{Analyser, Site};
use ptso_program::Condition;

use super::html::{Quoter, prose};
use crate::findings::Finding;
use crate::requests::{Prices, find_fences, price_repairs};
use crate::{Budget, fences};

/// No more sets than this are listed; `ptso fence` has them all.
const MOST_SETS: usize = 6;
/// A search or a price only adds to an answer, and must leave time for the runs and plots.
const MOST_TIME: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Repairs {
    sets: Vec<Vec<Site>>,
    /// If there is a choice, and they could be had.
    prices: Option<Prices>,
    /// Fences may help, but the search for them did not finish.
    is_unfinished: bool,
}

impl Repairs {
    pub fn of(finding: &Finding, analyser: &Analyser) -> Self {
        let is_unfinished = analyser.options().model.buffers_writes()
            && (finding.unfenced.is_some() || finding.unrepaired);
        let options = Budget::new(analyser.options().clone()).at_most(MOST_TIME);
        let prices = price_repairs(&analyser.with(options), &finding.fences);
        Self { sets: finding.fences.clone(), prices, is_unfinished }
    }

    /// For a condition that TSO reaches.
    pub fn against(condition: &Condition, analyser: &Analyser) -> Self {
        let budget = Budget::new(Budget::new(analyser.options().clone()).at_most(MOST_TIME));
        let outcome = find_fences(&analyser.with(budget.rest()), condition);
        let sets = outcome.sets().to_vec();
        let prices = price_repairs(&analyser.with(budget.rest()), &sets);
        Self { sets, prices, is_unfinished: !outcome.is_complete() }
    }

    /// Empty if no fence helps.
    pub fn list(&self, quoter: &Quoter) -> Markup {
        let (source, prices) = (quoter.source, self.prices.as_ref());
        let mut ranked = fences::ranked(&self.sets, prices);
        ranked.truncate(MOST_SETS);
        let unlisted = self.sets.len() - ranked.len();
        html! {
            @if !ranked.is_empty() {
                div.repairs {
                    h3 { @if self.sets.len() == 1 { "The repair" } @else { "Each of these is a repair" } }
                    ul.fences {
                        @for writes in ranked {
                            li {
                                "Insert " (fences::describe(source, writes)) (prose(&fences::price_tag(writes, prices))) ": "
                                @for &write in writes { (quoter.quote(source.statement(write).span)) " " }
                            }
                        }
                        @if unlisted > 0 { li.faint { "and " (unlisted) " more" } }
                    }
                } "\n"
            }
            @if self.is_unfinished { p.help.faint { "The search for fences did not finish." } "\n" }
        }
    }
}

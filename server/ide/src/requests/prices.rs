//! What competing sets of fences cost, where nobody has said what to measure.

use ptso_engine::{Analyser, Interval, Site};
use ptso_program::{ClaimKind, Condition, Expr, Observation, Program, Question, TargetKind};

use crate::{Budget, fences, wording};

/// Each set takes an analysis of its own, and those with the fewest fences come first.
const MOST_PRICED: usize = 6;
/// If this many targets cannot tell the prices, more are unlikely to.
const MOST_YARDSTICKS: usize = 4;
/// Enough for a tenth of a percent.
const EPSILON: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct Prices {
    /// The target whose expected cost is compared, or `None` for that of the whole run.
    yardstick: Option<String>,
    /// Cheapest first, each with its cost divided by that of the program as it is.
    sets: Vec<(Vec<Site>, Interval)>,
}

/// `None` if there is no choice to make, or nothing has a known cost with every set and without.
pub fn price_repairs(analyser: &Analyser, sets: &[Vec<Site>]) -> Option<Prices> {
    let budget = Budget::new(analyser.options().clone());
    let sets = &sets[..sets.len().min(MOST_PRICED)];
    for (yardstick, goal) in yardsticks(analyser.program()).take(MOST_YARDSTICKS) {
        if sets.len() < 2 || budget.is_spent() {
            break;
        }
        let ranking = fences::rank_with(&analyser.with(budget.rest()), sets, &goal, EPSILON);
        let priced = ranking.sets.into_iter().map(|set| Some((set.writes, set.ratio?)));
        if let Some(sets) = priced.collect() {
            return Some(Prices { yardstick, sets });
        }
    }
    None
}

/// What the author says must happen, then the end of the run, then the labels from the last to the
/// first. In an endless loop, the last label is about one round away.
fn yardsticks(program: &Program) -> impl Iterator<Item = (Option<String>, Condition)> {
    let is_progress = |kind| {
        matches!(
            kind,
            ClaimKind::Eventually | ClaimKind::Repeatedly | ClaimKind::Compare(Question::Cost, ..)
        )
    };
    let claim = program.claims.iter().find(|claim| is_progress(claim.kind));
    let claimed = claim.map(|claim| program.target(claim.target));
    let labels = program.targets.iter().filter(|it| matches!(it.kind, TargetKind::Label(..)));
    let owner = labels.clone().next().map(|it| it.kind.process());
    let labels = labels.rev().filter(move |it| Some(it.kind.process()) == owner);
    let named =
        |target: &ptso_program::Target| (Some(target.name.clone()), target.condition.clone());
    let end = Expr::Leaf(Observation::Final(Box::new(Expr::Constant(1))));
    claimed.map(named).into_iter().chain([(None, end)]).chain(labels.map(named))
}

impl Prices {
    /// Cheapest first.
    pub(crate) fn sets(&self) -> impl Iterator<Item = &[Site]> {
        self.sets.iter().map(|(writes, _)| &writes[..])
    }

    /// ``cost of `p[0].cs` +45%``.
    pub(crate) fn of(&self, writes: &[Site]) -> Option<String> {
        let (_, ratio) = self.sets.iter().find(|(own, _)| own == writes)?;
        let measure =
            self.yardstick.as_ref().map_or("a whole run".to_owned(), |it| format!("`{it}`"));
        Some(format!("cost of {measure} {}", wording::overhead(*ratio)))
    }
}

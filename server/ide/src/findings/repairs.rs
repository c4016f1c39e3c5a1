//! The fences that an editor offers, with or without a finding, and their prices.

use ptso_engine::{Analyser, Promises, Site};
use ptso_program::{Program, TargetId, TargetKind};
use ptso_syntax::Span;

use super::rules::{self, Repair};
use super::summary::ProgramSummary;
use super::{Facts, Fix};
use crate::requests::price_repairs;
use crate::{Budget, Language, Source, fences, targets};

/// A search for fences that has yet to be made, with the full budget.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FenceSearch {
    pub title: String,
    /// `None` if the fences are to make the claims hold.
    pub target: Option<String>,
    /// It would only put prices on fixes that are offered already.
    pub is_comparison: bool,
}

/// What it takes to make these members of one family unreachable.
pub(super) fn against(program: &Program, members: &[TargetId]) -> Repair {
    let name = match members {
        [only] => program.target(*only).name.clone(),
        _ => targets::family_wide_name(program, members[0]),
    };
    let promises = Promises::forbidding(program, &targets::any_of(program, members));
    Repair { promises, target: Some(name) }
}

/// Adds the sets that keep the promises to the facts, and says whether that is news.
pub(super) fn search(
    analyser: &Analyser,
    promises: Promises,
    facts: &mut Facts,
    budget: &Budget,
) -> bool {
    if budget.is_spent() || facts.repairs.contains_key(&promises) {
        return false;
    }
    let found = analyser.with(budget.share(0.6)).repairs(&promises);
    let is_answered = found.exhausted.is_none() && !found.is_open || !found.sets.is_empty();
    if is_answered {
        facts.repairs.insert(promises, found.sets);
    }
    is_answered
}

/// Adds what no diagnostic needs: the repairs of targets that have no warning, and all prices.
pub(super) fn complete(
    analyser: &Analyser,
    summary: &ProgramSummary,
    facts: &mut Facts,
    budget: &Budget,
) {
    let of_problems = rules::problems(summary, facts).into_iter().filter_map(|it| it.repair);
    let of_targets = weak_groups(summary, facts).map(|weak| against(summary.program, &weak));
    for Repair { promises, .. } in of_problems.chain(of_targets).collect::<Vec<_>>() {
        search(analyser, promises.clone(), facts, budget);
        let sets = facts.repairs.get(&promises).filter(|_| !facts.prices.contains_key(&promises));
        if let Some(prices) = sets.and_then(|it| price_repairs(&analyser.with(budget.rest()), it)) {
            facts.prices.insert(promises, prices);
        }
    }
}

/// For each name in the text, the members that only TSO reaches, if there are any. A fault has its
/// own error, and an `end` is in the text only if it is claimed.
fn weak_groups(summary: &ProgramSummary, facts: &Facts) -> impl Iterator<Item = Vec<TargetId>> {
    let is_named = |id| match summary.program.target(id).kind {
        TargetKind::Label(..) | TargetKind::Named => true,
        TargetKind::End(_) => summary.is_claimed(id),
        TargetKind::Fault(_) => false,
    };
    let weak = move |group: &Vec<TargetId>| -> Vec<TargetId> {
        group.iter().copied().filter(|&id| facts.is_weak_only(id) && is_named(id)).collect()
    };
    summary.groups.iter().map(weak).filter(|members| !members.is_empty())
}

/// The best few sets that keep the promises: the cheapest if prices are known, else the smallest.
pub(super) fn fixes(facts: &Facts, promises: &Promises, source: &Source) -> Vec<Fix> {
    let sets = facts.repairs.get(promises).map_or(&[][..], Vec::as_slice);
    let prices = facts.prices.get(promises);
    let fix = |(rank, writes): (usize, &[Site])| Fix {
        title: format!("Insert {}", fences::describe_priced(source, writes, prices)),
        edits: fences::edits(source, writes),
        preferred: rank == 0,
    };
    fences::ranked(sets, prices)
        .into_iter()
        .take(fences::MOST_OFFERED)
        .enumerate()
        .map(fix)
        .collect()
}

/// `None` if there is no choice of sets, or their prices are known.
pub(super) fn comparison(facts: &Facts, repair: Repair) -> Option<FenceSearch> {
    let has_choice = facts.repairs.get(&repair.promises).is_some_and(|sets| sets.len() > 1);
    (has_choice && !facts.prices.contains_key(&repair.promises)).then(|| FenceSearch {
        title: "Compare the prices of these fences".to_owned(),
        target: repair.target,
        is_comparison: true,
    })
}

/// The fences against each target that only TSO reaches, and that is declared or claimed within
/// `lines`. They are offered whether or not it has a warning.
pub fn weak_target_repairs(
    facts: &Facts,
    source: &Source,
    lines: Span,
) -> (Vec<Fix>, Vec<FenceSearch>) {
    let (program, summary) = (&source.program, ProgramSummary::of(&source.program));
    let claims = source.map.claims.iter().zip(&program.claims);
    let claimed: Vec<TargetId> =
        claims.filter(|(at, _)| at.span.meets(lines)).map(|(_, claim)| claim.target).collect();
    let is_here =
        |id: &TargetId| claimed.contains(id) || source.map.target_span(program, *id).meets(lines);
    let (mut offered, mut searches) = (Vec::new(), Vec::new());
    for weak in weak_groups(&summary, facts).filter(|weak| weak.iter().any(is_here)) {
        let repair = against(program, &weak);
        let name = repair.target.as_deref().unwrap_or_default();
        // A litmus test's only target has a name that its author never wrote.
        let aim = match source.language {
            Language::Ptso => format!(" against `{name}`"),
            Language::Litmus => String::new(),
        };
        if !facts.repairs.contains_key(&repair.promises) {
            let (title, target) = (format!("Insert fences{aim}"), repair.target);
            searches.push(FenceSearch { title, target, is_comparison: false });
            continue;
        }
        // Its author may know of the target and want it, so no editor applies one unasked.
        let optional = |fix: Fix| Fix { title: fix.title + &aim, preferred: false, ..fix };
        offered.extend(fixes(facts, &repair.promises, source).into_iter().map(optional));
        searches.extend(comparison(facts, repair));
    }
    (offered, searches)
}

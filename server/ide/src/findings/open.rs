//! Tells of a spent budget once for a file.

use ptso_syntax::Span;
use rustc_hash::FxHashSet;

use super::{BudgetNames, Code, Facts, Finding};
use crate::{Shortfall, Source};

/// What follows the message of a finding that is open for this reason.
pub(super) fn reason(shortfall: Shortfall, facts: &Facts, budgets: &BudgetNames) -> String {
    let reason = shortfall.exhausted().map(|exhausted| facts.explain(exhausted, budgets));
    reason.unwrap_or_else(|| shortfall.explain(budgets))
}

/// Each open claim and named target keeps its finding. The first open label speaks for the others,
/// and the first finding of any kind says why the program is large.
pub(super) fn gather(findings: &mut Vec<Finding>, facts: &Facts, source: &Source) {
    let is_open = |it: &Finding| it.code == Code::Undecided && it.needs_budget;
    let claims = source.map.claims.iter().map(|claim| claim.span);
    let asked: FxHashSet<Span> =
        claims.chain(source.map.targets.iter().map(|it| it.name_span)).collect();
    let labels: Vec<Finding> =
        findings.extract_if(.., |it| is_open(it) && !asked.contains(&it.span)).collect();
    let mut labels = labels.into_iter();
    if let Some(mut first) = labels.next() {
        first.related.extend(labels.map(|it| (it.span, "not settled either".to_owned())));
        findings.push(first);
    }
    if let Some(first) = findings.iter_mut().find(|it| is_open(it)) {
        first.notes.extend(facts.size.as_ref().and_then(|size| size.note()));
    }
}

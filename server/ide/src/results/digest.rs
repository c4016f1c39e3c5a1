//! A whole document in a few words, for a status bar.

use ptso_engine::Exhausted;

use super::Results;
use super::claims::{Truth, truth, written};
use crate::findings::{Code, Finding, Severity};
use crate::{Source, wording};

/// The claims are counted as they are written, so one on a family counts once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Digest {
    pub proved: usize,
    pub refuted: usize,
    pub open: usize,
    /// The worst that is found, or `Information` while something is open. `None` if all is well.
    pub severity: Option<Severity>,
    /// `1 claim false, 2 proved, 1 warning`. Empty if there is nothing to count.
    pub text: String,
}

impl Digest {
    /// `known` is `None` for a text that does not compile, whose findings are its errors.
    pub fn of(known: Option<(&Source, &Results)>, findings: &[Finding]) -> Self {
        let truths: Vec<Truth> = known.map_or_else(Vec::new, |(source, results)| {
            written(source).iter().map(|(_, claims)| truth(results, claims)).collect()
        });
        let claims = |wanted| truths.iter().filter(|&&truth| truth == wanted).count();
        let [refuted, open, proved] = [Truth::False, Truth::Open, Truth::Proved].map(claims);
        let mut parts: Vec<String> = Vec::new();
        for (count, word) in [(refuted, "false"), (open, "open"), (proved, "proved")] {
            match count as u64 {
                0 => {}
                count if parts.is_empty() => {
                    parts.push(format!("{} {word}", wording::counted(count, "claim")));
                }
                count => parts.push(format!("{} {word}", wording::count(count))),
            }
        }
        let others = |is_meant: fn(&Finding) -> bool, noun| {
            let count = findings.iter().filter(|finding| is_meant(finding)).count();
            (count > 0).then(|| wording::counted(count as u64, noun))
        };
        parts.extend(others(
            |it| it.severity == Severity::Error && it.code != Code::ExpectFailed,
            "error",
        ));
        parts.extend(others(|it| it.severity == Severity::Warning, "warning"));
        parts.extend(others(|it| it.code == Code::Hang, "hang"));

        let is_unfinished = known.is_some_and(|(_, results)| !results.is_complete());
        let of_findings = findings.iter().map(|it| it.severity).filter(|&it| it != Severity::Hint);
        // A comment can silence the error on a false claim, but it stays false.
        let severity = of_findings
            .chain((refuted > 0).then_some(Severity::Error))
            .chain((open > 0 || is_unfinished).then_some(Severity::Information))
            .min();
        Self { proved, refuted, open, severity, text: parts.join(", ") }
    }
}

/// Whether an examination has left a claim open because its time or memory ran out.
pub fn has_open_claim(source: &Source, results: &Results) -> bool {
    let facts = results.facts();
    let mut claims = written(source).into_iter().flat_map(|(_, claims)| claims);
    facts.complete
        && matches!(facts.exhausted, Some(Exhausted::Time | Exhausted::Memory))
        && claims.any(|claim| facts.holds(claim).is_none())
}

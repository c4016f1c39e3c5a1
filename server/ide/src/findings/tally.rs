//! The line that sums up a check: `1 error, 2 warnings, 1 of 2 claims proved`.

use super::{Code, Finding, HangSearch, Severity};
use crate::wording::counted;

/// What a part of the line means for the program, for a front end that has colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mood {
    Bad,
    Doubtful,
    Good,
    Neutral,
}

/// The parts of the line, the worst first. There is always one.
pub fn tally(
    findings: &[Finding],
    claims: usize,
    proved_claims: usize,
    hang_search: &HangSearch,
) -> Vec<(Mood, String)> {
    let count = |severity| findings.iter().filter(|it| it.severity == severity).count() as u64;
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    let open = findings.iter().filter(|it| it.code == Code::Undecided).count() as u64;
    let notes = count(Severity::Information) - open;
    let mut parts = Vec::new();
    parts.extend((errors > 0).then(|| (Mood::Bad, counted(errors, "error"))));
    parts.extend((warnings > 0).then(|| (Mood::Doubtful, counted(warnings, "warning"))));
    parts.extend((open > 0).then(|| (Mood::Doubtful, format!("{open} undecided"))));
    parts.extend(parts.is_empty().then(|| (Mood::Good, "ok".to_owned())));
    parts.extend((notes > 0).then(|| (Mood::Neutral, counted(notes, "note"))));
    if claims > 0 {
        let share =
            if proved_claims == claims { String::new() } else { format!("{proved_claims} of ") };
        parts.push((Mood::Neutral, format!("{share}{} proved", counted(claims as u64, "claim"))));
    }
    if let HangSearch::CutShort(_) = hang_search {
        parts.push((Mood::Neutral, "the search for hangs was cut short".to_owned()));
    }
    parts
}

//! The lenses above a wait that can hang, which has no label to carry them.

use ptso_program::{HANG, Program};
use ptso_syntax::Span;

use super::LensAction;
use crate::findings::{Code, Finding};
use crate::requests::{RunKind, RunRequest};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HangLens {
    pub anchor: Span,
    pub title: &'static str,
    pub action: LensAction,
    /// Names the hang.
    pub request: RunRequest,
}

/// For each hang that was found unasked: its run, and its fences if some are known to help.
pub fn hang_lenses(program: &Program, findings: &[Finding]) -> Vec<HangLens> {
    let is_hang = |finding: &&Finding| {
        matches!(finding.code, Code::Hang | Code::WeakOnly)
            && finding.run.as_ref().is_some_and(|run| program.hanging_waits(&run.0).is_some())
    };
    let mut lenses = Vec::new();
    for finding in findings.iter().filter(is_hang) {
        let (anchor, place) = (finding.span, Some(finding.span.start));
        let request = RunRequest { target: HANG.to_owned(), kind: RunKind::Reach, place };
        let lens = |title, action| HangLens { anchor, title, action, request: request.clone() };
        lenses.push(lens("hang: trace", LensAction::Trace));
        if finding.fences.iter().any(|writes| !writes.is_empty()) {
            lenses.push(lens("insert fences", LensAction::Fence));
        }
    }
    lenses
}

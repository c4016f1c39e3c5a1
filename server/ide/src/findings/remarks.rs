//! The findings that the text alone gives, although it compiles.

use std::cell::LazyCell;

use ptso_program::{Observation, Pc, RemarkKind};
use ptso_syntax::{Error, ErrorCode, Hint, Span};
use rustc_hash::FxHashSet;

use super::{Code, Finding, Severity};
use crate::Source;
use crate::editing::Fixer;

pub(super) fn findings(source: &Source) -> Vec<Finding> {
    let parse = LazyCell::new(|| ptso_syntax::parse(&source.text));
    let watched = LazyCell::new(|| watched_statements(source));
    let mut fixer = None;
    let remarks = source.map.remarks.iter().map(|remark| match remark.kind {
        RemarkKind::OutOfRange => {
            Finding::new(Code::OutOfRange, remark.span, remark.message.clone())
        }
        RemarkKind::ReadThenWrite(statement) => {
            let mut error = Error::new(ErrorCode::TwoAccesses, remark.span, &remark.message);
            error.hints.extend((!watched.contains(&statement)).then_some(Hint::Split(statement)));
            let fixes = fixer.get_or_insert_with(|| Fixer::new(&parse)).fixes(&error);
            Finding { severity: Severity::Hint, fixes, ..Finding::from(&error) }
        }
    });
    remarks.collect()
}

/// The statements of several steps whose label a condition or a cost names. After a split the label
/// would hold for the first steps only, which changes nothing for a claim on that label alone.
fn watched_statements(source: &Source) -> FxHashSet<Span> {
    let (program, map) = (&source.program, &source.map);
    let claimed: FxHashSet<Span> = map.claims.iter().map(|claim| claim.target_span).collect();
    let mentions = map.mentions.iter().filter(|mention| !claimed.contains(&mention.span));
    let labels: FxHashSet<_> = mentions.flat_map(|mention| &mention.targets).collect();
    let mut statements = FxHashSet::default();
    for &label in labels {
        program.target(label).condition.for_each_leaf(&mut |observation| {
            if let Observation::In(process, statement) = *observation {
                statements.insert((process.index(), statement));
            }
        });
    }
    let mut spans = FxHashSet::default();
    for (id, process) in program.processes.iter().enumerate() {
        let code = process.code.iter().enumerate();
        let watched = code.filter(|(_, it)| statements.contains(&(id, it.statement)));
        spans.extend(watched.map(|(pc, _)| map.statement(process.family, Pc::from(pc)).header));
    }
    spans
}

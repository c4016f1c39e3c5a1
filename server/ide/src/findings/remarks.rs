//! The findings that the text alone gives, although it compiles.

use ptso_program::RemarkKind;
use ptso_syntax::{Error, ErrorCode, Hint};

use super::{Code, Finding, Severity};
use crate::{Source, editing};

pub(super) fn findings(source: &Source) -> Vec<Finding> {
    let mut parse = None;
    let remarks = source.map.remarks.iter().map(|remark| match remark.kind {
        RemarkKind::OutOfRange => {
            Finding::new(Code::OutOfRange, remark.span, remark.message.clone())
        }
        RemarkKind::ReadThenWrite(statement) => {
            let mut error = Error::new(ErrorCode::TwoAccesses, remark.span, &remark.message);
            error.hints.push(Hint::Split(statement));
            let fixes = editing::fixes(
                parse.get_or_insert_with(|| ptso_syntax::parse(&source.text)),
                &error,
            );
            Finding { severity: Severity::Hint, fixes, ..Finding::from(&error) }
        }
    });
    remarks.collect()
}

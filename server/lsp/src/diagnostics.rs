//! Findings as the protocol's diagnostics.

use std::collections::HashSet;

use ptso_ide::findings::{Finding, Severity};
use ptso_ide::results::out_of_date;
use ptso_ide::wording;
use ptso_syntax::Span;
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString,
};

use crate::capabilities::Capabilities;
use crate::document::Document;
use crate::drift::Drift;

/// All of them are sent again after each keystroke, and editors slow down with many more.
const MOST_FINDINGS: usize = 400;

/// Errors, then what is known of this text. Until that is complete, the findings of an earlier
/// text fill the gaps, marked as such.
pub fn all(document: &Document, supports: &Capabilities) -> Vec<Diagnostic> {
    let errors: Vec<Finding> = document.errors.iter().map(Finding::from).collect();
    let current = document.current.as_deref();
    let known = current.map_or(&errors[..], |current| current.findings());
    let mut stale = Vec::new();
    if !current.is_some_and(|current| current.state.results.is_complete())
        && let Some(earlier) = &document.earlier
    {
        let renewed: HashSet<_> = known.iter().map(|it| (it.code, it.span.start)).collect();
        stale.extend(earlier.analysed.findings().iter().filter_map(|it| moved(it, &earlier.drift)));
        stale.retain(|finding| !renewed.contains(&(finding.code, finding.span.start)));
    }
    let both = |finding| {
        [Some(diagnostic(finding, document, supports)), dead_code(finding, document, supports)]
    };
    let mut findings: Vec<&Finding> = known.iter().chain(&stale).collect();
    let mut notice = None;
    if findings.len() > MOST_FINDINGS {
        findings.sort_by_key(|finding| finding.severity);
        let rest = findings.split_off(MOST_FINDINGS);
        let count = wording::count(rest.len() as u64);
        notice = Some(Diagnostic {
            range: document.range(rest[0].span),
            severity: Some(DiagnosticSeverity::INFORMATION),
            source: Some("ptso".to_owned()),
            message: format!("too many findings; `ptso check` lists the other {count}"),
            ..Diagnostic::default()
        });
    }
    findings.into_iter().flat_map(both).flatten().chain(notice).collect()
}

/// Notes and fixes are left behind, since they name lines of the earlier text.
fn moved(finding: &Finding, drift: &Drift) -> Option<Finding> {
    let follow = |span: &Span| drift.forward(span.range()).map(Span::from);
    let related = finding.related.iter().filter_map(|(at, text)| Some((follow(at)?, text.clone())));
    Some(Finding {
        span: follow(&finding.span)?,
        message: out_of_date(&finding.message),
        notes: Vec::new(),
        run: None,
        fences: Vec::new(),
        related: related.collect(),
        faded: finding.faded.iter().filter_map(follow).collect(),
        fixes: Vec::new(),
        unfenced: None,
        unrepaired: false,
        unpriced: None,
        traces: Vec::new(),
        ..*finding
    })
}

pub fn diagnostic(finding: &Finding, document: &Document, supports: &Capabilities) -> Diagnostic {
    let severity = match finding.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Information => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    };
    let related = finding.related.iter().map(|(span, message)| DiagnosticRelatedInformation {
        location: Location::new(document.uri.clone(), document.range(*span)),
        message: message.clone(),
    });
    let has_related = supports.related_information && !finding.related.is_empty();
    let is_faded = supports.faded_code && finding.faded.contains(&finding.span);
    let lines = std::iter::once(&finding.message).chain(&finding.notes);
    Diagnostic {
        range: document.range(finding.span),
        severity: Some(severity),
        code: Some(NumberOrString::String(finding.code.as_str().to_owned())),
        source: Some("ptso".to_owned()),
        message: lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
        related_information: has_related.then(|| related.collect()),
        tags: is_faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

/// The protocol fades code only through a diagnostic on it. One for the whole run keeps lists short.
fn dead_code(
    finding: &Finding,
    document: &Document,
    supports: &Capabilities,
) -> Option<Diagnostic> {
    let statements = finding.faded.iter().copied().filter(|&span| span != finding.span);
    let span = statements.reduce(Span::cover).filter(|_| supports.faded_code)?;
    let is_stale = finding.message.ends_with(&out_of_date(""));
    let message = "this code never runs";
    Some(Diagnostic {
        range: document.range(span),
        severity: Some(DiagnosticSeverity::HINT),
        source: Some("ptso".to_owned()),
        message: if is_stale { out_of_date(message) } else { message.to_owned() },
        tags: Some(vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    })
}

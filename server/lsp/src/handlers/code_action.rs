//! `textDocument/codeAction`.

use ptso_ide::editing::Fixer;
use ptso_ide::findings::{Code, Finding};
use ptso_program::ClaimKind;
use ptso_syntax::Span;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionContext, CodeActionKind, CodeActionOrCommand, Command, Position, Range,
};

use super::convert::workspace_edit;
use crate::commands::{self, Argument};
use crate::diagnostics::diagnostic;
use crate::jobs::Kind;
use crate::session::Snapshot;

/// The fixes for everything on the lines of `range`: many editors send only the cursor.
pub fn handle(
    snapshot: &Snapshot,
    range: Range,
    context: &CodeActionContext,
) -> Option<Vec<CodeActionOrCommand>> {
    let covers_fixes = |kind: &CodeActionKind| ["", "quickfix"].contains(&kind.as_str());
    if context.only.as_ref().is_some_and(|kinds| !kinds.iter().any(covers_fixes)) {
        return Some(Vec::new());
    }
    let document = &snapshot.document;
    let (start, end) =
        (Position::new(range.start.line, 0), Position::new(range.end.line, u32::MAX));
    let lines = Span::from(document.text.offsets(Range::new(start, end)));
    let mut fixer = document.parse.as_ref().map(Fixer::new);
    let errors = document.errors.iter().filter(|error| error.span.meets(lines)).map(|error| {
        let fixes = fixer.iter_mut().flat_map(|fixer| fixer.fixes(error));
        Finding { fixes: fixes.collect(), ..error.into() }
    });
    let findings = document.current.iter().flat_map(|current| current.findings());
    let mut findings: Vec<_> =
        errors.chain(findings.filter(|it| it.span.meets(lines)).cloned()).collect();
    let selection = Span::from(document.text.offsets(range));
    findings.sort_by_key(|finding| !finding.span.meets(selection));

    let mut offered: Vec<CodeAction> = Vec::new();
    for action in findings.iter().flat_map(|finding| actions(snapshot, finding)) {
        let is_same = |it: &CodeAction| (&it.edit, &it.command) == (&action.edit, &action.command);
        if !offered.iter().any(is_same) {
            offered.push(action);
        }
    }
    Some(if snapshot.supports().action_literals {
        offered.into_iter().map(Into::into).collect()
    } else {
        offered.into_iter().filter_map(|action| action.command).map(Into::into).collect()
    })
}

fn actions(snapshot: &Snapshot, finding: &Finding) -> Vec<CodeAction> {
    let (document, supports) = (&snapshot.document, snapshot.supports());
    let action = |title: &str| CodeAction {
        title: title.to_owned(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic(finding, document, supports)]),
        ..CodeAction::default()
    };
    let edits = finding.fixes.iter().map(|fix| CodeAction {
        edit: Some(workspace_edit(document, &fix.edits, supports)),
        is_preferred: (supports.preferred_actions && fix.preferred).then_some(true),
        ..action(&fix.title)
    });
    let [fence, trace, check] = follow_ups(snapshot, finding).map(|command| {
        command.map(|it| CodeAction { command: Some(it.clone()), ..action(&it.title) })
    });
    fence.into_iter().chain(edits).chain(trace).chain(check).collect()
}

/// What takes the full budget: a search for fences, the run behind a failed claim, a second try.
fn follow_ups(snapshot: &Snapshot, finding: &Finding) -> [Option<Command>; 3] {
    let command = |title: &str, kind, target, miss| {
        let argument = Argument { uri: snapshot.document.uri.clone(), target, miss };
        commands::command(title.to_owned(), kind, &argument)
    };
    let wants_fences = finding.unfenced.is_some() || finding.unrepaired;
    let fence = (wants_fences && snapshot.supports().apply_edit).then(|| finding.unfenced.clone());
    let trace = counterexample(snapshot, finding);
    let check = "Analyse with the full budget";
    [
        fence.map(|target| command("Insert fences", Kind::Fence, target, false)),
        trace
            .map(|(name, miss)| {
                command("Show a run that breaks the claim", Kind::Trace, Some(name), miss)
            })
            .or_else(|| {
                Some(command(
                    "Show a run that hangs",
                    Kind::Trace,
                    Some(finding.hang.clone()?),
                    false,
                ))
            }),
        finding.needs_budget.then(|| command(check, Kind::Check, None, false)),
    ]
}

/// The target of a failed claim that one run refutes, and whether that run misses it. A claim on a
/// family may hold for some of its members.
fn counterexample(snapshot: &Snapshot, finding: &Finding) -> Option<(String, bool)> {
    let current = snapshot.document.current.as_ref()?;
    let (source, results) = (&current.source, &current.state.results);
    let mut claims = source.map.claims.iter().zip(&source.program.claims);
    let (_, claim) = claims.find(|(place, claim)| {
        finding.code == Code::ExpectFailed
            && place.span == finding.span
            && results.has_counterexample(claim)
    })?;
    Some((source.program.target(claim.target).name.clone(), claim.kind == ClaimKind::Eventually))
}

//! `textDocument/codeAction`.

use ptso_ide::editing::Fixer;
use ptso_ide::findings::{FenceSearch, Finding, Fix, RunOffer, target_runs, weak_target_repairs};
use ptso_syntax::Span;
use tower_lsp_server::ls_types::{
    CodeAction, CodeActionContext, CodeActionKind, CodeActionOrCommand, Position, Range,
};

use super::convert::workspace_edit;
use crate::commands::{self, Argument};
use crate::diagnostics::diagnostic;
use crate::document::Analysed;
use crate::jobs::Kind;
use crate::session::Snapshot;

/// The fixes and runs for everything on the lines of `range`: many editors send only the cursor.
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

    let menu = Menu { snapshot };
    let mut entries: Vec<Entry> = findings.iter().flat_map(|it| menu.of_finding(it)).collect();
    entries.extend(document.current.iter().flat_map(|current| menu.of_targets(current, lines)));
    entries.sort_by_key(|(group, _)| *group);
    let mut offered: Vec<CodeAction> = Vec::new();
    for (_, action) in entries {
        if !offered.iter().any(|other| effect(other) == effect(&action)) {
            offered.push(action);
        }
    }
    Some(if snapshot.supports().action_literals {
        offered.into_iter().map(Into::into).collect()
    } else {
        offered.into_iter().filter_map(|action| action.command).map(Into::into).collect()
    })
}

/// All but the words, which may differ between two offers of the same thing.
fn effect(action: &CodeAction) -> impl PartialEq {
    (&action.edit, action.command.as_ref().map(|it| (&it.command, &it.arguments)))
}

/// In the order of the menu.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Repair,
    Run,
    Retry,
}

type Entry = (Group, CodeAction);

struct Menu<'a> {
    snapshot: &'a Snapshot,
}

impl Menu<'_> {
    fn of_finding(&self, finding: &Finding) -> Vec<Entry> {
        let (document, supports) = (&self.snapshot.document, self.snapshot.supports());
        let search = (finding.unfenced.is_some() || finding.unrepaired).then(|| FenceSearch {
            title: "Insert fences".to_owned(),
            target: finding.unfenced.clone(),
            is_comparison: false,
        });
        let mut entries = Vec::from_iter(search.and_then(|search| self.search(&search)));
        entries.extend(finding.fixes.iter().map(|fix| self.fix(fix)));
        entries.extend(finding.unpriced.as_ref().and_then(|search| self.search(search)));
        entries.extend(finding.traces.iter().map(|offer| self.run(offer)));
        if finding.needs_budget {
            let (title, argument) = ("Analyse with the full budget", Argument::new(document, None));
            entries.push((Group::Retry, command(title, Kind::Check, &argument)));
        }
        let diagnostic = diagnostic(finding, document, supports);
        entries.iter_mut().for_each(|(_, it)| it.diagnostics = Some(vec![diagnostic.clone()]));
        entries
    }

    /// What the labels and targets on these lines offer, with or without a diagnostic.
    fn of_targets(&self, current: &Analysed, lines: Span) -> Vec<Entry> {
        let (facts, source) = (current.state.results.facts(), &current.source);
        let (fixes, searches) = weak_target_repairs(facts, source, lines);
        let fixes = fixes.iter().map(|fix| self.fix(fix));
        let searches = searches.iter().filter_map(|search| self.search(search));
        let runs = target_runs(facts, source, lines);
        fixes.chain(searches).chain(runs.iter().map(|offer| self.run(offer))).collect()
    }

    fn fix(&self, fix: &Fix) -> Entry {
        let (document, supports) = (&self.snapshot.document, self.snapshot.supports());
        let action = CodeAction {
            edit: Some(workspace_edit(document, &fix.edits, supports)),
            is_preferred: (supports.preferred_actions && fix.preferred).then_some(true),
            ..action(&fix.title)
        };
        (Group::Repair, action)
    }

    fn search(&self, search: &FenceSearch) -> Option<Entry> {
        let supports = self.snapshot.supports();
        let argument = Argument {
            choose: supports.questions,
            ..Argument::new(&self.snapshot.document, search.target.clone())
        };
        (supports.apply_edit && (supports.questions || !search.is_comparison))
            .then(|| (Group::Repair, command(&search.title, Kind::Fence, &argument)))
    }

    fn run(&self, offer: &RunOffer) -> Entry {
        let argument = Argument::of_run(&self.snapshot.document, &offer.request);
        (Group::Run, command(&offer.title, Kind::Trace, &argument))
    }
}

fn action(title: &str) -> CodeAction {
    let (title, kind) = (title.to_owned(), Some(CodeActionKind::QUICKFIX));
    CodeAction { title, kind, ..CodeAction::default() }
}

fn command(title: &str, kind: Kind, argument: &Argument) -> CodeAction {
    CodeAction {
        command: Some(commands::command(title.to_owned(), kind, argument)),
        ..action(title)
    }
}

//! `textDocument/codeLens`.

use ptso_ide::results::{self, HangLens, Lens, LensAction, LensState, Measure, Running};
use tower_lsp_server::ls_types::CodeLens;

use crate::commands::{self, Argument};
use crate::jobs::{JobId, Kind, Task};
use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot) -> Option<Vec<CodeLens>> {
    let Snapshot { document, settings, jobs, progress, .. } = snapshot;
    let Some(shown) = snapshot.shown() else { return Some(Vec::new()) };
    let running: Vec<_> = jobs.iter().filter_map(running).collect();
    let state = LensState { running: &running, last_values: &document.last_lens_values };
    let kind_of = |action| {
        let (kind, is_wanted) = match action {
            LensAction::Ask(Measure::Reach) => (Kind::Reach, settings.reach_lens),
            LensAction::Ask(Measure::Cost) => (Kind::Cost, settings.cost_lens),
            LensAction::Trace => (Kind::Trace, settings.trace_lens),
            LensAction::Fence => {
                (Kind::Fence, settings.fence_lens && snapshot.supports().apply_edit)
            }
        };
        is_wanted.then_some(kind)
    };
    let command = |title, kind, argument| {
        let choose = kind == Kind::Fence && snapshot.supports().questions;
        commands::command(title, kind, &Argument { choose, ..argument })
    };
    let of_target = |lens: Lens<JobId>| {
        let (kind, range) = (kind_of(lens.action)?, document.range(shown.name(lens.anchor)?));
        let command = match lens.cancels {
            Some(id) => commands::cancel_command(lens.title, id),
            None => command(lens.title, kind, Argument::new(document, Some(lens.target))),
        };
        Some(CodeLens { range, command: Some(command), data: None })
    };
    let of_hang = |lens: HangLens| {
        let argument = Argument::of_run(document, &lens.request);
        let command = command(lens.title.to_owned(), kind_of(lens.action)?, argument);
        Some(CodeLens { range: document.range(lens.anchor), command: Some(command), data: None })
    };
    let progress = |job| progress.get(&job).cloned().unwrap_or_default();
    let targets = results::lenses_with(&shown.view, &state, progress).into_iter();
    let hangs = (document.current.iter())
        .flat_map(|current| results::hang_lenses(&current.source.program, current.findings()));
    Some(targets.filter_map(of_target).chain(hangs.filter_map(of_hang)).collect())
}

fn running((job, task): &(JobId, Task)) -> Option<Running<JobId>> {
    let action = match task.kind {
        Kind::Reach => LensAction::Ask(Measure::Reach),
        Kind::Cost => LensAction::Ask(Measure::Cost),
        Kind::Trace => LensAction::Trace,
        Kind::Fence => LensAction::Fence,
        Kind::Background | Kind::Check | Kind::Report | Kind::Hover => return None,
    };
    Some(Running { job: *job, action, target: task.target.clone()? })
}

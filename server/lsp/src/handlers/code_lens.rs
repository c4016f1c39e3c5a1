//! `textDocument/codeLens`.

use ptso_ide::results::{self, Lens, LensAction, LensState, Measure, Running};
use tower_lsp_server::ls_types::CodeLens;

use crate::commands::{self, Argument};
use crate::jobs::{JobId, Kind, Task};
use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot) -> Option<Vec<CodeLens>> {
    let Snapshot { document, settings, jobs, progress, .. } = snapshot;
    let Some(shown) = snapshot.shown() else { return Some(Vec::new()) };
    let running: Vec<_> = jobs.iter().filter_map(running).collect();
    let state = LensState { running: &running, last_values: &document.last_lens_values };
    let convert = |lens: Lens<JobId>| {
        let (kind, is_wanted) = match lens.action {
            LensAction::Ask(Measure::Reach) => (Kind::Reach, settings.reach_lens),
            LensAction::Ask(Measure::Cost) => (Kind::Cost, settings.cost_lens),
            LensAction::Trace => (Kind::Trace, settings.trace_lens),
            LensAction::Fence => {
                (Kind::Fence, settings.fence_lens && snapshot.supports().apply_edit)
            }
        };
        let range = document.range(shown.name(lens.anchor).filter(|_| is_wanted)?);
        let choose = kind == Kind::Fence && snapshot.supports().questions;
        let argument = Argument { choose, ..Argument::new(document, Some(lens.target)) };
        let command = match lens.cancels {
            Some(id) => commands::cancel_command(lens.title, id),
            None => commands::command(lens.title, kind, &argument),
        };
        Some(CodeLens { range, command: Some(command), data: None })
    };
    let progress = |job| progress.get(&job).cloned().unwrap_or_default();
    Some(
        results::lenses_with(&shown.view, &state, progress)
            .into_iter()
            .filter_map(convert)
            .collect(),
    )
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

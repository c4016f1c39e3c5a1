//! `ptso.fence`.

use std::sync::Arc;

use ptso_engine::minimal_fences;
use ptso_ide::{fences, targets};

use super::Order;
use crate::handlers::convert::workspace_edit;
use crate::jobs::Job;

pub async fn run(order: &Order<'_>, job: Job) {
    let source = Arc::clone(&order.analysed.source);
    let forbidden = targets::any_of(&source.program, &order.targets);
    let options = order.options(&job);
    let found = job.compute(move || minimal_fences(&source.program, &forbidden, &options)).await;
    let Some(found) = found.filter(|_| !job.is_cancelled()) else { return };
    drop(job);
    let Some((document, analysed)) = order.latest() else { return };
    let (editor, name) = (&order.session.editor, &order.name);
    match (found.sets.first(), found.exhausted) {
        (None, Some(exhausted)) => order.tell_shortage(exhausted),
        (None, None) => order.tell(format!("No fence can help: {name} is reachable under SC too.")),
        (Some(writes), _) if writes.is_empty() => {
            order.tell(format!("No fence is needed: {name} is unreachable."));
        }
        (Some(writes), _) => {
            let edits = fences::edits(&analysed.source, writes);
            let edit = workspace_edit(&document, &edits, editor.supports());
            if !editor.client.apply_edit(edit).await.is_ok_and(|answer| answer.applied) {
                let fences = fences::describe(&analysed.source, writes);
                order.tell(format!("The editor did not insert {fences}."));
            }
        }
    }
}

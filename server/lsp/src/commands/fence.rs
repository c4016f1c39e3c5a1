//! `ptso.fence`.

use std::sync::Arc;

use ptso_ide::requests::{FenceOutcome, find_fences};
use ptso_ide::{Budget, fences, targets};

use super::Order;
use crate::handlers::convert::workspace_edit;
use crate::jobs::Job;

pub async fn run(order: &Order<'_>, job: Job) {
    let source = Arc::clone(&order.analysed.source);
    let forbidden = targets::any_of(&source.program, &order.targets);
    let options = order.options(&job);
    let search = move || find_fences(&source.program, &forbidden, &Budget::new(options));
    let found = job.compute(search).await;
    let Some(found) = found.filter(|_| !job.is_cancelled()) else { return };
    drop(job);
    let Some((document, analysed)) = order.latest() else { return };
    let (editor, name) = (&order.session.editor, &order.name);
    match &found {
        FenceOutcome::Incomplete(exhausted) => order.tell_shortage(*exhausted),
        FenceOutcome::Unnecessary
        | FenceOutcome::ReachableUnderSc(_)
        | FenceOutcome::ReachableWhenFenced(_) => order.tell(found.sentence(name)),
        FenceOutcome::Sets(sets, _) => {
            let writes = &sets[0];
            let edits = fences::edits(&analysed.source, writes);
            let edit = workspace_edit(&document, &edits, editor.supports());
            if !editor.client.apply_edit(edit).await.is_ok_and(|answer| answer.applied) {
                let fences = fences::describe(&analysed.source, writes);
                order.tell(format!("The editor did not insert {fences}."));
            }
        }
    }
}

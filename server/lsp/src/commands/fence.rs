//! `ptso.fence`.

use ptso_ide::requests::{FenceOutcome, find_fences};
use ptso_ide::{fences, targets};

use super::Order;
use crate::handlers::convert::workspace_edit;
use crate::jobs::Job;

pub async fn run(order: &Order<'_>, job: Job) {
    let forbidden = targets::any_of(&order.analysed.source.program, &order.targets);
    let Some(found) = order.compute(&job, move |it| find_fences(it, &forbidden)).await else {
        return;
    };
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

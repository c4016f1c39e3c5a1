//! `ptso.fence`.

use std::time::Duration;

use ptso_ide::requests::{FenceOutcome, brings_hang, find_fences, find_repairs};
use ptso_ide::{Budget, fences};

use super::Order;
use crate::handlers::convert::workspace_edit;
use crate::jobs::Job;

/// Whether the fences bring a hang is only a note on them, and the user is waiting.
const TIME_FOR_HANGS: Duration = Duration::from_secs(2);

pub async fn run(order: &Order<'_>, job: Job) {
    let forbidden = order.condition.clone();
    let search = order.compute(&job, move |analyser| {
        let budget = Budget::new(analyser.options().clone());
        let Some(forbidden) = forbidden else { return (find_repairs(analyser), false) };
        let found = find_fences(analyser, &forbidden);
        let FenceOutcome::Sets(sets, _) = &found else { return (found, false) };
        let has_new_hang =
            brings_hang(&analyser.with(budget.at_most(TIME_FOR_HANGS)), &sets[..1]) == [Some(true)];
        (found, has_new_hang)
    });
    let Some((found, has_new_hang)) = search.await else { return };
    drop(job);
    let Some((document, analysed)) = order.latest() else { return };
    let editor = &order.session.editor;
    match (&found, found.sets().first().filter(|writes| !writes.is_empty())) {
        (FenceOutcome::Incomplete(exhausted), _) => order.tell_shortage(*exhausted),
        (_, None) if order.condition.is_none() => order.tell(found.sentence_on_claims()),
        (_, None) => order.tell(found.sentence(&order.name)),
        (_, Some(writes)) => {
            let edits = fences::edits(&analysed.source, writes);
            let edit = workspace_edit(&document, &edits, editor.supports());
            let fences = fences::describe(&analysed.source, writes);
            if !editor.client.apply_edit(edit).await.is_ok_and(|answer| answer.applied) {
                order.tell(format!("The editor did not insert {fences}."));
            } else if has_new_hang {
                order.tell(format!("With {fences}, a wait can hang that could not before."));
            }
        }
    }
}

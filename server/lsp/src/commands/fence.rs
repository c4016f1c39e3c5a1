//! `ptso.fence`.

use ptso_ide::fences;
use ptso_ide::requests::{FenceChoices, FenceOutcome};
use tower_lsp_server::ls_types::{MessageActionItem, MessageType};

use super::Order;
use crate::handlers::convert::workspace_edit;
use crate::jobs::Job;

pub async fn run(order: &Order<'_>, job: Job) {
    let (forbidden, editor) = (order.condition.clone(), &order.session.editor);
    let can_choose = order.offers_choice;
    let search =
        order.compute(&job, move |it| FenceChoices::find(it, forbidden.as_ref(), can_choose));
    let Some(found) = search.await else { return };
    let Some((_, analysed)) = order.once_compiled(&job).await else { return };
    drop(job);
    let choices = found.describe(&analysed.source);
    let chosen = match (&found.outcome, &choices[..]) {
        (FenceOutcome::Incomplete(exhausted), _) => return order.tell_shortage(*exhausted),
        (outcome, []) if order.condition.is_none() => {
            return order.tell(outcome.sentence_on_claims());
        }
        (outcome, []) => return order.tell(outcome.sentence(&order.name)),
        (_, [only]) => only,
        (_, several) => match choose(order, several.iter().map(|it| it.words.as_str())).await {
            Some(index) => &several[index],
            None => return,
        },
    };
    let Some((document, analysed)) = order.latest() else {
        return order
            .tell(format!("{}: the program has changed, so none is inserted.", order.heading()));
    };
    let edit = workspace_edit(
        &document,
        &fences::edits(&analysed.source, chosen.writes),
        editor.supports(),
    );
    let fences = fences::describe(&analysed.source, chosen.writes);
    if !editor.client.apply_edit(edit).await.is_ok_and(|answer| answer.applied) {
        order.tell(format!("The editor did not insert {fences}."));
    } else if chosen.brings_hang {
        order.tell(format!("With {fences}, a wait can hang that could not before."));
    }
}

/// The index of the user's choice. Buttons are too narrow for the words, so they hold numbers.
async fn choose(order: &Order<'_>, choices: impl Iterator<Item = &str>) -> Option<usize> {
    let numbered: Vec<String> =
        choices.zip(1..).map(|(words, n)| format!("({n}) {words}")).collect();
    let message = format!("{}: {}.", order.heading(), numbered.join("; "));
    let button = |number| MessageActionItem {
        title: format!("Insert ({number})"),
        properties: Default::default(),
    };
    let buttons: Vec<_> = (1..=numbered.len()).map(button).collect();
    let client = &order.session.editor.client;
    let answer = client.show_message_request(MessageType::INFO, message, Some(buttons.clone()));
    let answer = answer.await.ok()??;
    buttons.iter().position(|button| button.title == answer.title)
}

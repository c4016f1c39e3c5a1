//! Works out the reach probability of a statement when it is hovered over.

use std::sync::Arc;
use std::time::Duration;

use ptso_ide::results::StatementQuestion;
use tokio::time::timeout;
use tower_lsp_server::ls_types::TextDocumentPositionParams;

use crate::jobs::{JobId, Kind, Task};
use crate::session::Session;
use crate::uri::DocumentKey;

/// How long a hover waits for its answer, if the background analysis has settled the program.
const PATIENCE: Duration = Duration::from_secs(1);
/// Otherwise the answer is unlikely to come soon, and would hold up the rest of the hover.
const PATIENCE_WHEN_LARGE: Duration = Duration::from_millis(15);

/// Starts the work unless it is done or running, and waits a little. It goes on after that, so a
/// later hover finds its answer.
pub async fn prepare(session: &Arc<Session>, place: &TextDocumentPositionParams) {
    if let Some((job, patience)) = start(session, place) {
        let _ = timeout(patience, session.jobs.ended(job)).await;
    }
}

fn start(session: &Arc<Session>, place: &TextDocumentPositionParams) -> Option<(JobId, Duration)> {
    let key = DocumentKey::of(&place.text_document.uri);
    let document = session.document(&key)?;
    let analysed = document.current.clone()?;
    let (source, results) = (&analysed.source, &analysed.state.results);
    let question = StatementQuestion::at(source, document.text.offset(place.position))
        .filter(|question| !question.is_answered(results))?;
    let is_settled = results.is_complete() && results.facts().exhausted.is_none();
    let patience = if is_settled { PATIENCE } else { PATIENCE_WHEN_LARGE };

    // Only the last statement that the pointer has rested on is still of interest.
    let title = question.title(source);
    for (id, task) in session.jobs.on(&key).into_iter().filter(|(_, it)| it.kind == Kind::Hover) {
        if task.title == title {
            return Some((id, patience));
        }
        session.jobs.cancel(id);
    }
    let task = Task { uri: document.uri.clone(), kind: Kind::Hover, title, target: None };
    let (job, settings, language) = (session.jobs.start(task), session.settings(), source.language);
    let options = settings.background_options(job.cancel_flag());
    let work = session.on_analyser(&analysed, options, move |analyser, _| {
        question.ask(analyser, language, settings.precision)
    });
    let (id, session) = (job.id(), Arc::clone(session));
    tokio::spawn(async move {
        if let Some(answers) = job.run(work, |()| ()).await.flatten() {
            session.learn(&analysed.record, |results| results.add_statement(answers));
        }
    });
    Some((id, patience))
}

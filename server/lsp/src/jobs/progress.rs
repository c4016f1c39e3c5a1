//! Shows one job in the client's own progress display.

use tokio::sync::watch;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::notification::Progress;
use tower_lsp_server::ls_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::JobId;
use crate::transport::Outbox;

pub fn token(id: JobId) -> ProgressToken {
    ProgressToken::String(format!("ptso/{}", id.0))
}

/// Runs until the job drops its end of `detail`.
pub async fn show(
    client: Client,
    outbox: Outbox,
    id: JobId,
    title: String,
    mut detail: watch::Receiver<Option<String>>,
) {
    if client.create_work_done_progress(token(id)).await.is_err() {
        return;
    }
    let send = |value| {
        let value = ProgressParamsValue::WorkDone(value);
        outbox.notify::<Progress>(ProgressParams { token: token(id), value });
    };
    let (cancellable, percentage) = (Some(true), None);
    let message = detail.borrow_and_update().clone();
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
        title,
        cancellable,
        message,
        percentage,
    }));
    while detail.changed().await.is_ok() {
        let message = detail.borrow_and_update().clone();
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message, percentage }));
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
}

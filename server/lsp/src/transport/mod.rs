//! Carries messages between standard input and output and the service.
//!
//! This stands in for `tower_lsp_server::Server`, which stops reading after one malformed message
//! and lets a few slow requests hold up all others.

mod inbox;
mod message;
mod outbox;
mod params;
mod spelling;

use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::time::Duration;

use futures_util::{FutureExt, SinkExt, StreamExt, poll};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tower_lsp_server::jsonrpc::{Error, Request, Response};
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

use inbox::Inbox;
use message::Message;
pub use outbox::Outbox;

/// How long answers that are under way may hold up the exit.
pub const GRACE: Duration = Duration::from_millis(250);

/// Serves until `exit` or the end of the input.
pub async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    outbox: &Outbox,
) -> ExitCode {
    let (requests, mut responses) = socket.split();
    let forward = outbox.clone();
    tokio::spawn(requests.for_each(move |request| {
        forward.send(&request);
        std::future::ready(())
    }));

    let mut inbox = Inbox::of_standard_input();
    let mut unanswered = JoinSet::new();
    let mut was_shut_down = false;
    let mut status = ExitCode::SUCCESS;
    while let Some(message) = inbox.next().await {
        match message {
            Message::Call(request) if request.method() == "exit" => {
                status = if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE };
                break;
            }
            Message::Call(request) => {
                was_shut_down |= request.method() == "shutdown";
                let request = mend(request, outbox);
                // A handler runs up to its first `await` before the next message is looked at, so
                // edits apply in order and a query sees the text that it was asked about.
                let mut answer = Box::pin(answer(&mut service, request, outbox.clone()));
                if poll!(&mut answer).is_pending() {
                    unanswered.spawn(answer);
                }
            }
            Message::Response(response) => drop(responses.send(response).await),
            Message::Malformed(error) => outbox.send(&error),
        }
        while unanswered.try_join_next().is_some() {}
        // Lets results through even while the client keeps the inbox full.
        tokio::task::yield_now().await;
    }
    let _ = service.inner().shutdown().await;
    let _ = timeout(GRACE, unanswered.join_all()).await;
    status
}

/// Makes a call fit the protocol's types. This waits for the call's turn, because the answers to
/// earlier calls must not yet see the spelling that a `didOpen` brings.
fn mend(request: Request, outbox: &Outbox) -> Request {
    let (method, id, params) = request.into_parts();
    let mut mended = Request::build(method.clone());
    if let Some(mut params) = params::trim(&method, params) {
        outbox.spellings.escape(&method, &mut params);
        mended = mended.params(params);
    }
    if let Some(id) = id {
        mended = mended.id(id);
    }
    mended.finish()
}

fn answer<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
) -> impl Future<Output = ()> + use<S> {
    let id = request.id().cloned();
    let call = AssertUnwindSafe(service.call(request)).catch_unwind();
    async move {
        // The service keeps silent about unknown `$/` requests, which the protocol wants refused.
        let error = match call.await {
            Ok(Ok(Some(response))) => return outbox.send(&response),
            Ok(_) => Error::method_not_found(),
            Err(_panic) => Error::internal_error(),
        };
        if let Some(id) = id {
            outbox.send(&Response::from_error(id, error));
        }
    }
}

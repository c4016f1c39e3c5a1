//! The queue of incoming messages.

use std::{io, thread};

use ptso_framing::Frame;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::Request;
use tower_lsp_server::ls_types::TextDocumentContentChangeEvent;
use tower_lsp_server::ls_types::notification::{DidChangeTextDocument, Notification};

use super::message::Message;

pub struct Inbox {
    queue: mpsc::Receiver<Message>,
    peeked: Option<Message>,
}

impl Inbox {
    /// Reads on a thread that nobody joins, since a read of standard input cannot be stopped.
    pub fn of_standard_input() -> Self {
        let (sender, queue) = mpsc::channel(64);
        thread::spawn(move || {
            let mut input = io::stdin().lock();
            while let Ok(Some(frame)) = ptso_framing::read(&mut input) {
                let message = match frame {
                    Frame::Body(body) => Message::decode(&body),
                    Frame::Garbage => Message::unreadable(),
                };
                if sender.blocking_send(message).is_err() {
                    break;
                }
            }
        });
        Self { queue, peeked: None }
    }

    /// Edits to one document that are already waiting come as one, so that the server never falls
    /// behind the typing by more than one compilation.
    pub async fn next(&mut self) -> Option<Message> {
        let first = match self.peeked.take() {
            Some(message) => message,
            None => self.queue.recv().await?,
        };
        let Some(mut edits) = (!self.queue.is_empty()).then(|| as_edits(&first)).flatten() else {
            return Some(first);
        };
        while let Ok(message) = self.queue.try_recv() {
            let uri = &edits.text_document.uri;
            let Some(more) = as_edits(&message).filter(|it| it.text_document.uri == *uri) else {
                self.peeked = Some(message);
                break;
            };
            edits.text_document = more.text_document;
            edits.content_changes.extend(more.content_changes);
        }
        let merged = Request::build(DidChangeTextDocument::METHOD).params(json!(edits));
        Some(Message::Call(merged.finish()))
    }
}

/// The parameters of `didChange`, with a URI that need not be valid yet.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Edits {
    text_document: EditedDocument,
    content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Serialize, Deserialize)]
struct EditedDocument {
    uri: String,
    version: i32,
}

fn as_edits(message: &Message) -> Option<Edits> {
    match message {
        Message::Call(call)
            if call.method() == DidChangeTextDocument::METHOD && call.id().is_none() =>
        {
            Deserialize::deserialize(call.params()?).ok()
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_neighbouring_edits_of_one_document_are_merged() {
        let (sender, queue) = mpsc::channel(8);
        for (version, uri) in ["a:1", "a:1", "a:é", "", "a:é", "a:é"].into_iter().enumerate() {
            let method = if uri.is_empty() { "other" } else { DidChangeTextDocument::METHOD };
            let document = json!({"uri": uri, "version": version});
            let params = json!({"textDocument": document, "contentChanges": [{"text": version.to_string()}]});
            sender.try_send(Message::Call(Request::build(method).params(params).finish())).unwrap();
        }
        drop(sender);
        let (mut inbox, mut seen) = (Inbox { queue, peeked: None }, Vec::new());
        while let Some(message) = inbox.next().await {
            seen.push(as_edits(&message).map_or("other".to_owned(), |edits| {
                let texts: String = edits.content_changes.into_iter().map(|it| it.text).collect();
                format!("{texts} as {}", edits.text_document.version)
            }));
        }
        assert_eq!(seen, ["01 as 1", "2 as 2", "other", "45 as 5"]);
    }
}

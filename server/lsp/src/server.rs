//! Sends each method of the protocol to its handler.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};

use crate::editor::Editor;
use crate::handlers::*;
use crate::pages::{DidCloseHtmlParams, TraceText, TraceTextParams};
use crate::session::{Session, Snapshot};
use crate::transport::Outbox;
use crate::uri::DocumentKey;
use crate::{commands, statements};

pub struct Server(Arc<Session>);

pub fn service(outbox: Outbox) -> (LspService<Server>, ClientSocket) {
    LspService::build(|client| Server(Arc::new(Session::new(Editor::new(client, outbox)))))
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .custom_method("ptso/didCloseHtml", Server::did_close_html)
        .custom_method("ptso/traceText", Server::trace_text)
        .custom_method("ptso/didCloseTrace", Server::did_close_trace)
        .finish()
}

impl Server {
    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.0.jobs.cancel_progress(&params.token);
    }

    async fn did_close_html(&self, params: DidCloseHtmlParams) {
        self.0.pages.close(&params);
    }

    async fn trace_text(&self, params: TraceTextParams) -> Result<Option<TraceText>> {
        let document = self.0.document(&DocumentKey::of(&params.text_document.uri));
        Ok(document.and_then(|document| self.0.pages.trace_text(&document, params.width)))
    }

    async fn did_close_trace(&self, params: DidCloseTextDocumentParams) {
        self.0.pages.close_trace(&DocumentKey::of(&params.text_document.uri));
    }

    /// A query about one position, which the handler gets as an offset.
    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        handler: impl FnOnce(&Snapshot, usize) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let TextDocumentPositionParams { text_document, position } = place;
        let handler = move |it: &Snapshot| handler(it, it.document.text.offset(position));
        self.0.query(&text_document.uri, handler).await
    }
}

impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        Ok(initialize::handle(&self.0, params))
    }

    async fn initialized(&self, _: InitializedParams) {
        configuration::subscribe(&self.0).await;
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.jobs.cancel_all();
        self.0.documents.clear();
        self.0.viewer.remove_files();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        configuration::changed(&self.0, params.settings).await;
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        did_open::handle(&self.0, params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        did_change::handle(&self.0, &params);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.0.close(&DocumentKey::of(&params.text_document.uri));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.0, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        statements::prepare(&self.0, &params.text_document_position_params).await;
        self.at(params.text_document_position_params, hover::handle).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let uri = params.text_document.uri;
        self.0.let_analysis_finish(&uri, self.0.editor.supports().lens_refresh).await;
        self.0.query(&uri, code_lens::handle).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let uri = params.text_document.uri;
        self.0.let_analysis_finish(&uri, self.0.editor.supports().hint_refresh).await;
        self.0.query(&uri, move |snapshot| inlay_hint::handle(snapshot, params.range)).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let CodeActionParams { text_document, range, context, .. } = params;
        self.0.query(&text_document.uri, move |it| code_action::handle(it, range, &context)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, completion::handle).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, signature_help::handle).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, definition::handle).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let ReferenceParams { text_document_position: place, context, .. } = params;
        self.at(place, move |snapshot, offset| references::handle(snapshot, offset, context)).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, document_highlight::handle).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, rename::prepare).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let RenameParams { text_document_position: place, new_name, .. } = params;
        self.at(place, move |it, offset| rename::handle(it, offset, &new_name)).await?.transpose()
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.0.query(&params.text_document.uri, document_symbol::handle).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.0.query(&params.text_document.uri, folding_range::handle).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.0.query(&params.text_document.uri, semantic_tokens::handle).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.0.query(&params.text_document.uri, formatting::handle).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let DocumentRangeFormattingParams { text_document, range, .. } = params;
        self.0.query(&text_document.uri, move |it| formatting::handle_range(it, range)).await
    }
}

#[cfg(test)]
mod tests {
    use std::io::{self, Read};

    use super::*;
    use crate::jobs::{Kind, Task};

    /// No text makes the engine panic, so this cannot be shown from outside.
    #[tokio::test]
    async fn a_panic_in_an_analysis_becomes_one_message() {
        let (mut written, output) = io::pipe().unwrap();
        let (service, _) = service(Outbox::new(output));
        let uri = "untitled:1".parse().unwrap();
        let task = Task { uri, kind: Kind::Background, title: String::new(), target: None };
        let job = service.inner().0.jobs.start(task);
        // More panics than there are threads, to show that none is lost.
        for _ in 0..10 {
            assert_eq!(job.compute::<u8>(|| panic!("node {} is missing", 7)).await, None);
        }
        assert_eq!(job.compute(|| 42).await, Some(42));

        drop((job, service));
        let mut messages = String::new();
        written.read_to_string(&mut messages).unwrap();
        assert_eq!(messages.matches("window/showMessage").count(), 1);
        assert!(messages.contains("bug in ptso: node 7 is missing"), "{messages}");
    }
}

//! What the client says that it supports. The server uses nothing else.

use serde_json::Value;

use crate::text::Encoding;

#[derive(Clone, Debug, Default)]
pub struct Capabilities {
    pub encoding: Encoding,
    pub configuration: bool,
    pub register_configuration: bool,
    pub apply_edit: bool,
    pub versioned_edits: bool,
    pub lens_refresh: bool,
    pub hint_refresh: bool,
    pub progress: bool,
    pub show_document: bool,
    /// It can put a question with several answers to the user.
    pub questions: bool,
    pub related_information: bool,
    pub faded_code: bool,
    pub diagnostic_versions: bool,
    pub markdown_hover: bool,
    pub markdown_signatures: bool,
    /// A parameter can be given by its place in the signature, and not only by its text.
    pub parameter_offsets: bool,
    pub snippets: bool,
    /// Kinds beyond those of the protocol's first version.
    pub all_completion_kinds: bool,
    pub symbol_tree: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub prepare_rename: bool,
    pub folding_limit: Option<usize>,
    pub token_types: Vec<String>,
    pub token_modifiers: Vec<String>,
    pub status: bool,
    pub html: bool,
    /// It takes news of a page that it shows, and says when it closes one.
    pub live_html: bool,
    /// It asks for the text of a trace, at the width of its window.
    pub trace_text: bool,
}

impl Capabilities {
    /// Reads the client's own JSON, so that a value which we do not know costs no other.
    pub fn of(client: &Value) -> Self {
        let get = |path: &str| path.split('.').fold(client, |value, key| &value[key]);
        let has = |path: &str| get(path) == true;
        let list = |path: &str| get(path).as_array().map_or(&[][..], Vec::as_slice);
        let names = |path: &str| list(path).iter().filter_map(Value::as_str).map(String::from);
        let encoding = names("general.positionEncodings").find_map(|name| match name.as_str() {
            "utf-8" => Some(Encoding::Utf8),
            "utf-16" => Some(Encoding::Utf16),
            "utf-32" => Some(Encoding::Utf32),
            _ => None,
        });
        let prefers_markdown = |path: &str| {
            let format = names(path).find(|name| name == "markdown" || name == "plaintext");
            format.as_deref() == Some("markdown")
        };
        let signatures = |key| format!("textDocument.signatureHelp.signatureInformation.{key}");
        Self {
            encoding: encoding.unwrap_or_default(),
            configuration: has("workspace.configuration"),
            register_configuration: has("workspace.didChangeConfiguration.dynamicRegistration"),
            apply_edit: has("workspace.applyEdit"),
            versioned_edits: has("workspace.workspaceEdit.documentChanges"),
            lens_refresh: has("workspace.codeLens.refreshSupport"),
            hint_refresh: has("workspace.inlayHint.refreshSupport"),
            progress: has("window.workDoneProgress"),
            show_document: has("window.showDocument.support"),
            questions: get("window.showMessage").is_object(),
            related_information: has("textDocument.publishDiagnostics.relatedInformation"),
            faded_code: list("textDocument.publishDiagnostics.tagSupport.valueSet")
                .contains(&1.into()),
            diagnostic_versions: has("textDocument.publishDiagnostics.versionSupport"),
            markdown_hover: prefers_markdown("textDocument.hover.contentFormat"),
            markdown_signatures: prefers_markdown(&signatures("documentationFormat")),
            parameter_offsets: has(&signatures("parameterInformation.labelOffsetSupport")),
            snippets: has("textDocument.completion.completionItem.snippetSupport"),
            all_completion_kinds: !list("textDocument.completion.completionItemKind.valueSet")
                .is_empty(),
            symbol_tree: has("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"),
            action_literals: get("textDocument.codeAction.codeActionLiteralSupport").is_object(),
            preferred_actions: has("textDocument.codeAction.isPreferredSupport"),
            prepare_rename: has("textDocument.rename.prepareSupport"),
            folding_limit: get("textDocument.foldingRange.rangeLimit").as_u64().map(|n| n as usize),
            token_types: names("textDocument.semanticTokens.tokenTypes").collect(),
            token_modifiers: names("textDocument.semanticTokens.tokenModifiers").collect(),
            status: has("experimental.ptso.status"),
            html: has("experimental.ptso.html"),
            live_html: has("experimental.ptso.liveHtml"),
            trace_text: has("experimental.ptso.traceText"),
        }
    }
}

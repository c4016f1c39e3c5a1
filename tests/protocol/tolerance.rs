//! Values from a later protocol or another server, and the ways to write "no parameters".

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::{Client, capabilities, patient};
use crate::file::items;

#[test]
fn an_unknown_capability_costs_none_of_the_known_ones() {
    let expected = Client::new().server.clone();
    for (path, value) in [
        ("textDocument.hover.contentFormat", json!(["asciidoc", "markdown", "plaintext"])),
        ("textDocument.completion.completionItem.documentationFormat", json!(["html"])),
        (
            "textDocument.completion.completionItem.insertTextModeSupport",
            json!({"valueSet": ["x"]}),
        ),
        ("textDocument.signatureHelp.signatureInformation.documentationFormat", json!(["html"])),
        ("textDocument.foldingRange.foldingRangeKind.valueSet", json!(["comment", "proof"])),
        ("textDocument.foldingRange.rangeLimit", json!(-1)),
        ("textDocument.publishDiagnostics.tagSupport.valueSet", json!(["faded", 1, 99])),
        ("textDocument.semanticTokens.requests", json!({"full": "lazily"})),
        ("workspace.workspaceEdit.resourceOperations", json!(["create", "copy"])),
        ("workspace.workspaceEdit.failureHandling", json!("retry")),
        ("window.workDoneProgress", json!({"later": true})),
        ("general", json!([])),
    ] {
        let mut client = Client::supporting(path, value);
        assert_eq!(client.server, expected, "{path}");
        let file = client.open_settled(DEKKER);
        let hover = client.request("textDocument/hover", file.at("clash"));
        assert_eq!(hover["contents"]["kind"], "markdown", "{path}");
    }
}

#[test]
fn the_first_known_hover_format_is_used() {
    let formats = json!(["asciidoc", "plaintext", "markdown"]);
    let mut client = Client::supporting("textDocument.hover.contentFormat", formats);
    let file = client.open_settled(DEKKER);
    let hover = client.request("textDocument/hover", file.at("clash"));
    assert_eq!(hover["contents"]["kind"], "plaintext");
}

#[test]
fn the_rest_of_initialize_may_hold_anything() {
    let mut options = patient();
    options["lenses"] = json!({"cost": false, "trace": false});
    let mut client = Client::initialized(json!({
        "capabilities": capabilities(),
        "initializationOptions": options,
        "trace": "compact",
        "processId": -1,
        "clientInfo": {"version": 2},
        "workspaceFolders": {},
    }));
    client.notify("$/setTrace", json!({"value": "compact"}));
    let file = client.open_settled(DEKKER);
    assert_eq!(client.lenses(&file, "clash").len(), 1);
}

#[test]
fn unknown_values_in_a_request_do_not_change_its_answer() {
    let mut client = Client::new();
    let file = client.open_settled(&format!("{DEKKER}\n\n\n"));
    let range = file.range(file.find("target clash"));
    let foreign = json!({
        "range": range,
        "message": {"kind": "markdown", "value": "Another server says so."},
        "severity": "fatal",
        "tags": ["new"],
        "codeDescription": {"href": "see the manual"},
        "relatedInformation": [{"location": {"uri": "file:///a b", "range": range}, "message": ""}],
    });
    let kinds = json!(["later", 7, "quickfix"]);
    let actions = json!({"diagnostics": [foreign], "triggerKind": "idle", "only": kinds});
    let options = json!({"tabSize": 2, "insertSpaces": "auto", "rulers": [80]});
    for (method, field, odd) in [
        ("textDocument/completion", "context", json!({"triggerKind": 99})),
        ("textDocument/completion", "context", json!({"triggerKind": "idle"})),
        ("textDocument/codeAction", "context", actions),
        ("textDocument/formatting", "options", options),
        ("textDocument/documentSymbol", "workDoneToken", json!(1_u64 << 40)),
        ("textDocument/documentSymbol", "partialResultToken", json!(1_u64 << 40)),
    ] {
        let mut params = file.at("target clash");
        params["range"] = range.clone();
        params["context"] = json!({"diagnostics": [], "triggerKind": 1});
        params["options"] = json!({"tabSize": 2, "insertSpaces": true});
        let expected = client.request(method, params.clone());
        assert!(!items(&expected).is_empty(), "{method}");
        params[field] = odd;
        assert_eq!(client.request(method, params), expected, "{method}");
    }
}

#[test]
fn no_parameters_may_be_written_in_any_way() {
    for nothing in [None, Some(Value::Null), Some(json!({})), Some(json!([]))] {
        let with = |field: &str, mut message: Value| {
            if let Some(nothing) = &nothing {
                message[field] = nothing.clone();
            }
            message
        };
        let mut client = Client::uninitialized();
        let capabilities = json!({"workspace": {"configuration": true}});
        client.request("initialize", json!({"capabilities": capabilities}));
        client.connection.send(with("params", json!({"method": "initialized"})));
        client.answer("workspace/configuration", json!([{}]));

        let cancel = with("arguments", json!({"command": "ptso.cancel"}));
        assert_eq!(client.request("workspace/executeCommand", cancel), Value::Null);

        client.connection.send(with("params", json!({"id": "last", "method": "shutdown"})));
        assert_eq!(client.result(&json!("last")), Value::Null);
        client.connection.send(with("params", json!({"method": "exit"})));
        assert_eq!(client.end(), Some(0));
    }
}

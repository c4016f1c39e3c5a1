//! Functions, and claims on conditions, in every feature.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, assert_has, items, string};

const PROGRAM: &str = "var word

fn lock(var mütex, value) {
  spin: await !xchg(mütex, value)
}

proc left { lock(word, 1); word := 0 }
proc t[i in 0..2] { if i { lock(word, 2); cs: word := 0 } }

expect reach(count(t.lock.spin) > 0 && left.end) > 0
";

fn open() -> (Client, File) {
    let mut client = Client::new();
    let file = client.open_settled(PROGRAM);
    (client, file)
}

#[test]
fn signature_help_follows_a_half_typed_call() {
    let (mut client, mut file) = open();
    let provider = &client.server["capabilities"]["signatureHelpProvider"];
    assert_eq!(provider["triggerCharacters"], json!(["(", ","]));
    client.replace(&mut file, "lock(word, 1); word := 0", "lock(word, ");
    client.diagnostics(&file);
    let mut params = file.at("{ lock(word, $0");
    params["context"] = json!({"triggerKind": "unheard of"});
    let signature = json!({
        "label": "lock(var mütex, value)",
        "parameters": [{"label": "var mütex"}, {"label": "value"}],
    });
    assert_eq!(
        client.request("textDocument/signatureHelp", params),
        json!({"signatures": [signature], "activeSignature": 0, "activeParameter": 1})
    );
    let help = client.request("textDocument/signatureHelp", file.at("xchg($0"));
    assert_has(string(&help["signatures"][0]["documentation"]), "stores value straight");
    assert_eq!(client.request("textDocument/signatureHelp", file.at("fn lock($0")), Value::Null);
}

#[test]
fn signature_help_has_offsets_and_markdown_for_a_client_that_takes_them() {
    let wishes = json!({
        "documentationFormat": ["markdown"],
        "parameterInformation": {"labelOffsetSupport": true},
    });
    let mut client = Client::supporting("textDocument.signatureHelp.signatureInformation", wishes);
    let file = client.open_settled(PROGRAM);
    let mut signature =
        |at| client.request("textDocument/signatureHelp", file.at(at))["signatures"][0].clone();
    assert_eq!(
        signature("lock($0word")["parameters"],
        json!([{"label": [5, 14]}, {"label": [16, 21]}])
    );
    assert_eq!(signature("xchg($0")["documentation"]["kind"], "markdown");
}

#[test]
fn a_function_is_found_renamed_outlined_and_folded() {
    let (mut client, file) = open();
    let mut params = file.at("t.$0lock");
    let definition = client.request("textDocument/definition", params.clone());
    assert_eq!(definition["range"]["start"], json!({"line": 2, "character": 3}));
    params["newName"] = json!("acquire");
    let edit = client.request("textDocument/rename", params.clone());
    assert_eq!(file.changed(&edit), PROGRAM.replace("lock", "acquire"));
    params["newName"] = json!("xchg");
    assert_has(string(&client.refusal("textDocument/rename", params)["message"]), "confused");

    let symbols = client.request("textDocument/documentSymbol", file.id());
    assert_eq!(symbols[1]["detail"], "(var mütex, value)");
    assert_eq!(symbols[1]["children"][0]["name"], "spin");
    let folds = client.request("textDocument/foldingRange", file.id());
    assert_eq!(folds, json!([{"startLine": 2, "endLine": 3}]));
}

#[test]
fn functions_are_completed_and_explained() {
    let (mut client, file) = open();
    let found = client.request("textDocument/completion", file.at("left {$0"));
    let lock = items(&found).iter().find(|item| item["label"] == "lock").unwrap();
    assert_eq!(lock["textEdit"]["newText"], "lock(${1:mütex}, ${2:value})");
    assert_has(&client.hover(&file, "lock(word"), "called by `left` and `t`");
    assert_has(&client.hover(&file, "word"), "Written by `left` and `t`");
}

#[test]
fn a_label_in_a_function_has_one_set_of_lenses_for_all_its_callers() {
    let (mut client, file) = open();
    let lenses = client.lenses(&file, "spin");
    assert_eq!(lenses.len(), 3);
    assert_eq!(client.run(&lenses[0]), "reach probability: left 1; t[0] 0; t[1] 1");
    assert_eq!(client.titles(&file, "spin")[0], "reach probability: left 1; t[0] 0; t[1] 1");
    assert_has(string(&client.run(&lenses[1])), "t[0] unreachable");
    assert_eq!(client.hints(&file).iter().filter(|hint| hint.starts_with("spin")).count(), 1);
    assert_has(&client.hover(&file, "spin:"), "Reach probability of `lock.spin`");
}

#[test]
fn a_claimed_condition_has_a_hover_and_a_trace() {
    let (mut client, file) = open();
    let condition = "count(t.lock.spin) > 0 && left.end";
    let heading = format!("Reach probability of `{condition}`");
    assert!(client.hover(&file, "&&").starts_with(&heading));
    let on_count = client.hover(&file, "count");
    assert!(on_count.contains("How many members") && on_count.contains(&heading), "{on_count}");

    let trace = client.lenses(&file, condition)[2].clone();
    let id = client.execute(&trace);
    client.answer("window/showDocument", json!({"success": false}));
    client.result(&id);
    assert!(client.message().starts_with(&format!("Trace to {condition}: see ")));
}

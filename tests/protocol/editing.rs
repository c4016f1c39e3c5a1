//! The features that need only the syntax tree.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, assert_has, items, string};

const PROGRAM: &str = "const N = 2
var turn

proc p[i in 0..N] {
  reg seen
  again: seen := turn
  if seen then again
  /* 😀 */ cs: turn := 1
}

target first = p[0].cs
";

fn open() -> (Client, File) {
    let mut client = Client::new();
    let file = client.open_settled(PROGRAM);
    (client, file)
}

fn field<'a>(list: &'a Value, name: &str) -> Vec<&'a str> {
    items(list).iter().map(|item| string(&item[name])).collect()
}

fn lines(list: &Value) -> Vec<u64> {
    items(list).iter().map(|item| item["range"]["start"]["line"].as_u64().unwrap()).collect()
}

#[test]
fn completion_knows_its_context() {
    let (mut client, mut file) = open();
    let labels = client.request("textDocument/completion", file.at("then $0again"));
    assert_eq!(field(&labels, "label"), ["again", "cs"]);
    let items_of_file = client.request("textDocument/completion", file.at("turn\n$0\n"));
    assert!(items(&items_of_file).iter().any(|item| item["insertTextFormat"] == 2));

    client.replace(&mut file, "p[0].cs", "p[0].");
    client.diagnostics(&file);
    let members = client.request("textDocument/completion", file.at("p[0].$0"));
    let seen = items(&members).iter().find(|item| item["label"] == "seen").unwrap();
    assert!(file.edited(&json!([seen["textEdit"]])).ends_with("p[0].seen\n"));
}

#[test]
fn definitions_references_and_highlights() {
    let (mut client, file) = open();
    let definition = client.request("textDocument/definition", file.at("p[0].$0cs"));
    let label = file.find("cs:").start;
    assert_eq!(definition, json!({"uri": file.uri, "range": file.range(label..label + 2)}));

    let mut params = file.at(":= $0turn");
    for (include, expected) in [(true, vec![1, 5, 7]), (false, vec![5, 7])] {
        params["context"] = json!({"includeDeclaration": include});
        assert_eq!(lines(&client.request("textDocument/references", params.clone())), expected);
    }
    let highlights = client.request("textDocument/documentHighlight", params);
    assert_eq!(items(&highlights).iter().map(|it| &it["kind"]).collect::<Vec<_>>(), [1, 2, 3]);
}

#[test]
fn rename_changes_every_use_or_says_why_not() {
    let (mut client, file) = open();
    let mut params = file.at("p[0].$0cs");
    assert_eq!(file.slice(&client.request("textDocument/prepareRename", params.clone())), "cs");
    params["newName"] = json!("inside");
    let edit = client.request("textDocument/rename", params.clone());
    assert_eq!(file.changed(&edit), PROGRAM.replace("cs", "inside"));
    params["newName"] = json!("again");
    assert_has(string(&client.refusal("textDocument/rename", params)["message"]), "again");
}

#[test]
fn symbols_and_folds() {
    let (mut client, file) = open();
    let symbols = client.request("textDocument/documentSymbol", file.id());
    assert_eq!(field(&symbols, "name"), ["N", "turn", "p", "first"]);
    assert!(field(&symbols[2]["children"], "name").ends_with(&["seen", "again", "cs"]));
    let folds = client.request("textDocument/foldingRange", file.id());
    assert_eq!(folds, json!([{"startLine": 3, "endLine": 7}]));
}

#[test]
fn semantic_tokens_tell_shared_variables_from_registers() {
    let (mut client, file) = open();
    let legend = client.server["capabilities"]["semanticTokensProvider"]["legend"].clone();
    let tokens = client.request("textDocument/semanticTokens/full", file.id());
    let numbers: Vec<u64> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let decode = |token: &[u64]| {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |character| json!({"line": line, "character": character});
        let text = file.slice(&json!({"start": at(column), "end": at(column + token[2])}));
        format!("{text} {} {}", string(&legend["tokenTypes"][token[3] as usize]), token[4])
    };
    let tokens: Vec<String> = numbers.chunks(5).map(decode).collect();
    let expected = "turn property 3, p namespace 1, seen variable 1, again function 1, \
        seen variable 0, turn property 2, seen variable 0, again function 0, cs function 1, \
        turn property 2, p namespace 0, cs function 0";
    assert_eq!(tokens.join(", "), expected);
}

#[test]
fn hover_explains_keywords_variables_and_constants() {
    let (mut client, file) = open();
    assert_has(&client.hover(&file, "reg "), "Registers");
    assert_has(&client.hover(&file, ":= $0turn"), "hared");
    assert_has(&client.hover(&file, "0..$0N"), "N = 2");
}

#[test]
fn a_range_is_formatted_line_by_line() {
    let untidy = ["var  x  ", "proc p{", "x:=1 ;", "\t\tx:=2", "  }"];
    let tidy = ["var x", "proc p {", "  x := 1", "  x := 2", "}\n"];
    let (mut client, mut file) = open();
    for line_end in ["\n", "\r\n"] {
        client.rewrite(&mut file, untidy.join(line_end));
        for line in 0..untidy.len() {
            let mut expected = untidy;
            expected[line] = tidy[line];
            for end in
                [json!({"line": line, "character": 1}), json!({"line": line + 1, "character": 0})]
            {
                let mut params = file.id();
                params["options"] = json!({"tabSize": 8, "insertSpaces": false});
                params["range"] = json!({"start": {"line": line, "character": 0}, "end": end});
                let edits = client.request("textDocument/rangeFormatting", params);
                assert_eq!(file.edited(&edits), expected.join("\n").replace('\n', line_end));
            }
        }
    }
    client.diagnostics(&file);
}

#[test]
fn formatting_keeps_comments_and_touches_only_the_gaps() {
    let (mut client, mut file) = open();
    let mut params = file.id();
    params["options"] = json!({"tabSize": 8, "insertSpaces": false});
    assert_eq!(client.request("textDocument/formatting", params.clone()), json!([]));

    for line_end in ["\n", "\r\n"] {
        let untidy =
            PROGRAM.replace("  ", "\t ").replace(" := ", ":=").replace("\n\n", " \n\n\n\n");
        client.rewrite(&mut file, untidy.trim_end().replace('\n', line_end));
        let edits = client.request("textDocument/formatting", params.clone());
        assert_eq!(file.edited(&edits), PROGRAM.replace('\n', line_end));
        assert!(items(&edits).iter().all(|edit| file.slice(&edit["range"]).trim().is_empty()));
    }
    client.replace(&mut file, "{", "{{");
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
    client.diagnostics(&file);
}

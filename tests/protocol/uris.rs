//! URIs in which a client has escaped too little.

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::{Client, capabilities, patient};
use crate::file::{assert_has, command, items};

const FOLDERS: [&str; 8] = [
    "file:///home/ada/[locks]",
    "file:///home/ada/my locks",
    "file:///home/zoë/漢😀",
    "file:///half%20escaped/100% [sure]",
    "file:///C# {and} \"more\"?/a|b^c",
    "file://C:\\Users\\Ada Lovelace",
    "file://sérveur/share",
    "remote://[::1]:22/my locks",
];

#[test]
fn the_workspace_may_have_any_name() {
    for folder in FOLDERS.into_iter().chain(["", "/no/scheme"]) {
        let folders = json!([{"uri": folder, "name": "locks"}]);
        for (field, value) in [("rootUri", json!(folder)), ("workspaceFolders", folders.clone())] {
            let mut client = Client::initialized(json!({"capabilities": {}, field: value}));
            assert_eq!(client.server["serverInfo"]["name"], "ptso");
            let event = json!({"event": {"added": folders, "removed": []}});
            client.notify("workspace/didChangeWorkspaceFolders", event);
        }
    }
}

#[test]
fn a_document_is_followed_and_answered_for_in_the_spelling_of_the_client() {
    let mut client = Client::new();
    for folder in FOLDERS {
        let mut file = client.open_as(&format!("{folder}/dé [1].ptso"), "ptso", DEKKER);
        assert_eq!(client.marks(&file), ["weak-only: clash"]);
        client.rewrite(&mut file, "var x\nvar x\nproc p { x := 1 }".to_owned());
        let related = &client.diagnostics(&file)[0]["relatedInformation"];
        assert_eq!(related[0]["location"]["uri"], file.uri);

        client.replace(&mut file, "var x\n", "");
        assert_eq!(client.marks(&file), [""; 0]);
        assert_eq!(client.request("textDocument/definition", file.at("x :="))["uri"], file.uri);
        let mut params = file.at("x :=");
        params["context"] = json!({"includeDeclaration": false});
        assert_eq!(client.request("textDocument/references", params.clone())[0]["uri"], file.uri);
        params["newName"] = "y".into();
        let edit = client.request("textDocument/rename", params);
        assert_eq!(file.changed(&edit), "var y\nproc p { y := 1 }");
        client.close(&file);
    }
}

#[test]
fn commands_take_and_give_the_spelling_of_the_client() {
    let mut client = Client::supporting("experimental.ptso.html", true.into());
    let file = client.open_as("file:///my locks/dé[1].ptso", "ptso", DEKKER);
    client.diagnostics(&file);
    let reach = client.lenses(&file, "clash")[0].clone();
    assert_eq!(reach["arguments"][0]["uri"], file.uri);
    assert_eq!(client.run(&reach), "reach probability: 0.0225, about 1 run in 44");

    client.run(&command("ptso.report", &file, ""));
    let page = client.notification("ptso/showHtml");
    assert_eq!(page["uri"], file.uri);
    assert_has(page["html"].as_str().unwrap(), "dé[1].ptso");

    let fence = client.execute(&command("ptso.fence", &file, "clash"));
    let request = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_has(&file.changed(&request["edit"]), "fence");
    client.result(&fence);
    client.settle();
    assert!(!client.started.is_empty());
    assert!(client.started.iter().all(|job| job["uri"] == file.uri), "{:?}", client.started);
    client.close(&file);
}

#[test]
fn an_edit_without_versions_is_keyed_by_the_spelling_of_the_client() {
    let mut capabilities = capabilities();
    capabilities["workspace"]["workspaceEdit"] = Value::Null;
    let mut client = Client::with(capabilities, patient());
    let file = client.open_as("file:///my locks/[a].ptso", "ptso", "var x");
    let mut params = file.at("x");
    params["newName"] = "y".into();
    let edit = client.request("textDocument/rename", params);
    assert_eq!(file.edited(&edit["changes"][&file.uri]), "var y");
    client.close(&file);
}

#[test]
fn the_spelling_is_that_of_the_latest_opening() {
    let mut client = Client::new();
    let spellings = ["file:///a b.ptso", "file:///a%20b.ptso", "file:///a b.ptso"];
    // Nothing waits in between, so the server reads ahead of the message that it is acting on.
    for uri in spellings {
        let file = client.open_as(uri, "ptso", "?");
        client.notify("textDocument/didClose", file.id());
    }
    for uri in spellings {
        for is_closed in [false, true] {
            let published = client.notification("textDocument/publishDiagnostics");
            assert_eq!(published["uri"], uri);
            assert_eq!(items(&published["diagnostics"]).is_empty(), is_closed);
        }
    }
}

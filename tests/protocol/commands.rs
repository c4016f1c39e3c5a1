//! Traces, reports, and commands with wrong arguments.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{assert_has, command, string};
use crate::{DEKKER, PUBLISH_LOOP, STORE_BUFFERING};

/// Runs a command whose page opens as a file, and gives the request to show it.
fn shown(client: &mut Client, command: &Value, success: bool) -> Value {
    let id = client.execute(command);
    let request = client.answer("window/showDocument", json!({"success": success}));
    client.result(&id);
    request
}

fn path(request: &Value) -> &Path {
    Path::new(string(&request["uri"]).strip_prefix("file://").unwrap())
}

#[test]
fn a_trace_opens_from_a_private_folder_that_goes_with_the_server() {
    let mut client = Client::new();
    let file = client.open_settled(STORE_BUFFERING);
    let trace = client.lenses(&file, "both_zero")[2].clone();
    let request = shown(&mut client, &trace, true);
    assert_eq!(request["external"], false);
    assert_has(&fs::read_to_string(path(&request)).unwrap(), "both_zero");
    let folder = path(&request).parent().unwrap();
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::MetadataExt::mode(&folder.metadata().unwrap()) & 0o777, 0o700);
    drop(client);
    assert!(!folder.exists());
}

#[test]
fn a_client_that_cannot_show_a_document_is_told_the_path() {
    let mut client = Client::supporting("window.showDocument.support", json!(false));
    let file = client.open_settled(DEKKER);
    client.run(&command("ptso.trace", &file, "p[1].wait"));
    let message = client.message();
    let path = message.strip_prefix("Trace to p[1].wait: see ").unwrap();
    assert_has(&fs::read_to_string(path).unwrap(), "p[1].wait");
}

#[test]
fn a_report_opens_in_the_browser_or_its_path_is_told() {
    let mut client = Client::new();
    let file = client.open_settled(STORE_BUFFERING);
    let request = shown(&mut client, &command("ptso.report", &file, ""), false);
    assert_eq!(request["external"], true);
    assert_has(&fs::read_to_string(path(&request)).unwrap(), "<html");
    assert_eq!(client.message(), format!("Report on test.ptso: see {}", path(&request).display()));
}

#[test]
fn a_client_with_a_webview_gets_pages_whose_steps_know_their_lines() {
    let mut client = Client::supporting("experimental.ptso.html", json!(true));
    let file = client.open_settled(&format!("// <script>alert(1)</script>\n{DEKKER}"));
    for (name, kind, title) in [
        ("ptso.trace", "trace", "Trace to clash"),
        ("ptso.report", "report", "Report on test.ptso"),
    ] {
        client.run(&command(name, &file, "clash"));
        let page = client.notification("ptso/showHtml");
        assert_eq!([&page["uri"], &page["kind"], &page["title"]], [&file.uri, kind, title]);
        assert_has(string(&page["html"]), "data-line=\"6\"");
        assert!(!string(&page["html"]).contains("<script"));
    }
}

#[test]
fn a_failed_claim_offers_the_run_that_breaks_it() {
    let mut client = Client::new();
    let file = client.open_settled(&format!("{DEKKER}expect eventually clash\n"));
    let action = client.actions(&file, "expect").pop().unwrap();
    assert_eq!(action["command"]["arguments"][0]["miss"], true);
    assert_has(
        string(&shown(&mut client, &action["command"], true)["uri"]),
        "trace-that-loses-clash",
    );
}

#[test]
fn a_miss_trace_shows_a_target_that_is_reached_and_later_lost() {
    let mut client = Client::new();
    let file = client.open_settled(include_str!("../faults/lost_later.ptso"));
    let mut miss = command("ptso.trace", &file, "polite.work");
    miss["arguments"][0]["miss"] = json!(true);
    let request = shown(&mut client, &miss, true);
    assert_has(&fs::read_to_string(path(&request)).unwrap(), "polite.work never holds again");

    miss["arguments"][0]["target"] = json!("greedy.end");
    client.run(&miss);
    assert_has(&client.message(), "Nor is it ever lost");
}

#[test]
fn an_unreachable_target_has_no_run() {
    let mut client = Client::new();
    let file = client.open_settled(PUBLISH_LOOP);
    client.run(&command("ptso.trace", &file, "reader.torn"));
    assert_eq!(client.message(), "There is no run to reader.torn: it is unreachable.");
}

#[test]
fn wrong_arguments_are_refused_with_a_reason() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEKKER);
    let refused = |client: &mut Client, command: Value, reason: &str| {
        assert_has(string(&client.refusal("workspace/executeCommand", command)["message"]), reason);
    };
    refused(&mut client, command("ptso.prove", &file, "clash"), "no command ptso.prove");
    refused(&mut client, command("ptso.reach", &file, "crash"), "no label or target `crash`");
    refused(&mut client, command("ptso.trace", &file, "p.cs"), "one member");
    refused(
        &mut client,
        json!({"command": "ptso.cost", "arguments": [{"uri": file.uri}]}),
        "`target`",
    );
    refused(
        &mut client,
        json!({"command": "ptso.cost", "arguments": [{"uri": "file:///a"}]}),
        "not open",
    );
    refused(&mut client, json!({"command": "ptso.cost"}), "expected an object");
    refused(
        &mut client,
        json!({"command": "ptso.cancel", "arguments": [{"id": "x"}]}),
        "invalid type",
    );
    client.replace(&mut file, "var", "vra");
    client.diagnostics(&file);
    refused(&mut client, command("ptso.reach", &file, "clash"), "has errors");
}

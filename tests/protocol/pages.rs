//! An open trace or report follows its text, or says that it is out of date.

use std::fs;

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::{File, assert_has, command, string};
use crate::{DEKKER, STORE_BUFFERING};

fn opened(mut client: Client, text: &str, name: &str, target: &str) -> (Client, File) {
    let file = client.open_settled(text);
    client.run(&command(name, &file, target));
    client.notification("ptso/showHtml");
    (client, file)
}

fn update(client: &mut Client) -> Value {
    client.notification("ptso/updateHtml")
}

#[track_caller]
fn assert_is_marked(update: &Value) {
    assert!(string(&update["notice"]).starts_with("Out of date."), "{update}");
    assert_eq!(update.get("html"), None);
}

#[test]
fn a_trace_follows_a_comment_without_a_new_search() {
    let (mut client, mut file) = opened(Client::with_pages(), DEKKER, "ptso.trace", "clash");
    client.type_in(&mut file, "var want", "\n");
    let moved = update(&mut client);
    assert_eq!(
        [&moved["uri"], &moved["kind"], &moved["title"]],
        [&file.uri, "trace", "Trace to clash"]
    );
    assert_has(
        string(&moved["html"]),
        "data-line=\"6\"><div><span class=\"line\">6</span><code>want[i] := 1",
    );

    client.type_in(&mut file, "\nvar want", "// a note");
    assert_is_marked(&update(&mut client));
    let restored = update(&mut client);
    assert_eq!((restored.get("notice"), restored.get("html")), (None, None));
    client.diagnostics(&file);
    assert_eq!(client.started.len(), 2);
}

#[test]
fn after_a_fence_the_trace_gives_way_to_the_news_that_there_is_none() {
    let (mut client, mut file) = opened(Client::with_pages(), DEKKER, "ptso.trace", "clash");
    client.apply(&mut file, "target clash", "Insert");
    assert_is_marked(&update(&mut client));
    let renewed = update(&mut client);
    assert_eq!(renewed.get("notice"), None);
    assert_has(string(&renewed["html"]), "There is no run to clash: it is unreachable.");
    client.diagnostics(&file);

    client.rewrite(&mut file, DEKKER.replace("clash", "crash"));
    assert_is_marked(&update(&mut client));
    client.diagnostics(&file);

    let closed = json!({"textDocument": {"uri": file.uri}, "kind": "trace"});
    client.notify("ptso/didCloseHtml", closed);
    client.rewrite(&mut file, DEKKER.to_owned());
    client.diagnostics(&file);
}

#[test]
fn a_report_is_made_again_even_for_a_comment() {
    let (mut client, mut file) = opened(Client::with_pages(), STORE_BUFFERING, "ptso.report", "");
    client.replace(&mut file, "var", "// quoted in the listing\nvar");
    assert_is_marked(&update(&mut client));
    assert_has(string(&update(&mut client)["html"]), "quoted in the listing");
    client.diagnostics(&file);
}

#[test]
fn a_page_that_does_not_fit_the_background_budget_stays_marked() {
    let (mut wishes, mut options) = (capabilities(), patient());
    wishes["experimental"]["ptso"] = json!({"status": true, "html": true, "liveHtml": true});
    options["background"]["timeLimit"] = json!(1e-9);
    let (mut client, mut file) =
        opened(Client::with(wishes, options), DEKKER, "ptso.trace", "clash");
    client.replace(&mut file, "cs:", "skip; cs:");
    assert_is_marked(&update(&mut client));
    client.diagnostics(&file);
}

#[test]
fn a_client_that_has_not_asked_for_news_gets_none() {
    let client = Client::supporting("experimental.ptso.html", json!(true));
    let (mut client, mut file) = opened(client, DEKKER, "ptso.trace", "clash");
    client.apply(&mut file, "target clash", "Insert");
    client.diagnostics(&file);
}

#[test]
fn a_trace_in_a_file_is_marked_and_renewed_in_that_file() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEKKER);
    let id = client.execute(&command("ptso.trace", &file, "clash"));
    let shown = client.answer("window/showDocument", json!({"success": true}));
    client.result(&id);
    let read =
        || fs::read_to_string(string(&shown["uri"]).strip_prefix("file://").unwrap()).unwrap();
    let fresh = read();

    client.replace(&mut file, "  while want", "  fenc\n  while want");
    client.diagnostics(&file);
    assert!(read().starts_with("Out of date.") && read().ends_with(&fresh), "{}", read());
    client.replace(&mut file, "fenc\n", "fence\n");
    client.diagnostics(&file);
    assert_eq!(read(), "There is no run to clash: it is unreachable.\n");
}

#[test]
fn a_long_trace_folds_its_steps_on_registers_and_loses_none() {
    let text = "var x\nproc p {\n  reg r\n  while r < 9 { r += 1 }\n  x := r\n  skip\n  skip\n  at: skip\n}\n";
    let mut client = Client::with_pages();
    let file = client.open_settled(text);
    let (_, html) = client.page(&file, "at:", "Show a run");
    assert_has(&html, "<th>1–19</th>");
    assert_has(&html, "<summary>19 steps on registers</summary>");
    assert_eq!((html.matches("<details>").count(), html.matches("data-line=").count()), (1, 22));
}

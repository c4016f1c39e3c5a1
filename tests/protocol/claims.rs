//! What is shown of each claim, and the full analysis that follows one that stays open.

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::{File, assert_has};
use crate::{DEADLOCK, DEKKER, ENDLESS};

fn claim_hints(client: &mut Client, file: &File) -> Vec<String> {
    client.hints(file).into_iter().filter(|hint| hint.starts_with("expect")).collect()
}

fn summary(client: &Client) -> [&Value; 2] {
    [&client.documents[0]["state"], &client.documents[0]["summary"]]
}

/// Its background analysis settles nothing.
fn hasty(automatic: bool) -> Client {
    let mut options = patient();
    options["background"]["timeLimit"] = json!(1e-9);
    options["full"]["automatic"] = json!(automatic);
    Client::with(capabilities(), options)
}

#[test]
fn each_claim_has_a_hint_and_the_status_counts_them() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEADLOCK);
    assert_eq!(
        claim_hints(&mut client, &file),
        ["expect never clash ⟨proved⟩", "expect repeatedly p[0].cs ⟨false⟩"]
    );
    let expected = json!([{
        "uri": file.uri,
        "claims": {"proved": 1, "false": 1, "open": 0},
        "state": "error",
        "summary": "1 claim false, 1 proved, 1 warning, 1 hang",
    }]);
    assert_eq!(json!(client.documents), expected);

    client.type_in(&mut file, "var flag", "/");
    client.diagnostics(&file);
    assert_eq!(claim_hints(&mut client, &file)[0], "expect never clash ⟨proved (out of date)⟩");
    assert_eq!(summary(&client), ["error", "1 error"]);

    client.rewrite(&mut file, "proc p { a: skip }\nexpect eventually p.a\n".to_owned());
    client.diagnostics(&file);
    assert_eq!(summary(&client), ["ok", "1 claim proved"]);
    let settings = json!({"settings": {"ptso": {"inlayHints": {"claims": false}}}});
    client.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(claim_hints(&mut client, &file), [""; 0]);
    client.close(&file);
    assert!(client.documents.is_empty());
}

#[test]
fn a_false_claim_stays_false_when_its_error_is_silenced() {
    let mut client = Client::new();
    let file = client.open("proc p { a: skip }\nexpect never p.a // ptso: allow(expect-failed)\n");
    assert_eq!(client.marks(&file), [""; 0]);
    assert_eq!(summary(&client), ["error", "1 claim false"]);
}

#[test]
fn the_hover_on_a_claim_explains_its_own_kind_and_gives_its_verdict() {
    let mut client = Client::new();
    let file = client.open_settled(DEADLOCK);
    for place in ["ex$0pect repeatedly", "expect rep$0eatedly"] {
        let hover = client.hover(&file, place);
        assert!(hover.starts_with("```ptso\nexpect repeatedly T\n"), "{hover}");
        assert!(hover.ends_with("This claim is **false**.") && !hover.contains("never"), "{hover}");
    }
    assert_has(&client.hover(&file, "expect never"), "This claim is **proved**.");
}

#[test]
fn an_open_claim_gets_the_full_budget_unless_that_is_switched_off() {
    let mut client = hasty(false);
    let file = client.open_settled(&format!("{DEKKER}expect never clash\n"));
    assert_eq!(claim_hints(&mut client, &file), ["expect never clash ⟨open⟩"]);
    assert_eq!(summary(&client), ["information", "1 claim open"]);
    assert_eq!(client.started.len(), 1);

    let settings = json!({"settings": {"ptso": {"full": {"automatic": true}}}});
    client.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(client.marks(&file), ["expect-failed: expect never clash"]);
    assert_eq!(client.started.last().unwrap()["kind"], "check");
    assert_eq!(claim_hints(&mut client, &file), ["expect never clash ⟨false⟩"]);
}

#[test]
fn the_full_analysis_shows_its_progress_and_stays_stopped_once_cancelled() {
    let mut client = hasty(true);
    let mut file = client.open(&format!("{ENDLESS}expect never rare\n"));
    client.wait_until(|client| {
        client.kinds() == ["check"] && client.running[0]["detail"].is_string()
    });
    assert_eq!(client.running[0]["title"], "full analysis of test.ptso");
    assert_eq!(claim_hints(&mut client, &file), ["expect never rare ⟨open, checking…⟩"]);

    client.cancel_all();
    let jobs = client.started.len();
    client.type_in(&mut file, "var hash", "\n");
    client.diagnostics(&file);
    assert_eq!(client.started.len(), jobs);
    assert_eq!(claim_hints(&mut client, &file), ["expect never rare ⟨open⟩"]);
}

#[test]
fn an_open_label_alone_starts_no_full_analysis() {
    let mut client = hasty(true);
    let file = client.open(DEKKER);
    assert!(client.marks(&file)[0].starts_with("undecided"));
    assert_eq!(client.started.len(), 1);
}

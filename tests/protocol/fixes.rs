//! Quick fixes, applied as an editor applies them.

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::{assert_has, command, string};
use crate::{DEKKER, STORE_BUFFERING};

/// The text after the fix, which must leave nothing to report.
fn fixed(text: &str, pattern: &str, title: &str) -> String {
    let mut client = Client::new();
    let mut file = client.open_settled(text);
    client.apply(&mut file, pattern, title);
    assert_eq!(client.marks(&file), [""; 0], "{}", file.text);
    file.text
}

fn fenced_dekker() -> String {
    DEKKER.replacen("want[i] := 1\n", "want[i] := 1\n  fence\n", 1)
}

#[test]
fn a_near_miss_is_corrected() {
    let text = "var turn\nproc p {\n  tunr := 1\n}\n";
    assert_eq!(fixed(text, "tunr", "`turn`"), text.replace("tunr", "turn"));
}

#[test]
fn a_missing_name_is_declared() {
    assert_has(&fixed("proc p {\n  owner := 1\n}\n", "owner", "variable"), "var owner");
}

#[test]
fn a_missing_name_in_a_function_becomes_a_let() {
    let text = "var x\nfn f() {\n  old := x\n}\nproc p { f() }\n";
    assert_eq!(fixed(text, "old", "register"), text.replace("old :=", "let old ="));
}

#[test]
fn a_read_and_then_a_write_are_split() {
    let text = "var x\nproc p {\n  x += 2\n}\n";
    let expected = text.replace("x += 2", "let x_new = x + 2\n  x := x_new");
    assert_eq!(fixed(text, "x +=", "Split"), expected);
}

#[test]
fn the_run_that_breaks_a_claim_on_a_family_is_that_of_a_member_that_fails() {
    let mut client = Client::new();
    let file = client.open_settled(
        "proc p[i in 0..3] {\n  if i == 1 { a: skip }\n  if i < 2 { b: skip }\n}\n\
         expect never p.a\nexpect eventually p.b\n",
    );
    for (claim, target, miss) in
        [("never", "p[1].a", Value::Null), ("event", "p[2].b", json!(true))]
    {
        let argument = &client.action(&file, claim, "Show a run")["command"]["arguments"][0];
        assert_eq!((string(&argument["target"]), &argument["miss"]), (target, &miss));
    }
}

#[test]
fn a_warning_becomes_a_claim() {
    let text = "var x\nproc p {\n  if x { torn: skip }\n}\n";
    assert_eq!(fixed(text, "torn", "expect"), format!("{text}expect never p.torn\n"));
}

#[test]
fn fences_repair_a_weak_only_target_and_a_failed_claim() {
    assert_eq!(fixed(DEKKER, "target clash", "Insert a fence after line 5"), fenced_dekker());
    let claim = "expect never clash\n";
    assert_eq!(fixed(&format!("{DEKKER}{claim}"), claim, "Insert"), fenced_dekker() + claim);
}

#[test]
fn fences_keep_the_line_ends() {
    let crlf = |text: &str| text.replace('\n', "\r\n");
    assert_eq!(fixed(&crlf(DEKKER), "clash", "Insert"), crlf(&fenced_dekker()));
}

#[test]
fn only_the_kinds_that_were_asked_for_are_offered() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    let mut params = file.id();
    params["range"] = file.range(file.find("clash"));
    params["context"] = json!({"diagnostics": [], "only": ["source.fixAll"]});
    assert_eq!(client.request("textDocument/codeAction", params.clone()), json!([]));
    params["context"]["only"] = json!(["quickfix"]);
    assert_eq!(client.request("textDocument/codeAction", params)[0]["isPreferred"], true);
}

#[test]
fn the_fence_command_edits_through_the_client() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    assert_eq!(client.fenced_by(&file, &command("ptso.fence", &file, "clash")), fenced_dekker());

    let file = client.open_settled(STORE_BUFFERING);
    client.run(&command("ptso.fence", &file, "both_one"));
    assert_eq!(client.message(), "No fence can help: both_one is reachable under SC too.");

    let file = client.open_settled("var x\nproc p { pending x = 1; skip }");
    client.run(&command("ptso.fence", &file, "p.end"));
    let expected = "No fence can help: p.end is reachable with one after every write.";
    assert_eq!(client.message(), expected);
}

#[test]
fn an_undecided_label_offers_the_full_budget() {
    let mut options = patient();
    options["background"]["timeLimit"] = json!(1e-9);
    let mut client = Client::with(capabilities(), options);
    let file = client.open(include_str!("../cases/ring.ptso"));
    assert_eq!(client.marks(&file), ["undecided: producer"]);
    let check = client.action(&file, "proc producer", "full budget");
    client.run(&check["command"]);
    assert!(client.diagnostics(&file).iter().all(|it| it["code"] != "undecided"));
}

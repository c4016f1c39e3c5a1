//! The reach probability of a statement that has no label.

use serde_json::Value;

use crate::client::Client;
use crate::file::{File, assert_has};
use crate::{DEKKER, ENDLESS};

/// The first hover starts the work, and on a busy machine may give up waiting for it.
fn answered(client: &mut Client, file: &File, pattern: &str) -> String {
    client.hover(file, pattern);
    client.settle();
    client.hover(file, pattern)
}

#[test]
fn a_statement_is_worked_out_once_and_only_when_it_is_hovered_over() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEKKER);
    assert_eq!(client.started.len(), 1);
    // This write comes just before the label `wait`.
    let hover = answered(&mut client, &file, "want[i] $0:= 0");
    assert!(hover.starts_with("Reach probability of `want[i] := 0`"), "{hover}");
    assert_has(&hover, "p[1]   0.3871, about");
    assert_eq!(client.started[1]["kind"], "hover");

    client.type_in(&mut file, "var want", "\n");
    client.diagnostics(&file);
    let on_name = client.hover(&file, "$0want[i] := 0");
    assert!(on_name.contains("Written by") && on_name.ends_with(&hover), "{on_name}");
    assert_eq!(client.started.len(), 2);

    client.type_in(&mut file, "var want", "/");
    client.diagnostics(&file);
    assert!(client.hover(&file, "want[i] $0:= 0").starts_with("**Out of date.**"));
    assert_eq!(client.request("textDocument/hover", file.at("want[i] $0:= 1")), Value::Null);
}

#[test]
fn a_hover_does_not_wait_for_a_slow_answer_and_the_next_one_replaces_its_work() {
    let mut client = Client::new();
    let file = client.open(ENDLESS);
    client.cancel_all();
    for pattern in ["late: $0skip", "$0term"] {
        assert_has(&client.hover(&file, pattern), "**computing…**");
    }
    client.wait_until(|client| client.running.len() == 1);
    assert_has(client.running[0]["title"].as_str().unwrap(), "reach probability at line 31");
    client.close(&file);
}

#[test]
fn an_instruction_of_a_litmus_test_has_its_probability() {
    let mut client = Client::new();
    let text = "X86 T\n{ x=0; }\n P0 | P1 ;\n MOV [x],$1 | MOV EAX,[x] ;\n | CMP EAX,$1 ;\n \
                | JNE L ;\n | MOV [y],$1 ;\n | L: ;\nexists (y=1)\n";
    let file = client.open_as("file:///T.litmus", "litmus", text);
    client.diagnostics(&file);
    assert_has(&answered(&mut client, &file, "MOV [y]"), "`MOV [y],$1`: **0.25**");
}

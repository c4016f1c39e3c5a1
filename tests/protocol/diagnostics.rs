//! Diagnostics as the user types.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{assert_has, items, string};
use crate::{DEKKER, ENDLESS, PUBLISH_LOOP, STORE_BUFFERING};

const LITMUS: &str = "X86 SB
{ x=0; y=0; }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\\ 1:EAX=0)
";

fn with_code<'a>(diagnostics: &'a [Value], code: &str) -> &'a Value {
    let found = diagnostics.iter().find(|diagnostic| diagnostic["code"] == code);
    found.unwrap_or_else(|| panic!("no {code} in {diagnostics:#?}"))
}

#[test]
fn errors_come_and_go_with_the_text() {
    let mut client = Client::new();
    let mut file = client.open("var turn\nproc p {\n  tunr := 1\n}\n");
    assert_eq!(client.marks(&file), ["unknown-name: tunr"]);
    client.replace(&mut file, "tunr := 1", "turn := )");
    assert_eq!(client.marks(&file), ["syntax: )"]);
    client.replace(&mut file, ")", "1");
    assert_eq!(client.marks(&file), [""; 0]);
}

#[test]
fn dead_code_is_faded() {
    let mut client = Client::new();
    let file =
        client.open("var x\nproc p {\n  if x {\n    dead: x := 1\n    x := 2\n  }\n  x := 3\n}\n");
    let diagnostics = client.diagnostics(&file);
    let show = |it: &Value| (file.slice(&it["range"]), it["severity"].clone(), it["tags"].clone());
    let expected = [("dead", json!(2), json!([1])), ("x := 1\n    x := 2", json!(4), json!([1]))];
    assert_eq!(diagnostics.iter().map(show).collect::<Vec<_>>(), expected);
}

#[test]
fn each_kind_of_verdict_has_its_diagnostic() {
    let claimed = format!("{DEKKER}expect never clash\n");
    let rare = "var x\nproc p weight 9999 { if x { late: skip } }\nproc q { x := 1 }";
    let starved = "var x\nproc p { while true { if !x { early: skip } } }\nproc q { x := 1 }";
    let cases = [
        (PUBLISH_LOOP, "unreachable", "torn"),
        (rare, "almost-never", "late"),
        (starved, "almost-never-repeated", "early"),
        (include_str!("../cases/faults.ptso"), "fault", "assert x != 1"),
        (STORE_BUFFERING, "weak-only", "both_zero"),
        (&claimed, "expect-failed", "expect never clash"),
    ];
    let mut client = Client::new();
    for (text, code, marked) in cases {
        let file = client.open(text);
        assert_eq!(file.slice(&with_code(&client.diagnostics(&file), code)["range"]), marked);
        client.close(&file);
    }
}

#[test]
fn the_key_steps_are_related_locations() {
    let mut client = Client::new();
    let file = client.open(DEKKER);
    let diagnostics = client.diagnostics(&file);
    let related = items(&with_code(&diagnostics, "weak-only")["relatedInformation"]);
    let steps: Vec<_> = related.iter().map(|it| file.slice(&it["location"]["range"])).collect();
    assert!(steps.contains(&"want[i] := 1") && steps.contains(&"while want[1 - i]"), "{steps:?}");
}

#[test]
fn results_follow_a_broken_text_marked_as_out_of_date() {
    let mut client = Client::new();
    let mut file = client.open(PUBLISH_LOOP);
    let fresh = client.diagnostics(&file);
    client.replace(&mut file, "domain 4", "// é😀\n\n\ndomain (");
    client.replace(&mut file, "  torn", "  /* 😀 */ torn");
    let diagnostics = client.diagnostics(&file);
    with_code(&diagnostics, "syntax");
    let stale = with_code(&diagnostics, "unreachable");
    assert_eq!(file.slice(&stale["range"]), "torn");
    let message = string(&with_code(&fresh, "unreachable")["message"]);
    assert_eq!(stale["message"], format!("{message} (out of date)"));

    client.rewrite(&mut file, PUBLISH_LOOP.to_owned());
    assert_eq!(client.diagnostics(&file), fresh);
}

#[test]
fn results_of_another_program_are_never_shown_as_current() {
    let mut client = Client::new();
    let mut file = client.open_settled(PUBLISH_LOOP);
    client.replace(&mut file, "ra == rb", "ra != rb");
    let first = client.next_diagnostics(&file);
    assert_has(string(&with_code(&first, "unreachable")["message"]), "(out of date)");
    assert!(client.diagnostics(&file).iter().all(|it| it["code"] != "unreachable"));
}

#[test]
fn an_allow_comment_silences_a_warning_without_a_new_analysis() {
    let mut client = Client::new();
    let mut file = client.open_settled(PUBLISH_LOOP);
    client.replace(&mut file, "torn: term", "torn: term // ptso: allow(unreachable)");
    assert!(client.diagnostics(&file).iter().all(|it| it["code"] != "unreachable"));
    assert_eq!(client.started.len(), 1);
}

#[test]
fn open_files_do_not_mix() {
    let mut client = Client::new();
    let slow = client.open_as("file:///slow.ptso", "ptso", ENDLESS);
    let mut first = client.open_as("file:///first.ptso", "ptso", DEKKER);
    let twin = client.open_as("file:///twin.ptso", "ptso", &format!("\n\n{DEKKER}"));
    let other = client.open_as("file:///other.ptso", "ptso", STORE_BUFFERING);
    client.wait_until(|client| client.running.len() == 1);
    assert_eq!(client.running[0]["uri"], slow.uri);
    client.close(&slow);

    client.replace(&mut first, "  while want", "  fence\n  while want");
    assert_eq!(client.marks(&first), [""; 0]);
    assert_eq!(client.marks(&twin), ["weak-only: clash"]);
    assert_eq!(client.marks(&other), ["weak-only: both_zero"]);
    assert_has(&client.hover(&first, "clash"), "unreachable");
    assert_has(&client.hover(&twin, "clash"), "0.0225");
}

#[test]
fn texts_past_a_limit_are_refused() {
    let mut client = Client::new();
    let texts = [
        format!("proc p {{ skip }}\n{}", "// padding\n".repeat(400_000)),
        format!("const A = {}1{}\nproc p {{ skip }}", "(".repeat(50_000), ")".repeat(50_000)),
        "proc p[i in 0..1000000000] { skip }".to_owned(),
        "var a[1000000000]\nproc p { skip }".to_owned(),
    ];
    for text in texts {
        let file = client.open(&text);
        let codes: Vec<_> = client.diagnostics(&file).iter().map(|it| it["code"].clone()).collect();
        assert_eq!(codes, ["limit"]);
        for method in ["semanticTokens/full", "documentSymbol", "foldingRange", "codeLens"] {
            client.request(&format!("textDocument/{method}"), file.id());
        }
        client.close(&file);
    }
}

#[test]
fn a_flood_of_findings_is_cut_short_and_keeps_its_errors() {
    let mut client = Client::new();
    let labels: String = (0..450).map(|label| format!("  l{label}: skip\n")).collect();
    let file = client.open(&format!("proc p {{\n  term\n{labels}}}\nexpect never p.end\n"));
    let diagnostics = client.diagnostics(&file);
    assert_eq!(diagnostics[0]["code"], "expect-failed");
    assert_eq!(diagnostics.iter().filter(|it| it["code"].is_string()).count(), 400);
    assert_has(string(&diagnostics.last().unwrap()["message"]), "the other 51");
}

#[test]
fn a_litmus_test_has_errors_hover_lenses_and_fences() {
    let mut client = Client::new();
    let mut file = client.open_as("file:///SB.litmus", "", LITMUS);
    assert_eq!(client.marks(&file), ["weak-only: exists"]);
    assert_has(&client.hover(&file, "1:EAX=0"), "`condition`: **0.07**");
    let lenses = client.lenses(&file, "exists");
    assert_eq!(client.run(&lenses[0]), "reach probability: 0.07, about 1 run in 14");
    assert_eq!(client.request("textDocument/documentSymbol", file.id()), Value::Null);

    let fenced = file.changed(&client.actions(&file, "exists")[0]["edit"]);
    assert_eq!(fenced.matches("MFENCE").count(), 2);
    client.rewrite(&mut file, fenced);
    assert_eq!(client.marks(&file), [""; 0]);

    client.replace(&mut file, "MOV EAX,[x]", "CPUID");
    assert_eq!(client.marks(&file), ["unsupported: CPUID"]);
    let untitled = client.open_as("untitled:Untitled-1", "litmus", LITMUS);
    assert_eq!(client.marks(&untitled), ["weak-only: exists"]);
}

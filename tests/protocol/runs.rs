//! Whatever has a run offers it, for each member of a family that has one.

use serde_json::json;

use crate::client::Client;
use crate::file::{assert_has, command, string};
use crate::{DEADLOCK, DEKKER};

fn runs(client: &mut Client, file: &crate::file::File, pattern: &str) -> Vec<String> {
    client.action_titles(file, pattern).into_iter().filter(|it| it.starts_with("Show")).collect()
}

#[test]
fn a_fault_has_a_run_for_each_member() {
    let mut client = Client::with_pages();
    let file = client.open_settled(include_str!("../faults/broken_assert.ptso"));
    assert_eq!(
        runs(&mut client, &file, "assert n"),
        ["Show a run in which `p[0]` faults here", "Show a run in which `p[1]` faults here"]
    );
    let (title, html) = client.page(&file, "assert n", "`p[1]`");
    assert!(title.starts_with("Trace to p[1].fault"), "{title}");
    assert_has(&html, "faults: ");
}

#[test]
fn the_run_of_a_fault_ends_at_its_own_statement_and_not_at_a_likelier_one() {
    let mut client = Client::with_pages();
    let file = client.open_settled("proc p {\n  assert flip(0.1)\n  assert flip(0.5)\n}\n");
    let (title, html) = client.page(&file, "assert flip(0.5)", "faults here");
    assert_eq!(title, "Trace to p.fault at line 3");
    assert_has(&html, "with probability 0.05,");

    let mut trace = command("ptso.trace", &file, "p.fault");
    trace["arguments"][0]["position"] = json!({"line": 99, "character": 0});
    let refusal = client.refusal("workspace/executeCommand", trace);
    assert_eq!(refusal["message"], "`p.fault` is no fault or hang at that position");
}

#[test]
fn a_starved_label_a_failed_repeatedly_and_a_hang_have_their_runs() {
    let mut client = Client::with_pages();
    let file = client.open_settled(DEADLOCK);
    for (place, action, title, words) in [
        ("cs: flag", "loses `p[1].cs`", "Trace that loses p[1].cs", "can go on for ever in"),
        ("expect repeatedly", "breaks the claim", "Trace that loses p[0].cs", "misses p[0].cs"),
        ("while flag", "`p[1]` hangs", "Trace to p[1].hang", "The hang is almost sure"),
    ] {
        let page = client.page(&file, place, action);
        assert_eq!(page.0, title);
        assert_has(&page.1, words);
    }
}

#[test]
fn the_run_that_breaks_finitely_is_one_after_which_the_visits_go_on() {
    let mut client = Client::with_pages();
    // The likeliest run to `beat` ends soon after it.
    let text = "proc p {\n  let stays = flip(0.25)\n  beat: if stays then beat\n  done: skip\n}\n\
                expect finitely p.beat\n";
    let file = client.open_settled(text);
    let (title, html) = client.page(&file, "expect", "breaks the claim");
    assert_eq!(title, "Trace that keeps p.beat");
    for words in ["holds again and again", "with probability 0.25,", "can go on for ever in"] {
        assert_has(&html, words);
    }

    let mut keep = command("ptso.trace", &file, "p.done");
    keep["arguments"][0]["keep"] = json!(true);
    client.run(&keep);
    assert_has(&client.message(), "No run keeps p.done");
    keep["arguments"][0]["miss"] = json!(true);
    assert_has(string(&client.refusal("workspace/executeCommand", keep)["message"]), "both");
}

#[test]
fn a_claim_and_a_label_of_a_family_offer_the_members_that_have_a_run() {
    let mut client = Client::new();
    let file =
        client.open_settled("proc p[i in 0..3] {\n  if i > 0 { a: skip }\n}\nexpect never p.a\n");
    assert_eq!(
        runs(&mut client, &file, "a: skip"),
        ["Show a run to `p[1].a`", "Show a run to `p[2].a`"]
    );
    assert_eq!(
        runs(&mut client, &file, "expect"),
        [
            "Show a run that breaks the claim for `p[1].a`",
            "Show a run that breaks the claim for `p[2].a`"
        ]
    );
    let file = client.open_settled(DEKKER);
    assert_eq!(runs(&mut client, &file, "target clash"), ["Show a run to `clash`"]);
}

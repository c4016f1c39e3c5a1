//! A hang from its warning to its proved claim.

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::{assert_has, command, items, string};
use crate::{DEADLOCK, SILENT_HANG};

const WAIT: &str = "while !wake";

fn fenced() -> String {
    let fence = |text: &str, write: &str| text.replacen(write, &format!("{write}  fence\n"), 1);
    fence(&fence(SILENT_HANG, "sleeping := 1\n"), "work := 1\n")
}

#[test]
fn a_hang_that_sc_rules_out_is_a_warning_on_its_wait() {
    let mut client = Client::new();
    let file = client.open(SILENT_HANG);
    let diagnostics = client.diagnostics(&file);
    let [hang] = &diagnostics[..] else { panic!("not one diagnostic: {diagnostics:#?}") };
    assert_eq!((string(&hang["code"]), &hang["severity"]), ("weak-only", &json!(2)));
    assert_eq!(file.slice(&hang["range"]), WAIT);
    assert_has(string(&hang["message"]), "under TSO but not under SC: probability 0.052");
    let related = items(&hang["relatedInformation"]).iter();
    let places: Vec<_> = related.map(|it| file.slice(&it["location"]["range"])).collect();
    assert_eq!(places, ["work := 1", "if work == 0", WAIT]);
    assert_eq!(
        client.action_titles(&file, WAIT),
        [
            "Insert fences after lines 5 and 13",
            "Add `expect never hang`",
            "Show a run that hangs",
            "Show a run to `worker.asleep`",
        ]
    );
}

#[test]
fn any_other_hang_is_a_note_that_is_linked_with_the_label_that_it_starves() {
    let mut client = Client::new();
    let file = client.open(DEADLOCK);
    let diagnostics = client.diagnostics(&file);
    let linked = |diagnostic: &Value, to: &str| {
        let mut related = items(&diagnostic["relatedInformation"]).iter();
        related.any(|it| file.slice(&it["location"]["range"]) == to)
    };
    let (hang, starved) = (&diagnostics[0], &diagnostics[1]);
    assert_eq!((string(&hang["code"]), &hang["severity"]), ("hang", &json!(3)));
    assert_eq!(starved["code"], "almost-never-repeated");
    assert!(linked(hang, "cs") && linked(starved, "while flag[1 - i]"), "{diagnostics:#?}");
    assert_has(string(&hang["message"]), "no fence can help");
    assert!(client.action_titles(&file, "while flag").iter().all(|it| !it.contains("Insert")));
}

#[test]
fn the_claim_makes_a_hang_an_error_and_the_fences_prove_it() {
    let mut client = Client::with_pages();
    let mut file = client.open_settled(SILENT_HANG);
    client.apply(&mut file, WAIT, "expect never hang");
    assert_eq!(client.marks(&file), ["expect-failed: expect never hang"]);
    let run = client.action(&file, "expect never", "breaks the claim");
    assert_eq!(run["command"]["arguments"][0]["target"], "hang");

    client.apply(&mut file, "expect never", "Insert fences");
    assert_eq!(file.text, fenced() + "expect never hang\n");
    assert_eq!(client.marks(&file), [""; 0]);
    assert!(client.hints(&file).contains(&"expect never hang ⟨proved⟩".to_owned()));
}

#[test]
fn a_hang_and_a_failed_liveness_claim_offer_the_same_repair() {
    let mut client = Client::new();
    for (claim, place) in [
        ("", WAIT),
        ("expect eventually worker.end\n", "expect"),
        ("expect finitely worker.asleep\n", "expect"),
    ] {
        let mut file = client.open_settled(&format!("{SILENT_HANG}{claim}"));
        client.apply(&mut file, place, "Insert fences");
        assert_eq!(file.text, fenced() + claim);
        assert_eq!(client.marks(&file), [""; 0]);
    }
}

#[test]
fn the_fence_command_takes_a_hang_or_no_target_at_all() {
    let mut client = Client::new();
    let file = client.open_settled(SILENT_HANG);
    assert_eq!(client.fenced_by(&file, &command("ptso.fence", &file, "worker.hang")), fenced());
    let for_claims = json!({"command": "ptso.fence", "arguments": [{"uri": file.uri}]});
    client.run(&for_claims);
    assert_eq!(client.message(), "No fence is needed: the claims hold, and nothing faults.");

    let claim = "expect eventually worker.end\n";
    let file = client.open_settled(&format!("{SILENT_HANG}{claim}"));
    assert_eq!(client.fenced_by(&file, &for_claims), fenced() + claim);

    client.open_settled(DEADLOCK);
    client.run(&for_claims);
    assert_has(&client.message(), "No fence can help");
}

#[test]
fn a_claim_that_only_a_lens_has_refuted_still_offers_a_search_for_fences() {
    let mut options = patient();
    options["background"]["timeLimit"] = json!(1e-9);
    options["full"]["automatic"] = json!(false);
    let mut client = Client::with(capabilities(), options);
    let claim = "expect eventually worker.end\n";
    let file = client.open_settled(&format!("{SILENT_HANG}{claim}"));
    client.run(&command("ptso.reach", &file, "worker.end"));
    assert!(client.marks(&file).iter().any(|it| it.starts_with("expect-failed")));
    let search = client.action(&file, "expect", "Insert fences");
    assert_eq!(client.fenced_by(&file, &search["command"]), fenced() + claim);
}

#[test]
fn the_trace_of_a_hang_leads_with_its_chance_and_ends_in_the_wait() {
    let mut client = Client::with_pages();
    let file = client.open_settled(SILENT_HANG);
    let (title, html) = client.page(&file, WAIT, "hangs");
    assert_eq!(title, "Trace to worker.hang");
    assert_has(&html, "The hang has probability 0.052, about 1 run in 19. This exact run:");
    assert_has(&html, "waits for ever on wake=0");
    assert_has(&html, "<li data-line=\"7\">");

    let title = client.run(&command("ptso.reach", &file, "hang"));
    assert_has(string(&title), "0.052");
    assert_has(&client.message(), "hang, reach probability: 0.052");
}

#[test]
fn each_wait_and_each_member_has_its_own_run() {
    let mut client = Client::with_pages();
    let text = "var a, b\nproc t[i in 0..2] {\n  if flip(0.9) { await a }\n  await b\n}\n";
    let file = client.open_settled(text);
    let (title, html) = client.page(&file, "await a", "`t[1]` hangs");
    assert_eq!(title, "Trace to t[1].hang at line 3");
    assert_has(&html, "The hang has probability 0.9,");

    let mut elsewhere = command("ptso.trace", &file, "t[0].hang");
    elsewhere["arguments"][0]["position"] = file.at("await b")["position"].clone();
    client.run(&elsewhere);
    assert_has(string(&client.notification("ptso/showHtml")["html"]), "has probability 0.1,");
}

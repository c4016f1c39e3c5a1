//! Long analyses: what they show, and every way to stop them.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, assert_has, command, items, string};
use crate::{DEKKER, endless};

fn kinds(client: &Client) -> Vec<&str> {
    client.running.iter().map(|job| string(&job["kind"])).collect()
}

fn cancel_all(client: &mut Client) {
    client.run(&json!({"command": "ptso.cancel", "arguments": []}));
    client.settle();
}

/// The endless program with its background analysis stopped, and one lens running on it.
fn running_lens(client: &mut Client, name: &str, target: &str) -> (File, Value) {
    // Short runs bound `seen` at once, and the precise value depends on all the rest.
    let file = client.open(&(endless() + "proc probe { if level[0] == 1 { seen: skip } }\n"));
    cancel_all(client);
    let lens = client.execute(&command(name, &file, target));
    client.wait_until(|client| !client.running.is_empty());
    (file, lens)
}

#[test]
fn queries_are_answered_while_an_analysis_runs() {
    let mut client = Client::new();
    let file = client.open(&endless());
    assert!(
        client
            .hover(&file, "clash")
            .starts_with("**Computing…** These are the bounds proved so far.")
    );
    let completions = client.request("textDocument/completion", file.at("then $0scan"));
    assert!(items(&completions).iter().any(|item| item["label"] == "cs"));
    assert_eq!(kinds(&client), ["background"]);
    cancel_all(&mut client);
    assert_has(&client.hover(&file, "clash"), "the analysis was stopped");
    client.close(&file);
}

#[test]
fn a_running_lens_shows_its_interval_and_offers_cancel() {
    let mut client = Client::new();
    let (file, lens) = running_lens(&mut client, "ptso.reach", "probe.seen");
    client.wait_until(|client| client.running[0]["detail"].is_string());
    assert_eq!(client.running[0]["title"], "reach probability of probe.seen");
    let lenses = client.lenses(&file, "seen");
    let title = string(&lenses[0]["title"]);
    assert!(
        title.starts_with("reach probability: computing… ") && title.ends_with(" so far"),
        "{title}"
    );
    assert_eq!(lenses[1]["title"], "Cancel");

    client.run(&lenses[1]);
    let title = client.result(&lens);
    assert!(string(&title).ends_with(" (cancelled)"), "{title}");
    assert_eq!(client.titles(&file, "seen")[..2], [string(&title), "expected cost"]);
    client.close(&file);
}

#[test]
fn progress_is_shown_and_can_be_cancelled() {
    let mut client = Client::supporting("window.workDoneProgress", json!(true));
    let (file, lens) = running_lens(&mut client, "ptso.cost", "clash");
    let token = client.answer("window/workDoneProgress/create", Value::Null)["token"].take();
    let begin = client.notification("$/progress");
    assert_eq!((&begin["token"], &begin["value"]["kind"]), (&token, &json!("begin")));
    assert_eq!(begin["value"]["title"], "expected cost of clash");
    assert_eq!(begin["value"]["cancellable"], true);

    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_has(string(&client.result(&lens)), "(cancelled)");
    while client.notification("$/progress")["value"]["kind"] != "end" {}
    client.close(&file);
}

#[test]
fn cancelling_the_request_stops_the_work() {
    let mut client = Client::new();
    let (file, lens) = running_lens(&mut client, "ptso.cost", "clash");
    client.notify("$/cancelRequest", json!({"id": lens}));
    assert_eq!(client.response(&lens)["error"]["code"], -32800);
    client.settle();
    client.close(&file);
}

#[test]
fn a_comment_lets_work_go_on_and_a_real_edit_stops_it() {
    let mut client = Client::new();
    let mut file = client.open(&endless());
    let lens = client.execute(&command("ptso.cost", &file, "clash"));
    client.replace(&mut file, "var level", "// a note\nvar level");
    client.sync();
    assert_eq!(kinds(&client), ["background", "cost"]);
    assert_eq!(client.titles(&file, "clash")[2], "Cancel");

    client.replace(&mut file, "N = 6", "N = 1");
    assert_eq!(client.result(&lens), Value::Null);
    client.diagnostics(&file);
    assert_has(&client.hover(&file, "clash"), "**0**, unreachable");
}

#[test]
fn the_last_results_stand_in_while_the_next_are_computed() {
    let mut client = Client::new();
    let mut file = client.open_settled(&endless().replace("N = 6", "N = 1"));
    client.replace(&mut file, "N = 1", "N = 6");
    let hover = client.hover(&file, "clash");
    assert!(hover.starts_with("**Computing…**"), "{hover}");
    assert_has(&hover, "Before the last edit (out of date): 0");
    client.close(&file);
}

#[test]
fn a_burst_of_edits_ends_in_the_results_of_the_last() {
    let mut client = Client::new();
    let mut file = client.open(&endless());
    for size in 6..40 {
        client.replace(&mut file, &format!("N = {size}"), &format!("N = {}", size + 1));
    }
    client.rewrite(&mut file, DEKKER.to_owned());
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
}

#[test]
fn more_commands_than_threads_wait_and_can_be_cancelled() {
    let mut client = Client::new();
    let (file, first) = running_lens(&mut client, "ptso.cost", "clash");
    let second_click = client.execute(&command("ptso.cost", &file, "clash"));
    let mut lenses = vec![first, second_click];
    for member in 0..6 {
        lenses.push(client.execute(&command("ptso.cost", &file, &format!("p[{member}].cs"))));
    }
    client.sync();
    assert_eq!(kinds(&client), ["cost"; 7]);

    let other = client.open_as("file:///other.ptso", "ptso", DEKKER);
    client.wait_until(|client| !kinds(client).contains(&"background"));
    assert_has(&client.hover(&other, "clash"), "0.0225");
    cancel_all(&mut client);
    lenses.iter().for_each(|lens| drop(client.result(lens)));
    client.close(&file);
    client.close(&other);
}

#[test]
fn a_spent_budget_leaves_sound_bounds_and_a_marked_estimate() {
    let mut client = Client::new();
    let file = client.open(&format!("{}expect repeatedly clash\n", endless()));
    // On a loaded machine, the first limits may end before a single run is sampled.
    let hover = [1, 4, 16, 64].into_iter().find_map(|seconds| {
        let settings = json!({"background": {"timeLimit": seconds}});
        client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
        client.settle();
        Some(client.hover(&file, "clash")).filter(|hover| hover.contains("Estimate"))
    });
    let (proved, estimate) = hover.as_ref().unwrap().split_once("\n---\n").unwrap();
    assert_has(proved, "ran out of time");
    assert_has(estimate, "**Estimate from sampled runs, not a proof**");
    assert_has(estimate, "95% confidence");

    let diagnostics = client.diagnostics(&file);
    let undecided = diagnostics.iter().find(|it| it["code"] == "undecided").unwrap();
    assert_has(string(&undecided["message"]), "ptso.background.timeLimit");
}

//! Long analyses: what they show, and every way to stop them.

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::{File, assert_has, command, items, string};
use crate::{DEKKER, ENDLESS};

/// Where the target `rare` is declared.
const RARE: &str = "rare =";

/// The endless program with its background analysis stopped, and one lens running on it.
fn running_lens(client: &mut Client, name: &str, target: &str) -> (File, Value) {
    let file = client.open(ENDLESS);
    client.cancel_all();
    let lens = client.execute(&command(name, &file, target));
    client.wait_until(|client| !client.running.is_empty());
    (file, lens)
}

#[test]
fn queries_are_answered_while_an_analysis_runs() {
    let mut client = Client::new();
    let file = client.open(ENDLESS);
    assert!(
        client.hover(&file, RARE).starts_with("**Computing…** These are the bounds proved so far.")
    );
    let completions = client.request("textDocument/completion", file.at("then $0lucky"));
    assert!(items(&completions).iter().any(|item| item["label"] == "late"));
    assert_eq!(client.kinds(), ["background"]);
    client.cancel_all();
    assert_has(&client.hover(&file, RARE), "the analysis was stopped");
    client.close(&file);
}

#[test]
fn a_running_lens_shows_its_interval_and_offers_cancel() {
    let mut client = Client::new();
    let (file, lens) = running_lens(&mut client, "ptso.reach", "common");
    client.wait_until(|client| client.running[0]["detail"].is_string());
    assert_eq!(client.running[0]["title"], "reach probability of common");
    let lenses = client.lenses(&file, "common");
    let title = string(&lenses[0]["title"]);
    assert!(
        title.starts_with("reach probability: computing… ") && title.ends_with(" so far"),
        "{title}"
    );
    assert_eq!(lenses[1]["title"], "Cancel");
    client.wait_until(|client| string(&client.running[0]["detail"]).contains(" states and "));
    assert_has(&client.titles(&file, "common")[0], " states and ");

    client.run(&lenses[1]);
    let title = client.result(&lens);
    assert!(string(&title).ends_with(" (cancelled)"), "{title}");
    assert_eq!(client.titles(&file, "common")[..2], [string(&title), "expected cost"]);
    client.close(&file);
}

#[test]
fn progress_is_shown_and_can_be_cancelled() {
    let mut client = Client::supporting("window.workDoneProgress", json!(true));
    let (file, lens) = running_lens(&mut client, "ptso.cost", "rare");
    let token = client.answer("window/workDoneProgress/create", Value::Null)["token"].take();
    let begin = client.notification("$/progress");
    assert_eq!((&begin["token"], &begin["value"]["kind"]), (&token, &json!("begin")));
    assert_eq!(begin["value"]["title"], "expected cost of rare");
    assert_eq!(begin["value"]["cancellable"], true);

    client.notify("window/workDoneProgress/cancel", json!({"token": token}));
    assert_has(string(&client.result(&lens)), "(cancelled)");
    while client.notification("$/progress")["value"]["kind"] != "end" {}
    client.close(&file);
}

#[test]
fn cancelling_the_request_stops_the_work() {
    let mut client = Client::new();
    let (file, lens) = running_lens(&mut client, "ptso.cost", "rare");
    client.notify("$/cancelRequest", json!({"id": lens}));
    assert_eq!(client.response(&lens)["error"]["code"], -32800);
    client.settle();
    client.close(&file);
}

#[test]
fn a_comment_lets_work_go_on_and_a_real_edit_stops_it() {
    let mut client = Client::new();
    let mut file = client.open(ENDLESS);
    let lens = client.execute(&command("ptso.cost", &file, "rare"));
    // The text does not compile after the first `/`.
    for keys in ["\n", "/", "/ a note"] {
        client.type_in(&mut file, if keys == "\n" { "var hash" } else { "\nvar hash" }, keys);
        assert_eq!(client.titles(&file, "rare")[2], "Cancel");
    }
    assert_eq!(client.kinds(), ["background", "cost"]);
    assert_eq!(client.started.len(), 2);

    client.replace(&mut file, "RUNNING = 1", "RUNNING = 0");
    assert_eq!(client.result(&lens), Value::Null);
    client.diagnostics(&file);
    assert_has(&client.hover(&file, RARE), "**0**, unreachable");
}

#[test]
fn the_last_results_stand_in_while_the_next_are_computed() {
    let mut client = Client::new();
    let mut file = client.open_settled(&ENDLESS.replace("RUNNING = 1", "RUNNING = 0"));
    client.replace(&mut file, "RUNNING = 0", "RUNNING = 1");
    let hover = client.hover(&file, RARE);
    assert!(hover.starts_with("**Computing…**"), "{hover}");
    assert_has(&hover, "Before the last edit (out of date): 0");
    client.close(&file);
}

#[test]
fn a_burst_of_edits_ends_in_the_results_of_the_last() {
    let mut client = Client::new();
    let mut file = client.open(ENDLESS);
    for rounds in 100..134 {
        client.replace(&mut file, &format!("SOON = {rounds}"), &format!("SOON = {}", rounds + 1));
    }
    client.rewrite(&mut file, DEKKER.to_owned());
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
}

#[test]
fn more_commands_than_threads_wait_and_can_be_cancelled() {
    let mut client = Client::new();
    let targets = (0..6).map(|n| format!("target rare{n} = rare && mixer[0].seen % 6 == {n}\n"));
    let file = client.open(&(ENDLESS.to_owned() + &targets.collect::<String>()));
    client.cancel_all();
    let first = client.execute(&command("ptso.cost", &file, "rare"));
    client.wait_until(|client| !client.running.is_empty());
    let second_click = client.execute(&command("ptso.cost", &file, "rare"));
    let mut lenses = vec![first, second_click];
    for number in 0..6 {
        lenses.push(client.execute(&command("ptso.cost", &file, &format!("rare{number}"))));
    }
    client.sync();
    assert_eq!(client.kinds(), ["cost"; 7]);

    let other = client.open_as("file:///other.ptso", "ptso", DEKKER);
    client.wait_until(|client| !client.kinds().contains(&"background"));
    assert_has(&client.hover(&other, "clash"), "0.0225");
    client.cancel_all();
    lenses.iter().for_each(|lens| drop(client.result(lens)));
    client.close(&file);
    client.close(&other);
}

#[test]
fn a_spent_budget_leaves_sound_bounds_and_a_marked_estimate() {
    let mut options = patient();
    options["background"]["memoryLimit"] = json!(16);
    let mut client = Client::with(capabilities(), options);
    let file = client.open(ENDLESS);
    client.settle();
    let hover = client.hover(&file, "common =");
    let (proved, estimate) = hover.split_once("\n---\n").expect(&hover);
    assert_has(proved, "ran out of memory");
    assert_has(estimate, "**Estimate from sampled runs, not a proof**");
    assert_has(estimate, "95% confidence");
    assert_has(&undecided(&mut client, &file), "ptso.background.memoryLimit");
}

#[test]
fn a_spent_time_limit_is_named() {
    // With memory out of reach, the outcome is the same however far the analysis gets.
    let options = json!({"background": {"timeLimit": 0.3, "memoryLimit": 1e9}});
    let mut client = Client::with(capabilities(), options);
    let file = client.open(ENDLESS);
    client.settle();
    assert_has(&client.hover(&file, RARE), "ran out of time");
    assert_has(&undecided(&mut client, &file), "ptso.background.timeLimit");
}

#[test]
fn a_probability_with_no_bounds_is_called_unknown_and_has_its_reason() {
    let mut client = Client::with(capabilities(), json!({"background": {"timeLimit": 1e-9}}));
    let file = client.open_settled(DEKKER);
    let hover = client.hover(&file, "clash");
    assert!(hover.starts_with("Reach probability of `clash`: **unknown**"), "{hover}");
    assert_has(&hover, "The probability is unknown, since the analysis ran out of time.");
    assert!(!hover.contains("are proved"), "{hover}");
}

/// The message of the first finding that a budget has left open.
fn undecided(client: &mut Client, file: &File) -> String {
    let diagnostics = client.diagnostics(file);
    let undecided = diagnostics.iter().find(|it| it["code"] == "undecided").unwrap();
    string(&undecided["message"]).to_owned()
}

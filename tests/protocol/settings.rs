//! The three ways in which settings arrive, and what each setting does.

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::{Client, capabilities, patient};
use crate::file::assert_has;

fn push(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
}

#[test]
fn the_threshold_changes_while_running() {
    let mut options = patient();
    options["threshold"] = json!(0.9);
    let mut client = Client::with(capabilities(), json!({"ptso": options}));
    let file = client.open(DEKKER);
    assert!(client.marks(&file).contains(&"almost-never: wait".to_owned()));
    push(&mut client, json!({"ptso": {"threshold": 0}}));
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
    push(&mut client, json!({"ptso": {}}));
    assert!(client.marks(&file).contains(&"almost-never: wait".to_owned()));
}

#[test]
fn precision_and_budgets_start_a_new_analysis_and_switches_do_not() {
    let mut client = Client::new();
    client.open_settled(DEKKER);
    let changes = [
        (json!({"lenses": {"cost": false}, "full": {"timeLimit": 1e300}}), 1),
        (json!({"precision": 1e-9}), 2),
        (json!({"precision": 1e-9, "background": {"memoryLimit": 1e300}}), 3),
    ];
    for (settings, analyses) in changes {
        push(&mut client, settings);
        client.settle();
        assert_eq!(client.started.len(), analyses);
    }
}

#[test]
fn lenses_and_hints_can_be_switched_off() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    push(&mut client, json!({"ptso": {"lenses": {"reach": false}, "inlayHints.labels": false}}));
    assert_eq!(client.titles(&file, "clash"), ["expected cost", "trace"]);
    assert_eq!(client.hints(&file).len(), 1);
    push(
        &mut client,
        json!({"lenses": {"cost": false, "trace": false}, "inlayHints": {"targets": false}}),
    );
    assert_eq!(client.titles(&file, "clash"), ["reach probability"]);
    assert_eq!(client.hints(&file).len(), 3);
}

#[test]
fn a_client_that_can_be_asked_is_asked() {
    let mut capabilities = capabilities();
    capabilities["workspace"]["configuration"] = json!(true);
    capabilities["workspace"]["didChangeConfiguration"] = json!({"dynamicRegistration": true});
    let mut client = Client::with(capabilities, patient());
    let registration = client.answer("client/registerCapability", Value::Null);
    assert_eq!(registration["registrations"][0]["method"], "workspace/didChangeConfiguration");
    let question = client.answer("workspace/configuration", json!([{"lenses": {"trace": false}}]));
    assert_eq!(question["items"], json!([{"section": "ptso"}]));
    let file = client.open_settled(DEKKER);
    assert_eq!(client.lenses(&file, "clash").len(), 2);

    push(&mut client, Value::Null);
    client.answer("workspace/configuration", json!([null]));
    client.sync();
    assert_eq!(client.lenses(&file, "clash").len(), 3);
}

#[test]
fn a_bad_value_is_told_once_and_the_rest_applies() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    let settings =
        json!({"precision": -1, "lenses": {"cost": false}, "full": [], "server": {"path": ""}});
    push(&mut client, settings.clone());
    push(&mut client, settings);
    assert_has(&client.message(), "ptso.precision must be above 0");
    assert_eq!(client.titles(&file, "clash"), ["reach probability", "trace"]);
}

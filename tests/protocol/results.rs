//! Hovers, lenses and hints, and how they outlive edits.

use serde_json::{Value, json};

use crate::client::{Client, capabilities, patient};
use crate::file::assert_has;
use crate::{DEKKER, FLAGS_LOOP, PUBLISH_LOOP};

#[test]
fn a_hover_needs_no_click_first() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    let hover = client.request("textDocument/hover", file.at("wa$0it:"));
    assert_eq!(file.slice(&hover["range"]), "wait");
    assert_eq!(hover["contents"]["kind"], "markdown");
    assert_has(&client.hover(&file, "wait:"), "p[1]   0.3871, about");
    assert_has(&client.hover(&file, "clash"), "**0.0225**, about 1 run in 44");
    assert_eq!(client.hover(&file, "p.$0cs"), client.hover(&file, "cs:"));
    assert_eq!(client.request("textDocument/hover", file.at("taken once")), Value::Null);
}

#[test]
fn a_lens_shows_its_result_in_its_own_title() {
    let mut client = Client::new();
    let file = client.open_settled(FLAGS_LOOP);
    assert_eq!(client.titles(&file, "clash"), ["reach probability", "expected cost", "trace"]);
    let (lenses, refreshes) = (client.lenses(&file, "clash"), client.lens_refreshes);
    assert_eq!(client.run(&lenses[1]), "expected cost: 640.07");
    assert_eq!(
        client.titles(&file, "clash"),
        ["reach probability", "expected cost: 640.07", "trace"]
    );
    client.run(&lenses[0]);
    assert_eq!(client.titles(&file, "clash")[0], "reach probability: 1, almost surely");
    assert_eq!(client.titles(&file, "cs"), ["reach probability", "expected cost", "trace"]);
    assert_has(&client.hover(&file, "clash ="), "Expected cost: 640.07");
    client.wait_until(|client| client.lens_refreshes > refreshes);
}

#[test]
fn an_unreachable_label_has_no_trace() {
    let mut client = Client::new();
    let file = client.open_settled(PUBLISH_LOOP);
    let lenses = client.lenses(&file, "torn");
    assert_eq!(lenses.len(), 2);
    assert_eq!(client.run(&lenses[1]), "expected cost: unreachable");
}

#[test]
fn hints_stand_at_the_ends_of_lines() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    let hints = client.hints(&file);
    assert_eq!(
        hints[2..],
        [
            "cs: turn := 1 - i ⟨reached almost surely⟩",
            "target clash = count(p.cs) > 1 ⟨reach 0.0225⟩"
        ]
    );
    client.wait_until(|client| client.hint_refreshes > 0);
}

#[test]
fn comments_spacing_and_undo_recompute_nothing() {
    let mut client = Client::new();
    let mut file = client.open_settled(FLAGS_LOOP);
    let cost = client.lenses(&file, "clash")[1].clone();
    client.run(&cost);
    client.replace(&mut file, "var flag", "// a note\n\nvar   flag");
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
    assert_eq!(client.titles(&file, "clash")[1], "expected cost: 640.07");
    assert_eq!(client.started.len(), 2);

    client.replace(&mut file, "cs: skip", "cs: skip; skip");
    client.diagnostics(&file);
    assert_eq!(client.titles(&file, "clash")[1], "expected cost: 769.46");
    assert_eq!(client.started.len(), 3);

    client.replace(&mut file, "cs: skip; skip", "cs: skip");
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
    assert_eq!(client.titles(&file, "clash")[1], "expected cost: 640.07");
    assert_eq!(client.started.len(), 3);
}

#[test]
fn a_reach_lens_that_has_run_keeps_up_with_edits() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEKKER);
    let reach = client.lenses(&file, "clash")[0].clone();
    assert_eq!(client.run(&reach), "reach probability: 0.0225, about 1 run in 44");
    client.replace(&mut file, "  while want", "  fence\n  while want");
    client.diagnostics(&file);
    assert_eq!(
        client.titles(&file, "clash"),
        ["reach probability: 0, unreachable", "expected cost"]
    );
}

#[test]
fn a_broken_text_keeps_its_results_in_place_and_marked() {
    let mut client = Client::new();
    let mut file = client.open_settled(DEKKER);
    let reach = client.lenses(&file, "clash")[0].clone();
    client.run(&reach);
    let fresh = client.hover(&file, "wait:");
    client.replace(&mut file, "var want", "\n\n} var want");
    client.replace(&mut file, "contend:", "fight:");
    client.diagnostics(&file);

    let stale = client.hover(&file, "wait:");
    assert!(stale.starts_with("**Out of date.**") && stale.ends_with(&fresh), "{stale}");
    assert_eq!(
        client.titles(&file, "clash")[0],
        "reach probability: 0.0225, about 1 run in 44 (out of date)"
    );
    let hints = client.hints(&file);
    assert_eq!(hints.len(), 3, "the label that was renamed has none: {hints:?}");
    assert_eq!(hints[1], "cs: turn := 1 - i ⟨reached almost surely (out of date)⟩");
    assert_eq!(client.request("textDocument/hover", file.at("fi$0ght")), Value::Null);
}

#[test]
fn a_lens_that_does_not_fit_the_background_budget_stays_marked_and_is_tried_once() {
    let mut options = patient();
    options["background"]["timeLimit"] = json!(1e-9);
    let mut client = Client::with(capabilities(), options);
    let mut file = client.open_settled(FLAGS_LOOP);
    let cost = client.lenses(&file, "clash")[1].clone();
    client.run(&cost);
    client.replace(&mut file, "cs: skip", "cs: skip; skip");
    client.diagnostics(&file);
    assert_eq!(client.titles(&file, "clash")[1], "expected cost: 640.07 (out of date)");
    let jobs = client.started.len();
    client.type_in(&mut file, "var flag", "\n");
    client.diagnostics(&file);
    assert_eq!(client.started.len(), jobs);
}

#[test]
fn half_an_assignment_is_not_shown_as_a_label() {
    let mut client = Client::new();
    for start in ["x :", "x:", "fresh :"] {
        let mut file = client.open_settled("var x\nproc p {\n  if x {\n\n    skip\n  }\n}\n");
        client.type_in(&mut file, "\n    skip", start);
        assert_eq!(client.marks(&file), [""; 0]);
        assert_eq!(client.request("textDocument/codeLens", file.id()), json!([]));
        client.type_in(&mut file, "\n    skip", "=");
        assert_eq!(client.marks(&file).len(), 1, "only the syntax error");
        assert_eq!(client.request("textDocument/codeLens", file.id()), json!([]));
        assert_eq!(client.hints(&file), [""; 0]);
        client.close(&file);
    }
    let mut file = client.open_settled("var x\nproc p {\n\n  skip\n}\n");
    client.type_in(&mut file, "\n  skip", "here:");
    client.diagnostics(&file);
    assert_eq!(client.lenses(&file, "here").len(), 3);
    client.replace(&mut file, "here", "x");
    client.diagnostics(&file);
    assert_eq!(client.lenses(&file, "x").len(), 3, "a label may share a variable's name");
}

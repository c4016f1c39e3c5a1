//! Fences where no warning asks for them, and the prices of those that compete.

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::Client;
use crate::file::{assert_has, command, items, string};

/// Either of two fences in `left` will do, and the one in the loop runs three times.
const CHOICE: &str = "var x, y, z
proc left {
  x := 1
  for k in 0..3 {
    z := k
  }
  if y == 0 { won: loop {} }
}
proc right {
  xchg(y, 1)
  if x == 0 { won: loop {} }
}
cost fence = 20
target both = left.won && right.won
";

fn fences(client: &mut Client, file: &crate::file::File, pattern: &str) -> Vec<Value> {
    let actions = client.actions(file, pattern).into_iter();
    actions.filter(|action| string(&action["title"]).starts_with("Insert")).collect()
}

#[test]
fn a_target_that_only_tso_reaches_has_its_fences_though_its_warning_is_silenced() {
    let mut client = Client::new();
    let allowed = DEKKER.replace("> 1", "> 1 // ptso: allow(weak-only)");
    let claimed = format!("{DEKKER}expect reach(clash) > 0\n");
    for (text, place) in [(&allowed, "target"), (&claimed, "target"), (&claimed, "expect")] {
        let file = client.open(text);
        assert_eq!(client.marks(&file), [""; 0]);
        let [fix] = &fences(&mut client, &file, place)[..] else { panic!("not one fix in {text}") };
        assert_eq!(fix["title"], "Insert a fence after line 5 against `clash`");
        assert_eq!(fix.get("isPreferred"), None);
        assert_has(&file.changed(&fix["edit"]), "want[i] := 1\n  fence\n");
    }
    let file = client.open_settled(DEKKER);
    assert_eq!(fences(&mut client, &file, "target").len(), 1, "the warning's fix is not repeated");
    assert_eq!(fences(&mut client, &file, "cs: turn"), [] as [Value; 0]);
}

#[test]
fn competing_repairs_show_their_prices_and_the_cheapest_is_preferred() {
    let mut client = Client::new();
    let file = client.open_settled(CHOICE);
    let fixes = fences(&mut client, &file, "target");
    let titles: Vec<&str> = fixes.iter().map(|fix| string(&fix["title"])).collect();
    assert_eq!(
        titles,
        [
            "Insert a fence after line 3 (cost of a whole run +133.3%)",
            "Insert a fence after line 5 (cost of a whole run +400%)"
        ]
    );
    assert_eq!((&fixes[0]["isPreferred"], fixes[1].get("isPreferred")), (&json!(true), None));
}

#[test]
fn the_fence_command_lets_the_user_choose_only_if_it_is_told_to() {
    let mut client = Client::supporting("window.showMessage", json!({}));
    let file = client.open_settled(CHOICE);
    let mut fence = command("ptso.fence", &file, "both");
    let id = client.execute(&fence);
    let unasked = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_has(&file.changed(&unasked["edit"]), "x := 1\n  fence\n");
    client.result(&id);

    fence["arguments"][0]["choose"] = json!(true);
    let id = client.execute(&fence);
    let question = client.answer("window/showMessageRequest", json!({"title": "Insert (2)"}));
    assert_eq!(question["actions"], json!([{"title": "Insert (1)"}, {"title": "Insert (2)"}]));
    assert_has(
        string(&question["message"]),
        "; (2) a fence after line 5 (cost of a whole run +400%)",
    );
    let request = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_has(&file.changed(&request["edit"]), "z := k\n    fence\n");
    client.result(&id);

    let id = client.execute(&fence);
    client.answer("window/showMessageRequest", Value::Null);
    client.result(&id);
}

#[test]
fn a_bug_that_a_claim_has_silenced_has_a_lens_for_its_fences() {
    let mut client = Client::new();
    let fence_lenses = |client: &mut Client, text: &str| -> Vec<Value> {
        let file = client.open_settled(text);
        let lenses = client.request("textDocument/codeLens", file.id());
        let commands = items(&lenses).iter().map(|lens| lens["command"].clone());
        commands.filter(|command| command["command"] == "ptso.fence").collect()
    };
    assert_eq!(fence_lenses(&mut client, DEKKER), [] as [Value; 0], "its warning has them");
    let fenced = include_str!("../../examples/peterson_fenced.ptso");
    assert_eq!(fence_lenses(&mut client, fenced), [] as [Value; 0]);

    let [lens] =
        &fence_lenses(&mut client, include_str!("../../examples/store_buffering.ptso"))[..]
    else {
        panic!("only `both_zero` needs TSO")
    };
    assert_eq!(lens["title"], "only under TSO: insert fences");
    let id = client.execute(lens);
    let request = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_eq!(request["edit"].to_string().matches("fence").count(), 2, "{request}");
    client.result(&id);
}

#[test]
fn every_example_with_a_hang_has_lenses_for_its_run_and_its_fences() {
    let mut client = Client::supporting("experimental.ptso.html", json!(true));
    for name in ["lost_wakeup", "futex_mutex", "parker", "polled_ring"] {
        let path = format!("{}/examples/{name}.ptso", env!("CARGO_MANIFEST_DIR"));
        let file = client.open_settled(&std::fs::read_to_string(path).unwrap());
        let lenses = client.request("textDocument/codeLens", file.id());
        let [.., trace, fence] = items(&lenses) else { panic!("{name}: {lenses}") };
        assert_eq!(trace["command"]["title"], "hang: trace", "{name}");
        client.run(&trace["command"]);
        assert_has(string(&client.notification("ptso/showHtml")["html"]), "for ever");

        let id = client.execute(&fence["command"]);
        let request = client.answer("workspace/applyEdit", json!({"applied": true}));
        client.result(&id);
        let fenced = client.open_settled(&file.changed(&request["edit"]));
        let lenses = client.request("textDocument/codeLens", fenced.id());
        assert!(!lenses.to_string().contains("hang: trace"), "{name}: {lenses}");
    }
}

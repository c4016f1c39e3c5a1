use serde_json::{Value, json};

use crate::support::{STORE_BUFFERING, STORE_BUFFERING_LITMUS, assert_holds, each, piped, ptso};

#[test]
fn json_has_verdicts_and_intervals() {
    let json = ptso("analyze tests/cases/dekker.ptso --json --target clash --target p[0].wait")
        .exits(0)
        .json();
    assert_eq!([&json["file"], &json["model"]], ["tests/cases/dekker.ptso", "tso"]);
    assert!(json["states"].as_u64().unwrap() > 0);
    let [clash, wait] = [&json["targets"][0], &json["targets"][1]];
    assert_eq!([&clash["name"], &clash["reach"]["verdict"]], ["clash", "sometimes"]);
    assert_eq!(clash["converged"], true);
    assert_holds(&clash["reach"], 0.0225);
    assert_holds(&clash["cost"], 4.0);
    assert_eq!(clash["repeat"], json!({"verdict": "never", "lo": 0.0, "hi": 0.0}));
    assert_eq!(wait.get("cost"), Some(&Value::Null));
}

#[test]
fn lists_a_fault_only_where_it_can_happen() {
    let json = ptso("analyze tests/cases/faults.ptso --json").exits(0).json();
    let expected = [
        "counter.end",
        "asserts.end",
        "asserts.fault",
        "indexes.end",
        "indexes.fault",
        "divides.end",
        "divides.fault",
    ];
    assert_eq!(each(&json["targets"], "name"), json!(expected));
    let asked = ptso("analyze tests/cases/faults.ptso --json --target counter.fault").json();
    assert_eq!(asked["targets"][0]["reach"]["verdict"], "never");
}

#[test]
fn only_leaves_the_other_questions_out() {
    for question in ["reach", "repeat", "cost"] {
        let line = format!("analyze - --json --target both_zero --only {question}");
        let json = piped(&line, STORE_BUFFERING).exits(0).json();
        let keys: Vec<&String> = json["targets"][0].as_object().unwrap().keys().collect();
        assert_eq!(keys, ["name", "converged", question]);
    }
}

#[test]
fn a_label_of_a_family_selects_each_member_once() {
    let json = ptso("analyze tests/cases/dekker.ptso --json --target p[1].cs --target p.cs").json();
    assert_eq!(each(&json["targets"], "name"), json!(["p[1].cs", "p[0].cs"]));
}

#[test]
fn the_model_and_the_constants_change_the_answer() {
    let verdict = |options: &str| {
        let line = format!(
            "analyze tests/cases/peterson.ptso --json --only reach --target clash {options}"
        );
        ptso(&line).exits(0).json()["targets"][0]["reach"]["verdict"].clone()
    };
    assert_eq!(verdict(""), "almost-surely");
    assert_eq!(verdict("--model sc"), "never");
    assert_eq!(verdict("--set FENCED=1"), "never");
}

#[test]
fn epsilon_bounds_the_width() {
    let line =
        "analyze tests/cases/flags_loop.ptso --json --only cost --target clash --epsilon 1e-8";
    let cost = &ptso(line).exits(0).json()["targets"][0]["cost"];
    let (lo, hi) = (cost["lo"].as_f64().unwrap(), cost["hi"].as_f64().unwrap());
    assert!(640.0 < lo && hi < 640.1 && hi - lo <= 1e-8 * lo, "{cost}");
}

#[test]
fn the_table_gives_each_number_with_both_bounds() {
    let run =
        ptso("analyze tests/cases/dekker.ptso --target clash --target p.wait --target p[0].end")
            .exits(0);
    assert_eq!(run.stderr, "");
    insta::assert_snapshot!(run.stdout.split_once("\n\n").unwrap().1, @"
    target     reach                                        repeat         expected cost
    ──────────────────────────────────────────────────────────────────────────────────────────────────────────
    clash      sometimes, 0.0225  [0.02249999, 0.02250001]  never          4              [3.999999, 4.000001]
    p[0].wait  never                                        never          -
    p[1].wait  sometimes, 0.3871  [0.3871457, 0.3871458]    never          7.7854         [7.78543, 7.785431]
    p[0].end   almost surely                                almost surely  10.777         [10.77689, 10.7769]
    ");
}

#[test]
fn the_table_keeps_the_digits_of_slow_and_rare_events() {
    let row = |name: &str| ptso(&format!("analyze tests/cases/{name}.ptso")).exits(0).stdout;
    assert!(row("flags_loop").contains(" 640.07 "));
    assert!(row("peterson").contains(" 121,988.5 "));
    assert!(row("deep_buffer").contains("sometimes, 2.74e-49"));
}

#[test]
fn a_litmus_test_has_its_condition_as_a_target() {
    let reach = |name: &str, text: &str| {
        let json = piped(&format!("analyze - --json --target {name}"), text).exits(0).json();
        json["targets"][0]["reach"].clone()
    };
    let expected = reach("both_zero", STORE_BUFFERING)["lo"].as_f64().unwrap();
    assert_holds(&reach("condition", STORE_BUFFERING_LITMUS), expected);
}

#[test]
fn a_long_counter_gets_both_bounds() {
    let json = ptso("analyze tests/faults/spin_count.ptso --target three --json").exits(0).json();
    let three = &json["targets"][0];
    assert_eq!(three["converged"], true);
    assert_holds(&three["reach"], 0.07421875);
    assert_holds(&three["cost"], 8.0);
}

#[test]
fn a_precision_beyond_doubles_is_said_to_be_unmet() {
    let table = ptso("analyze tests/cases/dekker.ptso --target clash --epsilon 1e-18").exits(0);
    assert!(
        table.stdout.ends_with("Not converged for clash: rounding allows no tighter interval.\n")
    );
}

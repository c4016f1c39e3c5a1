use serde_json::{Value, json};

use crate::support::{
    Folder, STORE_BUFFERING, STORE_BUFFERING_LITMUS, assert_holds, each, piped, ptso,
};

fn sets(arguments: &str) -> Value {
    each(&ptso(&format!("fence {arguments} --json")).exits(0).json()["solutions"], "after_lines")
}

#[test]
fn finds_every_minimal_set() {
    assert_eq!(sets("tests/cases/store_buffering.ptso --forbid both_zero"), json!([[6, 12]]));
    assert_eq!(sets("tests/cases/store_buffering.ptso --forbid both_one"), json!([]));
    assert_eq!(sets("tests/cases/dekker.ptso --forbid clash"), json!([[5]]));
    assert_eq!(sets("tests/cases/peterson.ptso --forbid clash"), json!([[8]]));
    assert_eq!(sets("tests/cases/ticket_lock.ptso --forbid clash"), json!([[]]));
    assert_eq!(sets("benches/programs/fast_mutex.ptso --forbid clash"), json!([[8, 14]]));
    assert_eq!(
        sets("benches/programs/bakery.ptso --set N=2 --forbid clash"),
        json!([[8, 19], [8, 20]])
    );
}

#[test]
fn json_locates_each_write() {
    let json = piped("fence - --forbid both_zero --json", STORE_BUFFERING).json();
    let expected = json!([{"process": "left", "line": 6, "column": 3}, {"process": "right", "line": 12, "column": 3}]);
    assert_eq!(json["solutions"][0]["fences"], expected);
}

#[test]
fn shows_the_sc_run_when_no_fence_can_help() {
    let text = piped("fence - --forbid both_one", STORE_BUFFERING).exits(0).stdout;
    assert!(
        text.starts_with("No fence can help") && text.contains("run to both_one under SC"),
        "{text}"
    );
    assert!(text.contains("reads x=1") && !text.contains("buffer:"), "{text}");
}

#[test]
fn ranks_by_the_cost_that_the_fenced_file_then_has() {
    let folder = Folder::with("bakery.ptso", include_str!("../../examples/bakery.ptso"));
    let cost = || {
        folder.ptso("analyze bakery.ptso --target p[0].cs --json --epsilon 1e-10").json()["targets"]
            [0]["cost"]["lo"]
            .as_f64()
            .unwrap()
    };
    let before = cost();
    let json = folder
        .ptso("fence bakery.ptso --forbid clash --rank-by p[0].cs --write --json")
        .exits(0)
        .json();
    let [first, second] = [&json["solutions"][0], &json["solutions"][1]];
    assert!(first["cost"]["hi"].as_f64() < second["cost"]["lo"].as_f64(), "{json}");
    let after = cost();
    assert_holds(&json["unfenced_cost"], before);
    assert_holds(&first["cost"], after);
    assert_holds(&first["cost_ratio"], after / before);
}

/// The file after `--write`, which must have made the target unreachable.
fn written(name: &str, text: &str, target: &str) -> String {
    let folder = Folder::with(name, text);
    folder.ptso(&format!("fence {name} --forbid {target} --write")).exits(0);
    let again = folder.ptso(&format!("fence {name} --forbid {target} --write")).exits(0);
    assert!(again.stdout.starts_with("No fence is needed"), "{}", again.stdout);
    folder.text(name)
}

#[test]
fn write_keeps_comments_and_layout() {
    let program = |left: &str, right: &str| {
        format!(
            "var x, y\nproc l {{\n\treg a\n{left}\n\ta := y\n}}\nproc r {{ reg b; {right}; b := x }}\ntarget t = final(!l.a && !r.b)"
        )
    };
    for (before, after) in [
        ("\tx := 1  // raise", "\tx := 1  // raise\n\tfence"),
        ("\tup: x := 1; /* a */ /* b */", "\tup: x := 1; /* a */ /* b */\n\tfence"),
        ("\tx :=\n\t\t1", "\tx :=\n\t\t1\n\tfence"),
        ("\tx := 1 /* goes\n on */", "\tx := 1; fence /* goes\n on */"),
        ("\tif true { x := 1 }", "\tif true { x := 1; fence }"),
        ("\tx := 1; skip", "\tx := 1; fence; skip"),
    ] {
        assert_eq!(
            written("a.ptso", &program(before, "y := 1"), "t"),
            program(after, "y := 1; fence")
        );
    }
}

#[test]
fn write_adds_a_row_to_a_litmus_test() {
    assert_eq!(
        written("sb.litmus", STORE_BUFFERING_LITMUS, "condition").matches("MFENCE").count(),
        2
    );
}

#[test]
fn write_changes_nothing_when_no_fence_can_help() {
    let folder = Folder::with("sb.ptso", STORE_BUFFERING);
    let json = folder.ptso("fence sb.ptso --forbid both_one --write --json").exits(0).json();
    assert_eq!(json["written"], false);
    assert_eq!(folder.text("sb.ptso"), STORE_BUFFERING);
}

#[test]
fn a_far_target_behind_a_pending_write_is_not_called_unreachable() {
    let program = "var x, go\nproc p { pending x = 1; await go }
proc q { if x { for k in 0..20000 { skip }; bad: skip } }";
    let json = piped("fence - --forbid q.bad --json", program).exits(0).json();
    assert_eq!(json["solutions"], json!([]));
}

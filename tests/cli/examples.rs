use std::fs;

use serde_json::json;

use crate::support::{each, piped, ptso};

#[test]
fn every_file_in_examples_is_built_in() {
    let listing = ptso("example --json").exits(0).json();
    let mut built_in: Vec<String> =
        serde_json::from_value(each(&listing["examples"], "name")).unwrap();
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "ptso")) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert_eq!(
            ptso(&format!("example {name}")).exits(0).stdout,
            fs::read_to_string(&path).unwrap()
        );
        built_in.retain(|other| other != name);
    }
    assert_eq!(built_in, [""; 0]);
}

#[test]
fn their_claims_hold_and_each_unclaimed_bug_has_one_diagnostic() {
    for file in ptso("check examples --json").exits(0).json()["files"].as_array().unwrap() {
        let name = file["file"].as_str().unwrap();
        let expected = match name.rsplit(['/', '\\']).next().unwrap() {
            "peterson.ptso"
            | "futex_mutex.ptso"
            | "parker.ptso"
            | "polled_ring.ptso"
            | "hazard_pointers.ptso" => json!(["weak-only"]),
            "aba_stack.ptso" => json!(["almost-never"]),
            "lost_wakeup.ptso" => json!(["hang"]),
            _ => json!([]),
        };
        assert_eq!(each(&file["diagnostics"], "code"), expected, "{file}");
    }
    let summaries = ptso("check examples").stdout;
    assert_eq!(summaries.matches(" proved\n").count(), 18, "{summaries}");
}

#[test]
fn their_fixes_leave_no_diagnostic() {
    for name in ["futex_mutex", "parker", "polled_ring", "hazard_pointers", "aba_stack"] {
        let checked =
            ptso(&format!("check examples/{name}.ptso --set FIX=1 --json")).exits(0).json();
        let file = &checked["files"][0];
        assert_eq!(file["diagnostics"], json!([]), "{file}");
        assert_ne!(file["hang_search_cut_short"], true, "{file}");
    }
}

#[test]
fn backing_off_is_cheaper_up_to_a_point() {
    let cost = |window: u32| {
        let line = "analyze examples/backoff_lock.ptso --json --target done --only cost";
        let analysis = ptso(&format!("{line} --set WINDOW={window}")).exits(0).json();
        analysis["targets"][0]["cost"]["lo"].as_f64().unwrap().round()
    };
    assert_eq!([1, 8, 16, 32].map(cost), [466.0, 276.0, 254.0, 264.0]);
}

#[test]
fn they_are_formatted() {
    ptso("fmt --check examples").exits(0);
}

#[test]
fn the_experiments_that_their_comments_suggest_turn_out_as_promised() {
    let changed = |name: &str, old: &str, new: &str| {
        let text = ptso(&format!("example {name}")).stdout;
        assert!(text.contains(old));
        piped("check -", &text.replace(old, new)).exits(1).stdout
    };
    let swapped =
        changed("message_passing", "data := 42\n  ready := 1", "ready := 1\n  data := 42");
    assert!(swapped.contains("`receiver.stale` is reached"));
    let unchecked = changed("seqlock", "  if version != before then retry\n", "");
    assert!(unchecked.contains("`reader.torn` is reached"));
    assert!(changed("work_stealing", "  fence\n", "").contains("`run_twice` is reached"));
    let fenced = changed("lost_wakeup", " := 1\n  if", " := 1\n  fence\n  if");
    assert!(fenced.contains("`worker.end` is reached almost surely"));
    ptso("check examples/store_buffering.ptso --model sc").exits(1);
    let (raise, link) = ("      locked[me] := true\n", "      next[prev] := me\n");
    let late = changed("mcs_lock", &format!("{raise}{link}"), &format!("{link}{raise}"));
    assert!(late.contains("`hang` is reached"));
    let wrapped = ptso("check examples/aba_stack.ptso --set FIX=1 --set VERSIONS=3").exits(0);
    assert!(wrapped.stdout.contains("`fast.pop.taken_twice` is almost never reached"));
}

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
fn their_claims_hold_and_only_peterson_has_a_warning() {
    for file in ptso("check examples --json").exits(0).json()["files"].as_array().unwrap() {
        let name = file["file"].as_str().unwrap();
        let expected = match name.rsplit(['/', '\\']).next().unwrap() {
            "peterson.ptso" => json!(["weak-only"]),
            "lost_wakeup.ptso" => json!(["hang"]),
            _ => json!([]),
        };
        assert_eq!(each(&file["diagnostics"], "code"), expected, "{file}");
    }
    let summaries = ptso("check examples").stdout;
    assert_eq!(summaries.matches(" proved\n").count(), 11, "{summaries}");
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
}

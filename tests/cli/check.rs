//! `ptso check` as a command. What it finds is tested in `diagnostics`.

use serde_json::json;

use crate::support::{Folder, STORE_BUFFERING, each, piped, ptso};

#[test]
fn shows_the_source_the_key_steps_and_the_repair() {
    insta::assert_snapshot!(piped("check -", STORE_BUFFERING).exits(0).stdout, @"
    warning[weak-only]: `both_zero` is reachable under TSO but not under SC: probability 0.07, about 1 run in 14
      --> <stdin>:16:8
       |
     6 |   x := 1
       |   ------ step 1: left writes x=1, which stays in its buffer
    ...
    13 |   b := x
       |   ------ step 4: right reads x=0, missing the write of left
    ...
    16 | target both_zero = final(left.a == 0 && right.b == 0)
       |        ^^^^^^^^^
       |
       = help: fences after lines 6 and 12 would rule it out

    <stdin>: 1 warning
    ");
}

#[test]
fn json_places_a_diagnostic_from_line_1_and_column_1() {
    let json = ptso("check tests/cases/publish_loop.ptso --json").exits(0).json();
    assert_eq!(json["files"][0]["file"], "tests/cases/publish_loop.ptso");
    let diagnostics = &json["files"][0]["diagnostics"];
    assert_eq!(each(diagnostics, "code"), json!(["hang", "unreachable"]));
    let place = ["line", "column", "end_line", "end_column"].map(|key| &diagnostics[1][key]);
    assert_eq!(place, [28, 3, 28, 7]);
    assert_eq!(diagnostics[1]["severity"], "warning");
}

#[test]
fn warnings_fail_only_if_denied() {
    piped("check -", STORE_BUFFERING).exits(0);
    piped("check - --deny-warnings", STORE_BUFFERING).exits(1);
    piped("check - --deny-warnings", "proc p { skip }").exits(0);
}

#[test]
fn faults_false_claims_and_compile_errors_fail() {
    ptso("check tests/cases/faults.ptso").exits(1);
    piped("check -", "proc p { skip }\nexpect never p.end").exits(1);
    let json = piped("check - --json", "var flag\nproc p { flog := 1 }").exits(1).json();
    assert_eq!(each(&json["files"][0]["diagnostics"], "code"), json!(["unknown-name"]));
}

#[test]
fn a_folder_means_its_programs_in_order() {
    let good = "proc p { skip }";
    let folder = Folder::with("b.ptso", good)
        .and("a/deep.ptso", good)
        .and("notes.txt", "?")
        .and(".git/x.ptso", "?");
    let json = folder.ptso("check . --json").exits(0).json();
    assert_eq!(each(&json["files"], "file"), json!(["./a/deep.ptso", "./b.ptso"]));
}

#[test]
fn an_unreadable_file_does_not_stop_the_others() {
    let run =
        Folder::with("good.ptso", "proc p { skip }").ptso("check gone.ptso good.ptso").exits(2);
    assert_eq!(run.stdout, "good.ptso: ok\n");
    assert!(run.stderr.starts_with("error: cannot read gone.ptso"), "{}", run.stderr);
}

#[test]
fn a_constant_is_set_in_the_files_that_have_it() {
    let folder = Folder::with("a.ptso", "const OK = 0\nproc p { assert OK }")
        .and("b.ptso", "proc p { skip }");
    folder.ptso("check .").exits(1);
    folder.ptso("check . --set OK=1").exits(0);
    folder.ptso("check . --set OK=1 --set KO=1").exits(2);
}

#[test]
fn json_lists_the_files_that_were_not_checked_in_their_places() {
    let folder = Folder::with("a.ptso", "proc p { skip }")
        .and("b.ptso", "var x\nproc p { pending x = 1; skip }");
    let json = folder.ptso("check gone a.ptso lost b.ptso --model sc --json").exits(2).json();
    assert_eq!(each(&json["files"], "file"), json!(["gone", "a.ptso", "lost", "b.ptso"]));
    let codes = each(&each(&json["files"], "error"), "code");
    assert_eq!(codes, json!(["unreadable", null, "unreadable", "unsupported"]));
    assert_eq!(each(&json["files"], "diagnostics"), json!([[], [], [], []]));
}

#[test]
fn a_key_step_says_what_it_does() {
    let program = "var x\nproc p { x := 1; skip; l: skip }\nexpect never p.l";
    let json = piped("check - --json", program).exits(1).json();
    let steps = each(&json["files"][0]["diagnostics"][0]["related"], "message");
    assert_eq!(steps, json!(["step 1: p writes x=1"]));
}

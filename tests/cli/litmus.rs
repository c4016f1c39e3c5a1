use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, Run, STORE_BUFFERING_LITMUS as SB, assert_holds, each, piped, ptso};

fn objects(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Each test of `tests/litmus`, with its path.
fn forms() -> Vec<(String, String)> {
    let results = objects(&ptso("litmus --json tests/litmus").exits(0));
    let paths = results.iter().map(|result| result["file"].as_str().unwrap().to_owned());
    let forms: Vec<_> = paths.map(|path| (fs::read_to_string(&path).unwrap(), path)).collect();
    assert_eq!(forms.len(), fs::read_dir("tests/litmus").unwrap().count());
    forms
}

#[test]
fn each_form_ends_in_the_states_that_its_comment_expects() {
    for (text, path) in forms() {
        let (_, expected) = text.split_once("(* Expected: ").unwrap();
        let expected: Vec<&str> = expected.split_once("*)").unwrap().0.lines().collect();
        let result = ptso(&format!("litmus --json {path}")).exits(0).json();
        assert_eq!(result["observation"], expected[0], "{path}");
        assert_eq!(each(&result["states"], "state"), json!(expected[1..]), "{path}");
        let sum = |bound| -> f64 {
            let states = result["states"].as_array().unwrap();
            states.iter().map(|state| state[bound].as_f64().unwrap()).sum()
        };
        assert!(expected.len() == 1 || (0.9999..=1.0 + 1e-12).contains(&sum("lo")), "{path}");
    }
}

#[test]
fn an_import_has_the_same_answers() {
    for (_, path) in forms() {
        let program = ptso(&format!("import {path}")).exits(0).stdout;
        let direct = ptso(&format!("analyze --json --epsilon 1e-9 {path}")).exits(0).json();
        let again = piped("analyze --json --epsilon 1e-9 -", &program).exits(0).json();
        let (direct, again) = (&direct["targets"], &again["targets"]);
        assert_eq!(each(direct, "name"), each(again, "name"), "{path}");
        for (first, second) in direct.as_array().unwrap().iter().zip(again.as_array().unwrap()) {
            for question in ["reach", "repeat", "cost"] {
                assert_eq!(first[question]["verdict"], second[question]["verdict"], "{path}");
                assert_eq!(first[question].is_null(), second[question].is_null(), "{path}");
                if let Some(value) = first[question]["lo"].as_f64() {
                    assert_holds(&second[question], value);
                }
            }
        }
    }
}

#[test]
fn one_instruction_is_one_step() {
    // Five instructions run, the first two twice, whatever they become.
    let test = "X86 steps\n{ 0:EBX=1; x=1; }\nP0;\nL: LOCK CMPXCHG [x],EBX;\nJNE L;\n\
                XCHG EAX,EBX;\nLFENCE;\nRET;\nexists 0:EBX=1";
    let answers = piped("analyze --json --target condition -", test).exits(0).json();
    assert_holds(&answers["targets"][0]["cost"], 7.0);
}

#[test]
fn prints_each_state_with_a_bar() {
    insta::assert_snapshot!(Folder::with("SB.litmus", SB).ptso("litmus SB.litmus").exits(0).stdout);
}

#[test]
fn a_state_is_as_likely_as_the_condition_that_describes_it() {
    let result = piped("litmus --json -", SB).exits(0).json();
    assert_eq!(each(&result["states"], "satisfies"), json!([true, false, false, false]));
    let condition =
        piped("analyze --json --epsilon 1e-10 --target condition -", SB).exits(0).json();
    assert_holds(&result["states"][0], condition["targets"][0]["reach"]["lo"].as_f64().unwrap());
    assert_eq!(piped("litmus --json --model sc -", SB).exits(0).json()["observation"], "Never");
}

#[test]
fn says_when_the_intervals_stay_wider_than_asked() {
    let note = "Not converged for the probabilities: rounding allows no tighter interval.";
    for (epsilon, converged) in [("1e-6", true), ("1e-30", false)] {
        let text = piped(&format!("litmus --epsilon {epsilon} -"), SB).exits(0).stdout;
        assert_eq!(text.contains(note), !converged, "{text}");
        let line = piped(&format!("litmus --json --epsilon {epsilon} -"), SB).exits(0).stdout;
        assert!(line.ends_with(&format!("],\"converged\":{converged}}}\n")), "{line}");
    }
    for (_, path) in forms() {
        let result = ptso(&format!("litmus --json {path}")).exits(0).json();
        assert_eq!(result["converged"], true, "{path}");
    }
}

#[test]
fn probabilities_are_conditional_on_ending_and_on_the_filter() {
    // Under SC the load comes first in half of all runs.
    let code = "X86 T\n{}\nP0 | P1;\nMOV [x],$1 | MOV EAX,[x];\n";
    for ending in ["filter 1:EAX=1\nexists 1:EAX=1", " | CMP EAX,0;\n | L: JE L;\nexists 1:EAX=1"] {
        let test = format!("{code}{ending}");
        let result = piped("litmus --json --model sc -", &test).exits(0).json();
        assert_eq!(each(&result["states"], "state"), json!(["1:EAX=1;"]));
        assert_holds(&result["states"][0], 1.0);
        let answers =
            piped("analyze --json --model sc --target condition -", &test).exits(0).json();
        assert_holds(&answers["targets"][0]["reach"], 0.5);
    }
}

#[test]
fn goes_on_after_a_bad_file_and_keeps_the_order() {
    let folder = Folder::with("z.litmus", SB)
        .and("more/bad.litmus", SB.replace("MOV EAX,[x]", "CPUID"))
        .and("more/deep/good.litmus", SB)
        .and("more/notes.txt", "not a test");
    let run = folder.ptso("litmus --json z.litmus more ./z.litmus").exits(1);
    let results = json!(objects(&run));
    let files = ["z.litmus", "more/bad.litmus", "more/deep/good.litmus", "./z.litmus"];
    assert_eq!(each(&results, "file"), json!(files));
    assert_eq!(each(&results, "name"), json!(["SB", null, "SB", "SB"]));
    assert_eq!(results[1]["error"]["line"], 5);
    assert!(run.stderr.contains("more/bad.litmus:5:16"), "{}", run.stderr);
    let run = folder.ptso("litmus --json missing.litmus z.litmus").exits(2);
    assert_eq!(each(&json!(objects(&run)), "observation"), json!([null, "Sometimes"]));
}

#[test]
fn an_index_stands_for_the_tests_that_it_lists() {
    let folder = Folder::with("all/@all", "# Two tests\r\nz.litmus\r\n\r\nmore/@some \r\n")
        .and("all/z.litmus", SB)
        .and("all/more/@some", "@a b.litmus")
        .and("all/more/@a b.litmus", SB)
        .and("all/more/unlisted.litmus", SB)
        .and("@circle", "missing.litmus\n./@circle\nall/z.litmus")
        .and("@empty", "# Nothing yet\n");
    let results = json!(objects(&folder.ptso("litmus --json all/@all").exits(0)));
    assert_eq!(each(&results, "file"), json!(["all/z.litmus", "all/more/@a b.litmus"]));
    let run = folder.ptso("litmus --json @circle").exits(2);
    assert_eq!(each(&json!(objects(&run)), "name"), json!([null, "SB"]));
    assert!(run.stderr.contains("@circle lists itself"), "{}", run.stderr);
    assert!(folder.ptso("litmus @empty").exits(2).stderr.contains("lists no test"));
    assert!(folder.ptso("litmus @absent").exits(2).stderr.contains("cannot read @absent"));
}

/// Each thread writes its number to one variable, and reads it back.
fn race(threads: usize) -> String {
    let row = |cell: &dyn Fn(usize) -> String| (0..threads).map(cell).collect::<Vec<_>>().join("|");
    format!(
        "X86 race\n{{}}\n{};\n{};\n{};\nlocations [{}]",
        row(&|thread| format!("P{thread}")),
        row(&|thread| format!("MOV [x],${thread}")),
        row(&|_| "MOV EAX,[x]".to_owned()),
        row(&|thread| format!("{thread}:EAX;")).replace('|', ""),
    )
}

#[test]
fn each_test_has_the_whole_memory_limit() {
    let folder = Folder::with("race.litmus", race(5)).and("b.litmus", SB);
    // The test needs more than a sixteenth of the limit below.
    let alone = folder.ptso("litmus --json --memory-limit 1 race.litmus").exits(3);
    assert_eq!(alone.json()["exhausted"], "memory");
    let others = "b.litmus ".repeat(15);
    folder.ptso(&format!("litmus --memory-limit 16 --threads 16 race.litmus {others}")).exits(0);
}

#[test]
fn a_test_that_runs_out_of_time_does_not_stop_the_next() {
    let folder = Folder::with("a.litmus", race(14)).and("b.litmus", SB);
    // The first test has too many final states for any limit. A slow machine needs a longer one for
    // the second, but no limit would do if the two shared it.
    let second = [0.25, 1.0, 4.0, 16.0].into_iter().find_map(|seconds| {
        let line =
            format!("litmus --json --time-limit {seconds} --memory-limit 1e15 --threads 1 .");
        let results = objects(&folder.ptso(&line).exits(3));
        assert_eq!(results[0]["exhausted"], "time");
        results[1]["observation"].as_str().map(str::to_owned)
    });
    assert_eq!(second.as_deref(), Some("Sometimes"));
}

#[test]
fn a_saved_file_reads_like_a_clean_one() {
    let clean = piped("litmus --json -", SB).json()["states"].clone();
    let utf16 = ["\u{feff}", SB].concat().encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = [b"(* caf\xe9 *)\n", SB.as_bytes()].concat();
    let texts = [SB.replace('\n', "\r"), SB.replace(' ', "\u{a0}"), SB.replace("/\\", "∧")];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, legacy]) {
        let result = Folder::with("a b.litmus", bytes).ptso("litmus --json .").exits(0).json();
        assert_eq!(result["states"], clean);
    }
}

#[test]
fn fences_go_into_new_rows() {
    let test = "X86_64 R\r\n{ }\r\n\tP0\t| P1 ;\r\n\tmovl $1,(x)\t| L: movl $1,(y) ; (* both *)\r\n\
                \tmovl (y),%eax\t| movl (x),%eax ;\r\nexists (0:rax=0 /\\ 1:rax=0)";
    let folder = Folder::with("t.litmus", test);
    folder.ptso("fence t.litmus --forbid condition --write").exits(0);
    let added = "(* both *)\r\n\tmfence     \t|    mfence      ;\r\n";
    assert_eq!(folder.text("t.litmus"), test.replace("(* both *)\r\n", added));
    assert_eq!(folder.ptso("litmus --json t.litmus").exits(0).json()["observation"], "Never");
}

/// The line and the words of the refusal of a test with one thread.
#[track_caller]
fn assert_refused(state: &str, rest: &str, line: u64, words: &str) {
    let run = piped("litmus --json -", &format!("X86_64 T\n{{ {state} }}\nP0;\n{rest}")).exits(1);
    let error = &run.json()["error"];
    assert!(error["message"].as_str().unwrap().contains(words), "{error}");
    assert_eq!(error["line"], line, "{error}");
}

#[test]
fn what_cannot_be_modelled_is_refused_by_name_and_line() {
    let other = piped("litmus -", "\nAArch64 SB\n{ }\nP0;\nMOV W0,#1;").exits(1).stderr;
    assert!(other.contains("`AArch64`") && other.contains(":2:1"), "{other}");
    assert_refused("", "nop;\nmovnti %eax,(x);", 5, "`movnti`");
    assert_refused("", "cmpxchg %ebx,(x);", 4, "only with `LOCK`");
    assert_refused("", "lock andl $1,(x);", 4, "`andl`");
    assert_refused("", "lock movl $1,(x);", 4, "`movl`");
    assert_refused("", "movb $1,%ah;", 4, "`ah`");
    assert_refused("", "imul %eax,%eax;\nL: je L;", 5, "flags of `IMUL`");
    assert_refused("int t[2];", "nop;", 2, "`t` is an array");
    assert_refused("__int128 x;", "nop;", 2, "`__int128`");
    assert_refused("x=y;", "nop;", 2, "address of `y`");
    assert_refused("0:rsi=x;", "movl $1,4(%rsi);", 4, "computed addresses");
    assert_refused("0:rsi=x;", "incq %rsi;", 4, "holds the address of `x`");
    assert_refused("", "movl $1,(%rsi);", 4, "computed addresses");
}

#[test]
fn a_value_never_wraps() {
    assert_refused("", "movb $256,(x);", 4, "256");
    assert_refused("x=0x100000000;", "movl (x),%eax;", 2, "4294967296");
    assert_refused("", "movq $0x7000000000000000,(x);", 4, "8070450532247928832");
    assert_refused("", "movl $-1,%eax;\nmovq %rax,(x);", 4, "-1");
    assert_refused("", "nop;\ndecl %eax;\nmovq %rax,(x);", 5, "-1");
    assert_refused("0:rax=0x7fffffff;", "decl %eax;\naddl $2,%eax;", 5, "2147483648");
    assert_refused("x=0x7fffffff;", "nop;\nlock incl (x);", 5, "2147483648");
    assert_refused("", "L: incl %eax;\njne L;", 4, "4097");
    let overflowing = "X86 T\n{ x=0x7fffffff }\nP0;\nINC [x];\nexists x=0";
    for command in ["check", "analyze", "simulate", "import", "export --prism", "report -o -"] {
        let run = piped(&format!("{command} -"), overflowing).exits(1);
        assert!((run.stdout + &run.stderr).contains("<stdin>:4:1"), "{command}");
    }
}

#[test]
fn slips_are_located() {
    assert_refused("", "movl $1,(x)\nmovl $1,(y);", 5, "expected `,`, `|` or `;`");
    assert_refused("", "nop\nmfence;", 5, "`mfence`");
    assert_refused("", "nop | nop;", 4, "a cell for each thread");
    assert_refused("", "mov (x),$1;", 4, "destination comes last");
    assert_refused("", "mov (x),(y);", 4, "two memory operands");
    assert_refused("", "jmp Nowhere;", 4, "no label `Nowhere`");
    assert_refused("", "L: nop;\nL: nop;", 5, "already has a label `L`");
    assert_refused("x=1; x=2;", "nop;", 2, "twice");
    assert_refused("", "nop;\nexists 1:rax=0", 5, "no thread P1");
    assert_refused("", "nop;\nexists (x=0 y=0)", 5, "expected `)`");
    assert_refused("", "nop;\n(* exists x=0", 5, "no closing `*)`");
}

#[test]
fn other_notations_get_the_litmus_spelling() {
    assert_refused("", "nop;\nexists (x=0 && y=0)", 5, "as `/\\`");
    assert_refused("", "nop;\nexists x=0 || y=0", 5, "as `\\/`");
    assert_refused("", "nop;\nfilter x=0 and y=0", 5, "as `/\\`");
    assert_refused("", "movl $1,x;", 4, "write `(x)`");
    let bare = piped("litmus -", &SB.replace("MOV [x],", "MOV x,")).exits(1).stderr;
    assert!(bare.contains("for a variable, write `[x]`"), "{bare}");
    for command in ["litmus", "import"] {
        let message = ptso(&format!("{command} examples/dekker.ptso")).exits(1).stderr;
        assert!(message.contains("this is a .ptso program"), "{message}");
    }
}

#[test]
fn only_a_test_with_a_filter_blames_it() {
    let said = |rest| piped("litmus -", &format!("X86 T\n{{}}\nP0;\n{rest}")).exits(0).stdout;
    assert_eq!(said("L: JMP L;\nexists x=0"), "<stdin> (T): Never, as no run ends\n\n");
    assert!(said("NOP;\nfilter x=1\nexists x=0").contains("ends and passes the filter"));
}

#[test]
fn nothing_overflows_the_stack() {
    let nested = |depth| format!("exists {}x=0{}", "(~x=1 /\\ ".repeat(depth), ")".repeat(depth));
    assert_refused("", &nested(100_000), 4, "nested 256 deep");
    let long = format!("exists {}x=0 {}", "~".repeat(100_000), "/\\ x=0 => x=0 ".repeat(20_000));
    for condition in [nested(256), long] {
        let test = format!("X86 T\n{{}}\nP0;\n{condition}");
        assert_eq!(piped("litmus --json -", &test).exits(0).json()["observation"], "Always");
        piped("import -", &test).exits(0);
        piped("export --prism -", &test).exits(0);
    }
}

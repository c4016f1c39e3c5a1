//! Snapshots of what each feature gives for small programs, in which `$0` marks the cursor.

mod features;
mod functions;
mod splits;

use std::fmt::Write;

use insta::assert_snapshot;
use ptso_program::{CompileError, lower};
use ptso_syntax::{Parse, Span, TextEdit, apply_edits, parse};

use self::features::*;
use super::*;

const LOCK: &str = "\
const N = 2
var flag[N], turn = 1
proc p[i in 0..N] {
  reg seen
  wait: seen := flag[1 - i]
  if seen then wait
  cs: turn := i
}
proc other { 7: goto 7 }
target clash = count(p.cs) > 1
";

const CALLS: &str = "\
const N = 2
var word, grid[N][3]: i8 = -1
fn lock(var m) {
  let tries = 0
  spin: while xchg(m, 1) { tries++ }
}
fn peek(var cell, plus: 0..4) { return cell + plus }
fn relay(var x) { lock(x) }
proc t[i in 0..N] {
  reg seen: -1..3
  cs: relay(word)
}
target busy = count(t.lock.spin) > 1
";

/// Runs a feature on each text. A text that starts with `+` follows [`LOCK`], and one that starts
/// with `>` stands in its family's body. `=` and `@` do the same with [`CALLS`], and `&` stands
/// in its function `lock`.
fn check(feature: impl Fn(&Parse, usize) -> String, cases: &[&str]) -> String {
    let mut output = String::new();
    for case in cases {
        let text = match case.split_at(1) {
            ("+", item) => format!("{LOCK}{item}"),
            (">", statement) => LOCK.replace("  cs:", &format!("  {statement}\n  cs:")),
            ("=", item) => format!("{CALLS}{item}"),
            ("@", statement) => CALLS.replace("  cs:", &format!("  {statement}\n  cs:")),
            ("&", statement) => CALLS.replace("  spin:", &format!("  {statement}\n  spin:")),
            _ => (*case).to_owned(),
        };
        let result = feature(&parse(&text.replace("$0", "")), text.find("$0").unwrap_or(0));
        writeln!(output, "── {}\n{}\n", case.trim_end(), result.trim_end()).unwrap();
    }
    output
}

fn errors(parse: &Parse) -> Vec<ptso_syntax::Error> {
    match lower(parse, &[]) {
        Err(CompileError::Invalid(errors)) => errors,
        _ => Vec::new(),
    }
}

#[test]
fn completion() {
    let output = check(
        labels,
        &[
            "$0",
            "+ta$0",
            ">$0",
            ">goto $0",
            ">goto w$0ai",
            ">if seen then $0",
            ">if seen $0",
            ">start $0",
            ">seen := $0",
            ">seen := 1 +\n $0",
            ">seen := cas($0",
            ">if turn == $0 {}",
            ">if seen {} $0",
            ">if seen {} else $0",
            ">reg $0",
            ">reg a = $0",
            ">pending $0",
            ">fence $0",
            ">// goto $0",
            ">/* $0 */",
            "+target t = p[0].$0",
            "+target t = p[N - 1].c$0 && 1",
            "+target t = other.$0",
            "+target t = count($0",
            "+target t = count(p.$0)",
            "+target t = $0",
            "+target t = final($0)",
            "+target t = p[$0",
            "+expect $0",
            "+expect never $0",
            "+expect reach(p[1].$0",
            "+cost $0",
            "+cost read = 2, p.$0",
            "+var a, $0",
            "+var a[$0",
            "+scheduler $0",
            "+update lazy 0.5 $0",
            "+proc q $0",
            "+proc q[k in 0..$0",
            "proc open {\n  again: skip\n  goto $0\nproc next { other: skip }",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn definitions_and_references() {
    let output = check(
        uses,
        &[
            ">fadd(tu$0rn, 1)",
            ">goto cs$0",
            "+target t = p[$0N - 1].seen",
            "+target t = p[0].se$0en",
            "+expect never $0clash",
            "+cost $0p.cs = 2",
            "+expect never other.07$0",
            ">seen := $0i",
            ">turn := := tu$0rn + +",
            ">unknown$0 := 1",
            "var done\nproc p { done := 1 }\ntarget done = final(do$0ne)\nexpect never done",
            "proc a { reg r$0; r := 1 }\nproc b { reg r; r := 2 }",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn renames() {
    let (label, variable, register) = (">goto $0cs", ">$0turn := 1", ">$0seen := 1");
    let output = [
        check(to("été"), &[label, variable, ">$0fence", ">$0cas(turn, 0, 1)", ">$0nobody := 1"]),
        check(to("12"), &[label, variable]),
        check(to("while"), &[label]),
        check(to("a b"), &[label]),
        check(to(""), &[label]),
        check(to("end"), &[label, register]),
        check(to("seen"), &[label, variable, register]),
        check(to("N"), &[label, register, "+expect never $0clash"]),
        check(to("clash"), &[variable, "+target t = final(clash && $0turn)"]),
    ]
    .concat();
    assert_snapshot!(output);
}

#[test]
fn hovers() {
    let output = check(
        explanation,
        &[
            ">fen$0ce",
            ">seen := C$0AS(turn, 0, 1)",
            "+co$0st fence = 2",
            "+cost fen$0ce = 2",
            "+expect co$0st(clash) < 3",
            "+const $0M = N * N + 1",
            ">fl$0ag[0] := 1",
            ">seen$0 := 1",
            "+domain 4\nvar $0z = -1",
            ">seen := $0i",
            "+cost $0p.cs = 1",
            ">goto $0cs",
            ">// $0fence",
            "var cost\nproc p { $0cost := }",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn every_keyword_and_built_in_is_explained() {
    let text = "const N = 1\ndomain 2\nvar x\nscheduler sticky 2\nupdate lazy 0.5 below 2
        proc p[i in 0..N] weight 1 { reg r; start a; pending x = 1; a: if true then a
        while false { if r { break } else { continue } }; goto a; skip; fence; assert r; term
        cas(x, 0, 1); cmpxchg(x, 0, 1); xchg(x, 1); fadd(x, 1) }
        cost read = 1, write = 1, fence = 1, atomic = 1, forward = 1, local = 1
        target t = final(count(p.a)); expect never t; expect eventually t; expect repeatedly t
        expect finitely t; expect reach(t) < 1; expect repeat(t) < 1; expect cost(t) < 1
        fn f(var m, n: u8) { let a = flip(0.5) + random(2); await m; do { skip } while 0
        for k in 0..2 { atomic { fetch_add(m, 1); fetch_sub(m, 1); fetch_or(m, 1) } }
        fetch_and(m, 1); fetch_xor(m, 1); futex_wait(m, 0); futex_wake(m); futex_wake_all(m)
        loop { return } }
        expect never exists j in 0..N: forall k in 0..N: p[j].a";
    let parse = parse(text);
    assert_eq!(errors(&parse), []);
    let mut words = semantic_tokens(&parse);
    words.retain(|token| {
        matches!(token.kind, TokenKind::Keyword | TokenKind::Builtin | TokenKind::Range)
    });
    assert!(words.len() > 80);
    assert!(ptso_program::BUILT_INS.iter().all(|(name, ..)| glossary::call(name).is_some()));
    for word in words {
        assert!(hover(&parse, word.span.start).is_some(), "{}", &text[word.span.range()]);
    }
}

#[test]
fn tokens() {
    let output = check(
        kinds,
        &[
            "+cost read = 2\nexpect never other.end",
            "var cost\nproc p {\n  reg start\n  weight: cost := start\n  if cost + * start {\n  nobody := 1",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn outlines_and_folds() {
    let output = check(
        outline_and_folds,
        &[
            "+",
            "// one\n// two\nvar x // three\n// four\nproc p {\n  if x {\n    a: x :=\n  } else {}\n/* b\nc */",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn quick_fixes() {
    let output = check(
        applied_fixes,
        &[
            ">trun := 1",
            ">seen := level[i]",
            ">seen := limit",
            "proc p {\n  x := 1\n}",
            "+var a[SIZE]",
            ">goto wiat",
            "+expect never p[0].sc",
            "+expect never cs",
            "+target t = p.cs",
            ">mfence",
            ">if (seen) goto wait;",
            ">if seen ≠ 1 then wait",
            "># note",
            ">whlie seen {}",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn every_feature_answers_at_every_offset_of_every_half_typed_text() {
    let whole = format!(
        "{CALLS}proc é {{ do {{ /* ü */ x := peek(word, y[0][1]) }} while word ? 1 : 0 }}
        fn ü() {{ for k in 0..2 {{ é := k }} }}; expect never exists j in 0..N: t[j].lock.spin"
    );
    for (end, _) in whole.char_indices() {
        let parse = parse(&whole[..end]);
        let fits = |span: Span| assert!(parse.text().get(span.range()).is_some(), "{end} {span:?}");
        semantic_tokens(&parse).iter().for_each(|token| fits(token.span));
        outline(&parse).iter().for_each(|symbol| fits(symbol.span));
        folds(&parse).iter().for_each(|fold| fits(fold.span));
        for fix in errors(&parse).iter().flat_map(|error| fixes(&parse, error)) {
            fix.edits.iter().for_each(|edit| fits(edit.span));
        }
        for offset in (0..=end).rev().filter(|&offset| whole.is_char_boundary(offset)).take(6) {
            completions(&parse, offset).iter().for_each(|one| assert!(one.replace.touches(offset)));
            hover(&parse, offset).iter().for_each(|one| fits(one.span));
            signature_help(&parse, offset);
            rename(&parse, offset, "fresh").iter().flatten().for_each(|edit| fits(edit.span));
        }
    }
}

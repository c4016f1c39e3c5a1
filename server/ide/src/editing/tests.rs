//! Snapshots of what each feature gives for small programs, in which `$0` marks the cursor.

use std::fmt::Write;

use insta::assert_snapshot;
use ptso_program::{CompileError, lower};
use ptso_syntax::{Parse, Span, TextEdit, apply_edits, parse};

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

/// Runs a feature on each text. A text that starts with `+` follows [`LOCK`], and one that starts
/// with `>` stands in its family's body.
fn check(feature: impl Fn(&Parse, usize) -> String, cases: &[&str]) -> String {
    let mut output = String::new();
    for case in cases {
        let text = match case.split_at(1) {
            ("+", item) => format!("{LOCK}{item}"),
            (">", statement) => LOCK.replace("  cs:", &format!("  {statement}\n  cs:")),
            _ => (*case).to_owned(),
        };
        let result = feature(&parse(&text.replace("$0", "")), text.find("$0").unwrap_or(0));
        writeln!(output, "── {}\n{}\n", case.trim_end(), result.trim_end()).unwrap();
    }
    output
}

/// The lines that hold the spans, with each span tagged.
fn marked(parse: &Parse, marks: impl IntoIterator<Item = (Span, String)>) -> String {
    let mark = |(span, tag): (Span, String)| {
        TextEdit::replace(span, format!("‹{}{tag}›", &parse.text()[span.range()]))
    };
    let text = apply_edits(parse.text(), &marks.into_iter().map(mark).collect::<Vec<_>>());
    text.lines().filter(|line| line.contains('‹')).collect::<Vec<_>>().join("\n")
}

fn errors(parse: &Parse) -> Vec<ptso_syntax::Error> {
    match lower(parse, &[]) {
        Err(CompileError::Invalid(errors)) => errors,
        _ => Vec::new(),
    }
}

#[test]
fn completion() {
    let labels = |parse: &Parse, offset: usize| {
        let found = completions(parse, offset);
        let replaced = found.first().map_or("", |first| &parse.text()[first.replace.range()]);
        let labels: Vec<&str> = found.iter().map(|one| &*one.label).collect();
        format!("[{replaced}] {}", labels.join(", "))
    };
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
    let uses = |parse: &Parse, offset: usize| {
        let (found, declared) = (references(parse, offset), definition(parse, offset));
        assert_eq!(
            declared,
            found.iter().find(|one| one.role == Role::Declaration).map(|one| one.span)
        );
        marked(parse, found.iter().map(|one| (one.span, format!(" {:?}", one.role))))
    };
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
    let to = |name: &'static str| {
        move |parse: &Parse, offset: usize| match rename(parse, offset, name) {
            Ok(edits) => {
                assert!(prepare_rename(parse, offset).unwrap().touches(offset));
                let after = parse.reparse(&apply_edits(parse.text(), &edits));
                assert_eq!(errors(&after), []);
                marked(
                    parse,
                    edits.into_iter().map(|edit| (edit.span, format!(" → {}", edit.text))),
                )
            }
            Err(refusal) => refusal.to_string(),
        }
    };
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
    let text = |parse: &Parse, offset: usize| {
        hover(parse, offset).map_or("nothing".into(), |h| h.markdown)
    };
    let output = check(
        text,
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
        expect finitely t; expect reach(t) < 1; expect repeat(t) < 1; expect cost(t) < 1";
    let parse = parse(text);
    assert_eq!(errors(&parse), []);
    let mut words = semantic_tokens(&parse);
    words.retain(|token| matches!(token.kind, TokenKind::Keyword | TokenKind::Builtin));
    assert!(words.len() > 50);
    for word in words {
        assert!(hover(&parse, word.span.start).is_some(), "{}", &text[word.span.range()]);
    }
}

#[test]
fn tokens() {
    let kinds = |parse: &Parse, _| {
        let tag = |token: SemanticToken| match (token.kind, token.role) {
            (TokenKind::Symbol(kind), Some(Role::Write)) => {
                (token.span, format!(" {kind:?} written"))
            }
            (TokenKind::Symbol(kind), _) => (token.span, format!(" {kind:?}")),
            (kind, _) => (token.span, format!(" {kind:?}")),
        };
        marked(parse, semantic_tokens(parse).into_iter().map(tag))
    };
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
    fn list(symbols: &[Symbol], indent: &str) -> String {
        let line = |symbol: &Symbol| {
            assert!(symbol.span.contains(symbol.name_span));
            let line = format!("{indent}{:?} {} {}", symbol.kind, symbol.name, symbol.detail);
            format!("{}\n{}", line.trim_end(), list(&symbol.children, "  "))
        };
        symbols.iter().map(line).collect()
    }
    let both = |parse: &Parse, _| {
        let fold =
            |fold: &Fold| format!("{:?} {:?}\n", fold.kind, &parse.text()[fold.span.range()]);
        list(&outline(parse), "") + &folds(parse).iter().map(fold).collect::<String>()
    };
    let output = check(
        both,
        &[
            "+",
            "// one\n// two\nvar x // three\n// four\nproc p {\n  if x {\n    a: x :=\n  } else {}\n/* b\nc */",
        ],
    );
    assert_snapshot!(output);
}

#[test]
fn quick_fixes() {
    let applied = |parse: &Parse, _| {
        let mut output = String::new();
        for fix in fixes(parse, &errors(parse)[0]) {
            let text = apply_edits(parse.text(), &fix.edits);
            assert_eq!(errors(&parse.reparse(&text)), [], "{text}");
            let is_new = |line: &&str| !parse.text().lines().any(|old| old == *line);
            let changed: Vec<&str> = text.lines().filter(is_new).collect();
            writeln!(output, "{}:\n{}", fix.title, changed.join("\n")).unwrap();
        }
        output
    };
    let output = check(
        applied,
        &[
            ">again: turn := turn + 1",
            ">flag[turn] := flag[0]",
            ">seen := flag[turn]",
            ">if i > 0 && flag[i - 1] == turn then wait",
            ">assert flag[0] || flag[1] || turn",
            ">while flag[1 - i] && turn != i {}",
            ">while flag[0] != turn { continue }",
            ">while flag[0] != turn {\n    skip\n  }",
            ">if seen {\n  } else if flag[0] == turn { skip }",
            ">while !cas(turn, 0, 1) {}",
            ">flag[0] := xchg(turn, 1)",
            ">seen := cas(turn, flag[0], 1)",
            "var x, x_seen\nproc p { x := x }",
            "var x\r\nproc p { // note\r\n\tx := x\r\n}\r\n",
            ">trun := 1",
            ">seen := level[i]",
            ">seen := limit",
            "proc p {\n  x := 1\n}",
            "+var a[SIZE]",
            ">goto wiat",
            "+expect never p[0].sc",
            "+expect never cs",
            "+expect never p.cs",
            ">seen++",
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
    let whole = format!("{LOCK}proc é {{ while turn != flag[0] {{ /* ü */ x := turn }} }}");
    for (end, _) in whole.char_indices() {
        let parse = parse(&whole[..end]);
        let fits = |span: Span| assert!(parse.text().get(span.range()).is_some(), "{end} {span:?}");
        semantic_tokens(&parse).iter().for_each(|token| fits(token.span));
        outline(&parse).iter().for_each(|symbol| fits(symbol.span));
        folds(&parse).iter().for_each(|fold| fits(fold.span));
        for fix in errors(&parse).iter().flat_map(|error| fixes(&parse, error)) {
            fix.edits.iter().for_each(|edit| fits(edit.span));
        }
        for offset in (0..=end).rev().filter(|&offset| whole.is_char_boundary(offset)).take(12) {
            completions(&parse, offset).iter().for_each(|one| assert!(one.replace.touches(offset)));
            hover(&parse, offset).iter().for_each(|one| fits(one.span));
            rename(&parse, offset, "fresh").iter().flatten().for_each(|edit| fits(edit.span));
        }
    }
}

#[test]
fn the_deepest_program_fits_a_small_stack() {
    let depth = ptso_syntax::limits::NESTING;
    let test = "r || r && r == r + r * -(".repeat(depth) + "x + x" + &")".repeat(depth);
    let body = "if r {".repeat(depth) + "assert " + &test + &"}".repeat(depth);
    let text = format!("var x\nproc p {{ reg r; {body} }}");
    let work = move || {
        let parse = parse(&text);
        assert_eq!(references(&parse, text.find('x').unwrap()).len(), 3);
        assert_eq!(fixes(&parse, &errors(&parse)[0]).len(), 1);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

//! The fix of a statement that reads a variable and then writes it.

use ptso_engine::{Cost, Options, analyze};

use super::*;
use crate::findings::{self, BudgetNames, Code, Finding};
use crate::results::{Measure, Results};
use crate::{Language, Source};

fn load(text: &str) -> Source {
    Source::load(text, Language::Ptso, &[]).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

fn hints(source: &Source) -> Vec<Finding> {
    let budgets = BudgetNames { time: "", memory: "" };
    let mut found = findings::place(Results::new(&source.program).facts(), source, &budgets);
    found.retain(|it| it.code == Code::Compile(ptso_syntax::ErrorCode::TwoAccesses));
    found
}

/// The probability and the expected cost of the last target.
fn answers(source: &Source) -> [f64; 2] {
    let (program, last) = (&source.program, source.program.targets.len() - 1);
    let queries = [Measure::Reach, Measure::Cost].map(|it| it.query(program, last.into(), 1e-9));
    let answers = analyze(program, &queries, &Options::default(), &mut |_| {}).answers;
    let Some(Cost::Between(cost)) = answers[1].cost else { panic!("no cost: {}", source.text) };
    [answers[0].reach.interval.lo, cost.lo]
}

/// The lines that the first hint's fix changes. It must keep every answer.
fn split(parse: &Parse, _: usize) -> String {
    let before = load(parse.text());
    let Some(fix) = hints(&before).remove(0).fixes.pop() else { return "no fix".to_owned() };
    let after = load(&apply_edits(&before.text, &fix.edits));
    assert_eq!(hints(&after).len() + 1, hints(&before).len());
    for (old, new) in answers(&before).into_iter().zip(answers(&after)) {
        assert!((old - new).abs() <= 1e-6 * old, "{old} became {new}:\n{}", after.text);
    }
    new_lines(&before.text, &after.text)
}

#[test]
fn a_split_keeps_the_answers_or_is_not_offered() {
    let cases = [
        ("n := n + 1", ""),
        ("n--", ""),
        ("n *= m + 2", ""),
        ("n -= (m + 2)", ""),
        ("n := r && m ? n : 2 - n", ""),
        ("n := xchg(m, n) + flip(0.5)", ""),
        ("n := one() + n", ""),
        ("n += one()", ""),
        ("n := r && n", ""),
        ("n := /* more */ n + 1", ""),
        ("a[r][i]++", ""),
        ("a[fadd(m, 1)][n - 1] += 2", ""),
        ("a[m][0] := a[m][0] + 1", ""),
        ("a[one()][0]++", ""),
        ("a[r][0] := fadd(m, 1) + a[r][0]", ""),
        ("if i { n++ } else { n = 3 }", "const n_new = 1"),
        ("again: n++; if flip(0.5) then again", "expect eventually p.again"),
        ("cs: n++", "target both = count(p.cs) > 1"),
        ("cs: n++", "cost p.cs = 3"),
        ("cs: do { n++ } while 0", "expect never count(p.cs) > 1"),
        ("if i then out\n  n += 2\n  out: skip", ""),
        ("start out\n  m++\n  out: skip", ""),
        ("if i then out\n  a[m][0]++\n  out: skip", ""),
        ("n += 3\n  if i then out\n  skip\n  out: skip", ""),
        ("cs: bump(n)", "fn bump(var x) {\n  x++\n}\ntarget both = count(p.cs) > 1"),
        ("bump(i)", "fn bump(b) { if b then out; n++; out: skip }"),
    ];
    let mut output = String::new();
    for (statement, items) in cases {
        let text = format!(
            "var n: 1..4 = 1, m, a[2][3]: 0..3\nfn one() {{ return 1 }}\n\
             proc p[i in 0..2] {{\n  reg r\n  {statement}\n  m := 1\n}}\n{items}\n\
             target last = final(m && n + a[0][0] < 4)"
        );
        writeln!(output, "── {statement} | {items}\n{}\n", split(&parse(&text), 0)).unwrap();
    }
    assert_snapshot!(output);
}

#[test]
fn a_split_keeps_line_ends_and_tabs() {
    let source = load("var x\r\nproc p {\r\n\tx++ // note\r\n}\r\n");
    let fixed = apply_edits(&source.text, &hints(&source)[0].fixes[0].edits);
    assert_eq!(fixed, "var x\r\nproc p {\r\n\tlet x_new = x + 1\r\n\tx := x_new // note\r\n}\r\n");
}

#[test]
fn thousands_of_hints_each_have_their_fix() {
    let source =
        load(&format!("var x\nproc p {{ goto out; {} out: skip }}", "x++; ".repeat(20_000)));
    assert_eq!(hints(&source).iter().filter(|hint| hint.fixes.len() == 1).count(), 20_000);
}

#[test]
fn the_deepest_program_fits_a_small_stack() {
    let depth = ptso_syntax::limits::NESTING;
    let value = "x || r && r == r + r * -(".repeat(depth) + "x + x" + &")".repeat(depth);
    let body = "if r {".repeat(depth) + "x := " + &value + &"}".repeat(depth);
    let text = format!("var x\nproc p {{ reg r; {body} }}");
    let work = move || {
        let (parse, start) = (parse(&text), text.find("x :=").unwrap());
        assert_eq!(references(&parse, start).len(), depth + 4);
        let statement = Span::new(start, start + "x := ".len() + value.len());
        let error = ptso_syntax::Error::new(ptso_syntax::ErrorCode::TwoAccesses, statement, "");
        assert_eq!(fixes(&parse, &error.with_hint(ptso_syntax::Hint::Split(statement))).len(), 1);
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

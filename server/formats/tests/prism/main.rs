//! An exported model, read as PRISM reads it, does what its program does.

mod chains;
mod expression;
mod machine;
mod statements;

use expression::Value::{Bool, Int};
use machine::Machine;
use ptso_engine::Model;
use ptso_formats::prism::{self, Exported, Refusal};
use ptso_program::Compiled;

fn compile(text: &str) -> Compiled {
    ptso_program::compile(text, &[]).unwrap_or_else(|errors| panic!("{errors:?}\n{text}"))
}

fn export(text: &str, model: Model) -> Result<Exported, Refusal> {
    let compiled = compile(text);
    prism::export_with_notes(&compiled.program, &compiled.source_map, text, model, None)
}

fn load(exported: &Exported) -> Machine {
    let largest = if exported.storm_only.is_some() { i64::MAX } else { i32::MAX.into() };
    Machine::load(&exported.text, largest)
}

/// Runs a model until its process `p` has stopped and nothing is pending.
fn run(exported: &Exported) -> Machine {
    let mut machine = load(exported);
    for _ in 0..2000 {
        if machine.get("label_p_end").truth() || machine.get("label_p_fault").truth() {
            return machine;
        }
        machine.step();
    }
    panic!("the model does not stop");
}

#[test]
fn a_quotient_that_is_known_is_still_rounded() {
    let text = include_str!("../../../../tests/storm/programs/known_quotient.ptso");
    assert_eq!(run(&export(text, Model::Tso).unwrap()).get("label_set"), Bool(true));
}

#[test]
fn large_numbers_stay_within_32_bits() {
    for (statement, name, value) in [
        ("fadd(x, r)", "x", 1_999_999_998),
        ("r := 1 - r", "p_r", 2),
        ("r := r - 5", "p_r", 1_999_999_994),
        ("r := r + x", "p_r", 1_999_999_998),
        ("r := -r % 2147483648", "p_r", 147_483_649),
        ("r := r * 2000000 % 7", "p_r", 1_999_999_999 * 2_000_000 % 7),
    ] {
        let text = format!(
            "domain 2000000000\nvar x = 1999999999\ncost p.it = 3000000000\n\
             proc p weight 5000000000 {{ reg r = 1999999999; it: {statement} }}"
        );
        let exported = export(&text, Model::Tso).unwrap();
        assert_eq!(exported.storm_only, None, "{statement}");
        let machine = run(&exported);
        assert_eq!((machine.get(name), machine.cost), (Int(value), 3e9), "{statement}");
    }
}

#[test]
#[should_panic(expected = "the integer 4294967296 overflows")]
fn prism_rejects_a_model_that_is_for_storm_only() {
    let exported = export("domain 60000000\nproc p { reg r; r := r * r / 2 }", Model::Sc).unwrap();
    assert_eq!(exported.storm_only.as_deref(), Some("a quotient on line 2"));
    Machine::load(&exported.text, i32::MAX.into());
}

#[test]
fn locals_get_bounds_from_the_flow_of_the_code() {
    for (body, value) in [
        ("let s = 0; for k in 0..3 { for j in k..4 { s += a[k] } }; r := s", 16),
        ("let s = 0; let n = a[2]; for k in 0..n { s += k }; r := s", 3),
        ("let s = 1; while r < 3 { s *= 2; r++ }; r := s", 8),
        ("let n = a[2]; while n { n--; r += 2 }", 6),
        ("let n = 0; while n < 100000 { n += 50000 }; r := n / 1000", 100),
        ("let n = 0; while n < 100000 { n++; if a[0] { break } }; r := n", 1),
        ("let q = -7 / a[1]; let m = q % (a[0] - 4); let h = 200 >> a[2]; r := q + m + h", 23),
        ("let x = 0; do { x := (x + 3) % 7 } while x != 1; r := x", 1),
        ("for k in 0..4 { r |= 1 << k }", 15),
    ] {
        let text = format!("var a[3] = [1, 2, 3]\nproc p {{ reg r; {body} }}");
        let exported = export(&text, Model::Tso).unwrap_or_else(|it| panic!("{body}: {it}"));
        assert_eq!(run(&exported).get("p_r"), Int(value), "{body}");
    }
}

#[test]
fn a_local_is_reset_when_nothing_reads_it_any_more() {
    for last in ["skip", "assert n + x == 0"] {
        let text = format!("var x = 5\nproc p {{ let n = x; x := n + x; {last} }}");
        let machine = run(&export(&text, Model::Tso).unwrap());
        assert_eq!(["x", "p_n", "p_tmp"].map(|it| machine.get(it)), [10, 0, 0].map(Int));
    }
}

#[test]
fn a_condition_in_a_claim_gets_a_label_by_number() {
    let text = "proc p { reg é = 1 }\ntarget claim_2 = p.end\n\
                expect never 1 < p.é\nexpect never p.é /* \"x\";\n */ == 1\nexpect never 7";
    let exported = export(text, Model::Tso).unwrap();
    assert!(exported.text.is_ascii() && exported.text.contains("; // 1 < p.\\u{e9}\n"));
    let machine = load(&exported);
    let labels = ["label_claim_1", "label_claim_2_2", "label_claim_3"];
    assert_eq!(labels.map(|it| machine.get(it)), [false, true, true].map(Bool));
}

#[test]
fn a_refusal_names_the_construct_and_its_line() {
    for (text, line, construct) in [
        ("var x\nproc p { let n = 0; loop { let m = n; x := m\nn++ } }", 3, "a `let` or parameter"),
        ("fn f(n) { loop {\nn *= 2 } }\nproc p { f(1) }", 2, "a `let` or parameter"),
        ("var x: u32\nproc p {\nx := x * x + x }", 3, "a product"),
        ("proc p { reg r\nr := 1 << r }", 2, "a shift"),
        ("proc p { reg r\nr := r & 1 << 60 }", 2, "`&`"),
        ("var x\nproc p {\nfetch_or(x, 1 << 60) }", 3, "`fetch_or`"),
        ("proc p { reg r\nr := r ? 1 << 60 : 0 }", 2, "`?:`"),
        ("var x\nvar y: 0..1 << 60\nproc p { y++ }", 2, "a range"),
        ("proc p { skip\nreg r: -1 << 60..1 }", 2, "a range"),
        ("proc p { reg r\nlet s: 0..1 << 60 = r }", 2, "a range"),
        ("proc p { reg r\nr := random(r) }\ntarget t = p.r << p.r", 3, "a shift"),
    ] {
        let refusal = export(text, Model::Tso).err().expect(text).to_string();
        assert!(refusal.starts_with(&format!("line {line}:")), "{refusal}");
        assert!(refusal.contains(construct), "{refusal}");
    }
}

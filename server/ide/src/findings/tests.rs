//! What only an editor shows. The messages are tested through the command line.

use ptso_engine::Options;

use super::{BudgetNames, Code, Facts, Finding, Settings, examine, place};
use crate::{Language, Source};

const PETERSON: &str = include_str!("../../../../examples/peterson.ptso");

fn load(text: &str) -> Source {
    Source::load(text, Language::Ptso, &[]).unwrap()
}

fn facts(source: &Source, progress: &mut dyn FnMut(&Facts)) -> Facts {
    let settings = Settings { epsilon: Some(1e-4), ..Settings::default() };
    examine(&source.program, &settings, &Options::default(), progress)
}

fn findings(facts: &Facts, source: &Source) -> Vec<Finding> {
    place(facts, source, &BudgetNames { time: "time", memory: "memory" })
}

fn faded(text: &str) -> Vec<&str> {
    let source = load(text);
    let findings = findings(&facts(&source, &mut |_| {}), &source);
    findings.iter().flat_map(|finding| &finding.faded).map(|span| &text[span.range()]).collect()
}

#[test]
fn dead_code_fades_up_to_where_a_live_path_joins_it() {
    let text = "var x\nproc p { reg r; if x { dead: r := 1; if r { r := 2 } }; r := 3 }";
    assert_eq!(faded(text), ["dead", "r := 1", "if r", "r := 2"]);
    assert_eq!(faded("proc p { term; a: skip; b: fence }"), ["a", "skip", "b", "fence"]);
}

#[test]
fn code_that_one_member_runs_does_not_fade() {
    assert_eq!(faded("proc p[i in 0..2] { if i { some: skip } }"), [""; 0]);
}

#[test]
fn facts_hold_for_a_text_with_other_comments_and_spacing() {
    let facts = facts(&load(PETERSON), &mut |_| {});
    let moved = load(&format!("// one more line\n{}", PETERSON.replace("  ", "\t")));
    let [finding] = &findings(&facts, &moved)[..] else { panic!("expected one finding") };
    assert_eq!(&moved.text[finding.span.range()], "clash");
    assert_eq!(finding.fixes[0].title, "Insert a fence after line 9");
    assert_eq!(finding.fixes[0].edits[0].text, "\n\t\tfence");
    assert!(finding.related.iter().any(|(span, _)| &moved.text[span.range()] == "turn := 1 - i"));
}

#[test]
fn a_warning_comes_before_its_fix_and_nothing_is_undecided_on_the_way() {
    let (source, mut seen) = (load(PETERSON), Vec::new());
    facts(&source, &mut |partial| {
        seen.extend(
            findings(partial, &source).into_iter().map(|found| (found.code, found.unfenced)),
        );
    });
    seen.dedup();
    assert_eq!(seen, [(Code::WeakOnly, Some("clash".to_owned())), (Code::WeakOnly, None)]);
}

#[test]
fn a_litmus_value_out_of_range_is_not_called_a_false_claim() {
    let text = "X86 wraps\n{ x=0x7fffffff }\nP0;\nINC [x];\nexists x=0";
    let source = Source::load(text, Language::Litmus, &[]).unwrap();
    let found = findings(&facts(&source, &mut |_| {}), &source);
    let placed: Vec<_> =
        found.iter().map(|it| (it.code.as_str(), &text[it.span.range()])).collect();
    assert_eq!(placed, [("unsupported", "wraps")]);
}

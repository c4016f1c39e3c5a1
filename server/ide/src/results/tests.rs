//! Each test is a text, with `$0` for the cursor, and what the editor shows for it.

use std::collections::BTreeMap;

use insta::assert_snapshot;
use ptso_engine::{
    Analysis, Answer, Estimate, Exhausted, Interval, Options, Probability, Simulation, analyze,
};

use super::*;
use crate::findings::{Settings, examine};
use crate::{Language, targets};

const RACE: &str = "
var x, y
proc left {
  x := 1
  if y then out
  won: skip
  out: term
}
proc right {
  y := 1
  if x then out
  won: skip
  out: term
}
target both = left.won && right.won
expect never both
";

const FAMILY: &str = "
var lock
proc p[i in 0..3] weight i + 1 {
  reg got
  got := cas(lock, 0, 1)
  if got { first: skip }
  if i == 7 { dead: skip }
  last: skip
}
";

struct Case {
    source: Source,
    results: Results,
    cursor: usize,
}

impl Case {
    /// `marked` is a part of the text with `$0` put in.
    fn unexamined(text: &str, marked: &str) -> Self {
        let source = Source::load(text, Language::Ptso, &[]).unwrap();
        let cursor = text.find(&marked.replace("$0", "")).unwrap() + marked.find("$0").unwrap();
        Self { results: Results::new(&source.program), source, cursor }
    }

    fn new(text: &str, marked: &str) -> Self {
        let mut case = Self::unexamined(text, marked);
        let settings = Settings { epsilon: Some(1e-6), ..Settings::default() };
        let facts = examine(&case.source.program, &settings, &Options::default(), &mut |_| {});
        case.results.add_facts(facts);
        case
    }

    fn view(&self, standing: Standing) -> View<'_> {
        View { source: &self.source, results: &self.results, standing, earlier: None }
    }

    fn hover(&self, view: &View) -> String {
        hover(view, self.cursor, Markup::Markdown).map_or("none".to_owned(), |(_, text)| text)
    }

    fn ask(&mut self, measure: Measure, name: &str) {
        let program = &self.source.program;
        let targets = targets::select(program, name);
        let queries: Vec<_> = targets.iter().map(|&id| measure.query(program, id, 1e-9)).collect();
        let analysis = analyze(program, &queries, &Options::default(), &mut |_| {});
        self.results.add_answers(measure, &targets, &analysis);
    }

    /// As if the reach lens had got this far.
    fn bound(&mut self, name: &str, lo: f64, hi: f64, exhausted: Option<Exhausted>) {
        let reach =
            Probability { is_zero: Some(false), is_one: None, interval: Interval { lo, hi } };
        let answers = vec![Answer { reach, repeat: None, cost: None, converged: false }];
        let targets = targets::select(&self.source.program, name);
        self.results.add_answers(
            Measure::Reach,
            &targets,
            &Analysis { answers, states: 1, exhausted },
        );
    }

    fn lenses(&self, running: &[Running<u8>]) -> String {
        let state = LensState { running, last_values: &BTreeMap::new() };
        let lenses = lenses(&self.view(Standing::Idle), &state);
        let line = |lens: &Lens<u8>| format!("{}: {}\n", lens.target, lens.title);
        lenses.iter().filter(|lens| lens.anchor.touches(self.cursor)).map(line).collect()
    }
}

fn check(text: &str, marked: &str) -> String {
    let case = Case::new(text, marked);
    case.hover(&case.view(Standing::Idle))
}

fn hint_lines(view: &View) -> String {
    let line = |hint: &Hint| format!("{}: {}\n", &view.source.text[hint.anchor.range()], hint.text);
    hints(view).iter().map(line).collect()
}

#[test]
fn hover_on_a_target() {
    assert_snapshot!(check(RACE, "target $0both"), @r"
    Reach probability of `both`: **0.0225**, about 1 run in 44

    - Under SC: 0, unreachable
    - Visited infinitely often: never

    Figures are for total store order (TSO), unless marked as sequential consistency (SC).
    ");
}

#[test]
fn hover_on_a_family_has_a_row_for_each_member() {
    assert_snapshot!(check(FAMILY, "$0first"), @r"
    Reach probability of `p.first`

    ```text
           TSO                        SC       infinitely often
    p[0]   0.1667, about 1 run in 6   0.1667   never
    p[1]   0.3333, about 1 run in 3   0.3333   never
    p[2]   0.5, about 1 run in 2      0.5      never
    ```

    Figures are for total store order (TSO), unless marked as sequential consistency (SC).
    ");
}

#[test]
fn jumps_mentions_and_claims_show_what_the_declaration_shows() {
    assert_eq!(check(RACE, "then $0out"), check(RACE, "out$0: term"));
    assert_eq!(check(RACE, "left.w$0on"), check(RACE, "$0won: skip"));
    assert_eq!(check(RACE, "never $0both"), check(RACE, "target $0both"));
    assert_eq!(check(RACE, "$0x := 1"), "none");
}

#[test]
fn a_program_with_pending_writes_has_no_sc_reading() {
    let text = "var x\nproc p { pending x = 1\n spin: goto spin }";
    assert_snapshot!(check(text, "$0spin:"), @r"
    Reach probability of `p.spin`: **1**, almost surely

    - Visited infinitely often: almost surely

    Figures are for total store order (TSO).
    ");
}

#[test]
fn plain_text_has_no_markup() {
    let case = Case::new(FAMILY, "$0dead");
    assert_snapshot!(hover(&case.view(Standing::Idle), case.cursor, Markup::Plain).unwrap().1, @r"
    Reach probability of p.dead

           TSO              SC               infinitely often
    p[0]   0, unreachable   0, unreachable   never
    p[1]   0, unreachable   0, unreachable   never
    p[2]   0, unreachable   0, unreachable   never

    Figures are for total store order (TSO), unless marked as sequential consistency (SC).
    ");
}

#[test]
fn a_name_stays_text() {
    assert!(
        check("proc _p_ { __b__: skip }", "$0__b__")
            .starts_with("Reach probability of `_p_.__b__`")
    );
}

#[test]
fn an_early_hover_has_the_bounds_so_far_and_the_earlier_value() {
    let before = Case::new(RACE, "$0var");
    let mut case = Case::unexamined(&RACE.replace("x := 1", "new: x := 2"), "target $0both");
    case.bound("both", 0.01, 0.4, None);
    let earlier = Some((&before.source, &before.results));
    let view = View { earlier, ..case.view(Standing::Computing) };
    assert_snapshot!(case.hover(&view), @r"
    **Computing…** These are the bounds proved so far.

    Reach probability of `both`: **0.01 to 0.41**, reachable

    Before the last edit (out of date): 0.0225

    Figures are for total store order (TSO).
    ");
    assert_snapshot!(hint_lines(&view), @r"
    won: reach 0.3819 (out of date)
    out: reached almost surely (out of date)
    won: reach 0.3819 (out of date)
    out: reached almost surely (out of date)
    both: reach 0.01 to 0.41
    ");
}

#[test]
fn an_estimate_stands_apart_and_goes_once_the_bounds_are_tight() {
    let mut case = Case::unexamined(RACE, "target $0both");
    case.bound("both", 0.001, 0.9, Some(Exhausted::Time));
    let interval = Interval { lo: 0.0312, hi: 0.0688 };
    let estimates =
        vec![Estimate { hits: 40, misses: 950, undecided: 10, interval, mean_cost: None }];
    let simulation = Simulation { estimates, runs: 1000, steps: 0, exhausted: None };
    case.results.add_estimates(&targets::select(&case.source.program, "both"), &simulation);
    assert_snapshot!(case.hover(&case.view(Standing::Idle)), @r"
    Reach probability of `both`: **0.001 to 0.91**, reachable

    These bounds are proved, but the analysis ran out of time.

    Figures are for total store order (TSO).

    ---

    **Estimate from sampled runs, not a proof**

    - reached in 40 of 1,000 runs; `[0.031, 0.069]` with 95% confidence; 10 undecided after 10,000 steps
    ");
    case.ask(Measure::Reach, "both");
    assert!(!case.hover(&case.view(Standing::Idle)).contains("Estimate"));
}

#[test]
fn lenses_before_and_after_a_click() {
    let mut case = Case::new(FAMILY, "$0first");
    assert_snapshot!(case.lenses(&[]), @r"
    p.first: reach probability
    p.first: expected cost
    p[2].first: trace
    ");
    case.ask(Measure::Reach, "p.first");
    case.ask(Measure::Cost, "p.first");
    assert_snapshot!(case.lenses(&[]), @r"
    p.first: reach probability: p[0] 0.1667; p[1] 0.3333; p[2] 0.5
    p.first: expected cost: p[0] 5.6557; p[1] 3.7994; p[2] 2.9816
    p[2].first: trace
    ");
}

#[test]
fn a_lens_while_it_runs_and_after_its_budget() {
    let mut case = Case::unexamined(RACE, "target $0both");
    case.bound("both", 0.01, 0.4, Some(Exhausted::Memory));
    let running =
        Running { job: 1, action: LensAction::Ask(Measure::Reach), target: "both".into() };
    assert_snapshot!(case.lenses(&[running]), @r"
    both: reach probability: computing… 0.01 to 0.41, reachable so far
    both: Cancel
    both: expected cost
    both: trace
    ");
    assert_snapshot!(case.lenses(&[]), @r"
    both: reach probability: 0.01 to 0.41, reachable (out of memory)
    both: expected cost
    both: trace
    ");
}

#[test]
fn hints_sum_up_a_family() {
    assert_snapshot!(hint_lines(&Case::new(FAMILY, "$0var").view(Standing::Idle)), @r"
    first: reach 0.1667 | 0.3333 | 0.5
    dead: unreachable
    last: reached almost surely
    ");
}

const CALLERS: &str = "
var word
fn lock() {
  spin: if xchg(word, 1) then spin
  if word == 2 { odd: skip }
}
proc left { lock(); cs: word := 0 }
proc t[i in 0..2] { if i { lock(); cs: word := 0 } }
expect never exists j in 0..2: t[j].cs && left.cs
expect reach(left.end && t[1].lock.spin) > 0
expect cost(left.end && t[1].lock.spin) > 1
";

#[test]
fn a_label_in_a_function_has_a_row_for_each_caller() {
    assert_snapshot!(check(CALLERS, "$0spin:"), @r"
    Reach probability of `lock.spin`

    ```text
           TSO                SC               infinitely often
    left   1, almost surely   1                never
    t[0]   0, unreachable     0, unreachable   never
    t[1]   1, almost surely   1                never
    ```

    Figures are for total store order (TSO), unless marked as sequential consistency (SC).
    ");
    assert_eq!(check(CALLERS, "then $0spin"), check(CALLERS, "$0spin:"));
    let mut case = Case::new(CALLERS, "$0spin:");
    case.ask(Measure::Reach, "lock.spin");
    assert_snapshot!(case.lenses(&[]), @r"
    lock.spin: reach probability: left 1; t[0] 0; t[1] 1
    lock.spin: expected cost
    left.lock.spin: trace
    ");
    assert!(
        hint_lines(&case.view(Standing::Idle))
            .starts_with("spin: reach 1 | 0 | 1\nodd: unreachable\ncs")
    );
}

#[test]
fn every_lens_names_its_own_targets() {
    let namesake = "proc lock { spin: skip }";
    for text in [CALLERS.to_owned(), format!("{CALLERS}{namesake}"), FAMILY.to_owned()] {
        let source = Source::load(&text, Language::Ptso, &[]).unwrap();
        for anchor in anchors(&source) {
            assert_eq!(targets::select(&source.program, &anchor.name), anchor.targets);
        }
    }
}

#[test]
fn a_claimed_condition_has_one_set_of_lenses_and_a_hover_in_every_claim() {
    let (first, second) =
        (Case::new(CALLERS, "reach(left.end $0&&"), Case::new(CALLERS, "cost(left.end &$0&"));
    assert_snapshot!(first.lenses(&[]), @r"
    left.end && t[1].lock.spin: reach probability
    left.end && t[1].lock.spin: expected cost
    left.end && t[1].lock.spin: trace
    ");
    assert_eq!(second.lenses(&[]), "");
    let text = |case: &Case| {
        claim_hover(&case.view(Standing::Idle), case.cursor, Markup::Plain).unwrap().1
    };
    assert!(text(&first).starts_with("Reach probability of left.end && t[1].lock.spin: 0."));
    assert_eq!(text(&first), text(&second));
    assert!(check(CALLERS, "t[j].$0cs").contains("\nt[1] "));
}

#[test]
fn a_hint_names_its_label_where_the_line_names_another() {
    let text =
        "var x\nproc p {\n  wait: if x then cs\n  again: if x then again\n  cs: skip; out: skip\n}";
    assert_snapshot!(hint_lines(&Case::new(text, "$0var").view(Standing::Idle)), @r"
    wait: wait: reached almost surely
    again: reached almost surely
    cs: cs: reached almost surely
    out: out: reached almost surely
    ");
}

#[test]
fn the_hint_on_a_claim_about_a_family_names_the_members_that_fail() {
    let claims = "expect eventually p.last\nexpect never p.first\nexpect reach(p.first) > 0.2\n";
    let text = format!("{FAMILY}{claims}");
    let texts =
        |view: &View| -> Vec<String> { claim_hints(view).into_iter().map(|it| it.text).collect() };
    let (before, now) =
        (Case::new(&text, "$0var"), Case::unexamined(&text.replace("0.2", "0.3"), "$0var"));
    assert_eq!(texts(&before.view(Standing::Idle)), ["proved", "false", "false for p[0]"]);
    let earlier = Some((&before.source, &before.results));
    assert_eq!(
        texts(&View { earlier, ..now.view(Standing::Computing) }),
        ["proved (out of date)", "false (out of date)", "open, checking…"]
    );
}

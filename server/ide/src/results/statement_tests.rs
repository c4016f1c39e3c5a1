//! A statement has the probability that a label on it would have.

use ptso_engine::{Analyser, Demand, Options, Query};

use super::{Markup, Results, Standing, StatementQuestion, View};
use crate::{Language, Source, targets, wording};

/// Each `@` stands before a statement.
const PROGRAM: &str = "
var x, y, cell[2]
fn nothing() {}
fn pick(var m) {
  @if m == 1 { @return 1 }
  @return 0
}
fn stop() { @term }
proc left {
  reg r
  @x := 1
  @if y && flip(0.5) { @nothing() } else if x == 7 { @stop() }
  @for k in 0..2 { @r += pick(cell[k]) }
  @if r && pick(y) { @atomic { x := 2 } }
  do { @r := flip(0.25) } while r && y
  @if y { @stop() }
  @let last = x + y
}
proc t[i in 0..2] {
  @if x == i { @cell[0] := 1; @y := 1; @await x }
}
";

fn load(text: &str) -> Source {
    Source::load(text, Language::Ptso, &[]).unwrap_or_else(|error| panic!("{error:?}\n{text}"))
}

fn hover(text: &str, offset: usize) -> Option<String> {
    let source = load(text);
    let question = StatementQuestion::at(&source, offset)?;
    let (analyser, mut results) =
        (Analyser::of(&source.program, &Options::default()), Results::new(&source.program));
    results.add_statement(question.ask(&analyser, Language::Ptso, 1e-9)?);
    let view = View { source: &source, results: &results, standing: Standing::Idle, earlier: None };
    question.hover(&view, false, Markup::Plain)
}

#[test]
fn every_kind_of_statement_has_the_figures_of_a_label_on_it() {
    let bare = PROGRAM.replace('@', "");
    for (earlier, (at, _)) in PROGRAM.match_indices('@').enumerate() {
        let offset = at - earlier;
        let labelled = load(&format!("{}here: {}", &bare[..offset], &bare[offset..]));
        let program = &labelled.program;
        let labels = targets::ids(program).map(|id| program.target(id));
        let queries: Vec<Query> = (labels.filter(|it| it.label.ends_with("here")))
            .map(|it| Query {
                reach: Some(Demand::precise(1e-9)),
                ..Query::reachable(it.condition.clone())
            })
            .collect();
        let analysis = Analyser::of(program, &Options::default()).analyze(&queries, &mut |_| {});
        let hover = hover(&bare, offset).unwrap_or_else(|| panic!("none on {}", &bare[offset..]));
        let rows: Vec<&str> = match queries.len() {
            1 => vec![hover.lines().next().unwrap().rsplit(": ").next().unwrap()],
            _ => hover
                .lines()
                .filter_map(|line| line.strip_prefix("t["))
                .map(|it| it[2..].trim())
                .collect(),
        };
        let shown: Vec<&str> =
            rows.iter().map(|row| row.split([',', ' ']).next().unwrap()).collect();
        let expected: Vec<String> =
            analysis.answers.iter().map(|it| wording::probability(&it.reach)).collect();
        assert_eq!(shown, expected, "{hover}");
    }
}

#[test]
fn a_statement_in_an_atomic_block_is_never_called_unreachable_for_that() {
    let text = "var x\nfn f() { x := 2 }\nproc p {\n  if flip(0.5) { atomic { x := 1; f() } }\n  if flip(0.25) { f() }\n}";
    let first_line = |place| {
        hover(text, text.find(place).unwrap()).map(|it| it.lines().next().unwrap().to_owned())
    };
    assert_eq!(
        first_line("x := 1").unwrap(),
        "Reach probability of the atomic block around x := 1: 0.5, about 1 run in 2"
    );
    assert_eq!(
        first_line("x := 2").unwrap(),
        "Reach probability of x := 2 outside atomic blocks: 0.25, about 1 run in 4"
    );
    assert_eq!(first_line("var x"), None);

    let text = "fn f() { skip }\nfn g() { f() }\nproc p { atomic { g() }; if flip(0.5) { g() } }";
    let call = hover(text, text.find("f() }").unwrap()).unwrap();
    assert!(call.starts_with("Reach probability of f() outside atomic blocks: 0.5"), "{call}");
}

#[test]
fn a_call_that_begins_with_term_is_reached() {
    let text = "fn die() { term }\nfn quit() { die() }\nproc p { if flip(0.5) { quit() } }";
    for call in ["die() }", "quit() }"] {
        let hover = hover(text, text.find(call).unwrap()).unwrap();
        assert!(hover.contains("(): 0.5, "), "{hover}");
    }
}

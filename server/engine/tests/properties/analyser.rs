//! One analyser over many requests against a fresh one for each.

use std::sync::Arc;

use ptso_engine::{Analyser, Demand, Exhausted, Model, Options, Query, TraceGoal};

use crate::generate::{Loops, Shape, processes, program};
use crate::{compile, condition, cost, overlap, styled_seeds};

#[test]
fn earlier_requests_change_no_answer() {
    for (style, seed) in styled_seeds(30, 6) {
        let (pending, processes) = (seed % 5 == 0, processes(seed, 6));
        let extra = 2 * (3 - processes);
        let text = program(
            seed,
            Shape { style, loops: Loops::Any, pending, policies: false, extra, processes },
        );
        let program = Arc::new(compile(&text));
        let fresh = || Analyser::new(Arc::clone(&program), Options::default());
        let kept = fresh();
        // The labels come first, so that the named targets make it watch more registers.
        for target in &program.targets {
            let (condition, context) = (&target.condition, format!("{}\n{text}", target.name));
            for query in
                [Query::reachable(condition.clone()), Query::everything(condition.clone(), 1e-4)]
            {
                let [old, new] = [&kept, &fresh()].map(|analyser| {
                    analyser.analyze(std::slice::from_ref(&query), &mut |_| {}).answers.remove(0)
                });
                assert_eq!(
                    (old.reach.is_zero, old.converged),
                    (new.reach.is_zero, new.converged),
                    "{context}"
                );
                assert!(overlap(old.reach.interval, new.reach.interval), "{context}");
                if let Some((repeat, other)) = old.repeat.zip(new.repeat) {
                    assert_eq!(
                        (old.reach.verdict(), repeat.verdict()),
                        (new.reach.verdict(), other.verdict()),
                        "{context}"
                    );
                    assert!(
                        cost(&old).zip(cost(&new)).is_none_or(|(a, b)| overlap(a, b)),
                        "{context}"
                    );
                }
            }
            for goal in [TraceGoal::Reach, TraceGoal::Lose] {
                match [&kept, &fresh()].map(|analyser| analyser.trace(condition, goal).unwrap()) {
                    [Some(old), Some(new)] => {
                        assert!(overlap(old.probability, new.probability), "{context}")
                    }
                    [old, new] => assert_eq!(old, new, "{context}"),
                }
            }
            if !pending {
                let sc =
                    |it: &Analyser| it.under(Model::Sc).trace(condition, TraceGoal::Reach).unwrap();
                assert_eq!(sc(&kept).is_some(), sc(&fresh()).is_some(), "{context}");
            }
        }
    }
}

#[test]
fn a_cancelled_graph_is_taken_up_and_can_be_given_back() {
    let text = include_str!("../../../../benches/programs/filter.ptso");
    let program = ptso_program::compile(text, &[("N".to_owned(), 3)]).unwrap().program;
    let repeat = Some(Demand { verdict: true, ..Demand::default() });
    let queries = [Query { repeat, ..Query::reachable(condition(&program, "p[0].cs")) }];
    let options = Options::default();
    let analyser = Analyser::of(&program, &options);
    let first = analyser.analyze(&queries, &mut |_| options.cancel.cancel());
    assert_eq!(first.exhausted, Some(Exhausted::Cancelled));
    assert!(analyser.kept_bytes() > 0);

    let analyser = analyser.with(Options::default());
    let turns = || {
        let mut turns = 0;
        assert!(analyser.analyze(&queries, &mut |_| turns += 1).answers[0].converged);
        turns
    };
    let (resumed, again) = (turns(), turns());
    analyser.shrink_to(0);
    assert_eq!(analyser.kept_bytes(), 0);
    let afresh = turns();
    assert!(again < resumed && resumed <= afresh, "{again}, {resumed} and {afresh} turns");
}

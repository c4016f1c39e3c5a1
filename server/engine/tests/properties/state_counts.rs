//! The sizes of ten explorations. A change here is no error, but it must be meant.

use ptso_engine::{Analyser, Demand, Options, Query};

use crate::compile;

/// The states for every verdict about every target, and for all seven questions.
fn states(name: &str) -> (usize, usize) {
    let path = format!("{}/../../examples/{name}.ptso", env!("CARGO_MANIFEST_DIR"));
    let program = compile(&std::fs::read_to_string(path).unwrap());
    let count = |demand: Demand, cost: Option<Demand>| {
        let query = |condition| {
            let (reach, repeat) = (Some(demand.clone()), Some(demand.clone()));
            Query { condition, reach, repeat, cost: cost.clone() }
        };
        let queries: Vec<Query> =
            program.targets.iter().map(|it| query(it.condition.clone())).collect();
        let analysis = Analyser::of(&program, &Options::default()).analyze(&queries, &mut |_| {});
        assert_eq!(analysis.exhausted, None, "{name}");
        analysis.states
    };
    let precise = Demand::precise(1e-4);
    (
        count(Demand { verdict: true, ..Demand::default() }, None),
        count(precise.clone(), Some(precise)),
    )
}

#[test]
fn the_examples_have_these_many_states() {
    let expected = [
        ("dekker", (50, 187)),
        ("lost_wakeup", (21, 43)),
        ("message_passing", (5, 9)),
        ("peterson", (50, 2686)),
        ("peterson_fenced", (32, 169)),
        ("ring_buffer", (71, 211)),
        ("seqlock", (111, 789)),
        ("store_buffering", (14, 28)),
        ("ticket_lock", (124, 394)),
        ("work_stealing", (54, 139)),
    ];
    assert_eq!(expected.map(|(name, _)| (name, states(name))), expected);
}

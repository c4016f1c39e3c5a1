//! Runs that only luck finds, replayed on the naive reference.

use ptso_engine::{Analyser, Model, Options, Query, Trace, TraceGoal};
use ptso_program::Program;

use crate::naive::Naive;
use crate::rational::encloses;
use crate::replay::replay;
use crate::{compile, condition};

fn read(name: &str) -> String {
    let path = format!("{}/../../benches/programs/{name}.ptso", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn assert_real(program: &Program, run: &Trace, ends_in: Option<&str>) {
    let naive = Naive { program, model: Model::Tso };
    let (states, probability) = replay(naive, run);
    assert!(encloses(run.probability, &probability));
    assert!(ends_in.is_none_or(|it| naive.holds(states.last().unwrap(), &condition(program, it))));
    assert!(!run.is_likeliest && run.events.len() < 1000, "{} events", run.events.len());
}

#[test]
fn an_unfenced_lock_for_five_gets_a_short_real_run_with_or_without_a_verdict_first() {
    for lock in ["filter", "bakery", "szymanski"] {
        let text =
            read(&format!("ladder/{lock}")).replace("N = 3, FENCED = 1", "N = 5, FENCED = 0");
        let program = compile(&text);
        let clash = condition(&program, "clash");
        for has_verdict in [false, true] {
            let analyser = Analyser::of(&program, &Options::default());
            if has_verdict {
                let analysis = analyser.analyze(&[Query::reachable(clash.clone())], &mut |_| {});
                assert_eq!(analysis.answers[0].reach.is_zero, Some(false), "{lock}");
            }
            let run = analyser.any_trace(&clash, TraceGoal::Reach).expect(lock).unwrap();
            assert_real(&program, &run, Some("clash"));
        }
    }
}

#[test]
fn a_hang_that_comes_after_a_rare_fault_gets_a_run() {
    let program =
        compile(&(read("field/hazard").replace("FIX = 1", "FIX = 0") + "\nexpect never hang"));
    let analyser = Analyser::of(&program, &Options::default());
    let run = analyser.any_trace(&condition(&program, "hang"), TraceGoal::Reach).unwrap().unwrap();
    assert_real(&program, &run, None);
    assert_eq!(run.stuck.len(), 1);
}

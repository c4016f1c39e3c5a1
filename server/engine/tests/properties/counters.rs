//! Long counters and extreme weights, whose numbers span more than a double does.

use ptso_engine::{Model, Options, Reductions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::naive::Naive;
use crate::rational::{ExactChain, encloses};
use crate::{analyze_all, compile, cost, overlap, seeds};

const EPSILON: f64 = 1e-6;

/// A process counts in a loop until another stops it.
fn counting(seed: u64, domains: &[&str]) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&str]| choices[rng.random_range(0..choices.len())].to_owned();
    let weights = ["1", "1", "1", "7", "1000", "1000000000000000"];
    let (domain, mine, yours) = (pick(domains), pick(&weights), pick(&weights));
    let count = pick(&["n := n + 1", "n := n - 1", "n := n + 3; skip", "n := fadd(c, 1)"]);
    let stop = pick(&["stop := 1", "xchg(stop, 1)", "skip; skip; stop := 1; fence"]);
    let policy = pick(&["", "", "update lazy 0.999999 below 2", "scheduler sticky 0.000001"]);
    let wanted = pick(&["0", "3", "5"]);
    format!(
        "domain {domain}\nvar stop, c\n{policy}\n\
         proc p weight {mine} {{ reg n; while !stop {{ {count} }} }}\n\
         proc q weight {yours} {{ {stop} }}\n\
         target t = final(p.n == {wanted})"
    )
}

#[test]
fn long_counters_converge_with_either_solver() {
    let mut tight_costs = 0;
    for seed in seeds(40) {
        let text = counting(seed, &["100", "256", "1024"]);
        let program = compile(&text);
        let both = analyze_all(&program, EPSILON, &Options::default());
        // Sweeps alone crawl round a counter that is hardly ever stopped.
        let elimination = program.processes[0].weight > 7 || program.lazy.is_some();
        let reductions = Reductions { elimination, ..Reductions::default() };
        let swept = analyze_all(&program, EPSILON, &Options { reductions, ..Options::default() });
        assert_eq!((both.exhausted, swept.exhausted), (None, None), "seed {seed}\n{text}");
        for (answer, swept) in both.answers.iter().zip(&swept.answers) {
            let context = format!("seed {seed}\n{answer:?}\n{swept:?}\n{text}");
            assert!(answer.reach.interval.is_within(EPSILON), "{context}");
            assert!(swept.reach.interval.is_within(EPSILON), "{context}");
            assert!(overlap(answer.reach.interval, swept.reach.interval), "{context}");
            let Some((found, other)) = cost(answer).zip(cost(swept)) else { continue };
            assert!(overlap(found, other), "{context}");
            // The cost of a target that is rarer than any double may have no upper bound.
            assert!(answer.converged || answer.reach.interval.hi < 1e-300, "{context}");
            tight_costs += u32::from(found.is_within(EPSILON));
        }
    }
    assert!(tight_costs >= 100, "{tight_costs}");
}

#[test]
fn extreme_weights_match_exact_rationals() {
    for seed in seeds(16) {
        let text = counting(seed, &["7", "13"]);
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let chain = ExactChain::new(naive, 1000).unwrap();
        let target = &program.targets.last().unwrap().condition;
        let goals: Vec<bool> = chain.states.iter().map(|it| naive.holds(it, target)).collect();
        let reach = chain.reach(&goals);
        let exact_cost = chain.cost(&goals, &reach);
        for elimination in [true, false] {
            let reductions = Reductions { elimination, ..Reductions::default() };
            let options = Options { reductions, ..Options::default() };
            let answer = analyze_all(&program, EPSILON, &options).answers.pop().unwrap();
            let context = format!("seed {seed}\n{answer:?}\n{text}");
            assert!(answer.converged && encloses(answer.reach.interval, &reach[0]), "{context}");
            assert_eq!(cost(&answer).is_some(), exact_cost.is_some(), "{context}");
            let costs = cost(&answer).zip(exact_cost.as_ref());
            assert!(costs.is_none_or(|(found, exact)| encloses(found, exact)), "{context}");
        }
    }
}

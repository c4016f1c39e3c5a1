use crate::support::{assert_holds, ptso};

#[test]
fn the_interval_holds_the_exact_value() {
    let line = "simulate tests/cases/dekker.ptso --target clash --runs 2e4 --seed 7 --confidence 0.9999 --json";
    let json = ptso(line).exits(0).json();
    let clash = &json["targets"][0];
    assert_holds(clash, 0.0225);
    assert!(clash["hi"].as_f64().unwrap() < 0.03);
    assert_eq!(clash["hits"].as_u64().unwrap() + clash["misses"].as_u64().unwrap(), 20_000);
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let table = |options: &str| {
        let text = ptso(&format!("simulate tests/cases/dekker.ptso --runs 5000 {options}"))
            .exits(0)
            .stdout;
        text.split_once('\n').unwrap().1.to_owned()
    };
    assert_eq!(table("--seed 1 --threads 1"), table("--seed 1 --threads 3"));
    assert_ne!(table("--seed 1"), table("--seed 2"));
}

#[test]
fn a_run_that_meets_the_step_limit_is_undecided() {
    let line = "simulate tests/cases/peterson.ptso --target clash --runs 100 --steps 3 --json";
    let clash = &ptso(line).exits(0).json()["targets"][0];
    assert_eq!([&clash["hits"], &clash["misses"], &clash["undecided"]], [0, 0, 100]);
    assert_eq!(clash["hi"], 1.0);
}

#[test]
fn the_table_has_no_mean_cost_that_undecided_runs_would_change() {
    let line = "simulate tests/cases/peterson.ptso --target clash --runs 300 --steps 20000";
    let table = ptso(line).exits(0).stdout;
    let row = table.lines().find(|row| row.starts_with("clash")).unwrap();
    assert!(row.ends_with("unknown"), "{table}");
    let json = ptso(&format!("{line} --json")).exits(0).json();
    assert!(json["targets"][0]["mean_cost"].is_f64());
}

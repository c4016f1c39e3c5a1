//! The model of a random program gives the engine's probabilities and costs.

use std::collections::HashMap;

use ptso_engine::{Cost, Interval, Model, Options, Query, analyze};
use ptso_formats::prism::Exported;
use ptso_program::Program;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::machine::{Machine, State};
use crate::{compile, export, load};

/// A capital letter stands for any entry of its list. Deep down, it stands for the first.
const GRAMMAR: [(char, &[&str]); 6] = [
    ('C', &["x", "y", "a[r]"]),
    ('P', &["x", "x", "y", "a[r]", "a[V]"]),
    ('V', &["r", "r", "0", "1", "P", "P", "1 / r", "(r - 1)"]),
    (
        'E',
        &[
            "V",
            "V + E",
            "(V && E)",
            "(V || E)",
            "(V ? E : V)",
            "(r && (V || E)) + E",
            "(V ^ V)",
            "fetch_sub(P, V)",
            "xchg(P, V)",
            "cas(P, V, 1)",
            "flip(0.25)",
            "random(r + 1)",
            "random(P)",
            "futex_wake(P)",
            "futex_wake_all(P)",
            "pick(C, V)",
            "peek(C)",
        ],
    ),
    ('B', &["P := E", "P += V", "r := E", "assert E", "if E { P := V }", "futex_wake(P)"]),
    (
        'S',
        &[
            "B",
            "B",
            "B",
            "x := 1; B",
            "y := 1; r := E",
            "futex_wait(P, V)",
            "futex_wait(x, 0); B",
            "atomic { B; B }",
            "atomic { B; assert V }",
            "atomic { r := futex_wake(a[0]) + 1; x := 1; assert V }",
            "y := 1; r := 1 / r - 1 && xchg(P, 1)",
            "atomic { for k in 0..2 { B } }",
            "for k in r..2 { r := V + k }",
            "if r < 2 { let v = E; P := v * 2 }",
            "y := 1; r := 1 / r + fenced()",
            "if V { r := V + 1 / r + stop() }",
        ],
    ),
];
const FUNCTIONS: &str = "
fn pick(var cell, n) { if n { return cell }; return -n }
fn peek(var cell) { return cell }
fn fenced() { fence; return 1 }
fn stop() { term }
cost local = 2, read = 3, forward = 5, write = 7, atomic = 11, fence = 13
";

fn expand(random: &mut Xoshiro256PlusPlus, text: &str, depth: u32) -> String {
    let mut part = |letter: char| match GRAMMAR.iter().find(|(name, _)| *name == letter) {
        Some((_, options)) => {
            let choices = if depth > 3 { 1 } else { options.len() };
            let option = options[random.random_range(..choices)];
            expand(random, option, depth + 1)
        }
        None => letter.to_string(),
    };
    text.chars().map(&mut part).collect()
}

fn program(seed: u64) -> String {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let others = [
        "proc q { reg r; S }",
        "proc q weight 2 { reg r = 1; S }\nscheduler sticky 3",
        "proc q { x := 1 }\ncost p.second = 17",
        "proc q[i in 0..2] weight i + 1 { futex_wait(a[i * y], 0) }",
    ];
    let r = random.random_range(0..2);
    let frame = format!(
        "domain 3\nvar x, y: -1..2, a[2]\nproc p {{ reg r = {r}; S\nsecond: S }}\n{}\n",
        others[random.random_range(..others.len())]
    );
    let targets = "target one = p.r == 1\ntarget set = final(x + y + a[0] == 1)\n";
    expand(random, &frame, 0) + targets + FUNCTIONS
}

struct Node {
    /// By label.
    holds: Vec<bool>,
    reward: f64,
    successors: Vec<(f64, usize)>,
}

/// The initial state comes first.
fn explore(mut machine: Machine, labels: &[String]) -> Vec<Node> {
    let (mut states, mut nodes) = (vec![machine.state()], Vec::new());
    let mut numbers = HashMap::from([(machine.state(), 0)]);
    while let Some(state) = states.get(nodes.len()) {
        machine.enter(state);
        let (reward, successors) = machine.transition();
        let number = |(chance, next): (f64, State)| {
            let number = numbers.entry(next).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            (chance, *number)
        };
        let holds = labels.iter().map(|label| machine.holds(label)).collect();
        nodes.push(Node {
            holds,
            reward,
            successors: successors.into_iter().map(number).collect(),
        });
    }
    nodes
}

/// The probability of getting to a label, and the mean cost of the runs that do.
fn solve(nodes: &[Node], label: usize) -> (f64, f64) {
    let mut values: Vec<_> = nodes.iter().map(|it| (f64::from(it.holds[label]), 0.0)).collect();
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for (at, node) in nodes.iter().enumerate().rev().filter(|(_, it)| !it.holds[label]) {
            let (mut reach, mut cost) = (0.0, 0.0);
            for &(chance, next) in &node.successors {
                reach += chance * values[next].0;
                cost += chance * (values[next].1 + values[next].0 * node.reward);
            }
            has_moved |= reach + cost > (values[at].0 + values[at].1) * (1.0 + 1e-10);
            values[at] = (reach, cost);
        }
    }
    (values[0].0, values[0].1 / values[0].0)
}

fn compare(program: &Program, exported: &Exported, model: Model) {
    let label = |name: &str| format!("label_{}", name.replace(['.', '['], "_").replace(']', ""));
    let labels: Vec<String> = program.targets.iter().map(|target| label(&target.name)).collect();
    let nodes = explore(load(exported), &labels);
    let queries: Vec<Query> =
        program.targets.iter().map(|it| Query::everything(it.condition.clone(), 1e-9)).collect();
    let options = Options { model, ..Options::default() };
    for (at, answer) in analyze(program, &queries, &options, &mut |_| {}).answers.iter().enumerate()
    {
        let check = |value: f64, Interval { lo, hi }| {
            let is_close = (value - lo).abs().max((value - hi).abs()) <= 1e-7 * value;
            assert!(is_close, "{}: {value}, and the engine says {lo} to {hi}", labels[at]);
        };
        let (reach, cost) = solve(&nodes, at);
        check(reach, answer.reach.interval);
        if let Some(Cost::Between(interval)) = answer.cost {
            check(cost, interval);
        }
    }
}

#[test]
fn an_exported_program_has_the_engines_answers() {
    for seed in 0..200 {
        let (text, model) = (program(seed), if seed % 4 == 0 { Model::Sc } else { Model::Tso });
        let exported = export(&text, model).unwrap_or_else(|refusal| panic!("{refusal}\n{text}"));
        let program = compile(&text).program;
        let outcome = std::panic::catch_unwind(|| compare(&program, &exported, model));
        assert!(outcome.is_ok(), "\n{text}\n{}", exported.text);
    }
}

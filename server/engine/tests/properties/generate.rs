//! Random programs, many of them in the shape "write mine, then read yours".

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy, PartialEq)]
pub enum Loops {
    None,
    /// Loops that do not write, so the chain is finite and has cycles.
    Spinning,
    Any,
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub loops: Loops,
    pub pending: bool,
    /// Weights, costs, `scheduler sticky` and `update lazy`.
    pub policies: bool,
    /// The most statements in a process beyond the fixed ones.
    pub extra: usize,
    pub processes: usize,
}

/// Two processes for most seeds, and three for one in `period`.
pub fn processes(seed: u64, period: u64) -> usize {
    2 + usize::from(seed % period == period - 1)
}

struct Generator {
    rng: Xoshiro256PlusPlus,
    shape: Shape,
}

const VARIABLES: [&str; 3] = ["x", "y", "z"];

pub fn program(seed: u64, shape: Shape) -> String {
    Generator { rng: Xoshiro256PlusPlus::seed_from_u64(seed), shape }.program()
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.random_range(0..choices.len())]
    }

    fn program(&mut self) -> String {
        let processes = self.shape.processes;
        let mut text = "domain 3\nvar x, y, z, cell[2]\n".to_owned();
        if self.shape.policies {
            text += self.pick(&["", "scheduler sticky 2.5\n", "scheduler sticky 0.1\n"]);
            text += self.pick(&["", "update lazy 0.75 below 3\n", "update lazy 0.1 below 2\n"]);
            text += self
                .pick(&["", "cost read = 5, forward = 3, write = 2, fence = 20, atomic = 11\n"]);
            text += self.pick(&["", "cost local = 4, p0.test = 7\n"]);
        }
        for process in 0..processes {
            text += &self.process(process, processes);
        }
        let all: Vec<String> = (0..processes).map(|process| format!("p{process}.won")).collect();
        let other = self.pick(&[
            "final(x == 1 && p0.a == 0)",
            "final(p0.a == 0 && p1.a == 0)",
            "p0.a == 1 && p1.test",
            "p1.a == 2",
            "p0.won || p1.won",
            "p0.end && p1.end && !final(1)",
            "final(y != 1) || p0.won",
            "!p0.won && !p0.test && p1.won",
            "p1.end && (p0.look || p0.a > 0)",
            "all || 2 / p0.a == 1",
        ]);
        text + &format!("target all = {}\ntarget other = {other}\n", all.join(" && "))
    }

    fn process(&mut self, index: usize, processes: usize) -> String {
        let (mine, yours) = (VARIABLES[index], VARIABLES[(index + 1) % processes]);
        let weight =
            if self.shape.policies { self.pick(&["", " weight 2", " weight 5"]) } else { "" };
        let mut text = format!("proc p{index}{weight} {{\n  reg a, b\n");
        if self.shape.pending && (index == 0 || self.chance(0.4)) {
            let writes: Vec<String> = (0..self.rng.random_range(1..3))
                .map(|_| {
                    format!("{} = {}", self.pick(&[mine, mine, yours]), self.pick(&["1", "2"]))
                })
                .collect();
            writeln!(text, "  pending {}", writes.join(", ")).unwrap();
            text += self.pick(&["", "  start look\n", "  start test\n"]);
        }
        let mut body = vec![
            format!("top: {mine} := {}", self.pick(&["1", "1", "2"])),
            format!("look: a := {yours}"),
            format!("test: if {} then lost", self.pick(&["a", "a", "a", "a == 1", "a + b"])),
            format!("won: {}", self.pick(&["skip", "skip", "term"])),
            format!("lost: {}", self.last_statement(mine)),
        ];
        if self.shape.extra == 0 && self.shape.loops != Loops::Any {
            // The shortest shape, so that three processes fit a chain of exact rationals.
            body.splice(3.., ["won: lost: term".to_owned()]);
            body[2] = "test: if a { term }".to_owned();
        }
        if self.shape.pending && self.chance(0.3) {
            // A first step whose value no later step may store.
            body.insert(0, format!("b := cas(z, 0, {})", 1 + index % 2));
            body.insert(2, "b := z".to_owned());
        }
        for _ in 0..self.rng.random_range(0..=self.shape.extra) {
            let position = self.rng.random_range(0..=body.len());
            body.insert(position, self.statement(mine, yours));
        }
        if self.shape.loops == Loops::Spinning && self.chance(0.7) {
            let wait = format!("while {yours} == {} {{ skip }}", self.pick(&["0", "1"]));
            body.insert(self.rng.random_range(0..2), wait);
        }
        if self.shape.loops == Loops::Any {
            body.push(
                self.pick(&[
                    "goto top",
                    "goto top",
                    "goto look",
                    "goto lost",
                    "if a then top",
                    "skip",
                ])
                .into(),
            );
        }
        body.iter().for_each(|statement| writeln!(text, "  {statement}").unwrap());
        text + "}\n"
    }

    fn last_statement(&mut self, mine: &str) -> String {
        let lowers_flag = self.shape.loops == Loops::Any && self.chance(0.6);
        if lowers_flag { format!("{mine} := 0") } else { "skip".to_owned() }
    }

    fn statement(&mut self, mine: &str, yours: &str) -> String {
        let any = self.pick(&[mine, yours, yours, "z"]);
        let value = self.pick(&["0", "1", "2", "a", "b + 1"]);
        let may_spin = self.shape.loops != Loops::None;
        match self.rng.random_range(0..if may_spin { 17 } else { 13 }) {
            0..=3 => format!("{any} := {value}"),
            4 | 5 => format!("b := {any}"),
            6 => "fence".to_owned(),
            7 => format!("b := {}({any}, 0, {value})", self.pick(&["cas", "cmpxchg"])),
            8 => format!("{}({any}, {value})", self.pick(&["xchg", "b := fadd", "a := xchg"])),
            9 => format!("assert {any} != 2"),
            10 => self.pick(&["cell[a] := 1", "b := cell[b]", "xchg(cell[a], 1)"]).to_owned(),
            11 => format!("b := 2 / ({any} - 1)"),
            12 => format!("if b == 0 && {any} == 1 {{ a := 2 }}"),
            13 | 14 => format!("while {any} == {} {{}}", self.pick(&["0", "1"])),
            15 => format!("while {any} != 1 {{ b := b + 1 }}"),
            _ => format!("while b == 0 {{ b := cas({any}, 1, 2) }}"),
        }
    }
}

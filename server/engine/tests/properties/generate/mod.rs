//! Random programs, many of them in the shape "write mine, then read yours".

mod basic;
mod full;
mod phrases;
mod waits;

pub use self::waits::waiting_program;

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// Every statement is one step, with one outcome.
    Basic,
    /// The whole language.
    Full,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Loops {
    None,
    /// Loops that do not write, so the chain is finite and has cycles.
    Spinning,
    Any,
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub style: Style,
    pub loops: Loops,
    pub pending: bool,
    /// Weights, costs, `scheduler sticky` and `update lazy`.
    pub policies: bool,
    /// The most statements in a process beyond the fixed ones. The full style's are larger, so it
    /// takes fewer.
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

/// Each process has the registers `a` and `b`, and the labels `top`, `look`, `test`, `won` and
/// `lost`. The named targets are `all` and `other`.
pub fn program(seed: u64, shape: Shape) -> String {
    let mut generator = Generator { rng: Xoshiro256PlusPlus::seed_from_u64(seed), shape };
    let (declarations, other) = match shape.style {
        Style::Basic => generator.basic_program(),
        Style::Full => generator.full_program(),
    };
    let all: Vec<String> = (0..shape.processes).map(|process| format!("p{process}.won")).collect();
    format!("{declarations}target all = {}\ntarget other = {other}\n", all.join(" && "))
}

impl Generator {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.random_range(0..choices.len())]
    }

    fn policies(&mut self) -> String {
        let mut text = String::new();
        if self.shape.policies {
            text += self.pick(&["", "scheduler sticky 2.5\n", "scheduler sticky 0.1\n"]);
            text += self.pick(&["", "update lazy 0.75 below 3\n", "update lazy 0.1 below 2\n"]);
            text += self
                .pick(&["", "cost read = 5, forward = 3, write = 2, fence = 20, atomic = 11\n"]);
            text += self.pick(&["", "cost local = 4, p0.test = 7\n"]);
        }
        text
    }

    /// The variable that a process writes, and the one that it reads.
    fn flags(&self, index: usize) -> (&'static str, &'static str) {
        (VARIABLES[index], VARIABLES[(index + 1) % self.shape.processes])
    }

    /// A process up to its first statement.
    fn heading(&mut self, index: usize) -> String {
        let (mine, yours) = self.flags(index);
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
        text
    }

    fn condition(&mut self) -> &'static str {
        self.pick(&[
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
        ])
    }
}

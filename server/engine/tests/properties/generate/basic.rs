//! Programs in which every statement is one step.

use std::fmt::Write;

use rand::RngExt;

use super::{Generator, Loops};

impl Generator {
    /// The declarations, and a condition.
    pub(super) fn basic_program(&mut self) -> (String, &'static str) {
        let mut text = format!("domain 3\nvar x, y, z, cell[2]\n{}", self.policies());
        for process in 0..self.shape.processes {
            text += &self.basic_process(process);
        }
        (text, self.condition())
    }

    fn basic_process(&mut self, index: usize) -> String {
        let (mine, yours) = self.flags(index);
        let mut text = self.heading(index);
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
            body.insert(position, self.basic_statement(mine, yours));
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

    fn basic_statement(&mut self, mine: &str, yours: &str) -> String {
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

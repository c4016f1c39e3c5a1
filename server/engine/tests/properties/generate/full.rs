//! Programs in the whole language. `MINE` and `YOURS` stand for a process's two flags.

use rand::RngExt;

use super::{Generator, Loops};

const DECLARATIONS: &str = "domain 3
var x, y, z, gate, cell[2], swap[2] = [1, 0]
var sign: -1..2 = -1, grid[2][2]: 0..2
fn put(var m, v) { m := v }
fn get(var m) { return m }
fn clamp(n: -1..1) { if n < 0 { return 2 }; return n }
fn either(var row) { return row[0] || get(row[1]) }
fn raise(var m) { store: m := 1 }
fn peek(var m) { load: return m }
";

/// What a program is sure to use, in such a way that writes can still be overtaken.
#[derive(Clone, Copy)]
enum Theme {
    Draws,
    Blocks,
    Futexes,
    /// All processes share the write and the read in the text.
    Calls,
}

impl Generator {
    /// The declarations, and a condition.
    pub(super) fn full_program(&mut self) -> (String, &'static str) {
        let mut text = format!("{DECLARATIONS}{}", self.policies());
        let themes = [Theme::Draws, Theme::Blocks, Theme::Futexes, Theme::Calls];
        let theme = themes[self.rng.random_range(0..themes.len())];
        let leader = self.rng.random_range(0..self.shape.processes);
        for process in 0..self.shape.processes {
            let (mine, yours) = self.flags(process);
            let (heading, body) = (self.heading(process), self.body(theme, process == leader));
            let body = body.join("\n  ").replace("MINE", mine).replace("YOURS", yours);
            text += &format!("{heading}  {body}\n}}\n");
        }
        let quantified = self.pick(&[
            "final(exists j in 0..2: cell[j] == 1 || p0.a == j + 1)",
            "final(forall j in 0..2: grid[j][1] == 0 && swap[j] != j && p1.a == 0)",
            "exists j in 1..3: p0.b == j && p1.won",
            "final(sign < 0 && (x ^ y) == 0) ? p0.a == 0 : all",
        ]);
        (text, if self.chance(0.3) { quantified } else { self.condition() })
    }

    fn body(&mut self, theme: Theme, is_leader: bool) -> Vec<String> {
        let (raising, looking) = match theme {
            Theme::Calls => ("raise(MINE)", "a := peek(YOURS)"),
            _ if self.shape.processes > 2 && self.shape.extra == 0 => ("MINE := 1", "a := YOURS"),
            _ => (self.raising(), self.looking()),
        };
        let mut body = vec![format!("top: {raising}"), format!("look: {looking}")];
        if self.shape.extra == 0 && self.shape.loops != Loops::Any {
            body.extend(["test: if a { term }", "won: lost: term"].map(String::from));
        } else {
            let test = self.pick(&["a", "a", "a", "a & 1", "a || b == 2", "a ? 1 : b >> 1"]);
            let lowers_flag = self.shape.loops == Loops::Any && self.chance(0.6);
            let lowering = self.pick(&["MINE := 0", "MINE := 0", "put(MINE, 0)", "MINE &= 2"]);
            body.push(format!("test: if {test} then lost"));
            body.push(format!("won: {}", self.pick(&["skip", "skip", "term"])));
            body.push(format!("lost: {}", if lowers_flag { lowering } else { "skip" }));
        }
        self.add_theme(&mut body, theme, is_leader);
        for _ in 0..self.rng.random_range(0..=self.shape.extra.div_ceil(2)) {
            let position = self.rng.random_range(0..=body.len());
            body.insert(position, self.statement());
        }
        let waits = match self.shape.loops {
            Loops::None => false,
            Loops::Spinning => is_leader || self.chance(0.2),
            Loops::Any => self.shape.extra > 0 && self.chance(0.3),
        };
        if waits {
            body.insert(self.rng.random_range(0..2), self.wait().into());
        }
        if self.shape.loops == Loops::Any {
            let (before, after) = [
                ("", "goto top"),
                ("", "goto look"),
                ("", "if a then top"),
                ("loop {", "}"),
                ("do {", "} while flip(0.5)"),
                ("", ""),
            ][self.rng.random_range(0..6)];
            body.insert(0, before.into());
            body.push(after.into());
        }
        body
    }

    fn raising(&mut self) -> &'static str {
        let varied = self.pick(&[
            "raise(MINE)",
            "put(MINE, 4)",
            "MINE |= 1",
            "MINE++",
            "MINE := 1 + flip(0.25)",
            "MINE := swap[0]",
        ]);
        if self.chance(0.5) { varied } else { "MINE := 1" }
    }

    fn looking(&mut self) -> &'static str {
        let varied = self.pick(&[
            "a := peek(YOURS)",
            "a := MINE && YOURS",
            "a := YOURS | YOURS",
            "a := gate ? YOURS : YOURS << 1",
            "a := swap[!YOURS]",
            "a += YOURS",
        ]);
        if self.chance(0.5) { varied } else { "a := YOURS" }
    }

    /// Position 0 is before the write, 1 between it and the read, and 2 after the read.
    fn add_theme(&mut self, body: &mut Vec<String>, theme: Theme, is_leader: bool) {
        let choices: &[(usize, &str)] = match (theme, is_leader) {
            (Theme::Draws, true) => &[
                (1, "b := flip(0.25)"),
                (1, "if random(3) == 1 { fence }"),
                (1, "if flip(0.9) then test"),
                (0, "b := random(gate + 2)"),
                (2, "a := a && flip(0.5)"),
            ],
            (Theme::Blocks, true) => &[
                (0, "atomic { cell[0] := 1; cell[1] := 1 }"),
                (0, "atomic { MINE := 2; YOURS := 0; MINE := 0 }"),
                (0, "atomic { for k in 0..2 { cell[k] := flip(0.5) } }"),
                (2, "atomic { cell[0] := a + 1; cell[1] := 1; assert YOURS < 2 }"),
                (1, "if b { atomic { MINE := 0; b := 0 } } else { b := 1 }"),
            ],
            (Theme::Blocks, false) if self.shape.processes == 2 => {
                &[(2, "b := cell[1] + 2 * cell[0]"), (1, "if cell[0] != cell[1] { b := 2 }")]
            }
            (Theme::Futexes, true) => &[
                (0, "futex_wake(gate)"),
                (0, "b := futex_wake_all(gate)"),
                (0, "gate := 1; futex_wake(gate)"),
                (0, "atomic { gate := 1; b := futex_wake(gate) }"),
                (2, "futex_wake(gate)"),
            ],
            (Theme::Futexes, false) => &[(0, "futex_wait(gate, 0)"), (0, "futex_wait(gate, 3)")],
            (Theme::Draws | Theme::Blocks, false) | (Theme::Calls, _) => return,
        };
        let (position, statement) = choices[self.rng.random_range(0..choices.len())];
        body.insert(position, statement.into());
    }

    /// A loop that leaves nothing in a buffer.
    fn wait(&mut self) -> &'static str {
        self.pick(&[
            "await YOURS != 1",
            "await YOURS || flip(0.25)",
            "while MINE && YOURS == 1 {}",
            "while fetch_or(YOURS, 0) == 2 { futex_wait(YOURS, 2) }",
            "do { let seen = YOURS; if flip(0.5) { continue }; b := seen } while seen == 1",
            "loop { if get(YOURS) != 1 { break } }",
            "while !futex_wake(gate) && flip(0.5) {}",
        ])
    }
}

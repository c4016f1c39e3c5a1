//! Random statements and expressions for the full style. Some of them fault.

use rand::RngExt;

use super::Generator;

impl Generator {
    pub(super) fn statement(&mut self) -> String {
        match self.rng.random_range(0..12) {
            0 => "fence".to_owned(),
            1 => format!("futex_wait({}, {})", self.cell(), self.pick(&["0", "1", "a"])),
            2 | 3 => format!("atomic {{ {}; {} }}", self.simple(), self.compound()),
            4..=6 => self.compound(),
            _ => self.simple(),
        }
    }

    /// An `atomic` block may hold it.
    fn compound(&mut self) -> String {
        match self.rng.random_range(0..4) {
            0 => {
                format!("for k in {} {{ cell[k] := k }}", self.pick(&["0..2", "a..2", "1..b + 1"]))
            }
            1 => {
                let range = self.pick(&["", ": -1..1", ": i8"]);
                format!("if !a {{ let t{range} = {}; {} := t - 1 }}", self.operand(), self.cell())
            }
            2 => format!("if {} {{ {} }}", self.expression(), self.simple()),
            _ => format!("assert {} != 2", self.expression()),
        }
    }

    /// An `atomic` block may hold it.
    fn simple(&mut self) -> String {
        let sign = self.pick(&["+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="]);
        match self.rng.random_range(0..8) {
            0 | 1 => format!("{} := {}", self.cell(), self.expression()),
            2 | 3 => format!("b := {}", self.expression()),
            4 => format!("{} {sign} {}", self.cell(), self.pick(&["1", "2", "b", "YOURS"])),
            5 => format!("{}{}", self.pick(&["b", "sign", "cell[a]"]), self.pick(&["++", "--"])),
            6 => format!("put({}, {})", self.pick(&["MINE", "grid[a][1]", "sign"]), self.operand()),
            _ => self.atomic(),
        }
    }

    fn expression(&mut self) -> String {
        let operator =
            self.pick(&["+", "-", "/", "&", "|", "^", "<<", ">>", "==", "<", "&&", "&&", "||"]);
        match self.rng.random_range(0..6) {
            0 | 1 => self.operand(),
            2 => format!("({} ? {} : {})", self.operand(), self.operand(), self.inert()),
            3 => format!("{}{}", self.pick(&["~", "-", "!"]), self.operand()),
            _ => format!("({} {operator} {})", self.operand(), self.operand()),
        }
    }

    fn operand(&mut self) -> String {
        match self.rng.random_range(0..10) {
            0 | 1 => self.inert().to_owned(),
            2..=5 => self.cell().to_owned(),
            6 | 7 => self.atomic(),
            8 => self.pick(&["flip(0.5)", "flip(0.1)", "random(3)", "random(b)"]).to_owned(),
            _ => self.pick(&["get(YOURS)", "clamp(b)", "either(cell)", "either(grid[a])"]).into(),
        }
    }

    fn inert(&mut self) -> &'static str {
        self.pick(&["0", "0x1", "0b10", "a", "b"])
    }

    fn cell(&mut self) -> &'static str {
        let indexed = self.pick(&["cell[a]", "cell[YOURS]", "grid[b][1]", "grid[swap[0]][MINE]"]);
        self.pick(&["MINE", "YOURS", "YOURS", "gate", "sign", indexed])
    }

    fn atomic(&mut self) -> String {
        let (cell, value) = (self.cell(), self.pick(&["1", "2", "-1", "5", "b", "YOURS"]));
        let fetch = ["xchg", "fetch_add", "fetch_sub", "fetch_or", "fetch_and", "fetch_xor"];
        match self.rng.random_range(0..6) {
            0 => format!("{}({cell}, {}, {value})", self.pick(&["cas", "cmpxchg"]), self.inert()),
            1 => format!("{}({cell})", self.pick(&["futex_wake", "futex_wake_all"])),
            _ => format!("{}({cell}, {value})", self.pick(&fetch)),
        }
    }
}

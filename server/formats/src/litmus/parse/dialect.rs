//! Which operand of an instruction is its destination.
//!
//! The first line of a test promises an order, but people paste code in the other dialect under
//! it, and `mov a,b` is good code in both. So an instruction is judged by its own spelling, and
//! where that says too little, by the habits of the whole test. What is still in doubt is refused.

use super::operand::Operand;
use crate::litmus::registers::Architecture;
use crate::litmus::tree::Source;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// The destination comes first.
    Intel,
    /// The source comes first.
    Att,
}

/// A part of an instruction that the dialects spell differently. `$` is none, as herd7 writes it
/// in both.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    /// `eax` or `%eax`.
    Register,
    /// `[x]` or `(x)`.
    Memory,
    /// `DWORD PTR` or the `l` of `movl`.
    Size,
}

/// What an instruction with two operands shows of their order.
pub struct Spelling {
    /// The dialect of the test's first line.
    declared: Dialect,
    /// The marks of the declared dialect.
    own: Vec<Mark>,
    /// The marks of the other one.
    foreign: Vec<Mark>,
    /// The order in which a number is the source, as it has to be.
    forced: Option<Dialect>,
    has_suffix: bool,
}

/// What the instructions of a test show together.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    has_foreign_marks: bool,
    /// Some instruction is plainly in the other dialect.
    switches: bool,
    /// Some instruction is plainly in the declared one.
    stays: bool,
    /// Some number stands where the declared order wants it.
    confirms: bool,
    /// By [`Mark`]: whether such an instruction has it in the foreign spelling.
    harmless: [bool; 3],
    /// Some instruction has foreign marks, but is not wholly in the other dialect.
    blends: bool,
    /// Such an instruction has a foreign register.
    blends_registers: bool,
}

impl Dialect {
    pub fn of(architecture: Architecture) -> Self {
        match architecture {
            Architecture::X86 => Self::Intel,
            Architecture::X86_64 => Self::Att,
        }
    }

    fn other(self) -> Self {
        match self {
            Self::Intel => Self::Att,
            Self::Att => Self::Intel,
        }
    }
}

impl Spelling {
    /// The operands are in the order written.
    pub fn of(declared: Dialect, operands: [Operand; 2], has_suffix: bool) -> Self {
        let mut marks = Vec::new();
        for operand in operands {
            if let (Source::Location(location), Some(dialect)) = (operand.source, operand.dialect) {
                let mark = if location.is_memory() { Mark::Memory } else { Mark::Register };
                marks.push((mark, dialect));
            }
            if operand.has_size_word {
                marks.push((Mark::Size, Dialect::Intel));
            }
        }
        // herd7 takes `MOVL EAX,[x]` in an X86 test, so there a suffix alone shows nothing.
        let has_att_operand = marks.iter().any(|&(_, dialect)| dialect == Dialect::Att);
        if has_suffix && (declared == Dialect::Att || has_att_operand) {
            marks.push((Mark::Size, Dialect::Att));
        }
        let marks_of = |dialect| {
            let kinds = [Mark::Register, Mark::Memory, Mark::Size].into_iter();
            kinds.filter(|&mark| marks.contains(&(mark, dialect))).collect()
        };
        let forced = match operands.map(|operand| operand.source) {
            [Source::Immediate(_), _] => Some(Dialect::Att),
            [_, Source::Immediate(_)] => Some(Dialect::Intel),
            _ => None,
        };
        let (own, foreign) = (marks_of(declared), marks_of(declared.other()));
        Self { declared, own, foreign, forced, has_suffix }
    }

    /// The order that the instruction suggests by itself.
    pub fn apparent_order(&self) -> Dialect {
        if self.is_wholly_foreign() { self.declared.other() } else { self.declared }
    }

    /// The order in a test with these habits, unless it is in doubt.
    pub fn order(&self, habits: Habits) -> Option<Dialect> {
        if self.forced.is_some() {
            return Some(self.apparent_order());
        }
        if habits.switches {
            let is_clear = if self.is_wholly_foreign() {
                // Someone who blends the spellings may not mean the other order by them.
                !habits.blends
            } else {
                let contradicts = self.has_suffix && self.declared == Dialect::Intel;
                self.foreign.is_empty() && habits.stays && !contradicts
            };
            return is_clear.then(|| self.apparent_order());
        }
        let is_declared = if self.foreign.iter().all(|&mark| habits.harmless[mark as usize]) {
            true
        } else if self.is_wholly_foreign() {
            // Only two registers are left here, and a `%` is easily added or forgotten.
            habits.confirms && habits.blends_registers
        } else {
            // herd7 takes both kinds of bracket under either first line.
            self.foreign == [Mark::Memory]
                || self.own.len() > self.foreign.len()
                || self.own.len() == self.foreign.len() && habits.confirms
        };
        is_declared.then_some(self.declared)
    }

    fn is_wholly_foreign(&self) -> bool {
        self.own.is_empty() && !self.foreign.is_empty() && self.forced != Some(self.declared)
    }
}

impl Habits {
    pub fn note(&mut self, spelling: &Spelling) {
        self.has_foreign_marks |= !spelling.foreign.is_empty();
        if spelling.forced == Some(spelling.declared) {
            self.confirms = true;
            for &mark in &spelling.foreign {
                self.harmless[mark as usize] = true;
            }
        }
        if spelling.is_wholly_foreign() {
            self.switches |= spelling.forced.is_some() || spelling.foreign.len() > 1;
        } else if spelling.foreign.is_empty() {
            self.stays |= spelling.forced.is_some() || spelling.own.len() > 1;
        } else {
            self.blends = true;
            self.blends_registers |= spelling.foreign.contains(&Mark::Register);
        }
    }

    /// Whether the order of some instruction may depend on the others.
    pub fn matter(self) -> bool {
        self.has_foreign_marks
    }
}

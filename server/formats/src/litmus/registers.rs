//! The x86 registers and their many names.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    /// Intel's order: the destination comes first.
    X86,
    /// AT&T's order: the source comes first.
    X86_64,
}

/// The size of an operand, in bits.
pub type Width = u32;

/// A whole register, whichever part of it a name picks. Ordered as herd7 prints them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Register(u8);

/// The names of each register's low 64, 32, 16 and 8 bits.
const NAMES: [[&str; 4]; Register::COUNT] = [
    ["rip", "eip", "", ""],
    ["cs", "cs", "", ""],
    ["rax", "eax", "ax", "al"],
    ["rbx", "ebx", "bx", "bl"],
    ["rcx", "ecx", "cx", "cl"],
    ["rdx", "edx", "dx", "dl"],
    ["rsi", "esi", "si", "sil"],
    ["rdi", "edi", "di", "dil"],
    ["rbp", "ebp", "bp", "bpl"],
    ["rsp", "esp", "sp", "spl"],
    ["r8", "r8d", "r8w", "r8b"],
    ["r9", "r9d", "r9w", "r9b"],
    ["r10", "r10d", "r10w", "r10b"],
    ["r11", "r11d", "r11w", "r11b"],
    ["r12", "r12d", "r12w", "r12b"],
    ["r13", "r13d", "r13w", "r13b"],
    ["r14", "r14d", "r14w", "r14b"],
    ["r15", "r15d", "r15w", "r15b"],
];

impl Architecture {
    pub fn word(self) -> Width {
        match self {
            Self::X86 => 32,
            Self::X86_64 => 64,
        }
    }
}

impl Register {
    pub const COUNT: usize = 18;
    pub const INSTRUCTION_POINTER: Self = Self(0);
    pub const ACCUMULATOR: Self = Self(2);

    /// The register that `name` means in any letter case, and how much of it.
    pub fn named(name: &str, architecture: Architecture) -> Option<(Self, Width)> {
        let known = match architecture {
            Architecture::X86 => &NAMES[..10],
            Architecture::X86_64 => &NAMES[..],
        };
        known.iter().zip(0..).find_map(|(names, index)| {
            let mut parts = names.iter().zip([64, 32, 16, 8]);
            parts
                .find(|(part, width)| {
                    *width <= architecture.word() && part.eq_ignore_ascii_case(name)
                })
                .map(|(_, width)| (Self(index), width))
        })
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// States may mention the other two, but no instruction that we model uses their values.
    pub fn is_general(self) -> bool {
        self >= Self::ACCUMULATOR
    }

    /// As herd7 spells it in a final state.
    pub fn name(self, architecture: Architecture) -> String {
        match architecture {
            Architecture::X86 => NAMES[self.index()][1].to_ascii_uppercase(),
            Architecture::X86_64 => NAMES[self.index()][0].to_owned(),
        }
    }
}

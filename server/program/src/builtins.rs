//! The calls that a process can make without declaring a function. A `fn` hides each.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltIn {
    Cas,
    CompareExchange,
    Exchange,
    FetchAdd,
    FetchSub,
    FetchOr,
    FetchAnd,
    FetchXor,
    FutexWait,
    FutexWake,
    FutexWakeAll,
    Flip,
    Random,
}

/// The name of each, and its parameters. One called `x` is a shared variable.
pub const BUILT_INS: [(&str, BuiltIn, &[&str]); 15] = [
    ("cas", BuiltIn::Cas, &["x", "old", "new"]),
    ("CAS", BuiltIn::Cas, &["x", "old", "new"]),
    ("cmpxchg", BuiltIn::CompareExchange, &["x", "old", "new"]),
    ("xchg", BuiltIn::Exchange, &["x", "value"]),
    ("fadd", BuiltIn::FetchAdd, &["x", "value"]),
    ("fetch_add", BuiltIn::FetchAdd, &["x", "value"]),
    ("fetch_sub", BuiltIn::FetchSub, &["x", "value"]),
    ("fetch_or", BuiltIn::FetchOr, &["x", "value"]),
    ("fetch_and", BuiltIn::FetchAnd, &["x", "value"]),
    ("fetch_xor", BuiltIn::FetchXor, &["x", "value"]),
    ("futex_wait", BuiltIn::FutexWait, &["x", "value"]),
    ("futex_wake", BuiltIn::FutexWake, &["x"]),
    ("futex_wake_all", BuiltIn::FutexWakeAll, &["x"]),
    ("flip", BuiltIn::Flip, &["p"]),
    ("random", BuiltIn::Random, &["n"]),
];

/// The five names of the atomics that x86 has as single instructions, with their parameters.
pub const ATOMICS: [(&str, &[&str]); 5] = [entry(0), entry(1), entry(2), entry(3), entry(4)];

const fn entry(index: usize) -> (&'static str, &'static [&'static str]) {
    (BUILT_INS[index].0, BUILT_INS[index].2)
}

/// The built-in call with this name, and its parameters.
pub fn built_in(name: &str) -> Option<(BuiltIn, &'static [&'static str])> {
    let found = BUILT_INS.iter().find(|(other, ..)| *other == name);
    found.map(|&(_, call, parameters)| (call, parameters))
}

impl BuiltIn {
    /// Whether its first argument is a shared variable.
    pub fn takes_cell(self) -> bool {
        !matches!(self, Self::Flip | Self::Random)
    }

    /// Whether it can change that variable.
    pub fn writes(self) -> bool {
        self.takes_cell() && !matches!(self, Self::FutexWait | Self::FutexWake | Self::FutexWakeAll)
    }
}

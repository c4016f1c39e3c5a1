//! What each word of the language means, for hovers and completions.

pub(super) struct Entry {
    pub word: &'static str,
    /// How it is written.
    pub form: &'static str,
    pub meaning: &'static str,
    /// What completion inserts, in LSP's snippet notation. Empty for the bare word.
    pub snippet: &'static str,
}

macro_rules! entries {
    ($($word:literal, $form:literal, $snippet:literal, $meaning:literal;)*) => {
        &[$(Entry { word: $word, form: $form, snippet: $snippet, meaning: $meaning }),*]
    };
}

pub(super) fn entry(table: &'static [Entry], word: &str) -> Option<&'static Entry> {
    table.iter().find(|entry| entry.word.eq_ignore_ascii_case(word))
}

/// A built-in call, of a process or of a condition.
pub(super) fn call(name: &str) -> Option<&'static Entry> {
    entry(BUILT_INS, name).or(entry(OBSERVERS, name))
}

pub(super) const ITEMS: &[Entry] = entries! {
    "proc", "proc name { … }", "proc ${1:name} {\n\t$0\n}",
    "A process, with its own registers and store buffer. `proc p[i in 0..N]` makes one for each \
     `i` below `N`.";
    "fn", "fn name(a, var m) { … }", "fn ${1:name}($2) {\n\t$0\n}",
    "A function, which sees constants, shared variables and other functions, and may not be \
     recursive. A plain parameter is a register, and a `var` parameter stands for shared memory.";
    "var", "var x, y: -1..8 = 2, a[N]", "",
    "Memory that all processes share: single cells, and arrays of one index or more. The range \
     defaults to the domain, and the initial value to 0.";
    "const", "const N = 2", "const ${1:N} = ${2:2}",
    "Integer constants, in any order. `--set N=3` overrides one.";
    "target", "target name = condition", "target ${1:name} = $0",
    "Names a set of configurations, whose probability and cost can then be asked and claimed.";
    "expect", "expect never T", "expect ${1|never,eventually,repeatedly,finitely|} $0",
    "A claim about a label, a target or a condition. It is an error if the analysis refutes it. \
     A claim on a family's label is made for each member.";
    "cost", "cost read = 5, p.cs = 7", "cost ${1|read,write,fence,atomic,forward,local|} = ${2:1}",
    "Prices a kind of step, or each step of the statement at a label. A step costs 1 otherwise.";
    "domain", "domain N", "domain ${1:256}",
    "What a `var` or `reg` holds unless it has a range of its own: 0 to N − 1, or a range such as \
     `-4..4` or `i8`. Whatever is stored wraps into it. The default is 256.";
    "scheduler", "scheduler sticky 2.5", "scheduler sticky ${1:2}",
    "Favours whichever process took the previous step by this factor, so that it tends to run on.";
    "update", "update lazy 0.75 below 3", "update lazy ${1:0.5} below ${2:3}",
    "Lets writes linger: while fewer than this many are pending in all, nothing is flushed after \
     a step, with this probability.";
};

pub(super) const FAMILY_SNIPPET: Entry = Entry {
    word: "proc p[i in 0..2]",
    form: "proc p[i in 0..N] { … }",
    snippet: "proc ${1:p}[${2:i} in 0..${3:2}] {\n\t$0\n}",
    meaning: "",
};

pub(super) const SHARED_PARAMETER: Entry = Entry {
    word: "var",
    form: "fn name(var m) { … }",
    snippet: "",
    meaning: "The parameter stands for the shared variable, array, row or cell that the call \
              names. Its indexes are taken at the call, and take no step.",
};

pub(super) const DO_TEST: Entry =
    Entry { word: "while", form: "do { … } while e", snippet: "", meaning: "" };

pub(super) const HANG: Entry = Entry {
    word: "hang",
    form: "expect never hang",
    snippet: "",
    meaning: "A target that holds where a process is inside a wait that no run takes it out of: a \
              loop with a way out in its text, or the sleep in `futex_wait`. `p.hang` is that of \
              one process. Neither can be part of a larger condition.",
};

pub(super) const STATEMENTS: &[Entry] = entries! {
    "if", "if e { … } else { … }", "if ${1:condition} {\n\t$0\n}",
    "Runs the block if `e` is not 0. The test takes a step for each shared read, atomic or draw, \
     and at least one. `if e then L` jumps to a label instead.";
    "while", "while e { … }", "while ${1:true} {\n\t$0\n}",
    "Repeats the block while `e` is not 0. Each test takes at least one step, even that of \
     `while true`. After the block of a `do`, it is the test of that loop.";
    "let", "let r = e", "let ${1:name} = $0",
    "Declares a register for the rest of its block, and stores `e` in it. It wraps only if it has \
     a range, as in `let r: u8 = e`. A target cannot name it.";
    "await", "await e", "", "Spins until `e` is not 0, as `while !(e) {}` does.";
    "loop", "loop { … }", "loop {\n\t$0\n}", "Repeats the block, as `while true { … }` does.";
    "do", "do { … } while e", "do {\n\t$0\n} while ${1:condition}",
    "Runs the block, and repeats it while `e` is not 0. The test sees the block's `let`s, unless a \
     `continue` can skip one.";
    "for", "for k in a..b { … }", "for ${1:k} in ${2:0}..${3:2} {\n\t$0\n}",
    "Runs the block for each `k` from `a` to `b - 1`. The bounds are taken at the start, and may \
     not read shared memory or make a call. The start, each test and each increment take a step.";
    "atomic", "atomic { … }", "atomic {\n\t$0\n}",
    "Waits for an empty buffer, and runs the whole block in one step, directly on memory. It may \
     hold no labels, no jumps, no loop but `for`, and no `futex_wait`.";
    "return", "return e", "", "Leaves the function, with the value of `e` if there is one.";
    "fence", "fence", "",
    "Waits until all the process's earlier writes have reached memory, like x86's `MFENCE`.";
    "goto", "goto L", "", "Jumps to a label of this process or function, in one step.";
    "skip", "skip", "", "A step that does nothing: a place to put a label.";
    "assert", "assert e", "", "Stops the process at `fault` if `e` is 0.";
    "break", "break", "", "Leaves the innermost loop, in one step.";
    "continue", "continue", "",
    "Goes on to the test of the innermost loop, or to the increment of a `for`, in one step.";
    "term", "term", "",
    "The process has ended, and is at `end`. This is not a step, and its buffer still drains.";
    "reg", "reg a, b: i8 = 1", "",
    "Registers, which only this process sees. Using one is no shared access. The range \
     defaults to the domain.";
    "start", "start L", "", "Starts the process at this label instead of at its first statement.";
    "pending", "pending x = 1, y = 2", "",
    "Starts the process with these writes in its store buffer, the oldest first.";
};

pub(super) const CLAIMS: &[Entry] = entries! {
    "never", "expect never T", "", "Claims that no run reaches T.";
    "eventually", "expect eventually T", "", "Claims that T is reached with probability 1.";
    "repeatedly", "expect repeatedly T", "",
    "Claims that, with probability 1, T is visited again and again.";
    "finitely", "expect finitely T", "",
    "Claims that, with probability 1, the visits to T come to an end.";
    "reach", "expect reach(T) < 1e-3", "reach($1) < ${2:1e-3}",
    "The probability of ever visiting T.";
    "repeat", "expect repeat(T) >= 0.5", "repeat($1) >= ${2:0.5}",
    "The probability of visiting T infinitely often.";
    "cost", "expect cost(T) <= 20", "cost($1) <= ${2:20}",
    "The expected cost of all steps up to the first visit to T, over the runs that visit it.";
};

/// Keywords that continue a construct.
pub(super) const PARTICLES: &[Entry] = entries! {
    "then", "if e then L", "", "Jumps to the label if `e` is not 0, in the test's last step.";
    "else", "if e { … } else { … }", "else {\n\t$0\n}", "Runs if every test before it gave 0.";
    "true", "true", "", "The integer 1.";
    "false", "false", "", "The integer 0.";
    "in", "i in lo..hi", "",
    "In a family, a `for` or a quantifier, `i` runs from `lo` to `hi - 1`.";
    "weight", "proc p weight 3", "",
    "The scheduler picks among enabled processes in proportion to their weights. The default is 1.";
    "sticky", "scheduler sticky 2.5", "", "The factor by which taking a step raises a process's weight for the next.";
    "lazy", "update lazy 0.75 below 3", "",
    "The probability that a step is followed by no flush at all.";
    "below", "update lazy 0.75 below 3", "",
    "Flushes are lazy only while all buffers together hold fewer writes than this.";
};

pub(super) const BUILT_INS: &[Entry] = entries! {
    "cas", "r := cas(x, old, new)", "cas(${1:x}, ${2:old}, ${3:new})",
    "Waits for an empty buffer. If memory holds `old` at `x`, stores `new` and gives 1; \
     otherwise gives 0.";
    "cmpxchg", "r := cmpxchg(x, old, new)", "cmpxchg(${1:x}, ${2:old}, ${3:new})",
    "Waits for an empty buffer, stores `new` if memory holds `old` at `x`, and gives what it held.";
    "xchg", "r := xchg(x, value)", "xchg(${1:x}, ${2:value})",
    "Waits for an empty buffer, stores `value` straight into memory, and gives the value it replaced.";
    "fadd", "r := fadd(x, value)", "fadd(${1:x}, ${2:1})",
    "Waits for an empty buffer, adds `value` to `x` in memory, and gives what it held before.";
    "fetch_add", "r := fetch_add(x, value)", "fetch_add(${1:x}, ${2:1})",
    "Waits for an empty buffer, stores `x + value` in memory, and gives what `x` held before.";
    "fetch_sub", "r := fetch_sub(x, value)", "fetch_sub(${1:x}, ${2:1})",
    "Waits for an empty buffer, stores `x - value` in memory, and gives what `x` held before.";
    "fetch_or", "r := fetch_or(x, value)", "fetch_or(${1:x}, ${2:bits})",
    "Waits for an empty buffer, stores `x | value` in memory, and gives what `x` held before.";
    "fetch_and", "r := fetch_and(x, value)", "fetch_and(${1:x}, ${2:bits})",
    "Waits for an empty buffer, stores `x & value` in memory, and gives what `x` held before.";
    "fetch_xor", "r := fetch_xor(x, value)", "fetch_xor(${1:x}, ${2:bits})",
    "Waits for an empty buffer, stores `x ^ value` in memory, and gives what `x` held before.";
    "futex_wait", "futex_wait(x, value)", "futex_wait(${1:x}, ${2:value})",
    "Waits for an empty buffer. If memory holds `value` at `x`, the process sleeps until another \
     wakes it, and takes no steps meanwhile. There are no spurious wake-ups.";
    "futex_wake", "r := futex_wake(x)", "futex_wake(${1:x})",
    "Waits for an empty buffer, and wakes one of the processes that sleep on `x`, drawn uniformly. \
     Gives 1, or 0 if there was none.";
    "futex_wake_all", "r := futex_wake_all(x)", "futex_wake_all(${1:x})",
    "Waits for an empty buffer, wakes all the processes that sleep on `x`, and gives their number.";
    "flip", "r := flip(p)", "flip(${1:0.5})",
    "A draw: 1 with probability `p`, and otherwise 0. `p` is a constant strictly between 0 and 1.";
    "random", "r := random(n)", "random(${1:n})",
    "A draw: each of 0 to `n - 1` is equally likely. It faults unless `n` is from 1 to 65,536.";
};

pub(super) const OBSERVERS: &[Entry] = entries! {
    "count", "count(p.cs)", "count($0)", "How many members of the family are at this label.";
    "final", "final(e)", "final($0)",
    "Holds once every process has ended, every buffer is empty and `e` is not 0. Here `e` may \
     read shared variables.";
};

pub(super) const QUANTIFIERS: &[Entry] = entries! {
    "exists", "exists j in 0..N: c", "exists ${1:j} in 0..${2:2}: $0",
    "Holds if `c` does for some `j` in the range. `c` runs as far to the right as it can.";
    "forall", "forall j in 0..N: c", "forall ${1:j} in 0..${2:2}: $0",
    "Holds if `c` does for every `j` in the range. `c` runs as far to the right as it can.";
};

pub(super) const STEP_KINDS: &[Entry] = entries! {
    "read", "cost read = 5", "", "The cost of a step that reads a shared variable from memory.";
    "write", "cost write = 2", "", "The cost of a write to a shared variable.";
    "fence", "cost fence = 20", "", "The cost of a `fence`.";
    "atomic", "cost atomic = 20", "",
    "The cost of an atomic such as `cas`, of a futex call, and of a whole `atomic` block.";
    "forward", "cost forward = 3", "",
    "The cost of a read that the process's own buffer answers. The default is the cost of `read`.";
    "local", "cost local = 1", "", "The cost of a step that touches no shared variable, a draw included.";
};

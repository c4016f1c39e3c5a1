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

pub(super) const ITEMS: &[Entry] = entries! {
    "proc", "proc name { … }", "proc ${1:name} {\n\t$0\n}",
    "A process, with its own registers and store buffer. `proc p[i in 0..N]` makes one for each \
     `i` below `N`.";
    "var", "var x, y = 2, a[N]", "",
    "Memory that all processes share: single cells and arrays. The initial value defaults to 0.";
    "const", "const N = 2", "const ${1:N} = ${2:2}",
    "Integer constants, in any order. `--set N=3` overrides one.";
    "target", "target name = condition", "target ${1:name} = $0",
    "Names a set of configurations, whose probability and cost can then be asked and claimed.";
    "expect", "expect never T", "expect ${1|never,eventually,repeatedly,finitely|} $0",
    "A claim about a label or target. It is an error if the analysis refutes it.";
    "cost", "cost read = 5, p.cs = 7", "cost ${1|read,write,fence,atomic,forward,local|} = ${2:1}",
    "Prices a kind of step, or the statement at a label. A step costs 1 otherwise.";
    "domain", "domain N", "domain ${1:256}",
    "Variables and registers hold 0 to N − 1, and whatever is stored is reduced modulo N. The \
     default is 256.";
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

pub(super) const STATEMENTS: &[Entry] = entries! {
    "if", "if e { … } else { … }", "if ${1:condition} {\n\t$0\n}",
    "Tests `e` in one step, which may read one shared variable. `if e then L` jumps to a label \
     instead.";
    "while", "while e { … }", "while ${1:true} {\n\t$0\n}",
    "Repeats the block while `e` is not 0. Each test is a step, even that of `while true`.";
    "fence", "fence", "",
    "Waits until all the process's earlier writes have reached memory, like x86's `MFENCE`.";
    "goto", "goto L", "", "Jumps to a label of this process, in one step.";
    "skip", "skip", "", "A step that does nothing: a place to put a label.";
    "assert", "assert e", "", "Stops the process at `fault` if `e` is 0.";
    "break", "break", "", "Leaves the innermost `while`, in one step.";
    "continue", "continue", "", "Returns to the test of the innermost `while`, in one step.";
    "term", "term", "",
    "The process has ended, and is at `end`. This is not a step, and its buffer still drains.";
    "reg", "reg a, b = 1", "",
    "Registers, which only this process sees. Using one is no shared access.";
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
    "then", "if e then L", "", "Jumps to the label if `e` is not 0. Test and jump are one step.";
    "else", "if e { … } else { … }", "else {\n\t$0\n}", "Runs if every test before it gave 0.";
    "true", "true", "", "The integer 1.";
    "false", "false", "", "The integer 0.";
    "in", "proc p[i in lo..hi]", "", "A family, whose index `i` runs from `lo` to `hi - 1`.";
    "weight", "proc p weight 3", "",
    "The scheduler picks among enabled processes in proportion to their weights. The default is 1.";
    "sticky", "scheduler sticky 2.5", "", "The factor by which taking a step raises a process's weight for the next.";
    "lazy", "update lazy 0.75 below 3", "",
    "The probability that a step is followed by no flush at all.";
    "below", "update lazy 0.75 below 3", "",
    "Flushes are lazy only while all buffers together hold fewer writes than this.";
};

pub(super) const ATOMICS: &[Entry] = entries! {
    "cas", "r := cas(x, old, new)", "cas(${1:x}, ${2:old}, ${3:new})",
    "Waits for an empty buffer. If memory holds `old` at `x`, stores `new` and gives 1; \
     otherwise gives 0.";
    "cmpxchg", "r := cmpxchg(x, old, new)", "cmpxchg(${1:x}, ${2:old}, ${3:new})",
    "Waits for an empty buffer, stores `new` if memory holds `old` at `x`, and gives what it held.";
    "xchg", "r := xchg(x, e)", "xchg(${1:x}, ${2:value})",
    "Waits for an empty buffer, stores `e` straight into memory, and gives the value it replaced.";
    "fadd", "r := fadd(x, e)", "fadd(${1:x}, ${2:1})",
    "Waits for an empty buffer, adds `e` to `x` in memory, and gives the value from before.";
};

pub(super) const OBSERVERS: &[Entry] = entries! {
    "count", "count(p.cs)", "count($0)", "How many members of the family are at this label.";
    "final", "final(e)", "final($0)",
    "Holds once every process has ended, every buffer is empty and `e` is not 0. Here `e` may \
     read shared variables.";
};

pub(super) const STEP_KINDS: &[Entry] = entries! {
    "read", "cost read = 5", "", "The cost of a step that reads a shared variable from memory.";
    "write", "cost write = 2", "", "The cost of a write to a shared variable.";
    "fence", "cost fence = 20", "", "The cost of a `fence`.";
    "atomic", "cost atomic = 20", "", "The cost of `cas`, `cmpxchg`, `xchg` and `fadd`.";
    "forward", "cost forward = 3", "",
    "The cost of a read that the process's own buffer answers. The default is the cost of `read`.";
    "local", "cost local = 1", "", "The cost of a step that touches no shared variable.";
};

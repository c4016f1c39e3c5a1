//! Verdicts for unbounded buffers, from a finite graph of plain configurations.
//!
//! # Runs without buffers
//!
//! Take a TSO run between two plain configurations. Move each write to the moment of its flush, and
//! the reads and local steps that its process took after it, up to its next write, to just behind
//! it if they came before that flush. Now a write changes memory at once, and a read may be *stale*
//! instead: it returns what it did when it really happened, from memory or from its own buffer. Each process keeps its own
//! path, and the run its last configuration. The runs that come out are exactly those in which:
//!
//! 1. Stale reads occur only in *blocks*: a write, and then reads and local steps of the same
//!    process, with no other step between.
//! 2. Each read really happened at some earlier or present memory, and the reads of one process
//!    did so in the order in which those memories occurred.
//! 3. If that memory comes before its process's last write to the address, the read returns that
//!    write's value, which was in the buffer. Otherwise it returns the memory's.
//! 4. A read happens at nothing older than its process's last fence or atomic, or than its last step
//!    outside a block.
//!
//! Such a run turns back into a TSO run by moving each read to the memory that it saw, along with
//! the steps of its process before it, and leaving the flushes where the writes stood.
//!
//! A draw is a local step with several outcomes, each with an arc. A wake and an `atomic` block are
//! atomics, so they stay where they are. A block overwrites only what it finds at its start, since
//! nobody sees the memories within it. A wake also moves a sleeper, whose last step was an atomic:
//! its next step is then outside a block, so by rule 4 none of its reads goes back past the wake.
//!
//! The graph is that of the program with its private steps merged (`merge.rs`), as far as the
//! conditions allow (`stops.rs`). The step that follows a wake is never merged into it, since that
//! step is what keeps the sleeper from reading back past the wake.
//!
//! # Invariants
//!
//! - (G) [`Graph`] has a node for every reachable plain configuration, and an arc for every step of
//!   such a run. An arc that is not stale can be taken whenever its node is reached. If the graph
//!   `is_exact`, every node is reachable too. A path along stale arcs need not be real.
//! - (P) The *past* of a process at a node holds every overwritten `(address, value)` that rules 1,
//!   3 and 4 let it read there, on any run to the node. It ignores rule 2, so it may hold more.
//!   It leaves out the cells that the process cannot read before its past is next cleared.
//!   `build.rs` finds the pasts as a least fixed point, and gives each of their values an arc: at
//!   once in the superset, and in the exact graph once (S) has proved it or its node is there anyway.
//! - (S) `search.rs` goes backward along arcs, and records each undone read as a *debt*: its
//!   address must once have held one of the values that give this outcome. It enforces all four
//!   rules, so a path is real exactly if it can be undone with no debt left. It drops a state
//!   that (P) shows to be hopeless, so it misses no real path only because (P) misses no value.
//! - (V) `proof.rs` draws verdicts only from (G) and (S), never from (P) alone.
//!
//! # An example
//!
//! In store buffering, `p` runs `x := 1; a := y` and `q` runs `y := 1; b := x`. The path to
//! `a = b = 0` is `x := 1`, `a := y`, `y := 1`, `b := x`, and its last arc is stale, since memory
//! has `x = 1` by then. The search goes backward:
//!
//! | Undone | Memory before it | Debts afterwards | Held |
//! |---|---|---|---|
//! | `q: b := x` | `x=1 y=1` | `q` owes `x = 0` | `q`, as it is inside a block |
//! | `q: y := 1` | `x=1 y=0` | `q` owes `x = 0` | nobody: this write opens the block |
//! | `p: a := y` | `x=1 y=0` | `q` owes `x = 0`; this memory pays `p`'s `y = 0` at once | nobody |
//! | `p: x := 1` | `x=0 y=0` | none: this memory pays `q` | nobody |
//!
//! So the path is real. With a fence after `y := 1`, the second step to undo would be that fence,
//! which is impossible while `q` owes.
//!
//! # What it resembles
//!
//! - Writes that act at once, with reads from a queue of older values, are the load-buffer
//!   semantics of Abdulla, Atig, Bouajjani and Ngo, "The Benefits of Duality in Verifying
//!   Concurrent Programs under TSO", CONCUR 2016. Debts play the part of its load buffers.
//! - The backward search over states ordered by subsequence is the coverability algorithm for
//!   well-structured systems: Abdulla, Čerāns, Jonsson and Tsay, LICS 1996.
//! - That reachability under TSO is decidable at all is due to Atig, Bouajjani, Burckhardt and
//!   Musuvathi, POPL 2010.
//!
//! The argument above does not depend on them.

mod arcs;
mod batch;
mod bottoms;
mod build;
mod census;
mod debts;
mod graph;
mod hangs;
mod merge;
mod moves;
mod outlook;
mod pasts;
mod proof;
mod search;
mod stepper;
mod stops;
mod worklist;

pub(crate) use build::Builder;
pub use census::Census;
pub(crate) use graph::{Graph, PlainId};
pub(crate) use hangs::{Hangs, suspects};
pub(crate) use merge::Merger;
pub(crate) use proof::{GraphProof, ProofNeeds, Verdicts};
pub(crate) use stops::Stops;

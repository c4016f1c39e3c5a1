//! The numbers that steer an analysis. They decide where the work goes, and so how soon an answer
//! comes. No verdict or bound depends on any of them.

// Turns. Work is counted in the units of `Meter`.

/// The first allowance: a few milliseconds.
pub(super) const FIRST_EFFORT: u64 = 1 << 16;
/// A turn shorter than this is not worth setting up a chain.
pub(super) const LEAST_TURN: u64 = 1 << 12;
/// Without a graph most verdicts cannot be had, so all chains together get one part in this many
/// of what the builder gets.
pub(super) const UNAIDED_SHARE: u64 = 4;
/// A chain seldom gives a verdict before the graph does. Past the first of these allowances, one
/// that is only there for a verdict, or whose condition may be unreachable, gets one part in the second of its share.
pub(super) const SMALL_CHAIN: u64 = 1 << 15;
pub(super) const VERDICT_CHAIN_SHARE: u64 = 8;

/// A chain that is converging quickly gets this many times its allowance.
pub(super) const CONVERGING_BONUS: u64 = 4;
/// A proof makes at most this many passes that need no debts. They always run to their end.
pub(super) const LINEAR_PASSES: u64 = 12;
/// How much more work one builder may do after the other has finished: this much, or one part in
/// `SLICES` of the allowance. The proof of one stale read must fit a slice, so slices have to grow.
pub(super) const RACE_SLICE: u64 = 1 << 20;
pub(super) const SLICES: u64 = 8;
/// If a cost is asked, the graph that merges nothing is tried first, up to this allowance.
pub(super) const LAST_UNMERGED_TURN: u64 = 1 << 19;
/// After a merged graph of this size, one that merges nothing is built as soon as a cost is asked.
pub(super) const SMALL_GRAPH: usize = 1 << 11;

/// From this size on, a second thread helps to build a graph.
pub(super) const SHARED_GRAPH: usize = 1 << 14;

/// Builders that nothing waits for may keep one part in this many of the memory limit.
pub(super) const SHELVED_SHARE: usize = 16;

/// If there is no graph after this allowance, each process is looked at alone, for this much work.
pub(super) const LONE_TURN: u64 = 1 << 19;
pub(super) const LONE_WORK: u64 = 1 << 20;

// Random runs.

/// They get one part in this many of a turn's allowance.
pub(super) const PROBE_SHARE: u64 = 64;

/// They get one part in this many once the builder has met a stale read that leads somewhere new.
pub(super) const WEAK_PROBE_SHARE: u64 = 2;
/// They are cut short so that a turn has at least this many.
pub(super) const RUNS_PER_PROBE: u64 = 4;
/// Half of their work goes to runs of this length, each between two processes.
pub(super) const DUEL_STEPS: u64 = 400;
/// What they have not met by this allowance is too rare for them.
pub(super) const LAST_PROBE: u64 = 1 << 26;

// How far a round of one chain explores.

/// The first round expands this many nodes breadth first, which closes most small chains.
pub(super) const FIRST_NODES: usize = 1500;
/// A round aims to multiply the explored nodes by this, so all rounds together cost little more
/// than the last.
pub(crate) const GROWTH: f64 = 4.0;
/// It stops at this factor, whatever its threshold lets in.
pub(super) const MOST_GROWTH: f64 = 2.0 * GROWTH;
/// With time for less than this factor, another round is not worth starting.
pub(super) const LEAST_GROWTH: f64 = 1.2;
/// It aims at this factor even when memory is short, since it has an answer if that runs out.
pub(super) const LEAST_GROWTH_IN_MEMORY: f64 = 1.5;
/// It aims at this share of the growth that time and memory allow.
pub(super) const GROWTH_MARGIN: f64 = 0.85;
/// It explores for this share of the width that is wanted, so that one round mostly suffices.
pub(super) const EXPLORING_MARGIN: f64 = 0.35;
/// The next round is taken to last this many times as long for each node as the last one, if that
/// included a certificate, and if it did not.
pub(super) const TIME_MARGIN_CERTIFIED: f64 = 1.5;
pub(super) const TIME_MARGIN_UNCERTIFIED: f64 = 3.0;
/// Below this many nodes, twice the digits that were asked for cost a few milliseconds.
pub(super) const SMALL_NODES: usize = 5000;
/// Those spare digits stop at this relative width.
pub(super) const SMALL_AIM: f64 = 1e-8;
/// The search for a run that settles the one open verdict ends at this many nodes, provided that
/// the probability is proved to be this close to 1.
pub(super) const OPEN_VERDICT_NODES: usize = 1 << 18;
pub(super) const OPEN_VERDICT_WIDTH: f64 = 1e-6;
/// A chain is converging if the odds of an escape against a hit are below the first of these, and
/// the last round multiplied them by less than the second.
pub(super) const CONVERGING_ODDS: f64 = 0.01;
pub(super) const CONVERGING_RATE: f64 = 0.1;

// Costs.

/// The cost after an escape is first bounded when the odds of an escape are below this.
pub(super) const REMAINDER_ODDS: f64 = 0.5;
/// Until it is, it is guessed to be this many times the cost itself.
pub(super) const GUESSED_REMAINDER: f64 = 2.0;
/// Dividing by the reach probability adds this many times the odds of an escape to the width.
pub(super) const DIVISOR_WIDTH: f64 = 3.0;

// When and how well a round certifies.

/// A certificate is due once the estimated width is this share of the one that is wanted.
pub(super) const DUE_MARGIN: f64 = 0.7;
/// One is overdue once the chain has grown by this factor since the last.
pub(super) const OVERDUE_GROWTH: usize = 8;
/// The most sweeps for an interval that only shows progress.
pub(super) const GLANCE: usize = 32;
/// A solver may use one part in this many of the width: for one solution, and for each of the two
/// in a quotient.
pub(super) const SOLVER_SHARE: f64 = 4.0;
pub(super) const QUOTIENT_SOLVER_SHARE: f64 = 8.0;
/// No solver is given a looser relative tolerance.
pub(super) const LOOSEST_TOLERANCE: f64 = 0.05;
/// A probability is too small to work with below this many times the solvers' floor.
pub(super) const NEGLIGIBLE_MARGIN: f64 = 1e20;

// What a round learns from a certificate that fell short.

/// A certificate this many times wider than its estimate shows that the estimate was hasty.
pub(super) const MISLED_FACTOR: f64 = 30.0;
/// The solvers then get this many times the sweeps.
pub(super) const PATIENCE_GROWTH: usize = 4;
/// More sweeps than any time limit allows, in a number that fits a 32-bit `usize`.
pub(super) const MOST_PATIENCE: usize = 1 << 30;
/// One certificate raises later estimates by at most this factor.
pub(super) const MOST_SURPRISE: f64 = 100.0;
/// A certificate has stalled if it leaves this share of the width.
pub(super) const STALL_SHARE: f64 = 0.9;
/// After this many stalls in a row, only rounding is left.
pub(super) const MOST_STALLS: u32 = 2;
/// While there is a frontier, rounding is blamed only for a relative width below this.
pub(super) const ROUNDING_WIDTH: f64 = 1e-6;

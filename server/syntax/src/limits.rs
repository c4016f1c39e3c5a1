//! The most that a program may hold. `docs/limits.md` states each figure.

pub const FILE_BYTES: usize = 4 << 20;
/// Of blocks in a process, and of brackets and signs in an expression.
pub const NESTING: usize = 256;
/// In characters.
pub const NAME_LENGTH: usize = 256;
pub const PROCESSES: usize = 256;
/// Shared variables and array cells together.
pub const CELLS: usize = 65_536;
/// Statements, operands, labels and registers, counted once for each member of a family.
pub const PROGRAM_SIZE: usize = 2_000_000;
/// Weights and costs are exact in a double, and those of all processes add up within 64 bits.
pub const WEIGHT_OR_COST: i64 = 1_000_000_000_000_000;
/// Of ten, in a number such as `1e-30`.
pub const EXPONENT: i32 = 1_000;
/// Further errors are replaced by one that says so.
pub const ERRORS: usize = 100;
/// Calls within calls.
pub const CALL_DEPTH: usize = 32;
/// Of blocks and brackets together, through all the calls that lead to a call.
pub const NESTING_THROUGH_CALLS: usize = 2 * NESTING;
/// The ways in which one step can come out: the bound of `random`, and the product of all draws and
/// wakes in an `atomic` block.
pub const OUTCOMES: u64 = 65_536;
/// The statements that an `atomic` block may run, with its loops and calls written out, times its
/// outcomes.
pub const ATOMIC_WORK: u64 = 1_000_000;
/// The indexes of one array.
pub const DIMENSIONS: usize = 16;

//! What to do about a request that the editor and the command line share. Each has an enum of
//! outcomes with its wording, and the front ends only render those.

mod fences;
mod trace;

pub use fences::{FenceOutcome, find_fences};
pub use trace::{TraceOutcome, find_trace};

//! What to do about a request that the editor and the command line share. Each has an enum of
//! outcomes with its wording, and the front ends only render those.

mod fences;
mod range;
mod sampling;
mod trace;

pub use fences::{FenceOutcome, find_fences};
pub use range::{RangeOutcome, check_range};
pub use sampling::{FALLBACK_SAMPLING, is_wide, sample_targets, split_for_sampling};
pub use trace::{TraceOutcome, find_trace};

//! What to do about a request that the editor and the command line share. Each has an enum of
//! outcomes with its wording, and the front ends only render those.

mod choices;
mod fences;
mod hangs;
mod prices;
mod range;
mod runs;
mod sampling;
mod trace;

pub use choices::{FenceChoice, FenceChoices};
pub use fences::{FenceOutcome, find_fences, find_repairs};
pub use hangs::{brings_hang, hang_chance, hanging_waits, safe_waits};
pub use prices::{Prices, price_repairs};
pub use range::{RangeOutcome, check_range};
pub use runs::{FoundRun, RunKind, RunRequest, RunSubject};
pub use sampling::{FALLBACK_SAMPLING, is_wide, sample_targets, split_for_sampling};
pub use trace::{TraceOutcome, find_trace};

//! Findings, hovers, lenses and fixes for ptso, as plain data.

mod budget;
mod digits;
pub mod editing;
pub mod fences;
pub mod findings;
pub mod report;
pub mod requests;
pub mod results;
mod shortfall;
mod size;
mod source;
mod statements;
pub mod targets;
pub mod trace;
pub mod wording;

pub use budget::Budget;
pub use shortfall::Shortfall;
pub use size::SizeAdvice;
pub use source::{Language, Source};

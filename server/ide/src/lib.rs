//! Findings, hovers, lenses and fixes for ptso, as plain data.

mod budget;
mod digits;
pub mod wording;

pub use budget::Budget;

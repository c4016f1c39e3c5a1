//! The fuzz targets check the same invariants as the seeded property tests.

#[path = "../../server/program/tests/language/invariants.rs"]
mod invariants;

pub use invariants::{check_compiled, check_edit, check_errors, check_text};

//! Reads x86 litmus tests and writes PRISM models.

pub mod litmus;
mod names;
pub mod prism;

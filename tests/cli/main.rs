//! The command line, tested through the built binary.

mod analyze;
mod budgets;
mod check;
mod diagnostics;
mod examples;
mod fence;
mod files;
mod simulate;
mod support;
mod trace;
mod usage;

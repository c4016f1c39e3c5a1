//! The command line, tested through the built binary.

mod analyze;
mod budgets;
mod check;
mod diagnostics;
mod examples;
mod export;
mod fence;
mod files;
mod hangs;
mod litmus;
mod log;
#[cfg(unix)]
mod nesting;
mod real_code;
mod report;
mod simulate;
mod support;
mod trace;
mod usage;

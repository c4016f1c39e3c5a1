//! One file for each command.

mod analyze;
mod check;
mod completions;
mod dap;
mod example;
mod export;
mod fence;
mod fmt;
mod import;
mod litmus;
mod lsp;
mod report;
mod simulate;
mod trace;

use clap::Subcommand;

use crate::status::Outcome;

#[derive(Subcommand)]
pub enum Command {
    /// Report dead, rare and weak-only labels, faults, hangs and false claims
    Check(check::Check),
    /// Tabulate the probabilities and the expected cost of every label and target
    Analyze(analyze::Analyze),
    /// Show the most likely run to a target, or the most likely run that loses it
    Trace(trace::Trace),
    /// Write the results, with runs and charts, as a single HTML file
    Report(report::Report),
    /// Find every minimal set of fences that makes the claims hold, or a target unreachable
    Fence(fence::Fence),
    /// Estimate by sampling, for programs too large to solve
    Simulate(simulate::Simulate),
    /// Show how x86 litmus tests can end, and how likely each ending is
    Litmus(litmus::Litmus),
    /// Translate a litmus test into a .ptso program
    Import(import::Import),
    /// Write a program's Markov chain for PRISM or Storm
    Export(export::Export),
    /// Format programs
    Fmt(fmt::Fmt),
    /// List the built-in examples, or print one
    Example(example::Example),
    /// Run the language server, for an editor
    Lsp(lsp::Lsp),
    /// Run the debug adapter, for an editor
    Dap(dap::Dap),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Check(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Trace(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Fence(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Litmus(command) => command.run(),
            Self::Import(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Fmt(command) => command.run(),
            Self::Example(command) => command.run(),
            Self::Lsp(command) => command.run(),
            Self::Dap(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}

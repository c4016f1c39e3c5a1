//! The ptso command line: arguments, files, tables and exit statuses.

mod commands;
mod estimates;
mod input;
mod json;
mod options;
mod output;
mod progress;
mod snippet;
mod status;
mod subject;
mod table;

use std::process::ExitCode;

use clap::Parser;

/// How likely is each line of a concurrent program to be reached on x86-style weak memory?
#[derive(Parser)]
#[command(name = "ptso", bin_name = "ptso", version, after_help = FIRST_STEPS)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

const FIRST_STEPS: &str = "\
To start:
  ptso example peterson > peterson.ptso
  ptso check peterson.ptso

Exit status: 0 success; 1 the program does not compile or fails its check; 2 wrong usage or an
unreadable file; 3 a budget ran out first.";

/// Runs the command in the process's arguments.
pub fn run() -> ExitCode {
    Arguments::parse().command.run().unwrap_or_else(|failure| failure.report()).into()
}

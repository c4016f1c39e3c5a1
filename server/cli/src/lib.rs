//! The ptso command line: arguments, files, tables and exit statuses.

mod commands;
mod destination;
mod estimates;
mod index;
mod input;
mod json;
mod log;
mod options;
mod output;
mod progress;
mod snippet;
mod stack;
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

Exits with 0 if all is well, 1 for errors in a program or a failed check, 2 for
a bad command line or file, and 3 if time or memory was too short.";

/// Runs the command in the process's arguments.
pub fn run() -> ExitCode {
    log::start();
    let command = || Arguments::parse().command.run().unwrap_or_else(|failure| failure.report());
    stack::with_room(command).into()
}

//! `ptso lsp`: the language server.

use std::process::ExitCode;

use clap::Args;

use crate::status::{Outcome, Status};

#[derive(Args)]
pub struct Lsp {
    /// Speak on standard input and output, which is also the default
    #[arg(long)]
    stdio: bool,
    /// Some clients pass this; the server ends with its input instead
    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u64>,
}

impl Lsp {
    /// The protocol asks for status 1 after an `exit` without a `shutdown`.
    pub fn run(self) -> Outcome {
        Ok(if ptso_lsp::run() == ExitCode::SUCCESS { Status::Success } else { Status::Rejected })
    }
}

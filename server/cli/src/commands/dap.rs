//! `ptso dap`: the debug adapter.

use clap::Args;

use crate::status::{Failure, Outcome, Status};

#[derive(Args)]
pub struct Dap {
    /// Speak on standard input and output, which is also the default
    #[arg(long)]
    stdio: bool,
}

impl Dap {
    pub fn run(self) -> Outcome {
        ptso_dap::run()
            .map_err(|error| Failure::usage(format!("the debug adapter stopped: {error}")))?;
        Ok(Status::Success)
    }
}

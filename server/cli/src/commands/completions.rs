//! `ptso completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::status::{Outcome, Status};
use crate::{Arguments, output};

#[derive(Args)]
pub struct Completions {
    /// The shell that will load the script
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // The generator panics if it cannot write, so it does not get the pipe itself.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "ptso", &mut script);
        output::print_raw(&script)?;
        Ok(Status::Success)
    }
}

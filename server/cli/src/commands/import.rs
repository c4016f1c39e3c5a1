//! `ptso import`: a litmus test as a `.ptso` program.

use std::path::PathBuf;

use clap::Args;
use ptso_engine::Model;
use ptso_formats::litmus;
use ptso_ide::Language;

use crate::destination::Destination;
use crate::input::Input;
use crate::options::Limits;
use crate::status::{Outcome, Status};
use crate::subject::{self, Subject};

#[derive(Args)]
pub struct Import {
    /// A .litmus file, or - for standard input
    file: PathBuf,
    /// Where to write the program, or - for standard output
    #[arg(short, long, value_name = "PROGRAM.ptso", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

impl Import {
    pub fn run(self) -> Outcome {
        let destination = Destination::of(&self.output, &self.file)?;
        let mut input = Input::read(&self.file)?;
        let program =
            litmus::import(&input.text).map_err(|errors| subject::invalid(&input, &errors))?;
        input.language = Language::Litmus;
        Subject::compile(input, &[], self.limits.start(Model::Tso))?;
        destination.write(&program)?;
        Ok(Status::Success)
    }
}

//! `ptso import`: a litmus test as a `.ptso` program.

use std::path::PathBuf;

use clap::Args;
use ptso_engine::Model;
use ptso_formats::litmus;
use ptso_ide::Language;

use crate::input::Input;
use crate::options::Limits;
use crate::status::{Outcome, Status};
use crate::subject::Subject;
use crate::{output, subject};

#[derive(Args)]
pub struct Import {
    /// A .litmus file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

impl Import {
    pub fn run(self) -> Outcome {
        let mut input = Input::read(&self.file)?;
        let program =
            litmus::import(&input.text).map_err(|errors| subject::invalid(&input, &errors))?;
        input.language = Language::Litmus;
        Subject::compile(input, &[], self.limits.start(Model::Tso))?;
        output::print_raw(program.as_bytes())?;
        Ok(Status::Success)
    }
}

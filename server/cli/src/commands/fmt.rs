//! `ptso fmt`.

use std::path::{Path, PathBuf};

use clap::Args;
use ptso_ide::Language;

use crate::input::{self, Input};
use crate::status::{Failure, Outcome, Status};
use crate::{output, subject};

#[derive(Args)]
pub struct Fmt {
    /// .ptso files, folders of them, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(self) -> Outcome {
        let outcomes =
            input::expand(&self.paths, "ptso").into_iter().map(|path| self.format(&path?));
        let statuses = outcomes.map(|outcome| outcome.unwrap_or_else(Failure::report));
        Ok(statuses.max().unwrap_or(Status::Success))
    }

    fn format(&self, path: &Path) -> Outcome {
        let input = Input::read(path)?;
        if input.language != Language::Ptso {
            return Err(Failure::usage(format!(
                "{} is a litmus test; only programs are formatted",
                input.label()
            )));
        }
        let formatted = ptso_syntax::format(&ptso_syntax::parse(&input.text))
            .map_err(|errors| subject::invalid(&input, &errors))?;
        if input.is_stdin() && !self.check {
            output::print_raw(&input.encode(&formatted)?)?;
        } else if formatted != input.text && self.check {
            output::print(&format!("{} is not formatted\n", input.label()))?;
            return Ok(Status::Rejected);
        } else if formatted != input.text {
            input.rewrite(&formatted)?;
            output::print(&format!("formatted {}\n", input.label()))?;
        }
        Ok(Status::Success)
    }
}

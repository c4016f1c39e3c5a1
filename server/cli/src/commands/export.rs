//! `ptso export`: a program's Markov chain, for another model checker.

use std::path::PathBuf;

use clap::Args;
use ptso_formats::prism;
use ptso_ide::Source;

use crate::destination::Destination;
use crate::options::{Constants, Limits, ModelChoice};
use crate::output::{self, WARNING, paint};
use crate::status::{Failure, Outcome, Status};
use crate::subject::Subject;

#[derive(Args)]
pub struct Export {
    /// A .ptso or .litmus file, or - for standard input
    file: PathBuf,
    /// Print a model in the PRISM language, which Storm reads too
    #[arg(long, required = true)]
    prism: bool,
    /// The most writes that may be pending in all buffers together; a run that needs more stops at
    /// the label "escape" [default: enough for every run if the code shows a limit, else 6]
    #[arg(long, value_name = "N")]
    buffer_bound: Option<usize>,
    /// Where to write the model, or - for standard output
    #[arg(short, long, value_name = "MODEL.sm", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    model: ModelChoice,
    #[command(flatten)]
    constants: Constants,
    #[command(flatten)]
    limits: Limits,
}

impl Export {
    pub fn run(self) -> Outcome {
        let destination = Destination::of(&self.output, &self.file)?;
        let model = self.model.get();
        let (subject, _) = Subject::open(&self.file, &self.constants, model, &self.limits)?;
        let Source { program, map, text, .. } = &subject.source;
        let exported = prism::export_with_notes(program, map, text, model, self.buffer_bound)
            .map_err(|refusal| {
                Failure::usage(format!("cannot export {}: {refusal}", subject.input.label()))
            })?;
        if let Some(construct) = exported.storm_only {
            output::tell(&format!(
                "{}: {}: {construct} needs more than PRISM's 32-bit integers, so PRISM will \
                 reject this model; use Storm, or a smaller domain\n",
                paint(WARNING, "warning"),
                subject.input.label()
            ));
        }
        destination.write(&exported.text)?;
        Ok(Status::Success)
    }
}

//! How a command ends.

use std::fmt::Display;
use std::process::ExitCode;

use ptso_engine::{Analyser, Exhausted};
use ptso_ide::SizeAdvice;
use ptso_ide::findings::BudgetNames;
use ptso_ide::wording::printable;

use crate::output::{self, ALERT, WARNING, WriteError, paint};

pub const BUDGET_NAMES: BudgetNames =
    BudgetNames { time: "--time-limit", memory: "--memory-limit" };

/// Of the statuses of several files, the greatest is the command's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    OutOfBudget,
    /// The program does not compile, or fails its check.
    Rejected,
    /// Wrong usage, or a file that cannot be read or written.
    Usage,
}

pub type Outcome<T = Status> = Result<T, Failure>;

/// Why a command cannot go on.
#[derive(Debug)]
pub struct Failure {
    status: Status,
    rendered: String,
}

impl Status {
    /// Tells the user which budget ran out, if one did.
    pub fn after(exhausted: Option<Exhausted>) -> Self {
        exhausted.map_or(Self::Success, |exhausted| Failure::exhausted(exhausted).report())
    }

    /// The same after a search of all runs, with what makes the program large.
    pub fn after_search(exhausted: Option<Exhausted>, analyser: &Analyser) -> Self {
        let size = exhausted.and_then(|it| SizeAdvice::after(it, analyser));
        let Some((exhausted, size)) = exhausted.zip(size) else { return Self::after(exhausted) };
        let mut failure = Failure::incomplete(&size.explain(exhausted, &BUDGET_NAMES));
        failure.rendered.extend(size.note().map(|note| format!("help: {}\n", printable(&note))));
        failure.report()
    }
}

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        let rendered = format!("{}: {}\n", paint(ALERT, "error"), printable(&message.to_string()));
        Self { status: Status::Usage, rendered }
    }

    pub fn exhausted(exhausted: Exhausted) -> Self {
        Self::incomplete(&BUDGET_NAMES.explain(exhausted))
    }

    fn incomplete(reason: &str) -> Self {
        let rendered = format!("{}: {reason}\n", paint(WARNING, "incomplete"));
        Self { status: Status::OutOfBudget, rendered }
    }

    /// `rendered` is errors with their source snippets.
    pub fn rejected(rendered: String) -> Self {
        Self { status: Status::Rejected, rendered }
    }

    /// Prints the failure on standard error.
    pub fn report(self) -> Status {
        output::tell(&self.rendered);
        self.status
    }
}

impl From<WriteError> for Failure {
    fn from(WriteError(error): WriteError) -> Self {
        Self::usage(format!("cannot write the output: {error}"))
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Success => 0,
            Status::Rejected => 1,
            Status::Usage => 2,
            Status::OutOfBudget => 3,
        })
    }
}

//! Diagnostics, in two steps. [`examine`] runs the engine and knows no positions, so its result
//! outlives changes of comments and spacing. [`place`] is cheap, and puts that result on a text.

mod claims;
mod dead_code;
mod evidence;
mod examine;
mod facts;
mod hang_rules;
mod hangs;
mod open;
mod phrases;
mod place;
mod remarks;
mod repairs;
mod rules;
mod runs;
mod summary;
mod tally;
#[cfg(test)]
mod tests;
mod unneeded_fences;

pub use examine::{examine, examine_with};
pub use facts::{Facts, Settings};
pub(crate) use facts::{both, improve};
pub use hangs::HangSearch;
pub use place::place;
use ptso_engine::{Site, TraceGoal};
use ptso_program::Condition;
use ptso_syntax::{Error, ErrorCode, Span, TextEdit};
pub use repairs::{FenceSearch, weak_target_repairs};
pub use runs::{RunOffer, target_runs};
pub use tally::{Mood, tally};

use crate::Shortfall;
pub use crate::shortfall::BudgetNames;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub span: Span,
    /// One line.
    pub message: String,
    pub notes: Vec<String>,
    /// Such as the key steps of the run that shows the problem, in order.
    pub related: Vec<(Span, String)>,
    /// What to search for to get that run.
    pub run: Option<(Condition, TraceGoal)>,
    /// The minimal sets of writes that repair it, if each gets a fence.
    pub fences: Vec<Vec<Site>>,
    /// Code that is proved to be of no use.
    pub faded: Vec<Span>,
    pub fixes: Vec<Fix>,
    /// A target that fences may rule out, where the search for them has not finished.
    pub unfenced: Option<String>,
    /// The same for fences that make the claims hold.
    pub unrepaired: bool,
    /// The search that would put prices on fixes that have none yet.
    pub unpriced: Option<FenceSearch>,
    /// The whole runs that show it, one for each member of a family that has one.
    pub traces: Vec<RunOffer>,
    /// A larger budget may settle it.
    pub needs_budget: bool,
    /// Why it is undecided, if it is.
    pub shortfall: Option<Shortfall>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
    /// The one that an editor may apply without asking which.
    pub preferred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Compile(ErrorCode),
    Unreachable,
    AlmostNever,
    AlmostNeverRepeated,
    WeakOnly,
    Fault,
    ExpectFailed,
    Undecided,
    UnneededFence,
    OutOfRange,
    Hang,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Information => "information",
            Self::Hint => "hint",
        }
    }
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Compile(code) => code.as_str(),
            Self::Unreachable => "unreachable",
            Self::AlmostNever => "almost-never",
            Self::AlmostNeverRepeated => "almost-never-repeated",
            Self::WeakOnly => "weak-only",
            Self::Fault => "fault",
            Self::ExpectFailed => "expect-failed",
            Self::Undecided => "undecided",
            Self::UnneededFence => "unneeded-fence",
            Self::OutOfRange => "out-of-range",
            Self::Hang => "hang",
        }
    }

    fn severity(self) -> Severity {
        match self {
            Self::Compile(_) | Self::Fault | Self::ExpectFailed => Severity::Error,
            Self::Unreachable | Self::AlmostNever | Self::AlmostNeverRepeated | Self::WeakOnly => {
                Severity::Warning
            }
            Self::Undecided | Self::OutOfRange | Self::Hang => Severity::Information,
            Self::UnneededFence => Severity::Hint,
        }
    }
}

impl Finding {
    fn new(code: Code, span: Span, message: String) -> Self {
        Self {
            code,
            severity: code.severity(),
            span,
            message,
            notes: Vec::new(),
            related: Vec::new(),
            run: None,
            fences: Vec::new(),
            faded: Vec::new(),
            fixes: Vec::new(),
            unfenced: None,
            unrepaired: false,
            unpriced: None,
            traces: Vec::new(),
            needs_budget: false,
            shortfall: None,
        }
    }
}

impl From<&Error> for Finding {
    fn from(error: &Error) -> Self {
        let finding = Self::new(Code::Compile(error.code), error.span, error.message.clone());
        Self { related: error.related.iter().cloned().collect(), ..finding }
    }
}

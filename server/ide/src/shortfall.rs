//! Why an answer stays short of what was asked, and how that is said.

use ptso_engine::{Answer, Cost, Exhausted, Interval};
use ptso_program::Question;

/// The engine blames rounding only for an interval of at most this relative width.
const TIGHT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Budget(Exhausted),
    /// The interval is tight, and rounding keeps it from getting tighter.
    Rounding,
    /// The interval is wide, and no budget is to blame: its numbers underflow or overflow.
    Range,
    /// A condition on several processes may or may not be reached almost surely.
    OpenCase,
}

/// What the user changes to raise each budget, such as "`--time-limit`".
#[derive(Clone, Copy, Debug)]
pub struct BudgetNames<'a> {
    pub time: &'a str,
    pub memory: &'a str,
}

impl BudgetNames<'_> {
    /// Which budget ran out, and how to raise it.
    pub fn explain(&self, exhausted: Exhausted) -> String {
        match exhausted {
            Exhausted::Time => format!("the time limit ran out; raise it with {}", self.time),
            Exhausted::Memory => format!("the memory limit ran out; raise it with {}", self.memory),
            Exhausted::Cancelled => "the analysis was interrupted".to_owned(),
        }
    }
}

impl Shortfall {
    /// `None` if the answer has converged. `asked` are the questions that it was to settle.
    pub fn of(answer: &Answer, asked: &[Question], exhausted: Option<Exhausted>) -> Option<Self> {
        if answer.converged {
            return None;
        }
        if let Some(exhausted) = exhausted {
            return Some(Self::Budget(exhausted));
        }
        if asked.contains(&Question::Reach) && answer.reach.is_one.is_none() {
            return Some(Self::OpenCase);
        }
        let mut intervals = asked.iter().filter_map(|&question| interval_of(answer, question));
        let is_tight = intervals.all(|interval| interval.is_within(TIGHT));
        Some(if is_tight { Self::Rounding } else { Self::Range })
    }

    /// For an interval that had to be narrower than it is.
    pub fn of_interval(interval: Interval, exhausted: Option<Exhausted>) -> Self {
        match exhausted {
            Some(exhausted) => Self::Budget(exhausted),
            None if interval.hi - interval.lo <= TIGHT * interval.lo => Self::Rounding,
            None => Self::Range,
        }
    }

    /// The budget to blame, if there is one.
    pub fn exhausted(self) -> Option<Exhausted> {
        match self {
            Self::Budget(exhausted) => Some(exhausted),
            Self::Rounding | Self::Range | Self::OpenCase => None,
        }
    }

    /// Whether a claim left open for this reason must keep a check from passing. The other two
    /// reasons leave a value that cannot be told from the one claimed.
    pub fn is_incomplete(self) -> bool {
        match self {
            Self::Budget(_) | Self::Range => true,
            Self::Rounding | Self::OpenCase => false,
        }
    }

    /// A few words, for a lens.
    pub fn brief(self) -> &'static str {
        match self {
            Self::Budget(Exhausted::Time) => "out of time",
            Self::Budget(Exhausted::Memory) => "out of memory",
            Self::Budget(Exhausted::Cancelled) => "cancelled",
            Self::Rounding | Self::Range | Self::OpenCase => "not converged",
        }
    }

    /// The cause, as a clause.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Budget(Exhausted::Time) => "the analysis ran out of time",
            Self::Budget(Exhausted::Memory) => "the analysis ran out of memory",
            Self::Budget(Exhausted::Cancelled) => "the analysis was stopped",
            Self::Rounding => "rounding allows no tighter interval",
            Self::Range => "the numbers are too small or too large for floating point",
            Self::OpenCase => {
                "whether a condition on several processes is reached almost surely cannot always \
                 be decided"
            }
        }
    }

    /// The cause, with the remedy if there is one.
    pub fn explain(self, budgets: &BudgetNames) -> String {
        self.exhausted().map_or_else(|| self.cause().to_owned(), |it| budgets.explain(it))
    }

    /// For results whose intervals are shown, and could be taken for converged ones. A spent budget
    /// has a notice of its own, so it gets no line here.
    pub fn notes<'a>(results: impl IntoIterator<Item = (&'a str, Self)>) -> Vec<String> {
        let results: Vec<(&str, Self)> = results.into_iter().collect();
        let mut notes = Vec::new();
        for shortfall in [Self::Range, Self::Rounding, Self::OpenCase] {
            let names = results.iter().filter(|(_, other)| *other == shortfall);
            let names = crate::wording::list(names.map(|(name, _)| name));
            if !names.is_empty() {
                notes.push(format!("Not converged for {names}: {}.", shortfall.cause()));
            }
        }
        notes
    }
}

/// For a page that outlives the command, so it names no option.
pub(crate) fn page_notice(exhausted: Exhausted) -> String {
    let cause = match exhausted {
        Exhausted::Time => "The time limit was reached",
        Exhausted::Memory => "The memory limit was reached",
        Exhausted::Cancelled => "The analysis was stopped",
    };
    format!("{cause}. What is shown is proved, but some of it is incomplete.")
}

/// `None` if the question was not asked, or is the cost of an unreachable target.
pub(crate) fn interval_of(answer: &Answer, question: Question) -> Option<Interval> {
    match question {
        Question::Reach => Some(answer.reach.interval),
        Question::Repeat => answer.repeat.map(|repeat| repeat.interval),
        Question::Cost => match answer.cost? {
            Cost::Between(interval) => Some(interval),
            Cost::Unreachable => None,
        },
    }
}

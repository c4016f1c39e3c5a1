//! The hover on a label, on a jump to it, on a target, or on the condition of a claim.

use ptso_engine::{Cost, Estimate, Exhausted, Probability, Verdict};
use ptso_program::{Question, TargetId};
use ptso_syntax::Span;

use super::anchor::{claimed_at, targets_at};
use super::known::runs;
use super::{Markup, Standing, View};
use crate::requests::FALLBACK_SAMPLING;
use crate::{Shortfall, targets, wording};

/// The span under the cursor, and what to say about it.
pub fn hover(view: &View, offset: usize, markup: Markup) -> Option<(Span, String)> {
    targets_at(view.source, offset).map(|(span, targets)| (span, text(view, &targets, markup)))
}

/// The same for the whole condition of a claim, whose parts may have hovers of their own.
pub fn claim_hover(view: &View, offset: usize, markup: Markup) -> Option<(Span, String)> {
    claimed_at(view.source, offset).map(|(span, targets)| (span, text(view, &targets, markup)))
}

fn text(view: &View, targets: &[TargetId], markup: Markup) -> String {
    let page = HoverText { view, targets, markup };
    let answers = match targets {
        [only] => page.one_target(*only),
        _ => page.family(),
    };
    let blocks = [page.caution(), Some(answers), page.earlier(), page.advice(), page.estimates()];
    blocks.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

struct HoverText<'a> {
    view: &'a View<'a>,
    targets: &'a [TargetId],
    markup: Markup,
}

impl HoverText<'_> {
    fn caution(&self) -> Option<String> {
        let (state, reason) = match self.view.standing {
            Standing::OutOfDate => ("Out of date.", "This is from the last text that compiled."),
            Standing::Computing if !self.view.results.is_complete() || self.is_loose() => {
                ("Computing…", "These are the bounds proved so far.")
            }
            Standing::Computing | Standing::Idle => return None,
        };
        Some(format!("{} {reason}", self.markup.strong(state)))
    }

    fn one_target(&self, id: TargetId) -> String {
        let reach = self.reach(id);
        let name = self.markup.name(&self.view.source.program.target(id).name);
        let value = self.markup.strong(&value(&reach));
        let words = plain_words(&reach);
        let mut lines = vec![format!("Reach probability of {name}: {value}{words}\n")];
        let details = [
            ("Under SC", self.under_sc(id)),
            ("Visited infinitely often", self.repeat(id)),
            ("Expected cost", self.cost(id)),
        ];
        for (heading, detail) in details {
            lines.extend(detail.map(|detail| format!("- {heading}: {detail}")));
        }
        lines.join("\n").trim_end().to_owned()
    }

    fn family(&self) -> String {
        type Cell<'a> = &'a dyn Fn(TargetId) -> Option<String>;
        let columns: [(&str, Cell); 5] = [
            ("", &|id| Some(self.member(id).to_owned())),
            ("TSO", &|id| Some(value(&self.reach(id)) + &plain_words(&self.reach(id)))),
            ("SC", &|id| self.under_sc(id)),
            ("infinitely often", &|id| self.repeat(id)),
            ("expected cost", &|id| self.cost(id)),
        ];
        let mut rows = vec![Vec::new(); self.targets.len() + 1];
        for (heading, cell) in columns {
            let cells: Vec<_> = self.targets.iter().map(|&id| cell(id)).collect();
            if cells.iter().any(Option::is_some) {
                let cells = cells.into_iter().map(Option::unwrap_or_default);
                let column = std::iter::once(heading.to_owned()).chain(cells);
                rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
            }
        }
        let name = targets::common_name(&self.view.source.program, self.targets);
        format!("Reach probability of {}\n\n{}", self.markup.name(&name), self.markup.table(&rows))
    }

    fn earlier(&self) -> Option<String> {
        let value = |id| Some(wording::probability(&self.view.earlier_reach(id)?));
        let values = self.each(value)?.join(", ");
        Some(format!("{}: {values}", super::out_of_date("Before the last edit")))
    }

    fn is_loose(&self) -> bool {
        self.targets.iter().map(|&id| self.reach(id)).any(|reach| {
            !matches!(reach.verdict(), Verdict::Never | Verdict::AlmostSurely)
                && !reach.interval.is_within(1e-3)
        })
    }

    /// Says why the bounds are loose, and how to get better ones.
    fn advice(&self) -> Option<String> {
        if self.view.standing != Standing::Idle || !self.is_loose() {
            return None;
        }
        let results = self.view.results;
        let by_lens = |&id| results.asked.get(&(super::Measure::Reach, id)).copied();
        let (shortfall, is_full) = match self.targets.iter().find_map(by_lens) {
            Some(shortfall) => (shortfall?, true),
            None if results.is_complete() => {
                let answers = self.targets.iter().map(|&id| results.answer(id));
                let exhausted = results.facts().exhausted;
                let why = |answer| Shortfall::of(answer, &[Question::Reach], exhausted);
                (exhausted.map(Shortfall::Budget).or(answers.filter_map(why).next())?, false)
            }
            None => (Shortfall::Budget(Exhausted::Cancelled), false),
        };
        let has_remedy = !is_full && shortfall.exhausted().is_some();
        let remedy =
            if has_remedy { " The \"reach probability\" lens has a larger budget." } else { "" };
        Some(format!("These bounds are proved, but {}.{remedy}", shortfall.cause()))
    }

    fn estimates(&self) -> Option<String> {
        let items = self.each(|id| self.view.results.estimate(id).map(estimate))?;
        let rule = if self.markup == Markup::Markdown { "---\n\n" } else { "" };
        let heading = self.markup.strong("Estimate from sampled runs, not a proof");
        Some(format!("{rule}{heading}\n\n- {}", items.join("\n- ")))
    }

    /// A text for each target that has one, after the name of its process if there are several.
    fn each(&self, text: impl Fn(TargetId) -> Option<String>) -> Option<Vec<String>> {
        let item = |&id| match self.targets {
            [_] => text(id),
            _ => Some(format!("{} {}", self.markup.name(self.member(id)), text(id)?)),
        };
        Some(self.targets.iter().filter_map(item).collect::<Vec<_>>()).filter(|it| !it.is_empty())
    }

    fn member(&self, id: TargetId) -> &str {
        targets::owner_name(&self.view.source.program, id)
    }

    fn reach(&self, id: TargetId) -> Probability {
        self.view.results.answer(id).reach
    }

    fn under_sc(&self, id: TargetId) -> Option<String> {
        let sc = self.view.results.under_sc(id)?;
        Some(match sc.verdict() {
            Verdict::Never => "0, unreachable".to_owned(),
            _ => wording::probability(&sc),
        })
    }

    fn repeat(&self, id: TargetId) -> Option<String> {
        let repeat = self.view.results.answer(id).repeat?;
        Some(wording::known_verdict(&repeat).to_owned())
    }

    fn cost(&self, id: TargetId) -> Option<String> {
        let cost = self.view.results.answer(id).cost;
        cost.filter(|cost| *cost != Cost::Unreachable).map(wording::cost)
    }
}

fn value(probability: &Probability) -> String {
    if wording::is_unknown(probability) {
        "between 0 and 1".to_owned()
    } else {
        wording::probability(probability)
    }
}

/// What follows the number: `, about 1 run in 44`, or nothing.
pub(super) fn plain_words(reach: &Probability) -> String {
    let words = match (reach.verdict(), wording::odds(reach)) {
        (Verdict::Never, _) => "unreachable".to_owned(),
        (Verdict::AlmostSurely, _) => wording::verdict(Verdict::AlmostSurely).to_owned(),
        (_, Some(odds)) => odds,
        _ if reach.is_zero == Some(false) => "reachable".to_owned(),
        _ => return String::new(),
    };
    format!(", {words}")
}

fn estimate(estimate: &Estimate) -> String {
    let mut text = format!(
        "reached in {} of {}; {} with {}% confidence",
        wording::count(estimate.hits),
        wording::counted(runs(estimate), "run"),
        wording::bounds(estimate.interval, 2),
        wording::rounded(100.0 * FALLBACK_SAMPLING.confidence, 3),
    );
    if estimate.undecided > 0 {
        let (undecided, steps) =
            (wording::count(estimate.undecided), wording::count(FALLBACK_SAMPLING.steps));
        text += &format!("; {undecided} undecided after {steps} steps");
    }
    text
}

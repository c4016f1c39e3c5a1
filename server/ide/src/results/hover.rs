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
    let legend = models(page.under_sc(targets[0]).is_some()).to_owned();
    let (caution, advice) = (page.caution(), page.advice());
    let blocks = [caution, Some(answers), page.earlier(), advice, Some(legend), page.estimates()];
    blocks.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

struct HoverText<'a> {
    view: &'a View<'a>,
    targets: &'a [TargetId],
    markup: Markup,
}

impl HoverText<'_> {
    fn caution(&self) -> Option<String> {
        match self.view.standing {
            Standing::OutOfDate => Some(out_of_date_caution(self.markup)),
            Standing::Computing if !self.view.results.is_complete() || self.is_loose() => {
                let reason = "These are the bounds proved so far.";
                Some(format!("{} {reason}", self.markup.strong("Computing…")))
            }
            Standing::Computing | Standing::Idle => None,
        }
    }

    fn one_target(&self, id: TargetId) -> String {
        let name = self.markup.name(&self.view.source.program.target(id).name);
        let value = in_words(&self.reach(id), self.markup);
        let mut lines = vec![format!("Reach probability of {name}: {value}\n")];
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
            ("TSO", &|id| Some(in_words(&self.reach(id), Markup::Plain))),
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
        self.targets.iter().any(|&id| is_loose(&self.reach(id)))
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
        let is_unknown = self.targets.iter().all(|&id| wording::is_unknown(&self.reach(id)));
        Some(advice(shortfall, is_unknown) + remedy)
    }

    fn estimates(&self) -> Option<String> {
        let items =
            self.each(|id| self.view.results.estimate(id).map(|it| estimate(it, self.markup)))?;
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
        self.view.results.under_sc(id).as_ref().map(sc_value)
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

pub(super) fn out_of_date_caution(markup: Markup) -> String {
    format!("{} This is from the last text that compiled.", markup.strong("Out of date."))
}

/// Spells out the two abbreviations.
pub(super) fn models(has_sc: bool) -> &'static str {
    match has_sc {
        true => {
            "Figures are for total store order (TSO), unless marked as sequential consistency (SC)."
        }
        false => "Figures are for total store order (TSO).",
    }
}

pub(super) fn is_loose(reach: &Probability) -> bool {
    !matches!(reach.verdict(), Verdict::Never | Verdict::AlmostSurely)
        && !reach.interval.is_within(1e-3)
}

/// Why a probability is loose, or has no digit at all.
pub(super) fn advice(shortfall: Shortfall, is_unknown: bool) -> String {
    match is_unknown {
        true => format!("The probability is unknown, since {}.", shortfall.cause()),
        false => format!("These bounds are proved, but {}.", shortfall.cause()),
    }
}

/// `0.0225, about 1 run in 44`, with the number strong.
pub(super) fn in_words(reach: &Probability, markup: Markup) -> String {
    markup.strong(&wording::probability(reach)) + &plain_words(reach)
}

pub(super) fn sc_value(sc: &Probability) -> String {
    match sc.verdict() {
        Verdict::Never => "0, unreachable".to_owned(),
        _ => wording::probability(sc),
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

/// The interval is set as code, or Markdown would take its brackets for a link.
fn estimate(estimate: &Estimate, markup: Markup) -> String {
    let mut text = format!(
        "reached in {} of {}; {} with {}% confidence",
        wording::count(estimate.hits),
        wording::counted(runs(estimate), "run"),
        markup.name(&wording::bounds(estimate.interval, 2)),
        wording::rounded(100.0 * FALLBACK_SAMPLING.confidence, 3),
    );
    if estimate.undecided > 0 {
        let (undecided, steps) =
            (wording::count(estimate.undecided), wording::count(FALLBACK_SAMPLING.steps));
        text += &format!("; {undecided} undecided after {steps} steps");
    }
    text
}

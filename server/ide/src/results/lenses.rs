//! The lenses above each label and target. Each shows its own result.

use std::collections::BTreeMap;

use ptso_engine::Interval;
use ptso_program::{Program, TargetId};
use ptso_syntax::Span;

use super::hover::plain_words;
use super::{Anchor, Measure, Progress, Results, Standing, View, anchors, out_of_date};
use crate::{Language, wording};

/// A title names this many members of a family; the hover has them all.
const MOST_MEMBERS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lens<Job> {
    pub anchor: Span,
    pub title: String,
    /// The name to ask about.
    pub target: String,
    pub action: LensAction,
    /// If set, a click stops this job instead.
    pub cancels: Option<Job>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LensAction {
    Ask(Measure),
    Trace,
    Fence,
}

/// A job that a lens has started.
#[derive(Clone, Debug)]
pub struct Running<Job> {
    pub job: Job,
    pub action: LensAction,
    pub target: String,
}

/// What the lenses of one document remember, whatever its program.
pub struct LensState<'a, Job> {
    pub running: &'a [Running<Job>],
    /// The last [`lens_value`] of each lens that was ever run, by the name of its target.
    pub last_values: &'a BTreeMap<(Measure, String), String>,
}

pub fn lenses<Job: Copy>(view: &View, state: &LensState<Job>) -> Vec<Lens<Job>> {
    lenses_with(view, state, |_| Progress::default())
}

/// [`lenses`], where each that is running also says how far its job has come.
pub fn lenses_with<Job: Copy>(
    view: &View,
    state: &LensState<Job>,
    progress: impl Fn(Job) -> Progress,
) -> Vec<Lens<Job>> {
    let mut lenses = Vec::new();
    for anchor in anchors(view.source) {
        let mut add = |action, target: &str, title: &dyn Fn(Option<Progress>) -> String| {
            let running =
                state.running.iter().find(|it| it.action == action && it.target == target);
            let lens = |title, cancels| Lens {
                anchor: anchor.span,
                title,
                target: target.to_owned(),
                action,
                cancels,
            };
            lenses.push(lens(title(running.map(|it| progress(it.job))), None));
            lenses.extend(running.map(|running| lens("Cancel".to_owned(), Some(running.job))));
        };
        for measure in [Measure::Reach, Measure::Cost] {
            add(LensAction::Ask(measure), &anchor.name, &|progress| {
                let last = || state.last_values.get(&(measure, anchor.name.clone()));
                title(view, &anchor, measure, progress, last())
            });
        }
        if let Some(id) = likeliest(view, anchor.targets) {
            let title = |progress: Option<Progress>| match progress {
                Some(progress) => format!("trace: searching…{}", so_far(&progress)),
                None => "trace".to_owned(),
            };
            add(LensAction::Trace, &view.source.program.target(id).name, &title);
        }
        if is_claimed_weak_bug(view, anchor.targets) {
            let title = |progress: Option<Progress>| match progress {
                Some(progress) => format!("fences: searching…{}", so_far(&progress)),
                None => "only under TSO: insert fences".to_owned(),
            };
            add(LensAction::Fence, &anchor.name, &title);
        }
    }
    lenses
}

/// A claim silences the warning that would tell of it, and offer its fences.
fn is_claimed_weak_bug(view: &View, targets: &[TargetId]) -> bool {
    let (facts, claims) = (view.results.facts(), &view.source.program.claims);
    let is_reached_under_sc =
        |&id: &TargetId| view.results.under_sc(id).is_none_or(|sc| sc.is_zero != Some(true));
    view.standing != Standing::OutOfDate
        && view.source.language == Language::Ptso
        && !targets.iter().any(is_reached_under_sc)
        && (targets.iter().filter(|&&id| facts.is_weak_only(id)))
            .any(|&id| claims.iter().any(|claim| claim.target == id))
}

/// Among those that are proved reachable, or were before the last edit; the first of equals.
fn likeliest(view: &View, targets: &[TargetId]) -> Option<TargetId> {
    let reachable = targets.iter().filter_map(|&id| {
        let known = Some(view.results.answer(id).reach).filter(|reach| reach.is_zero.is_some());
        let reach = known.or_else(|| view.earlier_reach(id))?;
        (reach.is_zero == Some(false)).then_some((id, reach.interval))
    });
    let is_likelier = |a: Interval, b: Interval| a.lo > b.hi;
    let best = reachable.reduce(|best, next| if is_likelier(next.1, best.1) { next } else { best });
    best.map(|(id, _)| id)
}

fn title(
    view: &View,
    anchor: &Anchor,
    measure: Measure,
    progress: Option<Progress>,
    last: Option<&String>,
) -> String {
    let (program, results) = (&view.source.program, view.results);
    if let Some(progress) = progress {
        let value = lens_value(program, results, measure, anchor.targets);
        return format!(
            "{}: computing…{}",
            measure.name(),
            so_far(&Progress { value, ..progress })
        );
    }
    // The analysis after an edit answers the reach lens too, if the user has shown interest in it.
    let is_renewed = measure == Measure::Reach && last.is_some() && results.is_complete();
    let was_asked = anchor.targets.iter().all(|&id| results.was_asked(measure, id));
    let current = || lens_title(program, results, measure, anchor.targets);
    match (was_asked || is_renewed, view.standing, last) {
        (true, Standing::OutOfDate, _) => out_of_date(&current()),
        (true, ..) => current(),
        (false, _, Some(last)) => out_of_date(&format!("{}: {last}", measure.name())),
        (false, _, None) => measure.name().to_owned(),
    }
}

fn so_far(progress: &Progress) -> String {
    progress.text().map(|text| format!(" {text} so far")).unwrap_or_default()
}

/// The title of a lens that has run.
pub fn lens_title(
    program: &Program,
    results: &Results,
    measure: Measure,
    targets: &[TargetId],
) -> String {
    let value = lens_value(program, results, measure, targets);
    let shortfall = targets.iter().find_map(|&id| *results.asked.get(&(measure, id))?);
    let note = shortfall.map(|it| format!(" ({})", it.brief())).unwrap_or_default();
    format!("{}: {}{note}", measure.name(), value.as_deref().unwrap_or("unknown"))
}

/// `0.0225, about 1 run in 44`, or `p[0] 12.5; p[1] 14`. `None` if nothing is known.
pub fn lens_value(
    program: &Program,
    results: &Results,
    measure: Measure,
    targets: &[TargetId],
) -> Option<String> {
    let number = |&id: &TargetId| match (measure, results.answer(id)) {
        (Measure::Reach, answer) => wording::probability(&answer.reach),
        (Measure::Cost, answer) => answer.cost.map_or("unknown".to_owned(), wording::cost),
    };
    let is_unknown = |&id: &TargetId| match (measure, results.answer(id)) {
        (Measure::Reach, answer) => wording::is_unknown(&answer.reach),
        (Measure::Cost, answer) => answer.cost.is_none_or(wording::is_unknown_cost),
    };
    if targets.iter().all(is_unknown) {
        return None;
    }
    let numbers: Vec<String> = targets.iter().map(number).collect();
    let first = &numbers[0];
    if numbers.iter().all(|number| number == first) {
        let each = if targets.len() > 1 { " each" } else { "" };
        let words = match measure {
            Measure::Reach => plain_words(&results.answer(targets[0]).reach),
            Measure::Cost => String::new(),
        };
        return Some(format!("{first}{each}{words}"));
    }
    let member = |(&id, number)| format!("{} {number}", crate::targets::owner_name(program, id));
    let mut members: Vec<_> = targets.iter().zip(&numbers).take(MOST_MEMBERS).map(member).collect();
    members.extend((targets.len() > MOST_MEMBERS).then(|| "…".to_owned()));
    Some(members.join("; "))
}

//! Looks for hangs, and gathers what there is to say of each, once.

use std::collections::BTreeMap;

use ptso_engine::{Analyser, Answer, Demand, Exhausted, Options, Query, TraceGoal, Verdict};
use ptso_program::{Condition, Op, OriginId, Program, Wait};

use super::evidence::Evidence;
use super::facts::{Facts, improve};
use crate::Budget;
use crate::requests::hanging_waits;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum HangSearch {
    #[default]
    NotStarted,
    CutShort(Exhausted),
    /// Exactly these waits can hang.
    Done(Vec<Wait>),
}

/// One wait in the text at which processes can hang. Those that hang along with it have none.
#[derive(Clone, Debug)]
pub(super) struct Hang {
    /// Its copies that can hang, in all calls and processes.
    pub waits: Vec<Wait>,
    pub answer: Answer,
    pub is_weak_only: bool,
}

impl Hang {
    pub fn condition(&self) -> Condition {
        Wait::any(self.waits.iter().copied())
    }
}

impl HangSearch {
    /// The waits that are proved never to hang.
    pub(super) fn safe_waits(&self, program: &Program) -> Option<Vec<Wait>> {
        let Self::Done(hanging) = self else { return None };
        Some(program.waits().filter(|wait| !hanging.contains(wait)).collect())
    }
}

/// The search has the `search` options. Telling of what it finds has the `extras`.
pub(super) fn find(
    analyser: &Analyser,
    search: Options,
    extras: &Budget,
    epsilon: f64,
    facts: &mut Facts,
) {
    let program = analyser.program();
    let waits = match hanging_waits(&analyser.with(search)) {
        Ok(waits) => waits,
        Err(exhausted) => return facts.hang_search = HangSearch::CutShort(exhausted),
    };
    let mut by_text: BTreeMap<OriginId, Vec<Wait>> = BTreeMap::new();
    for &wait in &waits {
        by_text
            .entry(program.process(wait.process).loops[wait.id.index()].origin)
            .or_default()
            .push(wait);
    }
    let hang = |waits| Hang { waits, answer: Facts::REACHABLE, is_weak_only: false };
    let mut hangs: Vec<Hang> = by_text.into_values().map(hang).collect();
    let unsettled = compare_with_sc(&analyser.with(extras.share(0.5)), &mut hangs);
    // A warning must not hide behind a note, and the innermost wait, or a sleep, says the most.
    hangs.sort_by_cached_key(|hang| {
        let is_outer = hang
            .waits
            .iter()
            .all(|&outer| waits.iter().any(|&it| it != outer && encloses(program, outer, it)));
        (!hang.is_weak_only, is_outer, !is_sleep(program, hang.waits[0]))
    });
    let mut told: Vec<Wait> = Vec::new();
    for mut hang in hangs {
        if hang.waits.iter().any(|&wait| told.iter().any(|&it| encloses(program, wait, it))) {
            continue;
        }
        let condition = hang.condition();
        told.extend(&hang.waits);
        if let Ok(Some(run)) =
            analyser.with(extras.share(0.3)).any_trace(&condition, TraceGoal::Reach)
        {
            told.extend(run.stuck.iter().map(|stuck| stuck.wait));
            facts.evidence.insert((condition, TraceGoal::Reach), Evidence::of(program, &run));
        }
        measure(analyser, extras, epsilon, &mut hang);
        facts.hangs.push(hang);
    }
    facts.hang_search = unsettled.map_or(HangSearch::Done(waits), HangSearch::CutShort);
}

/// Gives the budget that ran out, if one did.
fn compare_with_sc(analyser: &Analyser, hangs: &mut [Hang]) -> Option<Exhausted> {
    let baseline =
        analyser.options().model.baseline(analyser.program()).filter(|_| !hangs.is_empty())?;
    let queries: Vec<Query> = hangs.iter().map(|hang| Query::reachable(hang.condition())).collect();
    let analysis = analyser.under(baseline).analyze(&queries, &mut |_| {});
    for (hang, answer) in hangs.iter_mut().zip(analysis.answers) {
        hang.is_weak_only = answer.reach.is_zero == Some(true);
    }
    analysis.exhausted
}

/// How likely it is, or if it is almost sure, how soon it comes.
fn measure(analyser: &Analyser, extras: &Budget, epsilon: f64, hang: &mut Hang) {
    let (precise, reachable) = (Some(Demand::precise(epsilon)), Query::reachable(hang.condition()));
    let ask = |query: Query| {
        analyser.with(extras.share(0.25)).analyze(&[query], &mut |_| {}).answers.remove(0)
    };
    improve(&mut hang.answer, &ask(Query { reach: precise.clone(), ..reachable.clone() }));
    if hang.answer.reach.verdict() == Verdict::AlmostSurely {
        improve(&mut hang.answer, &ask(Query { cost: precise, ..reachable }));
    }
}

fn encloses(program: &Program, outer: Wait, inner: Wait) -> bool {
    outer.process == inner.process && program.process(outer.process).encloses(outer.id, inner.id)
}

pub(super) fn is_sleep(program: &Program, wait: Wait) -> bool {
    let process = program.process(wait.process);
    matches!(process.code[process.loops[wait.id.index()].pcs.start.index()].op, Op::Asleep(_))
}

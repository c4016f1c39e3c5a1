//! Gathers what there is to say of each hang, once.

use std::collections::BTreeMap;

use ptso_engine::{Analyser, Answer, Demand, Exhausted, Query, TraceGoal, Verdict};
use ptso_program::{Condition, FamilyId, Op, OriginId, Program, Wait};

use super::evidence::Evidence;
use super::facts::{Facts, improve};
use super::hang_rules;
use crate::Budget;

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

/// Tells of the waits that a search has found to hang, within the `extras`.
pub(super) fn describe(
    analyser: &Analyser,
    found: Result<Vec<Wait>, Exhausted>,
    extras: &Budget,
    epsilon: f64,
    facts: &mut Facts,
) {
    let program = analyser.program();
    let waits = match found {
        Ok(waits) => waits,
        Err(exhausted) => return facts.hang_search = HangSearch::CutShort(exhausted),
    };
    let (weak, unsettled) = ruled_out_by_sc(&analyser.with(extras.share(0.5)), &waits);
    let mut hangs = grouped(program, &waits, &weak);
    // A warning must not hide behind a note, and the innermost wait, or a sleep, says the most.
    hangs.sort_by_cached_key(|hang| {
        let is_outer = hang
            .waits
            .iter()
            .all(|&outer| waits.iter().any(|&it| it != outer && encloses(program, outer, it)));
        let is_warning = hang_rules::is_warning(program, hang);
        (!is_warning, !hang.is_weak_only, is_outer, !is_sleep(program, hang.waits[0]))
    });
    let mut told: Vec<Wait> = Vec::new();
    for mut hang in hangs {
        // A wait that hangs under SC too has another cause than one that needs TSO.
        let causes = told.iter().filter(|it| hang.is_weak_only || !weak.contains(it));
        let is_new = |&wait: &Wait| !causes.clone().any(|&it| covers(program, wait, it));
        let new: Vec<Wait> = hang.waits.iter().copied().filter(is_new).collect();
        if !new.is_empty() {
            hang.waits = new;
        } else if !happens_alone(&analyser.with(extras.share(0.25)), epsilon, &hang, &facts.hangs) {
            continue;
        }
        let condition = hang.condition();
        told.extend(&hang.waits);
        if let Ok(Some(run)) =
            analyser.with(extras.share(0.3)).any_trace(&condition, TraceGoal::Reach)
        {
            let stuck = run.stuck.iter().map(|stuck| stuck.wait);
            told.extend(stuck.filter(|wait| !hang.is_weak_only || weak.contains(wait)));
            facts.evidence.insert((condition, TraceGoal::Reach), Evidence::of(program, &run));
        }
        measure(analyser, extras, epsilon, &mut hang);
        facts.hangs.push(hang);
    }
    facts.hang_search = unsettled.map_or(HangSearch::Done(waits), HangSearch::CutShort);
}

/// The copies of one wait in the text make one hang, unless they differ in whether SC rules them
/// out or in what the claims say of them.
fn grouped(program: &Program, waits: &[Wait], weak: &[Wait]) -> Vec<Hang> {
    let hang = |waits, is_weak_only| Hang { waits, answer: Facts::REACHABLE, is_weak_only };
    let mut by_family: BTreeMap<(OriginId, bool, FamilyId), Vec<Wait>> = BTreeMap::new();
    for &wait in waits {
        let process = program.process(wait.process);
        let key = (process.loops[wait.id.index()].origin, weak.contains(&wait), process.family);
        by_family.entry(key).or_default().push(wait);
    }
    let mut hangs: BTreeMap<(OriginId, bool, bool, bool), Hang> = BTreeMap::new();
    for ((origin, is_weak_only, _), waits) in by_family {
        let own = hang(waits, is_weak_only);
        let is_warning = hang_rules::is_warning(program, &own);
        let key = (origin, is_weak_only, is_warning, hang_rules::is_forbidden(program, &own));
        hangs.entry(key).or_insert_with(|| hang(Vec::new(), is_weak_only)).waits.extend(own.waits);
    }
    hangs.into_values().collect()
}

/// Whether it is proved likelier than all the `told` hangs together, so that they cannot explain it.
fn happens_alone(analyser: &Analyser, epsilon: f64, hang: &Hang, told: &[Hang]) -> bool {
    let chances = || told.iter().map(|it| it.answer.reach.interval);
    // The margin covers the rounding of this sum.
    let explained = chances().map(|it| it.hi).sum::<f64>() * (1.0 + epsilon);
    let query =
        Query { reach: Some(Demand::precise(epsilon)), ..Query::reachable(hang.condition()) };
    explained < 1.0
        && chances().all(|it| it.is_within(epsilon))
        && analyser.analyze(&[query], &mut |_| {}).answers[0].reach.interval.lo > explained
}

/// Whether telling of `told` has told of `wait` too. The members of a family count as one.
fn covers(program: &Program, wait: Wait, told: Wait) -> bool {
    let process = program.process(wait.process);
    process.family == program.process(told.process).family && process.encloses(wait.id, told.id)
}

/// Those of the waits that are proved never to hang under SC, and the budget that ran out if one did.
fn ruled_out_by_sc(analyser: &Analyser, waits: &[Wait]) -> (Vec<Wait>, Option<Exhausted>) {
    let baseline = analyser.options().model.baseline(analyser.program());
    let Some(baseline) = baseline.filter(|_| !waits.is_empty()) else { return (Vec::new(), None) };
    let queries: Vec<Query> = waits.iter().map(|&it| Query::reachable(Wait::any([it]))).collect();
    let analysis = analyser.under(baseline).analyze(&queries, &mut |_| {});
    let answers = waits.iter().zip(&analysis.answers);
    let weak = answers.filter(|(_, answer)| answer.reach.is_zero == Some(true));
    (weak.map(|(&wait, _)| wait).collect(), analysis.exhausted)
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

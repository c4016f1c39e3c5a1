//! Minimal sets of fences, found by following counterexamples.
//!
//! In a run to the condition, call a write *overtaken* if its process reads while the write is
//! pending. A fence after any other write only delays writes and local steps until that write is
//! flushed, and the run gets to the same place. So every solution has a fence after an overtaken
//! write, and the search adds only those.

use std::collections::BTreeSet;

use ptso_program::{Op, Program};

use crate::budget::RequestBudget;
use crate::{Access, Action, BufferReplay, Exhausted, Model, PendingWrite, Site, Trace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FenceSets {
    /// The writes to put a fence after; fewest first. Empty if no fence can help; one empty set
    /// if none is needed.
    pub sets: Vec<Vec<Site>>,
    /// If set, each listed set is proved, but there may be others.
    pub exhausted: Option<Exhausted>,
}

/// A program in which to look for a run to the condition.
pub(crate) enum Trial<'a> {
    UnderSc,
    /// With a fence after each of these writes.
    Fenced(&'a [Site]),
}

/// Every minimal set of fences with which `find_run` proves that there is no run.
pub(crate) fn search(
    program: &Program,
    budget: &RequestBudget,
    find_run: impl Fn(Trial) -> Result<Option<Trace>, Exhausted>,
) -> FenceSets {
    let mut sets = Vec::new();
    let exhausted = add_solutions(program, budget, find_run, &mut sets).err();
    FenceSets { sets: sets.into_iter().map(Vec::from_iter).collect(), exhausted }
}

/// What a run to the condition shows about the sets of fences that fail.
struct Counterexample {
    overtaken: BTreeSet<Site>,
    /// The added fences at which it ends. A condition such as `!p.a && !p.b` may need them.
    resting: BTreeSet<Site>,
}

/// Goes through the candidates by rising size, so each solution that it meets is minimal.
fn add_solutions(
    program: &Program,
    budget: &RequestBudget,
    find_run: impl Fn(Trial) -> Result<Option<Trace>, Exhausted>,
    solutions: &mut Vec<BTreeSet<Site>>,
) -> Result<(), Exhausted> {
    let mut lease = budget.lease();
    let mut known: Vec<Counterexample> = Vec::new();
    // A run under SC overtakes nothing, and saves trying fence after fence in vain.
    if Model::Sc.can_run(program) && find_run(Trial::UnderSc)?.is_some() {
        return Ok(());
    }
    let mut candidates = BTreeSet::from([BTreeSet::new()]);
    while !candidates.is_empty() {
        let mut larger = BTreeSet::new();
        for fences in candidates {
            budget.check()?;
            lease.cover(larger.len() * (256 + 32 * fences.len()))?;
            if solutions.iter().any(|solution| solution.is_subset(&fences)) {
                continue;
            }
            let refutes = |it: &&Counterexample| {
                it.overtaken.is_disjoint(&fences) && it.resting.is_subset(&fences)
            };
            if !known.iter().any(|it| refutes(&it)) {
                let sites = Vec::from_iter(fences.iter().copied());
                match find_run(Trial::Fenced(&sites))? {
                    Some(run) => known.push(Counterexample::new(program, &sites, &run)),
                    None => solutions.push(fences.clone()),
                }
            }
            let shortest = known.iter().filter(refutes).min_by_key(|it| it.overtaken.len());
            for &site in shortest.into_iter().flat_map(|it| &it.overtaken) {
                larger.insert(fences.iter().copied().chain([site]).collect());
            }
        }
        candidates = larger;
    }
    Ok(())
}

impl Counterexample {
    /// `run` is one of `program` with these fences.
    fn new(program: &Program, fences: &[Site], run: &Trace) -> Self {
        // A write that was pending from the start has no statement to put a fence after.
        let site = |pending: &PendingWrite| match run.events[pending.issued?].action {
            Action::Step { pc, .. } => Some(
                Site { family: program.process(pending.process).family, pc }.first_copy(program),
            ),
            Action::Flush(_) => None,
        };
        let (mut buffers, mut overtaken) = (BufferReplay::new(run), BTreeSet::new());
        for (index, event) in run.events.iter().enumerate() {
            if matches!(event.action, Action::Step { access: Access::Read { .. }, .. }) {
                overtaken.extend(buffers.of(event.process).filter_map(site));
            }
            buffers.apply(index, event);
        }
        let end = run.events.last().map_or(&run.initial, |event| &event.after);
        let mut resting = BTreeSet::new();
        let mut all_ended = true;
        for (process, state) in program.processes.iter().zip(&end.processes) {
            let mut added = fences
                .iter()
                .flat_map(|&site| site.copies(program, process).into_iter().map(move |_| site));
            let index = state.pc.index().checked_sub(process.code.len());
            resting.extend(index.and_then(|index| added.nth(index)));
            all_ended &= process.code.get(state.pc.index()).is_some_and(|it| it.op == Op::Term);
        }
        // `!final(…)` can tell that a write is still pending at the very end.
        if all_ended {
            overtaken.extend(buffers.all().filter_map(site));
        }
        Self { overtaken, resting }
    }
}

//! Minimal sets of fences, found by following counterexamples.
//!
//! In a run to the condition, call a write *overtaken* if its process reads while the write is
//! pending. A fence after any other write only delays writes and local steps until that write is
//! flushed, and the run gets to the same place. So every solution has a fence after an overtaken
//! write, and the search adds only those.
//!
//! Fences only take runs away, so a dead configuration stays dead when more are added. The same
//! then goes for a run to a hang, and for one that loses a label of one process. Where no one run
//! explains a failure, the search adds every write in turn. A fence can also break a promise, by
//! taking away the only way out of a wait, so every set is proved by itself.

use std::cell::Cell;
use std::collections::BTreeSet;

use ptso_program::{ControlFlow, Op, Program, Timing};

use crate::budget::RequestBudget;
use crate::{Access, Action, BufferReplay, Exhausted, PendingWrite, Site, Trace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FenceSets {
    /// The writes to put a fence after; fewest first. Empty if no fence can help; one empty set
    /// if none is needed.
    pub sets: Vec<Vec<Site>>,
    /// If set, each listed set is proved, but there may be others.
    pub exhausted: Option<Exhausted>,
    /// Some set could be neither proved nor refuted, although no budget ran out. There may then be
    /// other sets, and smaller ones.
    pub is_open: bool,
}

/// Why a set of fences will not do.
pub(crate) enum Failure {
    /// This run gets to something forbidden.
    Reaches(Trace),
    /// This run gets to where something that is needed can no longer happen.
    Dies(Trace),
    /// And so will every other.
    Hopeless,
    Unexplained,
    Undecided,
}

/// Every minimal set of fences for which `try_fences` proves that there is no failure.
pub(crate) fn search(
    program: &Program,
    budget: &RequestBudget,
    try_fences: impl Fn(&[Site]) -> Result<Option<Failure>, Exhausted>,
) -> FenceSets {
    let (mut sets, is_open) = (Vec::new(), Cell::new(false));
    let try_fences = |sites: &[Site]| {
        try_fences(sites).inspect(|failure| {
            is_open.set(is_open.get() || matches!(failure, Some(Failure::Undecided)))
        })
    };
    let exhausted = add_solutions(program, budget, try_fences, &mut sets).err();
    FenceSets {
        sets: sets.into_iter().map(Vec::from_iter).collect(),
        exhausted,
        is_open: is_open.get(),
    }
}

/// What a failure shows: every set fails that has none of `overtaken`, and all of `resting`.
struct Counterexample {
    overtaken: BTreeSet<Site>,
    /// The added fences at which it ends. A condition such as `!p.a && !p.b` may need them.
    /// After a run that dies, all the added fences, since with fewer it might live.
    resting: BTreeSet<Site>,
}

/// Goes through the candidates by rising size, so each solution that it meets is minimal.
fn add_solutions(
    program: &Program,
    budget: &RequestBudget,
    try_fences: impl Fn(&[Site]) -> Result<Option<Failure>, Exhausted>,
    solutions: &mut Vec<BTreeSet<Site>>,
) -> Result<(), Exhausted> {
    let mut lease = budget.lease();
    let mut known: Vec<Counterexample> = Vec::new();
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
                match try_fences(&sites)? {
                    Some(failure) => known.push(Counterexample::of(program, &fences, &failure)),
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
    fn of(program: &Program, fences: &BTreeSet<Site>, failure: &Failure) -> Self {
        let sites = Vec::from_iter(fences.iter().copied());
        match failure {
            Failure::Reaches(run) => Self::of_run(program, &sites, run),
            Failure::Dies(run) => {
                Self { resting: fences.clone(), ..Self::of_run(program, &sites, run) }
            }
            Failure::Hopeless => Self { overtaken: BTreeSet::new(), resting: BTreeSet::new() },
            Failure::Unexplained | Failure::Undecided => {
                Self { overtaken: &writes(program) - fences, resting: fences.clone() }
            }
        }
    }

    /// `run` is one of `program` with these fences.
    fn of_run(program: &Program, fences: &[Site], run: &Trace) -> Self {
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
        let end = run.end();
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

/// Those that constant tests do not switch off, and that are not in an `atomic` block.
fn writes(program: &Program) -> BTreeSet<Site> {
    let mut sites = BTreeSet::new();
    for process in &program.processes {
        let is_write = |&pc: &usize| {
            matches!(process.code[pc].op, Op::Write { .. })
                && process.code[pc].timing != Timing::Inside
        };
        let own = ControlFlow::of(process).live(&[]).into_ones().filter(is_write);
        sites.extend(own.map(|pc| Site { family: process.family, pc: pc.into() }));
    }
    sites.into_iter().map(|site| site.first_copy(program)).collect()
}

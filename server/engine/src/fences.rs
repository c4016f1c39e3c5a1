//! Minimal sets of fences, found by following counterexamples.
//!
//! In a run to the condition, call a write *overtaken* if its process reads while the write is
//! pending. A fence after any other write only delays writes and local steps until that write is
//! flushed, and the run gets to the same place. So every solution has a fence after an overtaken
//! write, and the search adds only those.

use std::collections::{BTreeSet, VecDeque};

use ptso_program::{
    Condition, FamilyId, Instruction, Observation, Op, Pc, ProcessId, Program, TargetKind,
};

use crate::budget::Budget;
use crate::trace::trace_within;
use crate::{Access, Action, Exhausted, Model, Options, Trace, TraceGoal};

/// A statement of every member of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub family: FamilyId,
    pub pc: Pc,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FenceSets {
    /// The writes to put a fence after; fewest first. Empty if no fence can help; one empty set
    /// if none is needed.
    pub sets: Vec<Vec<Site>>,
    /// If set, each listed set is proved, but there may be others.
    pub exhausted: Option<Exhausted>,
}

/// Every minimal set of fences that makes the condition unreachable.
pub fn minimal_fences(program: &Program, forbidden: &Condition, options: &Options) -> FenceSets {
    let mut sets = Vec::new();
    let exhausted = search(program, forbidden, options, &mut sets).err();
    FenceSets { sets: sets.into_iter().map(Vec::from_iter).collect(), exhausted }
}

/// What a run to the condition shows about the sets of fences that fail.
struct Counterexample {
    overtaken: BTreeSet<Site>,
    /// The added fences at which it ends. A condition such as `!p.a && !p.b` may need them.
    resting: BTreeSet<Site>,
}

/// Goes through the candidates by rising size, so each solution that it meets is minimal.
fn search(
    program: &Program,
    forbidden: &Condition,
    options: &Options,
    solutions: &mut Vec<BTreeSet<Site>>,
) -> Result<(), Exhausted> {
    let budget = Budget::new(options);
    let mut lease = budget.lease();
    let mut known: Vec<Counterexample> = Vec::new();
    // A run under SC overtakes nothing, and saves trying fence after fence in vain.
    if !program.has_pending_writes() {
        let sc = Options { model: Model::Sc, ..options.clone() };
        if trace_within(program, forbidden, TraceGoal::Reach, &sc, &budget)?.is_some() {
            return Ok(());
        }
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
                let fenced = with_fences(program, &sites);
                match trace_within(&fenced, forbidden, TraceGoal::Reach, options, &budget)? {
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
        // The statement behind each pending write. The initial ones have none.
        let mut buffers: Vec<VecDeque<Option<Site>>> = program
            .processes
            .iter()
            .map(|process| vec![None; process.pending.len()].into())
            .collect();
        let mut overtaken = BTreeSet::new();
        for event in &run.events {
            let buffer = &mut buffers[event.process.index()];
            match event.action {
                Action::Step { pc, access: Access::Write(_), .. } => {
                    buffer.push_back(Some(Site {
                        family: program.process(event.process).family,
                        pc,
                    }));
                }
                Action::Step { access: Access::Read { .. }, .. } => {
                    overtaken.extend(buffer.iter().flatten())
                }
                Action::Step { .. } => {}
                Action::Flush(_) => drop(buffer.pop_front()),
            }
        }
        let end = run.events.last().map_or(&run.initial, |event| &event.after);
        let mut resting = BTreeSet::new();
        let mut all_ended = true;
        for (process, state) in program.processes.iter().zip(&end.processes) {
            let added = fences.iter().filter(|site| site.family == process.family);
            let index = state.pc.index().checked_sub(process.code.len());
            resting.extend(index.and_then(|index| added.clone().nth(index)));
            all_ended &= process.code.get(state.pc.index()).is_some_and(|it| it.op == Op::Term);
        }
        // `!final(…)` can tell that a write is still pending at the very end.
        if all_ended {
            overtaken.extend(buffers.iter().flatten().flatten());
        }
        Self { overtaken, resting }
    }
}

/// The program with a fence after each of these writes. Existing `Pc`s keep their meaning.
pub fn with_fences(program: &Program, writes: &[Site]) -> Program {
    let mut fenced = program.clone();
    for process in &mut fenced.processes {
        for site in writes.iter().filter(|site| site.family == process.family) {
            let fence = Pc::from(process.code.len());
            let next = std::mem::replace(&mut process.code[site.pc.index()].next, fence);
            process.code.push(Instruction { op: Op::Fence, next, cost: None });
        }
    }
    fenced
}

/// The program with this fence turned into a `skip`.
pub fn without_fence(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for process in relaxed.processes.iter_mut().filter(|process| process.family == fence.family) {
        process.code[fence.pc.index()].op = Op::Skip;
    }
    relaxed
}

/// The program as it is once this fence has been deleted from the text. No step takes its place,
/// which changes probabilities and costs, and its labels name the statement that runs next.
/// Existing `Pc`s keep their meaning.
pub fn with_fence_deleted(program: &Program, fence: Site) -> Program {
    let mut relaxed = program.clone();
    for process in relaxed.processes.iter_mut().filter(|process| process.family == fence.family) {
        let Instruction { next, cost, .. } = process.code[fence.pc.index()];
        let bypass = |pc: &mut Pc| *pc = if *pc == fence.pc { next } else { *pc };
        bypass(&mut process.start);
        for instruction in &mut process.code {
            bypass(&mut instruction.next);
            if let Op::Branch { taken, .. } = &mut instruction.op {
                bypass(taken);
            }
        }
        let heir = &mut process.code[next.index()];
        heir.cost = heir.cost.or(cost);
    }
    for target in &mut relaxed.targets {
        move_labels(program, fence, &mut target.condition);
        if let TargetKind::Label(process, pc) = &mut target.kind {
            *pc = place_after_deleting(program, fence, *process, *pc);
        }
    }
    relaxed
}

fn move_labels(program: &Program, fence: Site, condition: &mut Condition) {
    condition.for_each_leaf_mut(&mut |observation| {
        if let Observation::At(process, pc) = observation {
            *pc = place_after_deleting(program, fence, *process, *pc);
        } else if let Observation::Final(inner) = observation {
            move_labels(program, fence, inner);
        }
    });
}

fn place_after_deleting(program: &Program, fence: Site, process: ProcessId, pc: Pc) -> Pc {
    let process = program.process(process);
    if (Site { family: process.family, pc }) == fence { process.code[pc.index()].next } else { pc }
}

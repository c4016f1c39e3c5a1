//! The fences that can be deleted: every claim is proved again without each, and so is that no
//! statement can newly fault, and no wait newly hang.

use ptso_engine::{Analyser, Query, Site, with_fence_deleted, without_fence};
use ptso_program::{
    BinaryOp, ClaimKind, Condition, ControlFlow, Expr, Observation, Op, Program, TargetKind, Wait,
};
use rustc_hash::FxHashSet;

use super::claims;
use super::facts::Facts;
use super::summary::{ProgramSummary, forbidden};
use crate::{Budget, targets};

/// Each fence is judged with all the others in place.
pub(super) fn find(
    analyser: &Analyser,
    summary: &ProgramSummary,
    facts: &Facts,
    budget: &Budget,
) -> Vec<Site> {
    let (program, fences) = (summary.program, live_fences(summary.program));
    // With no `never` claim, the file does not say what its fences are for. While a claim fails,
    // any fence may be part of its repair.
    if fences.is_empty()
        || forbidden(program).next().is_none()
        || facts.proved_claims(program) < program.claims.len()
    {
        return Vec::new();
    }
    let Some(safe_waits) = facts.hang_search.safe_waits(program) else { return Vec::new() };
    let new_hang = Wait::any(safe_waits);
    let new_fault = new_fault(analyser, summary, facts, budget);
    let is_sound = |weakened: Program| {
        keeps_promises(&analyser.variant(weakened), [&new_fault, &new_hang], budget)
    };
    let is_unneeded = |&fence: &Site| {
        // Whoever deletes a labelled fence may leave its label on a `skip` or on what follows.
        !would_share_a_cost(program, fence)
            && !comes_before_term_in_a_call(program, fence)
            && is_sound(with_fence_deleted(program, fence))
            && (!is_labelled(program, fence) || is_sound(without_fence(program, fence)))
    };
    fences.into_iter().take_while(|_| !budget.is_spent()).filter(is_unneeded).collect()
}

/// Holds once a process faults at a statement where it is not proved to fault already.
fn new_fault(
    analyser: &Analyser,
    summary: &ProgramSummary,
    facts: &Facts,
    budget: &Budget,
) -> Condition {
    let (mut new, mut unknown) = (Vec::new(), Vec::new());
    for (target, answer) in summary.program.targets.iter().zip(&facts.tso) {
        let TargetKind::Fault(process) = target.kind else { continue };
        if answer.reach.is_zero == Some(false) {
            let own = summary.fault_sites.values().flatten().filter(|(id, _)| *id == process);
            unknown.extend(own.map(|&(_, pc)| Observation::FaultedAt(process, pc)));
        } else {
            new.push(Observation::Faulted(process));
        }
    }
    if !unknown.is_empty() {
        let queries: Vec<Query> =
            unknown.iter().map(|fault| Query::reachable(Expr::Leaf(fault.clone()))).collect();
        let answers = analyser.with(budget.share(0.5)).analyze(&queries, &mut |_| {}).answers;
        let unproved = unknown.into_iter().zip(answers);
        new.extend(unproved.filter(|(_, it)| it.reach.is_zero != Some(false)).map(|(it, _)| it));
    }
    targets::any(new.into_iter())
}

/// Whether every claim is proved true, and the new fault and the new hang unreachable.
fn keeps_promises(
    analyser: &Analyser,
    [new_fault, new_hang]: [&Condition; 2],
    budget: &Budget,
) -> bool {
    let program = analyser.program();
    let ask = |queries: &[Query]| analyser.with(budget.share(0.7)).analyze(queries, &mut |_| {});
    // Most fences guard a `never`, which one run refutes, so those claims go first and together.
    let is_hang = |id| program.hanging_waits(&program.target(id).condition).is_some();
    let unwanted =
        targets::any(forbidden(program).filter(|&id| !is_hang(id)).map(Observation::Target));
    let unwanted = Expr::binary(unwanted, BinaryOp::Or, new_fault.clone());
    if ask(&[Query::reachable(unwanted)]).answers[0].reach.is_zero != Some(true) {
        return false;
    }
    let others =
        program.claims.iter().filter(|it| it.kind != ClaimKind::Never || is_hang(it.target));
    let mut queries = Vec::new();
    for claim in others.clone() {
        let condition = program.target(claim.target).condition.clone();
        let mut query = Query { condition, reach: None, repeat: None, cost: None };
        claims::demand(claim.kind, &mut query);
        queries.push(query);
    }
    queries.push(Query::reachable(new_hang.clone()));
    let mut answers = ask(&queries).answers;
    answers.pop().is_some_and(|hang| hang.reach.is_zero == Some(true))
        && others.zip(answers).all(|(it, answer)| claims::holds(it.kind, &answer) == Some(true))
}

/// Two costs on one statement do not compile.
fn would_share_a_cost(program: &Program, fence: Site) -> bool {
    program.processes.iter().any(|process| {
        fence.copies(program, process).iter().any(|pc| {
            let instruction = &process.code[pc.index()];
            instruction.cost.is_some() && process.code[instruction.next.index()].cost.is_some()
        })
    })
}

/// Without it, a label on the call might come to name that `term`.
fn comes_before_term_in_a_call(program: &Program, fence: Site) -> bool {
    program.processes.iter().any(|process| {
        fence.copies(program, process).iter().any(|pc| {
            let next = &process.code[process.code[pc.index()].next.index()];
            next.op == Op::Term && process.callers[next.statement.index()].is_some()
        })
    })
}

fn is_labelled(program: &Program, fence: Site) -> bool {
    program.targets.iter().any(|target| {
        let TargetKind::Label(process, _) = target.kind else { return false };
        let copies = fence.copies(program, program.process(process));
        !copies.is_empty() && targets::places(program, target).iter().any(|pc| copies.contains(pc))
    })
}

/// The fences that constant tests do not switch off.
fn live_fences(program: &Program) -> Vec<Site> {
    let (mut fences, mut origins) = (Vec::new(), FxHashSet::default());
    for process in &program.processes {
        let live = ControlFlow::of(process).live(&[]);
        let pcs = live.ones().filter(|&pc| {
            process.code[pc].op == Op::Fence && origins.insert(process.code[pc].origin)
        });
        fences.extend(pcs.map(|pc| Site { family: process.family, pc: pc.into() }));
    }
    fences.sort_unstable();
    fences
}

//! The diagnostics on hangs.

use ptso_engine::{Cost, Promises, TraceGoal, Verdict};
use ptso_program::{HANG, ProcessId, Program, TargetKind, Wait};

use super::facts::Facts;
use super::hangs::{Hang, is_sleep};
use super::rules::{Problem, Repair, Subject};
use super::{Code, phrases, summary};
use crate::wording;

/// `None` if `expect never hang` has made an error of it.
pub(super) fn problem(program: &Program, facts: &Facts, hang: &Hang) -> Option<Problem> {
    if is_forbidden(program, hang) {
        return None;
    }
    let code = if is_warning(program, hang) { Code::WeakOnly } else { Code::Hang };
    let mut problem = Problem::new(code, Subject::Wait(hang.waits[0]), message(program, hang));
    problem.run = Some((hang.condition(), TraceGoal::Reach));
    // A repair must not just move the hang to another wait.
    let others = facts.hang_search.safe_waits(program).unwrap_or_default();
    let promises =
        Promises::forbidding(program, &Wait::any(hang.waits.iter().copied().chain(others)));
    problem.repair = Some(Repair { promises, target: Some(target_name(program, hang)) });
    let is_hidden = program
        .target_named(HANG)
        .is_some_and(|it| program.hanging_waits(&program.target(it).condition).is_none());
    problem.claims.extend((!is_hidden).then(|| format!("expect never {HANG}")));
    Some(problem)
}

pub(super) fn is_forbidden(program: &Program, hang: &Hang) -> bool {
    let forbidden = summary::forbidden(program).map(|id| &program.target(id).condition);
    let forbidden: Vec<Wait> =
        forbidden.filter_map(|it| program.hanging_waits(it)).flatten().collect();
    hang.waits.iter().all(|wait| forbidden.contains(wait))
}

/// A claim on a hang, or on a label of the process, says that the author knows.
pub(super) fn is_warning(program: &Program, hang: &Hang) -> bool {
    let is_known = program.claims.iter().map(|claim| program.target(claim.target)).any(|target| {
        let is_own = |id| hang.waits.iter().any(|wait| wait.process == id);
        program.hanging_waits(&target.condition).is_some()
            || matches!(target.kind, TargetKind::Label(id, _) | TargetKind::End(id) if is_own(id))
    });
    hang.is_weak_only && !is_known
}

/// The hang that keeps this process from going round its loop, if one is known.
pub(super) fn explaining(facts: &Facts, process: ProcessId) -> Option<(&Hang, Wait)> {
    facts.hangs.iter().find_map(|hang| {
        let evidence = facts.evidence.get(&(hang.condition(), TraceGoal::Reach));
        let stuck = evidence.iter().flat_map(|it| &it.stuck).map(|&(wait, _)| wait);
        Some((hang, hang.waits.iter().copied().chain(stuck).find(|wait| wait.process == process)?))
    })
}

/// `worker.hang` or `t.hang` if only one family has this hang, and otherwise `hang`.
pub(super) fn target_name(program: &Program, hang: &Hang) -> String {
    let first = program.process(hang.waits[0].process);
    match hang.waits.iter().all(|wait| program.process(wait.process).family == first.family) {
        true => format!("{}.{HANG}", first.family_name),
        false => HANG.to_owned(),
    }
}

fn message(program: &Program, hang: &Hang) -> String {
    let who = who(program, hang);
    let verb = if is_sleep(program, hang.waits[0]) { "sleep" } else { "wait" };
    let weak = if hang.is_weak_only { ", under TSO but not under SC" } else { "" };
    if hang.answer.reach.verdict() != Verdict::AlmostSurely {
        return format!(
            "{who} can {verb} here for ever{weak}: {}",
            phrases::chance(&hang.answer.reach)
        );
    }
    let soon = match hang.answer.cost {
        Some(Cost::Between(cost)) if cost.hi == 0.0 => "; that is so from the start".to_owned(),
        Some(cost) if !wording::is_unknown_cost(cost) => {
            format!(", after an expected cost of {}", wording::cost(cost))
        }
        Some(_) | None => String::new(),
    };
    format!("{who} almost surely ends up {verb}ing here for ever{weak}{soon}")
}

/// "`worker`", "some `t[…]`" for a whole family, or "`t[0]` or `u`".
fn who(program: &Program, hang: &Hang) -> String {
    let mut processes: Vec<ProcessId> = hang.waits.iter().map(|wait| wait.process).collect();
    processes.dedup();
    let mut names = Vec::new();
    for members in
        processes.chunk_by(|&a, &b| program.process(a).family == program.process(b).family)
    {
        let first = program.process(members[0]);
        let size = program.processes.iter().filter(|other| other.family == first.family).count();
        match members.len() {
            2.. if members.len() == size => {
                names.push(format!("a member of `{}`", first.family_name))
            }
            _ => names.extend(members.iter().map(|&id| format!("`{}`", program.process(id).name))),
        }
    }
    names.join(" or ")
}

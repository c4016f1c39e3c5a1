//! The whole runs that an editor offers: those behind each finding, and those to each target.

use ptso_program::{ClaimKind, Comparison, HANG, ProcessId, Question, TargetId, TargetKind, Wait};
use ptso_syntax::Span;

use super::rules::{Problem, Subject};
use super::summary::ProgramSummary;
use super::{Code, Facts};
use crate::requests::{RunKind, RunRequest};
use crate::results::anchors;
use crate::{Language, Source, targets};

/// More members of one family than this would crowd a menu; a command can name any.
const MOST_MEMBERS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunOffer {
    pub title: String,
    pub request: RunRequest,
}

/// A run to each reachable member of the labels and targets that are declared within `lines`.
pub fn target_runs(facts: &Facts, source: &Source, lines: Span) -> Vec<RunOffer> {
    let is_reachable = |id: &&TargetId| facts.tso[id.index()].reach.is_zero == Some(false);
    let here = anchors(source).into_iter().filter(|anchor| anchor.span.meets(lines));
    let members = here.flat_map(|it| it.targets.iter().filter(is_reachable).take(MOST_MEMBERS));
    members.map(|&id| about(source, id, RunKind::Reach)).collect()
}

pub(super) fn offers(
    problem: &Problem,
    summary: &ProgramSummary,
    facts: &Facts,
    source: &Source,
) -> Vec<RunOffer> {
    let members = |kind| problem.members.iter().map(|&id| about(source, id, kind)).collect();
    let mut offers = match (problem.anchor, problem.code) {
        (Subject::Target(_), Code::WeakOnly | Code::AlmostNever | Code::Fault) => {
            members(RunKind::Reach)
        }
        (Subject::Target(_), Code::AlmostNeverRepeated) => members(RunKind::Miss),
        (Subject::Statement(site), Code::Fault) => {
            let processes = summary.fault_sites[&site].iter().map(|&(process, _)| process);
            of_fault(processes.collect(), source.statement(site).header, summary, facts, source)
        }
        (Subject::Wait(wait), _) => of_hang(wait, facts, source),
        (Subject::Claim(index), Code::ExpectFailed) if source.language == Language::Ptso => {
            of_claim(index, facts, source)
        }
        _ => Vec::new(),
    };
    offers.truncate(MOST_MEMBERS);
    offers
}

fn about(source: &Source, id: TargetId, kind: RunKind) -> RunOffer {
    let name = &source.program.target(id).name;
    let title = match kind {
        RunKind::Reach => format!("Show a run to `{name}`"),
        RunKind::Miss => format!("Show a run that loses `{name}`"),
        RunKind::Keep => format!("Show a run that keeps `{name}`"),
    };
    RunOffer { title, request: RunRequest { target: name.clone(), kind, place: None } }
}

/// For each member whose claim, of those that stand at one place, is false and has a run to show.
fn of_claim(index: usize, facts: &Facts, source: &Source) -> Vec<RunOffer> {
    let claims = source.map.claims.iter().zip(&source.program.claims);
    let claims: Vec<_> =
        claims.filter(|(at, _)| at.span == source.map.claims[index].span).collect();
    let mut offers = Vec::new();
    for (_, claim) in claims.iter().filter(|(_, claim)| facts.holds(claim) == Some(false)) {
        let is_reachable = facts.tso[claim.target.index()].reach.is_zero == Some(false);
        let (kind, is_refuted_by_one_run) = match claim.kind {
            ClaimKind::Never => (RunKind::Reach, true),
            ClaimKind::Eventually | ClaimKind::Repeatedly => (RunKind::Miss, true),
            ClaimKind::Finitely => (RunKind::Keep, true),
            ClaimKind::Compare(..) if !is_reachable => continue,
            ClaimKind::Compare(question, comparison, _) => {
                let is_too_high = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
                let kind = match (question, is_too_high) {
                    (Question::Cost, _) | (Question::Reach, true) => RunKind::Reach,
                    (Question::Repeat, true) => RunKind::Keep,
                    (Question::Reach | Question::Repeat, false) => RunKind::Miss,
                };
                (kind, false)
            }
        };
        let mut offer = about(source, claim.target, kind);
        if is_refuted_by_one_run {
            offer.title = "Show a run that breaks the claim".to_owned();
            offer
                .title
                .extend((claims.len() > 1).then(|| format!(" for `{}`", offer.request.target)));
        }
        offers.push(offer);
    }
    offers
}

/// `processes` have the statement at `span` in their code.
fn of_fault(
    mut processes: Vec<ProcessId>,
    span: Span,
    summary: &ProgramSummary,
    facts: &Facts,
    source: &Source,
) -> Vec<RunOffer> {
    let program = &source.program;
    let may_fault = |process| {
        let mut ids = targets::ids(program);
        ids.find(|&id| program.target(id).kind == TargetKind::Fault(process))
            .is_some_and(|id| facts.tso[id.index()].reach.is_zero != Some(true))
    };
    processes.dedup();
    processes.retain(|&process| may_fault(process));
    of_members(&processes, source, "fault", "faults here", |process| {
        let sites = summary.fault_sites.values();
        let own = sites.filter(|places| places.iter().any(|&(other, _)| other == process));
        (own.count() > 1).then_some(span.start)
    })
}

fn of_hang(wait: Wait, facts: &Facts, source: &Source) -> Vec<RunOffer> {
    let Some(hang) = facts.hangs.iter().find(|hang| hang.waits[0] == wait) else {
        return Vec::new();
    };
    let program = &source.program;
    let mut processes: Vec<ProcessId> = hang.waits.iter().map(|wait| wait.process).collect();
    processes.dedup();
    of_members(&processes, source, HANG, "hangs", |process| {
        // The name alone will not do for a process with other waits, or a label called `hang`.
        let named =
            targets::condition(program, &format!("{}.{HANG}", program.process(process).name));
        let own = hang.waits.iter().copied().filter(|wait| wait.process == process);
        let is_exact = named.and_then(|it| program.hanging_waits(&it)) == Some(own.collect());
        (!is_exact).then_some(source.wait_span(wait).start)
    })
}

/// For each process, a run to its target with this `label`, in which it does the `deed`.
fn of_members(
    processes: &[ProcessId],
    source: &Source,
    label: &str,
    deed: &str,
    place: impl Fn(ProcessId) -> Option<usize>,
) -> Vec<RunOffer> {
    let offer = |&process: &ProcessId| {
        let name = &source.program.process(process).name;
        let title = match processes {
            [_] => format!("Show a run that {deed}"),
            _ => format!("Show a run in which `{name}` {deed}"),
        };
        let target = format!("{name}.{label}");
        RunOffer {
            title,
            request: RunRequest { target, kind: RunKind::Reach, place: place(process) },
        }
    };
    processes.iter().take(MOST_MEMBERS).map(offer).collect()
}

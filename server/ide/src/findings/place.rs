//! Puts problems on a text, with their related places and their fixes.

use std::cell::LazyCell;

use ptso_engine::Site;
use ptso_program::ClaimKind;
use ptso_syntax::{Error, ErrorCode, LineIndex, Span, TextEdit, line_end};
use rustc_hash::FxHashMap;

use super::dead_code::DeadCode;
use super::evidence::Evidence;
use super::facts::Facts;
use super::rules::{Problem, Subject, problems};
use super::summary::ProgramSummary;
use super::{BudgetNames, Code, Finding, Fix, Severity, open, remarks, repairs, runs};
use crate::{Language, Source, fences, targets, wording};

/// The findings, in text order. `facts` must have come from a program equal to that of `source`.
pub fn place(facts: &Facts, source: &Source, budgets: &BudgetNames) -> Vec<Finding> {
    if let Some(error) = facts.refusal.as_ref().and_then(|refusal| refusal.error(source)) {
        return vec![Finding::from(&error)];
    }
    let summary = ProgramSummary::of(&source.program);
    let mut dead_code = DeadCode::new(facts, source);
    let mut findings: Vec<Finding> = merge_members(problems(&summary, facts), source)
        .into_iter()
        .map(|(problem, note)| {
            let traces = runs::offers(&problem, &summary, facts, source);
            let mut finding = locate(problem, facts, source, budgets, &mut dead_code);
            finding.traces = traces;
            finding.notes.extend(note);
            finding
        })
        .chain(remarks::findings(source))
        .filter(|finding| !source.map.is_allowed(finding.code.as_str(), finding.span.start))
        .collect();
    let order = |finding: &Finding| (finding.span.start, finding.severity);
    findings.sort_by_key(order);
    open::gather(&mut findings, facts, source);
    findings.sort_by_key(order);
    findings
}

/// A claim on a family is made for each member. The first that has a problem speaks for the rest,
/// which a note names.
fn merge_members(problems: Vec<Problem>, source: &Source) -> Vec<(Problem, Option<String>)> {
    let mut merged: Vec<(Problem, Vec<String>)> = Vec::new();
    let mut firsts = FxHashMap::default();
    for problem in problems {
        if let Subject::Claim(index) = problem.anchor {
            let first = *firsts
                .entry((source.map.claims[index].span, problem.code))
                .or_insert(merged.len());
            if let Some((speaker, others)) = merged.get_mut(first) {
                let family =
                    targets::family_wide_name(&source.program, source.program.claims[index].target);
                speaker
                    .repair
                    .iter_mut()
                    .flat_map(|it| &mut it.target)
                    .for_each(|name| name.clone_from(&family));
                others.push(format!(
                    "`{}`",
                    source.program.target(source.program.claims[index].target).name
                ));
                continue;
            }
        }
        merged.push((problem, Vec::new()));
    }
    let with_note = |(problem, others): (Problem, Vec<String>)| {
        let state = if problem.code == Code::Undecided { "open" } else { "false" };
        let note = (!others.is_empty())
            .then(|| format!("it is also {state} for {}", wording::list(others)));
        (problem, note)
    };
    merged.into_iter().map(with_note).collect()
}

fn span_of(subject: Subject, source: &Source) -> Span {
    match subject {
        Subject::Target(id) => source.map.target_span(&source.program, id),
        Subject::Statement(site) => source.statement(site).header,
        Subject::Claim(index) => source.map.claims[index].span,
        Subject::Wait(wait) => source.wait_span(wait),
    }
}

fn locate(
    problem: Problem,
    facts: &Facts,
    source: &Source,
    budgets: &BudgetNames,
    dead_code: &mut DeadCode,
) -> Finding {
    let span = span_of(problem.anchor, source);
    let mut finding = Finding::new(problem.code, span, problem.message);
    finding.severity = problem.severity;
    finding.shortfall = problem.shortfall;
    if let Some(shortfall) = problem.shortfall.filter(|it| it.is_incomplete()) {
        finding.message += &format!(": {}", open::reason(shortfall, facts, budgets));
        finding.needs_budget = shortfall.exhausted().is_some();
    }
    if let Some(evidence) = problem.run.as_ref().and_then(|run| facts.evidence.get(run)) {
        add_evidence(&mut finding, evidence, source);
    }
    finding.run = problem.run;
    finding.related.extend(problem.link.map(|(subject, text)| (span_of(subject, source), text)));
    // A litmus test states no claim. Its program has one, that every value stays in range.
    if source.language == Language::Litmus && problem.code == Code::ExpectFailed {
        let message = "a run of this test computes a value outside the supported range";
        let error = Error::new(ErrorCode::Unsupported, span, message);
        return Finding { related: finding.related, ..Finding::from(&error) };
    }
    match (problem.code, problem.severity, problem.anchor) {
        (Code::Unreachable, Severity::Warning, Subject::Target(label)) => {
            finding.faded = dead_code.after(label);
        }
        (Code::UnneededFence, ..) => finding.faded.push(span),
        _ => {}
    }
    if let Some(repair) = problem.repair {
        match facts.repairs.get(&repair.promises) {
            Some(sets) => {
                offer_fences(&mut finding, sets, repair.target.is_some(), source);
                finding.fences.clone_from(sets);
                finding.fixes.extend(repairs::fixes(facts, &repair.promises, source, ""));
                finding.unpriced =
                    repairs::comparison(facts, repair).filter(|_| problem.code != Code::Fault);
            }
            None if problem.code == Code::Fault => {}
            None => {
                (finding.unrepaired, finding.unfenced) = (repair.target.is_none(), repair.target)
            }
        }
    } else if let (Code::ExpectFailed, Subject::Claim(index)) = (problem.code, problem.anchor) {
        // The search for hangs was cut short, so the one for repairs has not begun.
        finding.unrepaired = !matches!(source.program.claims[index].kind, ClaimKind::Compare(..));
    }
    if source.language == Language::Ptso && !problem.claims.is_empty() {
        finding.fixes.push(add_claims(&problem.claims, &source.text));
    }
    finding
}

fn add_evidence(finding: &mut Finding, evidence: &Evidence, source: &Source) {
    let at = |process, pc| source.statement(source.site(process, pc)).header;
    finding
        .related
        .extend(evidence.steps.iter().map(|(process, pc, text)| (at(*process, *pc), text.clone())));
    // The program of a litmus test keeps its negative numbers by wrapping them.
    if let (Some((process, pc, text)), Language::Ptso) = (&evidence.wrap, source.language) {
        finding.related.push((at(*process, *pc), text.clone()));
        finding
            .notes
            .push(format!("a value wraps in this run, which a wider range may avoid ({text})"));
    }
    let (lines, mut stuck) = (LazyCell::new(|| LineIndex::new(&source.text)), Vec::new());
    for (wait, what) in &evidence.stuck {
        let (span, name) = (source.wait_span(*wait), &source.program.process(wait.process).name);
        finding.related.push((span, format!("{name} {what}")));
        stuck.push(format!("`{name}` at line {}", lines.line_of(span.start) + 1));
    }
    if stuck.len() > 1 {
        finding.notes.push(format!("stuck in this run: {}", wording::list(stuck)));
    }
    if !evidence.is_likeliest && !finding.related.is_empty() {
        finding.notes.push(
            "the steps are those of a real run, but perhaps not of the most likely one".to_owned(),
        );
    }
}

/// `is_ruled_out` if the sets are against one target, and not for all claims.
fn offer_fences(finding: &mut Finding, sets: &[Vec<Site>], is_ruled_out: bool, source: &Source) {
    let effect = if is_ruled_out || finding.code == Code::Fault {
        "rule it out"
    } else {
        "make the claims hold"
    };
    match sets.first() {
        // Most faults have nothing to do with memory order, and nobody expects a fence to help.
        None if finding.code == Code::Fault => {}
        None => finding.notes.push("no fence can help".to_owned()),
        Some(best) => {
            finding.notes.push(format!("{} would {effect}", fences::describe(source, best)))
        }
    }
}

fn add_claims(claims: &[String], text: &str) -> Fix {
    let newline = line_end(text);
    let lead = if text.ends_with(['\n', '\r']) { "" } else { newline };
    let title = match claims {
        [claim] => format!("Add `{claim}`"),
        _ => format!("Add `{}` and the same for the other members", claims[0]),
    };
    let edit = TextEdit::insert(text.len(), format!("{lead}{}{newline}", claims.join(newline)));
    Fix { title, edits: vec![edit], preferred: false }
}

//! Puts problems on a text, with their related places and their fixes.

use ptso_program::Condition;
use ptso_syntax::{Error, ErrorCode, TextEdit, line_end};
use rustc_hash::FxHashMap;

use super::dead_code::DeadCode;
use super::facts::Facts;
use super::rules::{Problem, Subject, problems};
use super::summary::ProgramSummary;
use super::{BudgetNames, Code, Finding, Fix, Severity, remarks};
use crate::{Language, Source, fences, targets, wording};

/// More ways to fence than this would crowd a menu; `ptso fence` lists them all.
const MOST_FENCE_FIXES: usize = 3;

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
            let mut finding = locate(problem, facts, source, budgets, &mut dead_code);
            finding.notes.extend(note);
            finding
        })
        .chain(remarks::findings(source))
        .filter(|finding| !source.map.is_allowed(finding.code.as_str(), finding.span.start))
        .collect();
    findings.sort_by_key(|finding| (finding.span.start, finding.severity));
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
            if let Some((_, others)) = merged.get_mut(first) {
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

fn locate(
    problem: Problem,
    facts: &Facts,
    source: &Source,
    budgets: &BudgetNames,
    dead_code: &mut DeadCode,
) -> Finding {
    let (span, target) = match problem.anchor {
        Subject::Target(id) => (source.map.target_span(&source.program, id), Some(id)),
        Subject::Statement(site) => (source.statement(site).header, None),
        Subject::Claim(index) => {
            (source.map.claims[index].span, Some(source.program.claims[index].target))
        }
    };
    let mut finding = Finding::new(problem.code, span, problem.message);
    finding.severity = problem.severity;
    finding.shortfall = problem.shortfall;
    if let Some(shortfall) = problem.shortfall.filter(|it| it.is_incomplete()) {
        finding.message += &format!(": {}", shortfall.explain(budgets));
        finding.needs_budget = shortfall.exhausted().is_some();
    }
    if let Some(evidence) = problem.run.and_then(|run| facts.evidence.get(&run)) {
        finding.related.extend(evidence.steps.iter().map(|(process, pc, text)| {
            (source.statement(source.site(*process, *pc)).header, text.clone())
        }));
        // The program of a litmus test keeps its negative numbers by wrapping them.
        if let (Some((process, pc, text)), Language::Ptso) = (&evidence.wrap, source.language) {
            finding
                .related
                .push((source.statement(source.site(*process, *pc)).header, text.clone()));
            finding
                .notes
                .push(format!("a value wraps in this run, which a wider range may avoid ({text})"));
        }
    }
    // A litmus test states no claim. Its program has one, that every value stays in range.
    if source.language == Language::Litmus && problem.code == Code::ExpectFailed {
        let message = "a run of this test computes a value outside the supported range";
        let error = Error::new(ErrorCode::Unsupported, span, message);
        return Finding { related: finding.related, ..Finding::from(&error) };
    }
    match (problem.code, problem.severity, target) {
        (Code::Unreachable, Severity::Warning, Some(label)) => {
            finding.faded = dead_code.after(label);
        }
        (Code::UnneededFence, ..) => finding.faded.push(span),
        _ => {}
    }
    if let Some(forbidden) = &problem.forbid {
        if !facts.repairs.contains_key(forbidden) {
            finding.unfenced = target.map(|id| match problem.anchor {
                Subject::Claim(_) => source.program.target(id).name.clone(),
                _ if *forbidden == source.program.target(id).condition => {
                    source.program.target(id).name.clone()
                }
                _ => targets::family_wide_name(&source.program, id),
            });
        }
        offer_fences(&mut finding, forbidden, facts, source);
    }
    if source.language == Language::Ptso && !problem.claims.is_empty() {
        finding.fixes.push(add_claims(&problem.claims, &source.text));
    }
    finding
}

fn offer_fences(finding: &mut Finding, forbidden: &Condition, facts: &Facts, source: &Source) {
    let Some(sets) = facts.repairs.get(forbidden) else { return };
    match sets.first() {
        // Most faults have nothing to do with memory order, and nobody expects a fence to help.
        None if finding.code == Code::Fault => {}
        None => finding.notes.push("no fence can help".to_owned()),
        Some(best) => {
            finding.notes.push(format!("{} would rule it out", fences::describe(source, best)));
        }
    }
    finding.fixes.extend(sets.iter().take(MOST_FENCE_FIXES).enumerate().map(|(rank, writes)| {
        Fix {
            title: format!("Insert {}", fences::describe(source, writes)),
            edits: fences::edits(source, writes),
            preferred: rank == 0,
        }
    }));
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

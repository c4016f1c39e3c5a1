//! Puts problems on a text, with their related places and their fixes.

use ptso_engine::{Exhausted, Site};
use ptso_program::{Condition, Pc, TargetId, TargetKind};
use ptso_syntax::{Span, TextEdit, line_end};

use super::facts::Facts;
use super::flow::Flow;
use super::outline::Outline;
use super::rules::{Anchor, Problem, problems};
use super::{Code, Finding, Fix, Severity};
use crate::{Language, Source, fences, targets};

/// More ways to fence than this would crowd a menu; `ptso fence` lists them all.
const MOST_FENCE_FIXES: usize = 3;

/// What the user changes to raise each budget, such as "`--time-limit`".
#[derive(Clone, Copy, Debug)]
pub struct BudgetNames<'a> {
    pub time: &'a str,
    pub memory: &'a str,
}

impl BudgetNames<'_> {
    /// Which budget ran out, and how to raise it.
    pub fn explain(&self, exhausted: Exhausted) -> String {
        match exhausted {
            Exhausted::Time => format!("the time limit ran out; raise it with {}", self.time),
            Exhausted::Memory => format!("the memory limit ran out; raise it with {}", self.memory),
            Exhausted::Cancelled => "the analysis was interrupted".to_owned(),
        }
    }
}

/// The findings, in text order. `facts` must have come from a program equal to that of `source`.
pub fn place(facts: &Facts, source: &Source, budgets: &BudgetNames) -> Vec<Finding> {
    let outline = Outline::of(&source.program);
    let mut findings: Vec<Finding> = problems(&outline, facts)
        .into_iter()
        .map(|problem| locate(problem, facts, source, budgets))
        .filter(|finding| !source.map.is_allowed(finding.code.as_str(), finding.span.start))
        .collect();
    findings.sort_by_key(|finding| (finding.span.start, finding.severity));
    findings
}

fn locate(problem: Problem, facts: &Facts, source: &Source, budgets: &BudgetNames) -> Finding {
    let (span, target) = match problem.anchor {
        Anchor::Target(id) => (source.map.target_span(&source.program, id), Some(id)),
        Anchor::Statement(site) => (source.statement(site).header, None),
        Anchor::Claim(index) => {
            (source.map.claims[index].span, Some(source.program.claims[index].target))
        }
    };
    let mut finding = Finding::new(problem.code, span, problem.message);
    finding.severity = problem.severity;
    if let Some(exhausted) = facts.exhausted.filter(|_| problem.needs_budget) {
        finding.message += &format!(": {}", budgets.explain(exhausted));
        finding.needs_budget = true;
    }
    if let Some(evidence) = problem.run.and_then(|run| facts.evidence.get(&run)) {
        finding.related.extend(evidence.steps.iter().map(|(process, pc, text)| {
            (source.statement(source.site(*process, *pc)).header, text.clone())
        }));
    }
    match (problem.code, problem.severity, target) {
        (Code::Unreachable, Severity::Warning, Some(label)) => {
            finding.faded = dead_code(label, facts, source);
        }
        (Code::UnneededFence, ..) => finding.faded.push(span),
        _ => {}
    }
    if let Some(forbidden) = &problem.forbid {
        if !facts.repairs.contains_key(forbidden) {
            finding.unfenced = target.map(|id| match problem.anchor {
                Anchor::Claim(_) => source.program.target(id).name.clone(),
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

/// The label, and the run of statements from it that no member can get to except through a label
/// that it never reaches. Each labelled statement after it has a finding of its own.
fn dead_code(label: TargetId, facts: &Facts, source: &Source) -> Vec<Span> {
    let Source { program, map, .. } = source;
    let TargetKind::Label(process, first) = program.target(label).kind else { return Vec::new() };
    let id = program.process(process).family;
    let family = map.family(id);
    let live_for = |(member, &process)| {
        let is_dead = |target: TargetId| facts.tso[target.index()].reach.is_zero == Some(true);
        let dead = family.labels.iter().filter(|label| is_dead(label.targets[member]));
        Flow::of(program.process(process)).live(&dead.map(|label| label.pc).collect::<Vec<_>>())
    };
    let live: Vec<Vec<bool>> = family.members.iter().enumerate().map(live_for).collect();
    let later = family.labels.iter().map(|label| label.pc).filter(|&pc| pc > first).min();
    // The last statement is the implied `term`, which has no text to fade.
    let stop = later.map_or(family.statements.len() - 1, Pc::index);
    let dead = (first.index()..stop).take_while(|&pc| live.iter().all(|live| !live[pc]));
    let statements = dead.map(|pc| source.statement(Site { family: id, pc: pc.into() }).header);
    std::iter::once(map.target_span(program, label)).chain(statements).collect()
}

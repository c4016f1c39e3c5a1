//! What `check` says of a program, with the run behind each finding.

use ptso_engine::{Analyser, Exhausted, TraceGoal};
use ptso_program::{Condition, Observation, Program};
use ptso_syntax::Span;

use super::Request;
use super::repairs::Repairs;
use super::survey::Survey;
use crate::findings::{self, Code, Facts, Finding, HangSearch, Mood, Settings, improve};
use crate::requests::hang_chance;
use crate::results::{Truth, written};
use crate::trace::Layout;
use crate::{Budget, Source, targets};

pub struct Review {
    pub tally: Vec<(Mood, String)>,
    /// Each `expect` in the text, in order.
    pub claims: Vec<(Span, Truth)>,
    /// The most severe first.
    pub items: Vec<Item>,
    /// The search for them did not finish.
    pub may_miss_hangs: bool,
    pub exhausted: Option<Exhausted>,
}

pub struct Item {
    pub finding: Finding,
    pub run: Run,
    pub repairs: Repairs,
}

pub enum Run {
    /// No run could show it, as with a label that is unreachable.
    None,
    Found(Box<Layout>),
    /// That of the item with this index.
    Same(usize),
    OutOfBudget,
}

/// The first half of a review, which runs before anything else that a report asks.
pub fn examine(source: &Source, request: &Request, analyser: &Analyser) -> Facts {
    let settings = Settings { threshold: request.threshold, epsilon: None };
    findings::examine_with(analyser, source.language, &settings, &mut |_| {})
}

/// Where a budget cut one of the two short, the page must not call open what the other has settled.
pub fn reconcile(facts: &mut Facts, survey: &mut Survey) {
    for entry in &mut survey.entries {
        let (known, converged) = (&mut facts.tso[entry.target.index()], entry.answer.converged);
        if facts.exhausted.is_some() {
            improve(known, &entry.answer);
        }
        if !converged {
            improve(&mut entry.answer, known);
            // The diagnostics ask for fewer digits than the table does.
            entry.answer.converged = false;
        }
    }
}

impl Review {
    pub fn new(source: &Source, request: &Request, facts: &Facts, analyser: &Analyser) -> Self {
        let budget = Budget::new(analyser.options().clone());
        let mut findings = findings::place(facts, source, &request.budgets);
        findings.sort_by_key(|finding| finding.severity);
        let items = written(source);
        let count = items.iter().map(|(_, claims)| claims.len()).sum();
        let claims = items.iter().map(|(span, claims)| (*span, Truth::of(facts, claims))).collect();
        let proved = facts.proved_claims(&source.program);
        let tally = findings::tally(&findings, count, proved, &facts.hang_search);
        let exhausted = findings.iter().find_map(|finding| finding.shortfall?.exhausted());
        let may_miss_hangs = !matches!(facts.hang_search, HangSearch::Done(_));
        let mut review = Self { tally, claims, items: Vec::new(), may_miss_hangs, exhausted };
        for finding in findings {
            let run = review.run(source, facts, &finding, &analyser.with(budget.share(0.5)));
            review.items.push(Item { finding, run, repairs: Repairs::default() });
        }
        // The runs matter more than the prices, so they have had their time first.
        for item in &mut review.items {
            item.repairs = Repairs::of(&item.finding, &analyser.with(budget.share(0.5)));
        }
        review
    }

    /// Whether some finding shows the run to this condition.
    pub fn shows_run_to(&self, condition: &Condition) -> bool {
        self.item_with(condition, TraceGoal::Reach).is_some()
    }

    /// Whether some finding shows the fences against this condition.
    pub fn shows_fences_against(&self, condition: &Condition) -> bool {
        let item = self.item_with(condition, TraceGoal::Reach);
        item.is_some_and(|index| !self.items[index].finding.fences.is_empty())
    }

    fn item_with(&self, condition: &Condition, goal: TraceGoal) -> Option<usize> {
        self.items.iter().position(|item| {
            matches!(item.run, Run::Found(_))
                && item.finding.run.as_ref().is_some_and(|it| it.0 == *condition && it.1 == goal)
        })
    }

    /// The very run whose steps the finding names, if that was kept.
    fn run(&mut self, source: &Source, facts: &Facts, of: &Finding, analyser: &Analyser) -> Run {
        let Some(wanted @ (condition, goal)) = &of.run else {
            return self.offered_run(source, of, analyser);
        };
        if let Some(index) = self.item_with(condition, *goal) {
            return Run::Same(index);
        }
        let budget = Budget::new(analyser.options().clone());
        let found = match facts.trace(wanted) {
            Some(trace) => Ok(Some(trace.clone())),
            None => analyser.any_trace(condition, *goal),
        };
        match found {
            Ok(Some(trace)) => {
                let name = goal_name(&source.program, of.code, condition);
                let mut layout = Layout::new(source, &trace, &name, *goal);
                if !trace.stuck.is_empty()
                    && let Some(chance) = hang_chance(&analyser.with(budget.rest()), condition)
                {
                    layout.lead_with(&chance);
                }
                Run::Found(Box::new(layout))
            }
            Ok(None) => Run::None,
            Err(exhausted) => {
                self.exhausted = self.exhausted.or(Some(exhausted));
                Run::OutOfBudget
            }
        }
    }

    /// For a finding that names no steps, the first of the runs that an editor offers.
    fn offered_run(&mut self, source: &Source, of: &Finding, analyser: &Analyser) -> Run {
        let subject = of.traces.first().and_then(|offer| offer.request.subject(source));
        let Some(subject) = subject else { return Run::None };
        let found = subject.find(analyser);
        self.exhausted = self.exhausted.or(found.shortage());
        match found.layout(source, &subject.name) {
            Ok(layout) => Run::Found(Box::new(layout)),
            Err(_) if found.shortage().is_some() => Run::OutOfBudget,
            Err(_) => Run::None,
        }
    }
}

/// What the title of a run calls its condition.
fn goal_name(program: &Program, code: Code, condition: &Condition) -> String {
    if let Some(target) = program.targets.iter().find(|target| target.condition == *condition) {
        return target.name.clone();
    }
    let mut members = Vec::new();
    condition.for_each_leaf(&mut |observation| {
        if let Observation::Target(id) = *observation {
            members.push(id);
        }
    });
    match code {
        _ if !members.is_empty() => targets::common_name(program, &members),
        Code::Fault => "this fault".to_owned(),
        _ => "this hang".to_owned(),
    }
}

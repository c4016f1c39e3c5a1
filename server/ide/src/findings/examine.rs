//! Asks the engine what the diagnostics need, the most useful things first.

use std::time::Duration;

use ptso_engine::{Analyser, Analysis, Demand, Exhausted, Options, Probability, Query, Site};
use ptso_program::{Program, Question, TargetId, TargetKind};

use super::evidence::Evidence;
use super::facts::{Facts, Settings, both, improve};
use super::summary::ProgramSummary;
use super::{claims, rules, unneeded_fences};
use crate::requests::{RangeOutcome, check_range};
use crate::{Budget, Language, targets};

/// Enough for the four digits that a message quotes.
const MESSAGE_EPSILON: f64 = 1e-5;
/// Digits, traces and fixes only add to a finding, so they get no more than this or a quarter of
/// the time limit, whichever is longer.
const TIME_FOR_EXTRAS: Duration = Duration::from_secs(10);

/// Establishes all that [`place`](super::place) needs, within one time limit. `progress` gets sound
/// partial results: the answers, then those under SC, then fixes and traces.
pub fn examine(
    program: &Program,
    settings: &Settings,
    options: &Options,
    progress: &mut dyn FnMut(&Facts),
) -> Facts {
    examine_with(&Analyser::of(program, options), Language::Ptso, settings, progress)
}

/// [`examine`] on an analyser that may have seen the program before, with its options. A litmus
/// test whose values leave their range gets no other answer, since none could be trusted.
pub fn examine_with(
    analyser: &Analyser,
    language: Language,
    settings: &Settings,
    progress: &mut dyn FnMut(&Facts),
) -> Facts {
    let (program, options) = (analyser.program(), analyser.options());
    let budget = Budget::new(options.clone());
    let facts = Facts::new(program, settings);
    // If a budget runs out here, the claim in the test's program is reported as undecided.
    if let refusal @ RangeOutcome::Exceeded(_) = check_range(analyser, language) {
        return Facts { refusal: Some(refusal), complete: true, ..facts };
    }
    let summary = ProgramSummary::of(program);
    let mut examination = Examination { analyser, program, summary, settings, facts, progress };
    examination.answer(&budget.share(0.8));
    if let Some(model) = options.model.baseline(program) {
        examination.compare_with_sc(&Options { model, ..budget.share(0.7) });
    }
    examination.locate_faults(&budget.share(0.7));

    let extras = Budget::new(budget.at_most(TIME_FOR_EXTRAS.max(options.time_limit / 4)));
    examination.sharpen(&extras.share(0.4));
    if options.model.buffers_writes() {
        examination.find_repairs(&extras);
    }
    examination.find_evidence(&extras);
    let Examination { summary, mut facts, .. } = examination;
    // The one claim of a litmus test's program is not its author's, and justifies no hint.
    if options.model.buffers_writes() && language == Language::Ptso {
        facts.unneeded_fences = unneeded_fences::find(analyser, &summary, &facts, &extras);
    }
    Facts { complete: true, ..facts }
}

struct Examination<'a> {
    analyser: &'a Analyser,
    program: &'a Program,
    summary: ProgramSummary<'a>,
    settings: &'a Settings,
    facts: Facts,
    progress: &'a mut dyn FnMut(&Facts),
}

impl Examination<'_> {
    fn answer(&mut self, options: &Options) {
        let mut queries: Vec<_> = targets::ids(self.program).map(|id| self.query(id)).collect();
        for claim in &self.program.claims {
            claims::demand(claim.kind, &mut queries[claim.target.index()]);
        }
        self.facts.exhausted = self.ask_about_targets(queries, options);
    }

    /// What the warnings about a target, and the caller, need to know.
    fn query(&self, id: TargetId) -> Query {
        let mut query = self.empty_query(id);
        if let Some(epsilon) = self.settings.epsilon {
            query.reach = Some(Demand::precise(epsilon));
            query.repeat = Some(Demand { verdict: true, ..Demand::default() });
        }
        match self.program.target(id).kind {
            TargetKind::Label(process, pc) if !self.summary.is_claimed(id) => {
                let threshold = Some(self.settings.threshold).filter(|&threshold| threshold > 0.0);
                query.reach.get_or_insert_default().thresholds.extend(threshold);
                if self.summary.closed_loop(process, pc).is_some() {
                    query.repeat.get_or_insert_default();
                }
            }
            TargetKind::Fault(process) if !self.summary.may_fault(process) => {}
            TargetKind::End(_) => {}
            TargetKind::Label(..) | TargetKind::Fault(_) | TargetKind::Named => {
                query.reach.get_or_insert_default();
            }
        }
        query
    }

    fn compare_with_sc(&mut self, options: &Options) {
        // Every SC run is a TSO run.
        let unreachable = |id: TargetId| self.facts.tso[id.index()].reach.is_zero == Some(true);
        let known = targets::ids(self.program).map(|id| {
            if unreachable(id) { self.facts.tso[id.index()].reach } else { Probability::UNKNOWN }
        });
        let known = known.collect();
        let asked: Vec<TargetId> = targets::ids(self.program)
            .filter(|&id| !unreachable(id))
            .filter(|&id| self.settings.epsilon.is_some() || rules::is_compared(&self.summary, id))
            .collect();
        let reach = Some(self.settings.epsilon.map(Demand::precise).unwrap_or_default());
        let queries: Vec<Query> = asked
            .iter()
            .map(|&id| Query { reach: reach.clone(), ..self.empty_query(id) })
            .collect();
        self.facts.sc = Some(known);
        let exhausted = self.ask(&queries, options, |facts, analysis| {
            let sc = facts.sc.get_or_insert_default();
            for (id, answer) in asked.iter().zip(&analysis.answers) {
                sc[id.index()] = both(sc[id.index()], answer.reach);
            }
        });
        self.facts.exhausted = self.facts.exhausted.or(exhausted);
    }

    /// Asks statement by statement only in the families that are proved to fault.
    fn locate_faults(&mut self, options: &Options) {
        let faulty: Vec<_> = (self.program.targets.iter().zip(&self.facts.tso))
            .filter_map(|(target, answer)| match (target.kind, answer.reach.is_zero) {
                (TargetKind::Fault(id), Some(false)) => Some(self.program.process(id).family),
                _ => None,
            })
            .collect();
        let sites = self
            .summary
            .fault_sites
            .keys()
            .filter(|&&site| faulty.iter().any(|&family| self.summary.runs(family, site)));
        let sites: Vec<Site> = sites.copied().collect();
        let reach = Some(Demand::precise(self.epsilon()));
        let queries: Vec<Query> = (sites.iter())
            .map(|&site| Query::reachable(self.summary.faulted_at(site)))
            .map(|query| Query { reach: reach.clone(), ..query })
            .collect();
        let exhausted = self.ask(&queries, options, |facts, analysis| {
            let chances = analysis.answers.iter().map(|answer| answer.reach);
            facts.faults = sites.iter().copied().zip(chances).collect();
        });
        self.facts.exhausted = self.facts.exhausted.or(exhausted);
    }

    /// Gets digits for the numbers that the messages quote.
    fn sharpen(&mut self, options: &Options) {
        let mut queries: Vec<_> =
            targets::ids(self.program).map(|id| self.empty_query(id)).collect();
        let problems = rules::problems(&self.summary, &self.facts);
        for &(id, question) in problems.iter().flat_map(|problem| &problem.quoted) {
            let answer = &self.facts.tso[id.index()];
            let is_sharp = |probability: Probability| {
                probability.is_one.is_some() && probability.interval.is_within(self.epsilon())
            };
            let done = match question {
                Question::Reach => is_sharp(answer.reach),
                Question::Repeat => answer.repeat.is_some_and(is_sharp),
                Question::Cost => answer.reach.is_zero == Some(true),
            };
            if !done {
                *claims::demand_of(question, &mut queries[id.index()]) =
                    Demand::precise(self.epsilon());
            }
        }
        self.ask_about_targets(queries, options);
    }

    fn find_repairs(&mut self, budget: &Budget) {
        let problems = rules::problems(&self.summary, &self.facts);
        for condition in problems.into_iter().filter_map(|problem| problem.forbid) {
            if budget.is_spent() || self.facts.repairs.contains_key(&condition) {
                continue;
            }
            let found = self.analyser.with(budget.share(0.6)).minimal_fences(&condition);
            if found.exhausted.is_none() || !found.sets.is_empty() {
                self.facts.repairs.insert(condition, found.sets);
                (self.progress)(&self.facts);
            }
        }
    }

    fn find_evidence(&mut self, budget: &Budget) {
        let problems = rules::problems(&self.summary, &self.facts);
        for run in problems.into_iter().filter_map(|problem| problem.run) {
            if budget.is_spent() || self.facts.evidence.contains_key(&run) {
                continue;
            }
            if let Ok(Some(found)) = self.analyser.with(budget.share(0.5)).trace(&run.0, run.1) {
                self.facts.evidence.insert(run, Evidence::of(self.program, &found));
                (self.progress)(&self.facts);
            }
        }
    }

    fn epsilon(&self) -> f64 {
        self.settings.epsilon.unwrap_or(MESSAGE_EPSILON)
    }

    fn empty_query(&self, id: TargetId) -> Query {
        let condition = self.program.target(id).condition.clone();
        Query { condition, reach: None, repeat: None, cost: None }
    }

    /// `queries` has one entry for each target; those that ask nothing are left out.
    fn ask_about_targets(&mut self, queries: Vec<Query>, options: &Options) -> Option<Exhausted> {
        let (asked, queries): (Vec<usize>, Vec<Query>) = (queries.into_iter().enumerate())
            .filter(|(_, q)| q.reach.is_some() || q.repeat.is_some() || q.cost.is_some())
            .unzip();
        self.ask(&queries, options, |facts, analysis| {
            facts.states = facts.states.max(analysis.states);
            for (&target, answer) in asked.iter().zip(&analysis.answers) {
                improve(&mut facts.tso[target], answer);
            }
        })
    }

    /// Runs the engine, and records and reports each result as it comes.
    fn ask(
        &mut self,
        queries: &[Query],
        options: &Options,
        record: impl Fn(&mut Facts, &Analysis),
    ) -> Option<Exhausted> {
        if queries.is_empty() {
            return None;
        }
        let mut report = |analysis: &Analysis| {
            record(&mut self.facts, analysis);
            (self.progress)(&self.facts);
        };
        let analysis = self.analyser.with(options.clone()).analyze(queries, &mut report);
        report(&analysis);
        analysis.exhausted
    }
}

//! Asks the engine what the diagnostics need, the most useful things first.

use std::time::{Duration, Instant};

use ptso_engine::{
    Analyser, Analysis, Demand, Exhausted, Options, Probability, Query, Site, Trace, TraceGoal,
};
use ptso_program::{ClaimKind, Condition, Program, Question, TargetId, TargetKind};

use super::evidence::{Evidence, Run};
use super::facts::{Facts, Settings, both, improve};
use super::rules::Repair;
use super::summary::ProgramSummary;
use super::{claims, hangs, repairs, rules, unneeded_fences};
use crate::requests::{RangeOutcome, check_range, hanging_waits};
use crate::{Budget, Language, SizeAdvice, targets};

/// Enough for the four digits that a message quotes.
const MESSAGE_EPSILON: f64 = 1e-5;
/// Digits, traces and fixes only add to a finding, so they get no more than this or a quarter of
/// the time limit, whichever is longer.
const TIME_FOR_EXTRAS: Duration = Duration::from_secs(10);

/// Once a finding has some run, the likeliest is not worth more than this.
const TIME_FOR_LIKELIEST: Duration = Duration::from_secs(4);

type TraceSearch = fn(&Analyser, &Condition, TraceGoal) -> Result<Option<Trace>, Exhausted>;

/// The search for hangs that nobody asked about gets this, or as long again as the rest took.
const TIME_FOR_HANGS: Duration = Duration::from_secs(1);

/// Each fence takes a graph of its own to judge. Past this many states, that only gets so many
/// times as long as the rest took.
const LARGE_PROGRAM: usize = 50_000;
const HINTS_OF_A_LARGE_PROGRAM: u32 = 2;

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
    let started = Instant::now();
    let summary = ProgramSummary::of(program);
    let mut examination =
        Examination { analyser: analyser.clone(), program, summary, settings, facts, progress };
    examination.answer(&budget);
    let search = |analyser: &Analyser| {
        hanging_waits(&analyser.with(budget.at_most(TIME_FOR_HANGS.max(started.elapsed()))))
    };
    // A graph this large would have to make room for the work under SC, and be built again.
    let early_hangs = analyser.holds_much().then(|| search(&examination.analyser));
    if let Some(model) = options.model.baseline(program) {
        examination.compare_with_sc(&Options { model, ..budget.share(0.7) });
    }
    examination.locate_faults(&budget.share(0.7));

    let extras = || Budget::new(budget.at_most(TIME_FOR_EXTRAS.max(options.time_limit / 4)));
    let before_hangs = extras();
    examination.sharpen(&before_hangs.share(0.3));
    let Examination { analyser, facts, .. } = &mut examination;
    let found = early_hangs.unwrap_or_else(|| search(analyser));
    hangs::describe(analyser, found, &extras(), settings.epsilon.unwrap_or(MESSAGE_EPSILON), facts);
    (examination.progress)(&examination.facts);

    let extras = extras();
    if options.model.buffers_writes() {
        examination.find_repairs(&extras);
    }
    examination.find_evidence(&extras);
    let Examination { analyser, summary, mut facts, .. } = examination;
    // The one claim of a litmus test's program is not its author's, and justifies no hint.
    if options.model.buffers_writes() && language == Language::Ptso {
        let has_numbers = program.claims.iter().any(|it| matches!(it.kind, ClaimKind::Compare(..)));
        let hints = match facts.states > LARGE_PROGRAM && !has_numbers {
            true => Budget::new(extras.at_most(started.elapsed() * HINTS_OF_A_LARGE_PROGRAM)),
            false => extras.clone(),
        };
        facts.unneeded_fences = unneeded_fences::find(&analyser, &summary, &facts, &hints);
    }
    if options.model.buffers_writes() && settings.epsilon.is_some() {
        repairs::complete(&analyser, &summary, &mut facts, &extras);
    }
    Facts { complete: true, ..facts }
}

struct Examination<'a> {
    analyser: Analyser,
    program: &'a Program,
    summary: ProgramSummary<'a>,
    settings: &'a Settings,
    facts: Facts,
    progress: &'a mut dyn FnMut(&Facts),
}

impl Examination<'_> {
    /// Claims and faults first, with a run for each that one refutes, and then the labels.
    fn answer(&mut self, budget: &Budget) {
        let ids = || targets::ids(self.program);
        let own: Vec<Query> = ids().map(|id| self.query(id)).collect();
        let with_claims = |mut queries: Vec<Query>| {
            for claim in &self.program.claims {
                claims::demand(claim.kind, &mut queries[claim.target.index()]);
            }
            queries
        };
        let mut first = with_claims(ids().map(|id| self.empty_query(id)).collect());
        for (query, target) in first.iter_mut().zip(&self.program.targets) {
            if matches!(target.kind, TargetKind::Fault(process) if self.summary.may_fault(process))
            {
                query.reach.get_or_insert_default();
            }
        }
        let all = with_claims(own.clone());
        self.analyser =
            self.analyser.expecting(&all.iter().filter(|it| asks(it)).cloned().collect::<Vec<_>>());
        let is_cut_short = self.ask_about_targets(first, &budget.share(0.75)).is_some();
        self.find_witnesses(&Budget::new(budget.share(if is_cut_short { 0.8 } else { 0.4 })));
        self.facts.exhausted =
            self.ask_about_targets(if is_cut_short { all } else { own }, &budget.share(0.8));
        self.facts.size = self.facts.exhausted.and_then(|it| SizeAdvice::after(it, &self.analyser));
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
        for Repair { promises, .. } in problems.into_iter().filter_map(|problem| problem.repair) {
            if repairs::search(&self.analyser, promises, &mut self.facts, budget) {
                (self.progress)(&self.facts);
            }
        }
    }

    /// A run to a target needs no finished graph, so it can be had while time is left.
    fn find_witnesses(&mut self, budget: &Budget) {
        let mut runs = self.runs();
        runs.retain(|(_, goal)| *goal == TraceGoal::Reach);
        let share = if runs.len() == 1 { 1.0 } else { 0.5 };
        for run in runs {
            self.add_evidence(run, budget, share, Analyser::any_trace);
        }
    }

    fn find_evidence(&mut self, budget: &Budget) {
        for run in self
            .runs()
            .into_iter()
            .filter(|run| !self.facts.evidence.contains_key(run))
            .collect::<Vec<_>>()
        {
            self.add_evidence(run, budget, 0.5, Analyser::any_trace);
        }
        let for_likeliest = Budget::new(budget.at_most(TIME_FOR_LIKELIEST));
        for run in self.runs() {
            self.add_evidence(run, &for_likeliest, 0.5, Analyser::trace);
        }
    }

    fn runs(&self) -> Vec<Run> {
        rules::problems(&self.summary, &self.facts)
            .into_iter()
            .filter_map(|problem| problem.run)
            .collect()
    }

    fn add_evidence(&mut self, run: Run, budget: &Budget, share: f64, search: TraceSearch) {
        if budget.is_spent()
            || self.facts.evidence.get(&run).is_some_and(|known| known.is_likeliest)
        {
            return;
        }
        if let Ok(Some(found)) = search(&self.analyser.with(budget.share(share)), &run.0, run.1) {
            self.facts.evidence.insert(run, Evidence::of(self.program, &found));
            (self.progress)(&self.facts);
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
        let (asked, queries): (Vec<usize>, Vec<Query>) =
            (queries.into_iter().enumerate()).filter(|(_, query)| asks(query)).unzip();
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

fn asks(query: &Query) -> bool {
    query.reach.is_some() || query.repeat.is_some() || query.cost.is_some()
}

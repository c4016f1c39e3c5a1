//! The reach probability of any statement, worked out when a hover asks for it.

use ptso_engine::{Analyser, Demand, Exhausted, Probability, Query};
use ptso_program::{Condition, Observation, Op, ProcessId, Question, Timing};
use ptso_syntax::{LineIndex, Span, excerpt};

use super::anchor::targets_at;
use super::hover::{advice, in_words, is_loose, models, out_of_date_caution, sc_value};
use super::{Markup, Results, Standing, View};
use crate::requests::{RangeOutcome, check_range};
use crate::statements::{owner, statements};
use crate::{Budget, Language, Shortfall, Source, targets, wording};

/// Whether each process that has a statement gets to it.
#[derive(Clone, Debug)]
pub struct StatementQuestion {
    /// The step in the text, without its blocks.
    pub span: Span,
    scope: Scope,
    members: Vec<(ProcessId, Condition)>,
}

/// No process is ever at a statement inside an `atomic` block, since the block is one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scope {
    Everywhere,
    /// The statement runs only in such blocks, so the question is about them.
    BlocksAround,
    /// It is in a function that is called both inside and outside them.
    OutsideBlocks,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct StatementAnswer {
    reach: Probability,
    /// `None` if there is no comparison to make.
    sc: Option<Probability>,
    shortfall: Option<Shortfall>,
}

/// Holds no positions, so it serves every text of the program.
#[derive(Clone, Debug)]
pub struct StatementAnswers(pub(super) Vec<(Condition, StatementAnswer)>);

impl StatementQuestion {
    /// `None` outside statements, and on the name of a label, which has answers of its own.
    pub fn at(source: &Source, offset: usize) -> Option<Self> {
        if targets_at(source, offset).is_some() {
            return None;
        }
        let mut resting = statements(source);
        let atomic = in_atomic_blocks(source);
        let spans = resting.keys().copied().chain(atomic.iter().map(|(own, _)| *own));
        let span = spans.filter(|span| span.touches(offset)).min_by_key(|span| span.len())?;
        let mut blocks: Vec<Span> =
            atomic.iter().filter(|it| it.0 == span).map(|it| it.1).collect();
        blocks.sort_unstable();
        blocks.dedup();
        let (scope, mut places) = match resting.remove(&span) {
            Some(own) if blocks.is_empty() => (Scope::Everywhere, own),
            Some(own) => (Scope::OutsideBlocks, own),
            None => {
                let around = blocks.iter().filter_map(|block| resting.remove(block)).flatten();
                (Scope::BlocksAround, around.collect())
            }
        };
        places.sort_by_key(owner);
        let member =
            |own: &[Observation]| Some((owner(&own[0])?, targets::any(own.iter().cloned())));
        let members: Vec<_> =
            places.chunk_by(|a, b| owner(a) == owner(b)).filter_map(member).collect();
        (!members.is_empty()).then_some(Self { span, scope, members })
    }

    /// Names the work on it.
    pub fn title(&self, source: &Source) -> String {
        let (line, column) = LineIndex::new(&source.text).position(self.span.start);
        format!("reach probability at line {line}, column {column}")
    }

    /// Whether there is an answer, however loose, so that asking again would add nothing.
    pub fn is_answered(&self, results: &Results) -> bool {
        results.is_refused() || self.answers(results).is_some()
    }

    /// `None` if it was interrupted, or a litmus test is not proved to stay in its range.
    pub fn ask(
        &self,
        analyser: &Analyser,
        language: Language,
        epsilon: f64,
    ) -> Option<StatementAnswers> {
        let budget = Budget::new(analyser.options().clone());
        if check_range(analyser, language) != RangeOutcome::Exact {
            return None;
        }
        let query = |(_, condition): &(_, Condition)| Query {
            reach: Some(Demand::precise(epsilon)),
            ..Query::reachable(condition.clone())
        };
        let queries: Vec<Query> = self.members.iter().map(query).collect();
        let tso = analyser.with(budget.share(0.7)).analyze(&queries, &mut |_| {});
        let baseline = analyser.options().model.baseline(analyser.program());
        let sc = baseline
            .map(|it| analyser.with(budget.rest()).under(it).analyze(&queries, &mut |_| {}));
        let answer = |(index, query): (usize, Query)| {
            let own = &tso.answers[index];
            let shortfall = Shortfall::of(own, &[Question::Reach], tso.exhausted);
            let sc = sc.as_ref().map(|sc| sc.answers[index].reach);
            (query.condition, StatementAnswer { reach: own.reach, sc, shortfall })
        };
        let answers = queries.into_iter().enumerate().map(answer).collect();
        (!analyser.options().cancel.is_cancelled()).then_some(StatementAnswers(answers))
    }

    /// `is_asked` if [`Self::ask`] is running. `None` if nothing is known, and nothing will be.
    pub fn hover(&self, view: &View, is_asked: bool, markup: Markup) -> Option<String> {
        let quote = markup.name(&excerpt(&view.source.quote_span(self.span)));
        let block = markup.name("atomic");
        let heading = match self.scope {
            Scope::Everywhere => format!("Reach probability of {quote}"),
            Scope::BlocksAround => format!("Reach probability of the {block} block around {quote}"),
            Scope::OutsideBlocks => format!("Reach probability of {quote} outside {block} blocks"),
        };
        let Some(answers) = self.answers(view.results) else {
            let advice = "Hover again in a moment.";
            return is_asked
                .then(|| format!("{heading}: {} {advice}", markup.strong("computing…")));
        };
        let figures = match &answers[..] {
            [only] => {
                let sc = only.sc.map(|sc| format!("\n\n- Under SC: {}", sc_value(&sc)));
                format!("{heading}: {}{}", in_words(&only.reach, markup), sc.unwrap_or_default())
            }
            _ => format!("{heading}\n\n{}", self.table(view.source, &answers, markup)),
        };
        let caution = (view.standing == Standing::OutOfDate).then(|| out_of_date_caution(markup));
        let loose = answers.iter().filter(|answer| is_loose(&answer.reach));
        let advice = loose.filter_map(|answer| answer.shortfall).next().map(|shortfall| {
            let is_unknown = answers.iter().all(|answer| wording::is_unknown(&answer.reach));
            let can_help =
                matches!(shortfall.exhausted(), Some(Exhausted::Time | Exhausted::Memory));
            let remedy = " A label on it gets a lens, which has a larger budget.";
            advice(shortfall, is_unknown) + if can_help { remedy } else { "" }
        });
        let legend = models(answers[0].sc.is_some()).to_owned();
        let blocks = [caution, Some(figures), advice, Some(legend)];
        Some(blocks.into_iter().flatten().collect::<Vec<_>>().join("\n\n"))
    }

    fn table(&self, source: &Source, answers: &[StatementAnswer], markup: Markup) -> String {
        let headings = ["", "TSO"].into_iter().chain(answers[0].sc.map(|_| "SC"));
        let mut rows = vec![headings.map(str::to_owned).collect::<Vec<_>>()];
        for ((process, _), answer) in self.members.iter().zip(answers) {
            let own = [
                source.program.process(*process).name.clone(),
                in_words(&answer.reach, Markup::Plain),
            ];
            rows.push(own.into_iter().chain(answer.sc.as_ref().map(sc_value)).collect());
        }
        markup.table(&rows)
    }

    fn answers(&self, results: &Results) -> Option<Vec<StatementAnswer>> {
        self.members.iter().map(|(_, it)| results.statements.get(it).copied()).collect()
    }
}

/// Each statement that runs inside an `atomic` block, with the step of that block.
fn in_atomic_blocks(source: &Source) -> Vec<(Span, Span)> {
    let mut found = Vec::new();
    for process in &source.program.processes {
        let (map, mut block) = (&source.map, None);
        let texts = &map.family(process.family).statements;
        for (pc, (instruction, text)) in process.code.iter().zip(texts).enumerate() {
            let calls = map.calls(process.family, pc.into());
            if let Some((block, depth)) = block.filter(|_| instruction.timing == Timing::Inside) {
                let calls: Vec<Span> = calls.map(|call| call.span).collect();
                // A bare call has no instruction of its own. The outer calls lie around the block.
                let inner = calls.iter().rev().skip(depth);
                found.extend(inner.chain([&text.header]).map(|&own| (own, block)));
            } else if instruction.op == Op::AtomicBlock {
                block = Some((text.header, calls.count()));
            }
        }
    }
    found
}

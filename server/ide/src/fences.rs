//! Fence sets: where they go in the text, and what they cost.

use ptso_engine::{Analyser, Cost, Demand, Exhausted, Interval, Query, Site, with_fences};
use ptso_formats::litmus;
use ptso_program::{Condition, Program, Question};
use ptso_syntax::{LineIndex, Span, TextEdit, line_around, line_end};

use crate::requests::Prices;
use crate::{Budget, Language, Shortfall, Source, wording};

/// More ways to fence than this would crowd a menu; `ptso fence` lists them all.
pub const MOST_OFFERED: usize = 3;

/// The insertions that put a fence after each of these writes. Nothing else in the text changes.
pub fn edits(source: &Source, writes: &[Site]) -> Vec<TextEdit> {
    let spans = writes.iter().map(|&write| source.statement(write).span);
    match source.language {
        Language::Ptso => spans.map(|span| fence_after(&source.text, span)).collect(),
        Language::Litmus => litmus::fence_edits(&source.text, &spans.collect::<Vec<_>>()),
    }
}

/// The lines on which the writes start, counted from 1, in order and each once.
pub fn lines(source: &Source, writes: &[Site]) -> Vec<usize> {
    let index = LineIndex::new(&source.text);
    let starts = writes.iter().map(|&write| source.statement(write).span.start);
    let mut lines: Vec<usize> = starts.map(|start| index.line_of(start) + 1).collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

/// `a fence after line 8`, `fences after lines 8 and 19`, `no fence`.
pub fn describe(source: &Source, writes: &[Site]) -> String {
    let lines = lines(source, writes);
    match (writes.len(), &lines[..]) {
        (0, _) => "no fence".to_owned(),
        (1, [line]) => format!("a fence after line {line}"),
        (_, [line]) => format!("fences after the writes on line {line}"),
        _ => format!("fences after lines {}", wording::list(&lines)),
    }
}

/// The sets in the order in which to offer them: the cheapest first if prices are known.
pub fn ranked<'a>(sets: &'a [Vec<Site>], prices: Option<&'a Prices>) -> Vec<&'a [Site]> {
    prices.map_or_else(|| sets.iter().map(Vec::as_slice).collect(), |it| it.sets().collect())
}

/// [`describe`], and the price if it is known: ``a fence after line 8 (cost of `p.cs` +45%)``.
pub fn describe_priced(source: &Source, writes: &[Site], prices: Option<&Prices>) -> String {
    let price = prices.and_then(|it| it.of(writes)).map(|price| format!(" ({price})"));
    describe(source, writes) + &price.unwrap_or_default()
}

/// A write that has its line to itself gets the fence on a new line, below any comment beside it.
fn fence_after(text: &str, write: Span) -> TextEdit {
    let before = &text[line_around(text, write.start).start..write.start];
    let line_stop = line_around(text, write.end).end;
    if before.contains(['{', '}', ';']) || !holds_no_code(&text[write.end..line_stop]) {
        return TextEdit::insert(write.end, "; fence");
    }
    let indent = &before[..before.len() - before.trim_start().len()];
    TextEdit::insert(line_stop, format!("{}{indent}fence", line_end(text)))
}

/// Whether the rest of a line is only separators and comments that end on it.
fn holds_no_code(mut rest: &str) -> bool {
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        match rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, after)) => rest = after,
            None => return rest.is_empty() || rest.starts_with("//"),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    pub unfenced: Cost,
    /// Cheapest first. Sets whose costs cannot be told apart keep their order.
    pub sets: Vec<PricedSet>,
    pub exhausted: Option<Exhausted>,
    /// Why a cost is less precise than asked, if one is.
    pub shortfall: Option<Shortfall>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PricedSet {
    pub writes: Vec<Site>,
    pub cost: Cost,
    /// Holds `cost` divided by the unfenced cost, where both are bounded and that one is not 0.
    pub ratio: Option<Interval>,
}

/// Orders fence sets by the expected cost of reaching `goal`.
pub fn rank(
    program: &Program,
    sets: &[Vec<Site>],
    goal: &Condition,
    epsilon: f64,
    budget: &Budget,
) -> Ranking {
    rank_with(&Analyser::of(program, &budget.rest()), sets, goal, epsilon)
}

/// [`rank`] on an analyser that may have seen the program before, with its options.
pub fn rank_with(
    analyser: &Analyser,
    sets: &[Vec<Site>],
    goal: &Condition,
    epsilon: f64,
) -> Ranking {
    let budget = Budget::new(analyser.options().clone());
    let demand = Demand { epsilon: Some(epsilon), ..Demand::default() };
    let query = [Query { condition: goal.clone(), reach: None, repeat: None, cost: Some(demand) }];
    let (mut exhausted, mut shortfall) = (None, None);
    let mut price = |analyser: &Analyser, calls_left: usize| {
        let analysis =
            analyser.with(budget.share(1.0 / calls_left as f64)).analyze(&query, &mut |_| {});
        exhausted = exhausted.or(analysis.exhausted);
        shortfall = shortfall.or(Shortfall::of(
            &analysis.answers[0],
            &[Question::Cost],
            analysis.exhausted,
        ));
        analysis.answers[0].cost.unwrap_or(Cost::Between(Interval { lo: 0.0, hi: f64::INFINITY }))
    };
    let unfenced = price(analyser, sets.len() + 1);
    let mut ranked: Vec<PricedSet> = Vec::new();
    for (index, writes) in sets.iter().enumerate() {
        let cost =
            price(&analyser.variant(with_fences(analyser.program(), writes)), sets.len() - index);
        let place = ranked.iter().position(|other| is_cheaper(cost, other.cost));
        let set = PricedSet { writes: writes.clone(), cost, ratio: ratio(cost, unfenced) };
        ranked.insert(place.unwrap_or(ranked.len()), set);
    }
    Ranking { unfenced, sets: ranked, exhausted, shortfall }
}

fn is_cheaper(cost: Cost, other: Cost) -> bool {
    match (cost, other) {
        (Cost::Between(cost), Cost::Between(other)) => cost.hi < other.lo,
        (Cost::Between(_), Cost::Unreachable) => true,
        (Cost::Unreachable, _) => false,
    }
}

fn ratio(cost: Cost, base: Cost) -> Option<Interval> {
    let (Cost::Between(cost), Cost::Between(base)) = (cost, base) else { return None };
    Some(cost.over(base)).filter(|ratio| ratio.hi.is_finite() && base.hi.is_finite())
}

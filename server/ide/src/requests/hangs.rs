//! Which waits can hang, and whether fences change that.

use ptso_engine::{Analyser, Demand, Exhausted, Probability, Query, Site, with_fences};
use ptso_program::{Condition, Wait};

use crate::Budget;

/// Enough for the four digits that a heading quotes.
const HEADING_EPSILON: f64 = 1e-5;

/// Every wait that can hang, in order.
pub fn hanging_waits(analyser: &Analyser) -> Result<Vec<Wait>, Exhausted> {
    let budget = Budget::new(analyser.options().clone());
    let reachable = |conditions: Vec<Condition>| {
        let queries: Vec<Query> = conditions.into_iter().map(Query::reachable).collect();
        let analysis = analyser.with(budget.rest()).analyze(&queries, &mut |_| {});
        let known =
            analysis.answers.iter().map(|answer| answer.reach.is_zero.map(|is_zero| !is_zero));
        known.collect::<Option<Vec<bool>>>().ok_or(analysis.exhausted.unwrap_or(Exhausted::Time))
    };
    let waits: Vec<Wait> = analyser.program().waits().collect();
    if waits.is_empty() || reachable(vec![Wait::any(waits.iter().copied())])? == [false] {
        return Ok(Vec::new());
    }
    let hangs = reachable(waits.iter().map(|&wait| Wait::any([wait])).collect())?;
    Ok(waits.into_iter().zip(hangs).filter_map(|(wait, hangs)| hangs.then_some(wait)).collect())
}

/// The waits that are proved never to hang.
pub fn safe_waits(analyser: &Analyser) -> Result<Vec<Wait>, Exhausted> {
    let hanging = hanging_waits(analyser)?;
    Ok(analyser.program().waits().filter(|wait| !hanging.contains(wait)).collect())
}

/// For each set of fences, whether it lets a wait hang that could not before. `None` if that is
/// not settled.
pub fn brings_hang(analyser: &Analyser, sets: &[Vec<Site>]) -> Vec<Option<bool>> {
    let (program, budget) = (analyser.program(), Budget::new(analyser.options().clone()));
    let mut safe = None;
    let mut judge = |writes: &[Site], share: f64| {
        let fenced = analyser.with(budget.share(share)).variant(with_fences(program, writes));
        let hanging = hanging_waits(&fenced).ok()?;
        if hanging.is_empty() {
            return Some(false);
        }
        let safe = safe
            .get_or_insert_with(|| safe_waits(&analyser.with(budget.share(0.5))).ok())
            .as_ref()?;
        Some(hanging.iter().any(|wait| safe.contains(wait)))
    };
    sets.iter()
        .enumerate()
        .map(|(done, writes)| judge(writes, 1.0 / (sets.len() - done) as f64))
        .collect()
}

/// The chance that heads the trace of a hang. `None` for any other condition.
pub fn hang_chance(analyser: &Analyser, condition: &Condition) -> Option<Probability> {
    analyser.program().hanging_waits(condition)?;
    let query = Query {
        reach: Some(Demand::precise(HEADING_EPSILON)),
        ..Query::reachable(condition.clone())
    };
    Some(analyser.analyze(&[query], &mut |_| {}).answers[0].reach)
}

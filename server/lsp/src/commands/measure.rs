//! `ptso.reach` and `ptso.cost`.

use ptso_engine::{Analysis, Exhausted};
use ptso_ide::requests::split_for_sampling;
use ptso_ide::results::{Measure, Results, lens_title, lens_value};
use ptso_ide::{Source, targets};
use serde_json::Value;

use super::Order;
use crate::analyses;
use crate::jobs::Job;

/// Gives the lens's new title.
pub async fn run(order: &Order<'_>, job: &Job, measure: Measure) -> Option<Value> {
    let Order { session, analysed, targets, .. } = order;
    if targets.is_empty() {
        return of_unclaimed_hang(order, job, measure).await;
    }
    let (program, record) = (&analysed.source.program, &analysed.record);
    let epsilon = session.settings().precision;
    let add = |analysis: &Analysis| {
        session.learn(record, |results| results.add_answers(measure, targets, analysis));
        lens_value(program, &record.state().results, measure, targets)
    };
    let show = |mut partial: Analysis| {
        // If the work goes no further than this, it was stopped.
        partial.exhausted = Some(Exhausted::Cancelled);
        job.report(add(&partial), partial.states);
    };
    let queries: Vec<_> = targets.iter().map(|&id| measure.query(program, id, epsilon)).collect();
    let (proving, sampling) = split_for_sampling(order.options(job));
    let options = if measure == Measure::Reach { proving } else { order.options(job) };
    let work = session
        .on_analyser(analysed, options, move |analyser, report| analyser.analyze(&queries, report));
    let analysis = job.run(work, show).await?;
    session.remember_lens(&order.key, measure, &order.name, add(&analysis));
    if measure == Measure::Reach {
        let mut wide = record.state().results.wide_targets(program);
        wide.retain(|id| targets.contains(id));
        analyses::estimate(session, job, analysed, wide, sampling).await;
    }

    session.document(&order.key).filter(|document| document.is_about(record))?;
    let title = lens_title(program, &record.state().results, measure, targets);
    let supports = session.editor.supports();
    if !supports.lens_refresh && !supports.status {
        order.tell(format!("{}, {title}", order.name));
    }
    Some(title.into())
}

/// It has no lens, and no place among the results that are kept.
async fn of_unclaimed_hang(order: &Order<'_>, job: &Job, measure: Measure) -> Option<Value> {
    let mut source = Source::clone(&order.analysed.source);
    source.add_hangs(&order.name);
    let (program, epsilon) = (&source.program, order.session.settings().precision);
    let targets = targets::select(program, &order.name);
    let queries: Vec<_> = targets.iter().map(|&id| measure.query(program, id, epsilon)).collect();
    let analysis =
        order.compute(job, move |analyser| analyser.analyze(&queries, &mut |_| {})).await?;
    let mut results = Results::new(program);
    results.add_answers(measure, &targets, &analysis);
    let title = lens_title(program, &results, measure, &targets);
    order.tell(format!("{}, {title}", order.name));
    Some(title.into())
}

//! The examination that follows each edit, and the sampling that follows loose bounds.

use std::sync::Arc;

use ptso_engine::Options;
use ptso_ide::findings::{self, Facts, examine_with};
use ptso_ide::requests::split_for_sampling;
use ptso_ide::results::Results;
use ptso_program::TargetId;

use crate::document::{Analysed, Document};
use crate::jobs::{Job, Kind, Task};
use crate::record::Examined;
use crate::session::Session;
use crate::uri::{DocumentKey, file_name};

/// Starts the background analysis, unless it is running or its outcome is known.
pub fn ensure(session: &Arc<Session>, document: &Document) {
    let Some(current) = document.current.clone() else { return };
    let settings = session.settings();
    let jobs = session.jobs.on(&DocumentKey::of(&document.uri));
    if current.record.state().examined == Some(Examined::with(&settings))
        || jobs.iter().any(|(_, task)| task.kind == Kind::Background)
    {
        return;
    }
    let title = format!("analysis of {}", file_name(&document.uri));
    let task = Task { uri: document.uri.clone(), kind: Kind::Background, title, target: None };
    let (job, session) = (session.jobs.start(task), Arc::clone(session));
    tokio::spawn(async move { run(&session, &job, &current, false).await });
}

pub async fn run(session: &Session, job: &Job, analysed: &Analysed, has_full_budget: bool) {
    let settings = session.settings();
    let (proving, sampling) = split_for_sampling(if has_full_budget {
        settings.full_options(job.cancel_flag())
    } else {
        settings.background_options(job.cancel_flag())
    });
    let record = &analysed.record;
    let add = |mut facts: Facts| {
        // What a stopped examination has proved still holds, but it has not had its say.
        facts.complete &= !job.is_cancelled();
        if facts.complete {
            record
                .update(|state| (state.examined, state.had_full_budget) = (None, has_full_budget));
        }
        session.learn(record, |results| results.add_facts(facts));
    };
    let wanted =
        findings::Settings { threshold: settings.threshold, epsilon: Some(settings.precision) };
    let language = analysed.source.language;
    let work = session.on_analyser(analysed, proving, move |analyser, report| {
        examine_with(analyser, language, &wanted, report)
    });
    if let Some(facts) = job.run(work, &add).await {
        add(facts);
        let wide = record.state().results.wide_targets(&analysed.source.program);
        estimate(session, job, analysed, wide, sampling).await;
    }
    // Even after a panic: the same program would only panic again.
    if !job.is_cancelled() {
        record.update(|state| state.examined = Some(Examined::with(&settings)));
    }
}

pub async fn estimate(
    session: &Session,
    job: &Job,
    analysed: &Analysed,
    targets: Vec<TargetId>,
    options: Options,
) {
    if targets.is_empty() {
        return;
    }
    let source = Arc::clone(&analysed.source);
    let sample = move || (Results::sample(&source.program, &targets, &options), targets);
    if let Some((simulation, targets)) = job.compute(sample).await {
        session.learn(&analysed.record, |results| results.add_estimates(&targets, &simulation));
    }
}

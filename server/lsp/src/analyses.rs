//! The examination that follows each edit, and the sampling that follows loose bounds.

use std::sync::Arc;

use ptso_engine::Options;
use ptso_ide::findings::{self, Facts, examine_with};
use ptso_ide::requests::split_for_sampling;
use ptso_ide::results::{Digest, Results};
use ptso_program::TargetId;

use crate::document::{Analysed, Document};
use crate::follow_ups;
use crate::jobs::{Job, Kind, Task};
use crate::record::Examined;
use crate::session::Session;
use crate::uri::{DocumentKey, file_name};

/// Starts the background analysis and what follows it, unless that is running or done.
pub fn ensure(session: &Arc<Session>, document: &Document) {
    let Some(current) = document.current.clone() else { return };
    let key = DocumentKey::of(&document.uri);
    let is_examined = current.record.state().examined == Some(Examined::with(&session.settings()));
    if session.jobs.on(&key).iter().any(|(_, task)| task.kind == Kind::Background)
        || is_examined && follow_ups::next(session, document).is_none()
    {
        return;
    }
    let title = format!("analysis of {}", file_name(&document.uri));
    let task = Task { uri: document.uri.clone(), kind: Kind::Background, title, target: None };
    let (job, session) = (session.jobs.start(task), Arc::clone(session));
    tokio::spawn(async move {
        if !is_examined {
            run(&session, &job, &current, Effort::Background).await;
        }
        follow_ups::run(&session, job, &key).await;
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Background,
    /// The full budget, but with a core left for the editor, since nobody has asked.
    Unasked,
    Full,
}

pub fn full_title(document: &Document) -> String {
    format!("full analysis of {}", file_name(&document.uri))
}

pub async fn run(session: &Session, job: &Job, analysed: &Analysed, effort: Effort) {
    let (settings, record) = (session.settings(), &analysed.record);
    let full = settings.full_options(job.cancel_flag());
    let (proving, sampling) = split_for_sampling(match effort {
        Effort::Background => settings.background_options(job.cancel_flag()),
        Effort::Unasked => Options { threads: full.threads.saturating_sub(1).max(1), ..full },
        Effort::Full => full,
    });
    let has_full_budget = effort != Effort::Background;
    record.update(|state| state.tried_full_budget = has_full_budget.then_some(settings.full));
    let add = |mut facts: Facts| {
        // What a stopped examination has proved still holds, but it has not had its say.
        facts.complete &= !job.is_cancelled();
        if facts.complete {
            record
                .update(|state| (state.examined, state.had_full_budget) = (None, has_full_budget));
        }
        let states = facts.states;
        session.learn(record, |results| results.add_facts(facts));
        if has_full_budget {
            let claims = Digest::of(Some((&analysed.source, &record.state().results)), &[]).text;
            job.report(Some(claims).filter(|it| !it.is_empty()), states);
        }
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

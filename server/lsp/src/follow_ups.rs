//! What follows the background analysis unasked: lenses and pages are brought up to date where that
//! is cheap, and a claim that is still open gets the full budget.

use std::sync::Arc;
use std::time::Duration;

use ptso_ide::results::{Measure, has_open_claim, lens_value};
use ptso_ide::{Budget, targets};
use tokio::time::sleep;

use crate::analyses::{self, Effort};
use crate::document::{Analysed, Document};
use crate::jobs::{Job, Kind, Task};
use crate::session::Session;
use crate::uri::DocumentKey;

/// After this long without an edit, the user has stopped typing.
const TYPING_PAUSE: Duration = Duration::from_millis(750);

pub enum FollowUp {
    /// The cost lenses of these targets were run for another program. The reach lenses need
    /// nothing, since the background analysis answers them.
    Lenses(Vec<String>),
    Page(Kind),
    FullAnalysis,
}

/// The first thing left to do for a text that compiles.
pub fn next(session: &Session, document: &Document) -> Option<FollowUp> {
    let current = document.current.as_ref()?;
    let (state, settings) = (current.record.state(), session.settings());
    let key = DocumentKey::of(&document.uri);
    let is_stale = |name: &String| {
        let ids = targets::select(&current.source.program, name);
        !state.renewed_lenses.contains(name)
            && ids.iter().any(|&id| !state.results.was_asked(Measure::Cost, id))
    };
    let asked = document.last_lens_values.keys().filter(|(measure, _)| *measure == Measure::Cost);
    let lenses: Vec<String> = asked.map(|(_, name)| name.clone()).filter(is_stale).collect();
    let goes_on = || {
        settings.goes_on
            && settings.full.exceeds(settings.background)
            && state.tried_full_budget != Some(settings.full)
            && has_open_claim(&current.source, &state.results)
            && session.jobs.on(&key).iter().all(|(_, task)| task.kind != Kind::Check)
    };
    if state.results.is_refused() {
        None
    } else if !lenses.is_empty() {
        Some(FollowUp::Lenses(lenses))
    } else if let Some(kind) = session.pages.stale(&key, current) {
        Some(FollowUp::Page(kind))
    } else {
        goes_on().then_some(FollowUp::FullAnalysis)
    }
}

/// Runs as part of the background job, so a client sees no idle moment in between.
pub async fn run(session: &Session, job: Job, key: &DocumentKey) {
    while !job.is_cancelled()
        && let Some(document) = session.document(key)
        && let Some((follow_up, current)) = next(session, &document).zip(document.current.clone())
    {
        let rest_of_pause = TYPING_PAUSE.saturating_sub(document.touched.elapsed());
        match follow_up {
            FollowUp::Lenses(names) => renew_lenses(session, &job, key, &current, names).await,
            _ if !rest_of_pause.is_zero() => drop(job.unless_stopped(sleep(rest_of_pause)).await),
            FollowUp::Page(kind) => session.pages.renew(session, &job, &document, kind).await,
            FollowUp::FullAnalysis => return go_on(session, job, &document, &current).await,
        }
    }
}

/// All of them share one background budget. One that does not fit stays marked as out of date.
async fn renew_lenses(
    session: &Session,
    job: &Job,
    key: &DocumentKey,
    analysed: &Analysed,
    names: Vec<String>,
) {
    let (settings, record) = (session.settings(), &analysed.record);
    let budget = Budget::new(settings.background_options(job.cancel_flag()));
    let (program, measure) = (&analysed.source.program, Measure::Cost);
    for (done, name) in names.iter().enumerate() {
        let ids = targets::select(program, name);
        let queries: Vec<_> =
            ids.iter().map(|&id| measure.query(program, id, settings.precision)).collect();
        let options = budget.share(1.0 / (names.len() - done) as f64);
        let work =
            session.on_analyser(analysed, options, move |it, _| it.analyze(&queries, &mut |_| {}));
        let analysis = job.run(work, |()| ()).await;
        if job.is_cancelled() {
            return;
        }
        record.update(|state| state.renewed_lenses.extend([name.clone()]));
        if let Some(analysis) = analysis.filter(|analysis| analysis.exhausted.is_none()) {
            session.learn(record, |results| results.add_answers(measure, &ids, &analysis));
            let value = lens_value(program, &record.state().results, measure, &ids);
            session.remember_lens(key, measure, name, value);
        }
    }
}

async fn go_on(session: &Session, background: Job, document: &Document, analysed: &Arc<Analysed>) {
    let (uri, title) = (document.uri.clone(), analyses::full_title(document));
    let job = session.jobs.start_unasked(Task { uri, kind: Kind::Check, title, target: None });
    drop(background);
    analyses::run(session, &job, analysed, Effort::Unasked).await;
    // One that the user has stopped stays stopped. One that an edit has stopped is due after an undo.
    let latest = session.document(&DocumentKey::of(&document.uri));
    if job.is_cancelled()
        && !latest.is_some_and(|it| it.is_about(&analysed.record) && session.settings().goes_on)
    {
        analysed.record.update(|state| state.tried_full_budget = None);
    }
}

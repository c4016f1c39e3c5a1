//! `ptso.trace` and `ptso.report`.

use super::Order;
use crate::analyses;
use crate::jobs::{Job, Kind};
use crate::pages::Topic;
use crate::uri::file_name;

pub async fn run(order: &Order<'_>, job: Job, topic: Topic) {
    let (session, uri) = (order.session, &order.task.uri);
    let work = topic.work(&order.analysed, file_name(uri), session.settings());
    let Some(content) = order.compute(&job, work).await else { return };
    let Some((_, latest)) = order.once_compiled(&job).await else { return };
    drop(job);
    let content = content.moved_to(&latest).unwrap_or(content);
    if let Some(exhausted) = content.shortage() {
        order.tell_shortage(exhausted);
        if content.kind() == Kind::Trace {
            return;
        }
    } else if let Some(reason) = content.lack_of_run() {
        return order.tell(reason);
    }
    session.pages.open(session, uri, content).await;
    // The text may have changed while the page was being made or shown.
    if let Some(document) = session.document(&order.key)
        && document.current.as_ref().is_some_and(|it| session.pages.stale(&order.key, it).is_some())
    {
        analyses::ensure(session, &document);
    }
}

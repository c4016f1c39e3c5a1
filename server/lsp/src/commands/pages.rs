//! `ptso.trace` and `ptso.report`.

use std::sync::Arc;

use ptso_ide::Budget;
use ptso_ide::report::{self, Request, trace_page};
use ptso_ide::requests::{TraceOutcome, find_trace, hang_chance};
use ptso_ide::trace::Layout;

use super::Order;
use crate::jobs::Job;
use crate::settings::FULL_BUDGET;
use crate::uri::file_name;
use crate::viewer::{Format, ShowHtml};

pub async fn trace(order: &Order<'_>, job: Job) {
    let (Some(condition), miss, name) = (order.condition.clone(), order.miss, &order.name) else {
        return;
    };
    let search = order.compute(&job, move |analyser| {
        let budget = Budget::new(analyser.options().clone());
        let outcome = find_trace(analyser, &condition, miss);
        let is_hang = outcome.best_run().is_some_and(|run| !run.stuck.is_empty());
        (outcome, is_hang.then(|| hang_chance(&analyser.with(budget.rest()), &condition)).flatten())
    });
    let Some((outcome, chance)) = search.await else { return };
    drop(job);
    let (goal, trace) = match &outcome {
        TraceOutcome::Found(goal, trace) | TraceOutcome::Witness(goal, trace, _) => (*goal, trace),
        TraceOutcome::Incomplete(_, exhausted) => return order.tell_shortage(*exhausted),
        TraceOutcome::Unreachable | TraceOutcome::NeverLost => {
            return order.tell(outcome.sentences(name).join(" "));
        }
    };
    let Some((_, analysed)) = order.latest() else { return };
    let mut layout = Layout::new(&analysed.source, trace, name, goal);
    chance.iter().for_each(|chance| layout.lead_with(chance));
    if order.session.editor.supports().html {
        show(order, Format::Html, trace_page(&file_name(&order.task.uri), &layout)).await;
    } else {
        show(order, Format::Text, layout.text()).await;
    }
}

pub async fn report(order: &Order<'_>, job: Job) {
    let source = Arc::clone(&order.analysed.source);
    let (title, settings) = (file_name(&order.task.uri), order.session.settings());
    let work = order.compute(&job, move |analyser| {
        let (epsilon, threshold) = (settings.precision, settings.threshold);
        let request = Request { title: &title, epsilon, threshold, budgets: FULL_BUDGET };
        report::report(analyser, &source, &request)
    });
    let page = work.await;
    if let Some(page) = page {
        drop(job);
        if let Some(exhausted) = page.exhausted {
            order.tell_shortage(exhausted);
        }
        show(order, Format::Html, page.html).await;
    }
}

async fn show(order: &Order<'_>, format: Format, contents: String) {
    let (editor, task) = (&order.session.editor, &order.task);
    let title = order.heading();
    if editor.supports().html {
        let page = ShowHtml { uri: task.uri.clone(), kind: task.kind, title, html: contents };
        editor.outbox.notify::<ShowHtml>(page);
    } else {
        order.session.viewer.open(editor, &title, format, &contents).await;
    }
}

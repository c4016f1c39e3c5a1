//! The server's commands: work that the user asks for, with the full budget.

mod argument;
mod fence;
mod measure;
mod pages;

use std::sync::Arc;

use ptso_engine::{Analyser, Exhausted, Options};
use ptso_ide::requests::RunRequest;
use ptso_ide::results::Measure;
use ptso_ide::{targets, wording};
use ptso_program::{Condition, HANG, TargetId};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Command, ExecuteCommandParams, MessageType};

pub use self::argument::Argument;
use crate::analyses::{self, Effort};
use crate::document::{Analysed, Document};
use crate::jobs::{Job, JobId, Kind, Task};
use crate::pages::{Topic, report_title};
use crate::session::Session;
use crate::settings::FULL_BUDGET;
use crate::uri::{DocumentKey, file_name};

const CANCEL: &str = "ptso.cancel";
const KINDS: [(&str, Kind); 6] = [
    ("ptso.reach", Kind::Reach),
    ("ptso.cost", Kind::Cost),
    ("ptso.trace", Kind::Trace),
    ("ptso.report", Kind::Report),
    ("ptso.fence", Kind::Fence),
    ("ptso.check", Kind::Check),
];

#[derive(Serialize)]
struct CancelArgument {
    id: JobId,
}

pub fn names() -> Vec<String> {
    KINDS.iter().map(|(name, _)| *name).chain([CANCEL]).map(String::from).collect()
}

pub fn command(title: String, kind: Kind, argument: &Argument) -> Command {
    let name = KINDS.iter().find(|(_, other)| *other == kind).map_or("", |(name, _)| name);
    Command::new(title, name.to_owned(), sole_argument(argument))
}

pub fn cancel_command(title: String, id: JobId) -> Command {
    Command::new(title, CANCEL.to_owned(), sole_argument(CancelArgument { id }))
}

fn sole_argument(argument: impl Serialize) -> Option<Vec<Value>> {
    Some(vec![serde_json::to_value(argument).ok()?])
}

pub async fn execute(
    session: &Arc<Session>,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let argument = params.arguments.into_iter().next().unwrap_or_default();
    if params.command == CANCEL {
        match Option::deserialize(&argument["id"]).map_err(refusal)? {
            Some(id) => session.jobs.cancel(id),
            None => session.jobs.cancel_all(),
        }
        return Ok(None);
    }
    let kind = KINDS.iter().find(|(name, _)| *name == params.command).map(|&(_, kind)| kind);
    let kind = kind.ok_or_else(|| refusal(format!("there is no command {}", params.command)))?;
    let order = Order::new(session, kind, serde_json::from_value(argument).map_err(refusal)?)?;

    // A second click on a running lens waits for the first.
    let is_same = |task: &Task| task.kind == kind && task.title == order.task.title;
    if let Some((id, _)) = session.jobs.on(&order.key).iter().find(|(_, task)| is_same(task)) {
        session.jobs.ended(*id).await;
        return Ok(None);
    }
    let job = session.jobs.start(order.task.clone());
    match kind {
        Kind::Reach => return Ok(measure::run(&order, &job, Measure::Reach).await),
        Kind::Cost => return Ok(measure::run(&order, &job, Measure::Cost).await),
        Kind::Trace | Kind::Report => pages::run(&order, job, order.topic.clone()).await,
        Kind::Fence => fence::run(&order, job).await,
        Kind::Check | Kind::Background | Kind::Hover => {
            session.editor.refresh_hints();
            analyses::run(session, &job, &order.analysed, Effort::Full).await;
        }
    }
    Ok(None)
}

/// A job's title as the start of a sentence. It begins with an English word.
pub fn heading(mut title: String) -> String {
    title[..1].make_ascii_uppercase();
    title
}

fn refusal(reason: impl ToString) -> Error {
    Error::invalid_params(reason.to_string())
}

/// A command whose argument makes sense.
struct Order<'a> {
    session: &'a Arc<Session>,
    key: DocumentKey,
    task: Task,
    analysed: Arc<Analysed>,
    name: String,
    /// Empty for a hang that no claim names.
    targets: Vec<TargetId>,
    /// `None` without a name.
    condition: Option<Condition>,
    /// What its page is about, if it opens one.
    topic: Topic,
    /// The user is to pick among several sets of fences.
    offers_choice: bool,
}

impl<'a> Order<'a> {
    fn new(session: &'a Arc<Session>, kind: Kind, argument: Argument) -> Result<Self> {
        let (key, file) = (DocumentKey::of(&argument.uri), file_name(&argument.uri));
        let document =
            session.document(&key).ok_or_else(|| refusal(format!("{file} is not open")))?;
        let is_broken = || refusal(format!("{file} has errors; correct them first"));
        let current = document.current.clone().filter(|it| !it.state.results.is_refused());
        let analysed = current.ok_or_else(is_broken)?;
        let name = argument.target.clone().unwrap_or_default();
        let targets = targets::select(&analysed.source.program, &name);
        let mut condition = targets::condition(&analysed.source.program, &name);
        let mut topic = Topic::Report;
        let subject = |request: &RunRequest| {
            let name = wording::printable(&name);
            let is_elsewhere = || refusal(format!("`{name}` is no fault or hang at that position"));
            request.subject(&analysed.source).ok_or_else(is_elsewhere)
        };
        let title = match kind {
            Kind::Report => report_title(&file),
            Kind::Check | Kind::Background | Kind::Hover => analyses::full_title(&document),
            Kind::Fence if !session.editor.supports().apply_edit => {
                return Err(refusal("the client does not support workspace/applyEdit"));
            }
            Kind::Fence if name.is_empty() => format!("fences for the claims of {file}"),
            _ if name.is_empty() => return Err(refusal("missing field `target`")),
            _ if condition.is_none() => {
                let name = wording::printable(&name);
                return Err(refusal(format!("{file} has no label or target `{name}`")));
            }
            Kind::Reach => format!("{} of {name}", Measure::Reach.name()),
            Kind::Cost => format!("{} of {name}", Measure::Cost.name()),
            Kind::Trace if targets.len() > 1 && !name.ends_with(&format!(".{HANG}")) => {
                return Err(refusal(format!("a trace needs one member of `{name}`")));
            }
            Kind::Trace => {
                let request = argument.run(&document)?;
                let subject = subject(&request)?;
                let title = subject.title();
                topic = Topic::Run(request, subject);
                title
            }
            Kind::Fence => {
                let subject = subject(&argument.run(&document)?)?;
                condition = Some(subject.condition);
                format!("fences against {}", subject.name)
            }
        };
        let task = Task { uri: document.uri.clone(), kind, title, target: Some(name.clone()) };
        let offers_choice = argument.choose && session.editor.supports().questions;
        Ok(Self { session, key, task, analysed, name, targets, condition, topic, offers_choice })
    }

    fn options(&self, job: &Job) -> Options {
        self.session.settings().full_options(job.cancel_flag())
    }

    /// Runs `work` with the full budget. `None` if the job was stopped.
    async fn compute<Found: Send + 'static>(
        &self,
        job: &Job,
        work: impl FnOnce(&Analyser) -> Found + Send + 'static,
    ) -> Option<Found> {
        let work = self.session.on_analyser(&self.analysed, self.options(job), |it, _| work(it));
        job.run(work, |()| ()).await.filter(|_| !job.is_cancelled())
    }

    /// The document as it is now, whose comments and spacing may have changed, unless more has.
    fn latest(&self) -> Option<(Arc<Document>, Arc<Analysed>)> {
        let document = self.session.document(&self.key)?;
        let analysed = Arc::clone(document.current_for(&self.analysed.record)?);
        Some((document, analysed))
    }

    /// The same, after waiting for a text that is half typed to compile again.
    async fn once_compiled(&self, job: &Job) -> Option<(Arc<Document>, Arc<Analysed>)> {
        self.session.once_compiled(job, &self.key, &self.analysed.record).await
    }

    fn heading(&self) -> String {
        heading(self.task.title.clone())
    }

    fn tell(&self, message: String) {
        self.session.editor.outbox.show(MessageType::INFO, message);
    }

    fn tell_shortage(&self, exhausted: Exhausted) {
        let state = self.analysed.record.state();
        let reason = state.results.facts().explain(exhausted, &FULL_BUDGET);
        let message = format!("{}: {reason}", self.heading());
        self.session.editor.outbox.show(MessageType::WARNING, message);
    }
}

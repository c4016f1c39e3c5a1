//! What a trace or a report holds, and how it is written out for one text.

use std::sync::Arc;

use ptso_engine::{Analyser, Exhausted};
use ptso_ide::Source;
use ptso_ide::report::{Page, Request, no_run_page, report, trace_page};
use ptso_ide::requests::{FoundRun, RunRequest, RunSubject};
use ptso_ide::trace::Layout;

use crate::document::Analysed;
use crate::drift;
use crate::jobs::Kind;
use crate::settings::{FULL_BUDGET, Settings};
use crate::viewer::Format;

/// What a page is about, in the terms of one text.
#[derive(Clone)]
pub enum Topic {
    Run(RunRequest, RunSubject),
    Report,
}

#[derive(Clone)]
pub struct Content {
    /// The text that it was made or last laid out for.
    pub analysed: Arc<Analysed>,
    found: Found,
}

#[derive(Clone)]
enum Found {
    Run(RunRequest, RunSubject, Arc<FoundRun>),
    Report(Arc<Page>),
}

impl Topic {
    /// The work that finds the content, for a job's thread. `file` names the program.
    pub fn work(
        self,
        analysed: &Arc<Analysed>,
        file: String,
        settings: Settings,
    ) -> impl FnOnce(&Analyser) -> Content + use<> {
        let analysed = Arc::clone(analysed);
        move |analyser| {
            let found = match self {
                Self::Run(request, subject) => {
                    let run = Arc::new(subject.find(analyser));
                    Found::Run(request, subject, run)
                }
                Self::Report => {
                    let (epsilon, threshold) = (settings.precision, settings.threshold);
                    let request =
                        Request { title: &file, epsilon, threshold, budgets: FULL_BUDGET };
                    Found::Report(Arc::new(report(analyser, &analysed.source, &request)))
                }
            };
            Content { analysed, found }
        }
    }
}

impl Content {
    pub fn kind(&self) -> Kind {
        match self.found {
            Found::Run(..) => Kind::Trace,
            Found::Report(_) => Kind::Report,
        }
    }

    /// The budget whose end has left something out.
    pub fn shortage(&self) -> Option<Exhausted> {
        match &self.found {
            Found::Run(.., run) => run.shortage(),
            Found::Report(page) => page.exhausted,
        }
    }

    /// A trace's run, or the words that say why it has none. `None` for a report.
    pub fn layout(&self) -> Option<Result<Layout, String>> {
        let Found::Run(_, subject, run) = &self.found else { return None };
        Some(run.layout(&self.analysed.source, &subject.name))
    }

    /// Why a trace has no run to show.
    pub fn lack_of_run(&self) -> Option<String> {
        self.layout()?.err()
    }

    /// The same topic in another text. A fault or a hang whose statement is gone widens to all those
    /// of its process. `None` if that text has no such target.
    pub fn topic_in(&self, source: &Source) -> Option<Topic> {
        let Found::Run(request, ..) = &self.found else { return Some(Topic::Report) };
        let old = &self.analysed.source.text;
        let moved = request.place.and_then(|place| drift::follow(old, &source.text, place));
        [moved, None].into_iter().find_map(|place| {
            let request = RunRequest { place, ..request.clone() };
            request.subject(source).map(|subject| Topic::Run(request, subject))
        })
    }

    /// The same content for another text, if that takes no analysis. A run belongs to the program,
    /// but a report quotes the whole text.
    pub fn moved_to(&self, analysed: &Arc<Analysed>) -> Option<Self> {
        if !Arc::ptr_eq(&self.analysed.record, &analysed.record) {
            return None;
        }
        let found = match (&self.found, self.topic_in(&analysed.source)?) {
            (Found::Run(_, old, run), Topic::Run(request, new))
                if old.condition == new.condition =>
            {
                Found::Run(request, new, Arc::clone(run))
            }
            (Found::Report(_), _) if self.analysed.source.text == analysed.source.text => {
                self.found.clone()
            }
            _ => return None,
        };
        Some(Self { analysed: Arc::clone(analysed), found })
    }

    /// In lower case, as a job's title is.
    pub fn title(&self, file: &str) -> String {
        match &self.found {
            Found::Run(_, subject, _) => subject.title(),
            Found::Report(_) => report_title(file),
        }
    }

    /// A report is HTML whatever the format.
    pub fn render(&self, file: &str, format: Format) -> String {
        match &self.found {
            Found::Report(page) => page.html.clone(),
            Found::Run(_, subject, run) => {
                match (run.layout(&self.analysed.source, &subject.name), format) {
                    (Ok(layout), Format::Html) => trace_page(file, &layout),
                    (Ok(layout), Format::Text) => layout.text(),
                    (Err(reason), Format::Html) => no_run_page(file, &reason),
                    (Err(reason), Format::Text) => reason + "\n",
                }
            }
        }
    }
}

pub fn report_title(file: &str) -> String {
    format!("report on {file}")
}

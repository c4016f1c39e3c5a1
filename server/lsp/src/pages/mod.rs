//! The traces and reports that are open. Each is kept true to its text, or marked as out of date.

mod content;
mod sheet;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use ptso_ide::results::OUT_OF_DATE_PAGE;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{TextDocumentIdentifier, Uri};

pub use self::content::{Content, Topic, report_title};
use self::sheet::ShowTrace;
pub use self::sheet::{TraceText, TraceTextParams};
use crate::commands::heading;
use crate::document::{Analysed, Document};
use crate::jobs::{Job, Kind};
use crate::lock;
use crate::record::Record;
use crate::session::Session;
use crate::uri::{DocumentKey, file_name};
use crate::viewer::{Format, ShowHtml};

/// A document has at most one of each kind.
#[derive(Default)]
pub struct Pages(Mutex<HashMap<(DocumentKey, Kind), OpenPage>>);

struct OpenPage {
    content: Content,
    medium: Medium,
    /// As the client has it.
    shown: String,
    is_out_of_date: bool,
    /// The last program for which it could not be made again within the background budget.
    given_up: Option<Arc<Record>>,
    /// How often it has been made again.
    renewals: u64,
}

/// How the client gets a page, and its changes.
enum Medium {
    Webview,
    File(PathBuf),
    /// It asks, with `ptso/traceText`.
    Window,
}

/// News of a page that is open. Unlike `ptso/showHtml`, it opens and reveals nothing.
#[derive(Serialize, Deserialize)]
struct UpdateHtml {
    uri: Uri,
    kind: Kind,
    title: String,
    /// Absent if the page stays as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    html: Option<String>,
    /// Present while the page is out of date.
    #[serde(skip_serializing_if = "Option::is_none")]
    notice: Option<String>,
}

impl Notification for UpdateHtml {
    type Params = Self;
    const METHOD: &str = "ptso/updateHtml";
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DidCloseHtmlParams {
    text_document: TextDocumentIdentifier,
    kind: Kind,
}

impl Pages {
    /// Shows a page in the best way that the client has, and from then on follows its text.
    pub async fn open(&self, session: &Session, uri: &Uri, content: Content) {
        let (editor, name, kind) = (&session.editor, file_name(uri), content.kind());
        let supports = editor.supports();
        let is_text = kind == Kind::Trace && (supports.trace_text || !supports.html);
        let format = if is_text { Format::Text } else { Format::Html };
        let (title, shown) = (heading(content.title(&name)), content.render(&name, format));
        let followed = if is_text && supports.trace_text {
            editor.outbox.notify::<ShowTrace>(ShowTrace { uri: uri.clone(), reveal: true });
            Some(Medium::Window)
        } else if supports.html {
            let page = ShowHtml { uri: uri.clone(), kind, title, html: shown.clone() };
            editor.outbox.notify::<ShowHtml>(page);
            supports.live_html.then_some(Medium::Webview)
        } else {
            let file = session.viewer.open(editor, &title, format, &shown).await;
            // A browser does not read its file again, and a report there shows the text that it is about.
            file.filter(|_| is_text).map(Medium::File)
        };
        if let Some(medium) = followed {
            let page = OpenPage {
                content,
                medium,
                shown,
                is_out_of_date: false,
                given_up: None,
                renewals: 0,
            };
            let key = DocumentKey::of(uri);
            lock(&self.0).insert((key.clone(), kind), page);
            if let Some(document) = session.document(&key) {
                self.follow(session, &document);
            }
        }
    }

    pub fn close(&self, params: &DidCloseHtmlParams) {
        lock(&self.0).remove(&(DocumentKey::of(&params.text_document.uri), params.kind));
    }

    pub fn close_trace(&self, key: &DocumentKey) {
        lock(&self.0).remove(&(key.clone(), Kind::Trace));
    }

    /// `None` if the document has no open trace.
    pub fn trace_text(&self, document: &Document, width: usize) -> Option<TraceText> {
        let pages = lock(&self.0);
        TraceText::of(pages.get(&(DocumentKey::of(&document.uri), Kind::Trace))?, document, width)
    }

    /// No client says when it closes a file, so one is followed only while its source is open.
    pub fn forget_files(&self, key: &DocumentKey) {
        lock(&self.0)
            .retain(|(own, _), page| own != key || !matches!(page.medium, Medium::File(_)));
    }

    /// Does at once what takes no analysis: moves each page to the new text, or else marks it.
    pub fn follow(&self, session: &Session, document: &Document) {
        let key = DocumentKey::of(&document.uri);
        for (_, page) in lock(&self.0).iter_mut().filter(|((own, _), _)| *own == key) {
            let moved = document.current.as_ref().and_then(|it| page.content.moved_to(it));
            page.show(session, &document.uri, moved);
        }
    }

    /// A page that is out of date, and has not yet had its try for this program.
    pub fn stale(&self, key: &DocumentKey, current: &Analysed) -> Option<Kind> {
        let pages = lock(&self.0);
        [Kind::Trace, Kind::Report].into_iter().find(|&kind| {
            let is_tried = |tried: &Arc<Record>| Arc::ptr_eq(tried, &current.record);
            let page = pages.get(&(key.clone(), kind));
            page.is_some_and(|it| it.is_out_of_date && !it.given_up.as_ref().is_some_and(is_tried))
        })
    }

    /// Makes a page again for the document's text, if that fits the background budget.
    pub async fn renew(&self, session: &Session, job: &Job, document: &Document, kind: Kind) {
        let (key, settings) = (DocumentKey::of(&document.uri), session.settings());
        let Some(current) = &document.current else { return };
        let id = (key.clone(), kind);
        let topic = lock(&self.0).get(&id).and_then(|page| page.content.topic_in(&current.source));
        let mut content = None;
        if let Some(topic) = topic {
            let work = topic.work(current, file_name(&document.uri), settings);
            let options = settings.background_options(job.cancel_flag());
            content =
                job.run(session.on_analyser(current, options, |it, _| work(it)), |()| ()).await;
        }
        // Meanwhile the user may have closed it, or asked for another.
        match (lock(&self.0).get_mut(&id).filter(|page| page.is_out_of_date), content) {
            (None, _) => return,
            _ if job.is_cancelled() => return,
            (Some(page), Some(content)) if content.shortage().is_none() => {
                (page.content, page.renewals) = (content, page.renewals + 1);
            }
            (Some(page), _) => page.given_up = Some(Arc::clone(&current.record)),
        }
        if let Some(latest) = session.document(&key) {
            self.follow(session, &latest);
        }
    }
}

impl OpenPage {
    /// `None` marks the page as out of date. The client hears only of what has changed.
    fn show(&mut self, session: &Session, uri: &Uri, content: Option<Content>) {
        let name = file_name(uri);
        let format =
            if matches!(self.medium, Medium::Webview) { Format::Html } else { Format::Text };
        let rendered = content.as_ref().map(|content| content.render(&name, format));
        let rendered = rendered.filter(|rendered| *rendered != self.shown);
        let was_out_of_date = std::mem::replace(&mut self.is_out_of_date, content.is_none());
        if let Some(content) = content {
            self.content = content;
        }
        if let Some(rendered) = &rendered {
            self.shown.clone_from(rendered);
        } else if was_out_of_date == self.is_out_of_date {
            return;
        }
        let notice = self.is_out_of_date.then(|| OUT_OF_DATE_PAGE.to_owned());
        let editor = &session.editor;
        match &self.medium {
            Medium::Webview => {
                let (kind, title) = (self.content.kind(), heading(self.content.title(&name)));
                let update = UpdateHtml { uri: uri.clone(), kind, title, html: rendered, notice };
                editor.outbox.notify::<UpdateHtml>(update);
            }
            Medium::File(file) => {
                let lead = notice.map(|notice| notice + "\n\n").unwrap_or_default();
                session.viewer.rewrite(editor, file, &(lead + &self.shown));
            }
            Medium::Window => {
                editor.outbox.notify::<ShowTrace>(ShowTrace { uri: uri.clone(), reveal: false });
            }
        }
    }
}

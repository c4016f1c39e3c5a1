//! One open document. A clone of it is a snapshot.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use ptso_ide::findings::{self, Finding};
use ptso_ide::results::{Digest, Measure, Standing, View, half_typed_label};
use ptso_ide::{Language, Source};
use ptso_program::CompileError;
use ptso_syntax::{Error, ErrorCode, Parse, Span};
use tower_lsp_server::ls_types::{Range, TextDocumentContentChangeEvent, Uri};

use crate::drift::{Drift, shared_ends};
use crate::record::{Record, Records, State};
use crate::settings::{BACKGROUND_BUDGET, FULL_BUDGET};
use crate::text::Text;

#[derive(Clone)]
pub struct Document {
    /// As the client spelled it on opening.
    pub uri: Uri,
    pub version: i32,
    pub text: Text,
    language: Language,
    /// `None` for a litmus test.
    pub parse: Option<Parse>,
    pub errors: Vec<Error>,
    /// This very text, if it compiles.
    pub current: Option<Arc<Analysed>>,
    /// Stands in while the text is broken or its analysis is running.
    pub earlier: Option<Earlier>,
    /// That of the last text that compiled. All the document's jobs are about it.
    pub record: Option<Arc<Record>>,
    pub last_lens_values: BTreeMap<(Measure, String), String>,
    /// When it was last edited, or else opened.
    pub touched: Instant,
}

#[derive(Clone)]
pub struct Earlier {
    pub analysed: Arc<Analysed>,
    pub drift: Drift,
}

/// A text that compiles, with what was known about its program at one moment.
pub struct Analysed {
    pub source: Arc<Source>,
    pub record: Arc<Record>,
    pub state: State,
    /// A label that is most likely the start of an assignment. Nothing is shown about it.
    half_typed: Option<Span>,
    findings: OnceLock<Vec<Finding>>,
}

/// The results that an editor can show, and the way between their text and the editor's.
pub struct Shown<'a> {
    pub view: View<'a>,
    half_typed: Option<Span>,
    drift: Option<&'a Drift>,
    text: &'a Text,
}

impl Document {
    pub fn open(uri: Uri, version: i32, language: Language, text: Text, records: &Records) -> Self {
        let mut document = Self {
            uri,
            version,
            text,
            language,
            parse: None,
            errors: Vec::new(),
            current: None,
            earlier: None,
            record: None,
            last_lens_values: BTreeMap::new(),
            touched: Instant::now(),
        };
        document.compile(None, None, records);
        document
    }

    pub fn edit(&mut self, changes: &[TextDocumentContentChangeEvent], records: &Records) {
        let is_complete = |analysed: &Analysed| analysed.state.results.is_complete();
        if let Some(analysed) = self.current.take()
            && (is_complete(&analysed)
                || !self.earlier.as_ref().is_some_and(|it| is_complete(&it.analysed)))
        {
            self.earlier = Some(Earlier { analysed, drift: Drift::none(self.text.len()) });
        }
        let mut last_edit = None;
        for change in changes {
            let whole = change.range.map_or(0..self.text.len(), |range| self.text.offsets(range));
            let (head, tail) = shared_ends(&self.text.slice(whole.clone()), &change.text);
            let replaced = whole.start + head..whole.end - tail;
            let inserted = &change.text[head..change.text.len() - tail];
            self.text.replace(replaced.clone(), inserted);
            if let Some(earlier) = &mut self.earlier {
                earlier.drift.edit(replaced.clone(), inserted.len());
            }
            last_edit = Some((Span::from(replaced), inserted));
        }
        self.touched = Instant::now();
        let typed = last_edit.map(|(at, text)| Span::new(at.start, at.start + text.len()));
        self.compile(last_edit.filter(|_| changes.len() == 1), typed, records);
    }

    /// `typed` is the text of the last change. A panic is caught, since it would otherwise leave a
    /// tree that belongs to another text.
    fn compile(&mut self, only_edit: Option<(Span, &str)>, typed: Option<Span>, records: &Records) {
        let compiled = panic::catch_unwind(AssertUnwindSafe(|| self.lower(only_edit)));
        let fault = "this text cannot be read because of a bug in ptso";
        self.errors = match compiled {
            Ok(Ok(source)) => {
                let half_typed = typed.and_then(|typed| half_typed_label(&source, typed));
                let source = Arc::new(source);
                let earlier = self.earlier.as_ref().map(|earlier| &earlier.analysed.record);
                let record = records.of(&source, self.record.iter().chain(earlier));
                self.record = Some(Arc::clone(&record));
                self.current = Some(Analysed::new(record, source, half_typed));
                Vec::new()
            }
            Ok(Err(CompileError::Invalid(errors))) => errors,
            Ok(Err(CompileError::UnknownOverride { .. })) | Err(_) => {
                vec![Error::new(ErrorCode::Syntax, Span::default(), fault)]
            }
        };
    }

    fn lower(&mut self, only_edit: Option<(Span, &str)>) -> Result<Source, CompileError> {
        let whole = || self.text.slice(0..self.text.len());
        if self.language != Language::Ptso {
            return Source::load(&whole(), self.language, &[]);
        }
        let parse = match (self.parse.take(), only_edit) {
            (Some(old), Some((replaced, inserted))) => old.edit(replaced, inserted),
            (Some(old), None) => old.reparse(&whole()),
            (None, _) => ptso_syntax::parse(&whole()),
        };
        Source::lower(self.parse.insert(parse))
    }

    /// This text's analysis, if the text lowers to the program of `record`.
    pub fn current_for(&self, record: &Arc<Record>) -> Option<&Arc<Analysed>> {
        self.current.as_ref().filter(|current| Arc::ptr_eq(&current.record, record))
    }

    /// Whether the last text that compiled, be it this one or not, lowers to that program.
    pub fn is_about(&self, record: &Arc<Record>) -> bool {
        self.record.as_ref().is_some_and(|own| Arc::ptr_eq(own, record))
    }

    /// What is on show: this text's analysis, or while it is broken that of an earlier one.
    pub fn on_show(&mut self) -> Option<&mut Arc<Analysed>> {
        self.current.as_mut().or(self.earlier.as_mut().map(|earlier| &mut earlier.analysed))
    }

    pub fn digest(&self) -> Digest {
        match &self.current {
            Some(it) => Digest::of(Some((&it.source, &it.state.results)), it.findings()),
            None => Digest::of(None, &self.errors.iter().map(Finding::from).collect::<Vec<_>>()),
        }
    }

    pub fn shown(&self, is_computing: bool) -> Option<Shown<'_>> {
        let earlier = self.earlier.as_ref();
        let (analysed, drift, standing) = match &self.current {
            Some(current) if is_computing => (current, None, Standing::Computing),
            Some(current) => (current, None, Standing::Idle),
            None => (&earlier?.analysed, Some(&earlier?.drift), Standing::OutOfDate),
        };
        let earlier = earlier.filter(|_| self.current.is_some()).map(|it| &*it.analysed);
        let earlier = earlier.map(|it| (&*it.source, &*it.state.results));
        let (source, results) = (&analysed.source, &analysed.state.results);
        let view = View { source, results, standing, earlier };
        Some(Shown { view, half_typed: analysed.half_typed, drift, text: &self.text })
    }

    pub fn range(&self, span: Span) -> Range {
        self.text.range(span.range())
    }
}

impl Analysed {
    fn new(record: Arc<Record>, source: Arc<Source>, half_typed: Option<Span>) -> Arc<Self> {
        let (state, findings) = (record.state(), OnceLock::new());
        Arc::new(Self { source, state, record, half_typed, findings })
    }

    /// The same text, with what is known about its program now.
    pub fn renewed(&self) -> Arc<Self> {
        Self::new(Arc::clone(&self.record), Arc::clone(&self.source), self.half_typed)
    }

    pub fn findings(&self) -> &[Finding] {
        let budget = if self.state.had_full_budget { FULL_BUDGET } else { BACKGROUND_BUDGET };
        let facts = self.state.results.facts();
        self.findings.get_or_init(|| {
            let mut findings = findings::place(facts, &self.source, &budget);
            findings.retain(|finding| Some(finding.span) != self.half_typed);
            findings
        })
    }
}

impl Shown<'_> {
    /// The offset in the view's text of one in the editor's.
    pub fn offset(&self, offset: usize) -> Option<usize> {
        self.drift.map_or(Some(offset), |drift| drift.backward(offset))
    }

    /// Where a name of the view's text stands in the editor's, unless an edit has changed it.
    pub fn name(&self, span: Span) -> Option<Span> {
        if Some(span) == self.half_typed {
            return None;
        }
        let Some(drift) = self.drift else { return Some(span) };
        let moved = drift.forward(span.range())?;
        (self.text.slice(moved.clone()) == self.view.source.text[span.range()])
            .then(|| moved.into())
    }
}

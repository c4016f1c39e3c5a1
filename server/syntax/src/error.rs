//! Why a text does not compile. The parser and the checker share this type.

use crate::{Span, TextEdit, limits};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// Empty where something is missing.
    pub span: Span,
    pub code: ErrorCode,
    /// One line, complete without the hint: it names the near miss, or what to write instead.
    pub message: String,
    /// Another place that matters, such as the first of two declarations, with its caption.
    pub related: Option<(Span, String)>,
    pub hints: Vec<Hint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorCode {
    Syntax,
    UnknownName,
    Duplicate,
    /// Something stands where its kind cannot, such as an array without an index.
    Misuse,
    TwoAccesses,
    /// A constant has no value, or one that its position does not allow.
    BadValue,
    Cycle,
    Limit,
    /// A litmus test has an architecture, instruction or value that cannot be modelled exactly.
    Unsupported,
}

/// What a quick fix needs to know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hint {
    /// The error's span is probably a misspelling of this.
    NearMiss(String),
    /// The notation of another language, and its translation.
    Rewrite { title: String, edits: Vec<TextEdit> },
    /// The name at the error's span could be declared as this.
    Declare(NameKind),
    /// The statement at this span could be split into several.
    Split(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NameKind {
    Constant,
    Variable,
    Array,
    Register,
}

impl ErrorCode {
    /// The `code` of the diagnostic.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::UnknownName => "unknown-name",
            Self::Duplicate => "duplicate",
            Self::Misuse => "misuse",
            Self::TwoAccesses => "two-accesses",
            Self::BadValue => "bad-value",
            Self::Cycle => "cycle",
            Self::Limit => "limit",
            Self::Unsupported => "unsupported",
        }
    }
}

pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Syntax, span, message)
}

impl Error {
    pub fn new(code: ErrorCode, span: Span, message: impl Into<String>) -> Self {
        Self { span, code, message: message.into(), related: None, hints: Vec::new() }
    }

    pub fn with_related(mut self, span: Span, caption: impl Into<String>) -> Self {
        self.related = Some((span, caption.into()));
        self
    }

    pub fn with_hint(mut self, hint: Hint) -> Self {
        self.hints.push(hint);
        self
    }

    /// Suggests `candidate`, if there is one, in place of the error's span.
    pub fn with_near_miss(mut self, candidate: Option<&str>) -> Self {
        if let Some(candidate) = candidate {
            self.message += &format!("; did you mean `{candidate}`?");
            self.hints.push(Hint::NearMiss(candidate.to_owned()));
        }
        self
    }

    /// Offers to put `text` in place of `span`.
    pub fn with_rewrite(self, span: Span, text: &str) -> Self {
        let title = format!("Write `{}`", excerpt(text.trim()));
        self.with_hint(Hint::Rewrite { title, edits: vec![TextEdit::replace(span, text)] })
    }

    /// The same error, `distance` bytes further on.
    pub(crate) fn moved(&self, distance: usize) -> Self {
        let mut error = self.clone();
        let shift = |span: &mut Span| *span = Span::new(span.start + distance, span.end + distance);
        shift(&mut error.span);
        error.related.iter_mut().for_each(|(span, _)| shift(span));
        for hint in &mut error.hints {
            match hint {
                Hint::Rewrite { edits, .. } => edits.iter_mut().for_each(|e| shift(&mut e.span)),
                Hint::Split(span) => shift(span),
                Hint::NearMiss(_) | Hint::Declare(_) => {}
            }
        }
        error
    }

    /// Puts errors in text order, and replaces those past the limit by one that says so.
    pub fn sort_and_cap(errors: &mut Vec<Self>) {
        errors.sort_by_key(|error| error.span.start);
        if let Some(first_dropped) = errors.get(limits::ERRORS).map(|error| error.span) {
            errors.truncate(limits::ERRORS);
            let message = format!("too many errors; only {} are shown", limits::ERRORS);
            errors.push(Self::new(ErrorCode::Limit, first_dropped, message));
        }
    }
}

/// Source text made fit for a message: short, on one line, and without control characters.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut characters = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    let visible = |character: char| if character.is_control() { '\u{fffd}' } else { character };
    let mut short: String = characters.by_ref().skip(1).take(LONGEST).map(visible).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}

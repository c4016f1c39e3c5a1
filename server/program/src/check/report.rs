//! Collects errors, leaving out those that only follow from a syntax error.

use std::collections::HashSet;

use ptso_syntax::{Error, ErrorCode, Parse, Span, limits, near_miss};

#[derive(Default)]
pub(super) struct Report<'a> {
    errors: Vec<Error>,
    /// A function is checked once for each call, and its errors are told once.
    told: HashSet<(Span, String)>,
    /// Where an unknown name has been told, so that no later call looks for its near miss again.
    named: HashSet<Span>,
    /// Shown or not.
    count: usize,
    text: &'a str,
    room: usize,
    is_broken: bool,
    /// Sorted and disjoint.
    damage: Vec<Span>,
    /// The words in the damage, any of which may be a declaration that the tree lacks.
    suspects: HashSet<&'a str>,
}

impl<'a> Report<'a> {
    pub fn new(parse: &'a Parse, syntax_errors: Vec<Error>) -> Self {
        let text = parse.text();
        let mut spans: Vec<Span> = parse.sections().flat_map(|section| section.damage()).collect();
        spans.sort();
        let mut damage: Vec<Span> = Vec::new();
        for span in spans {
            match damage.last_mut() {
                Some(last) if last.meets(span) => *last = last.cover(span),
                _ => damage.push(span),
            }
        }
        let separates = |character: char| character != '_' && !character.is_alphanumeric();
        let suspects = damage.iter().flat_map(|span| text[span.range()].split(separates)).collect();
        let is_broken = !syntax_errors.is_empty();
        Self {
            errors: syntax_errors,
            told: HashSet::new(),
            named: HashSet::new(),
            count: 0,
            text,
            room: limits::ERRORS + 1,
            is_broken,
            damage,
            suspects,
        }
    }

    /// For a caller who wants values and no errors.
    pub fn silent() -> Self {
        Self::default()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn add(&mut self, error: Error) {
        self.count += 1;
        if self.would_show(error.code, error.span)
            && self.told.insert((error.span, error.message.clone()))
        {
            self.named.extend((error.code == ErrorCode::UnknownName).then_some(error.span));
            self.errors.push(error);
        }
    }

    /// Whether an error about the name at `span` would be shown, and so is worth its suggestions.
    pub fn would_name(&self, span: Span) -> bool {
        self.would_show(ErrorCode::UnknownName, span)
    }

    /// An error about the name at `span`, with its nearest miss among `candidates`.
    pub fn unknown<'c>(
        &self,
        span: Span,
        message: String,
        candidates: impl IntoIterator<Item = &'c str>,
    ) -> Error {
        let error = Error::new(ErrorCode::UnknownName, span, message);
        if !self.would_show(error.code, span) {
            return error;
        }
        error.with_near_miss(near_miss(&self.text[span.range()], candidates))
    }

    pub fn finish(&mut self) -> Result<(), Vec<Error>> {
        Error::sort_and_cap(&mut self.errors);
        if self.errors.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.errors)) }
    }

    fn would_show(&self, code: ErrorCode, span: Span) -> bool {
        if self.errors.len() >= self.room {
            return false;
        }
        let nearest = self.damage.get(self.damage.partition_point(|other| other.end < span.start));
        let intact = nearest.is_none_or(|nearest| !nearest.meets(span));
        match code {
            ErrorCode::UnknownName if self.named.contains(&span) => false,
            _ if !self.is_broken => true,
            ErrorCode::UnknownName => intact && !self.suspects.contains(&self.text[span.range()]),
            ErrorCode::TwoAccesses | ErrorCode::Duplicate => intact,
            ErrorCode::Syntax
            | ErrorCode::Misuse
            | ErrorCode::BadValue
            | ErrorCode::Cycle
            | ErrorCode::Limit
            | ErrorCode::Unsupported => false,
        }
    }
}

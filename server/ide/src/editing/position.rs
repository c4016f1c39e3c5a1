//! What stands before the cursor. It goes by tokens, since the line is rarely whole yet.

use ptso_syntax::{Kind, Parse, Span, lex};

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Bracket<'a> {
    pub kind: Kind,
    /// The word before it.
    pub name: &'a str,
    pub commas: usize,
}

#[derive(Default)]
pub(super) struct Position<'a> {
    /// The statement or item so far, without labels and without the word under the cursor.
    pub clause: Vec<Word<'a>>,
    /// The brackets that are open, the innermost last.
    pub open: Vec<Bracket<'a>>,
    /// The keyword of each block that is open, the innermost last.
    pub blocks: Vec<Kind>,
    /// The keyword of the block whose `}` came last before the clause, if nothing else has since.
    pub closed: Option<Kind>,
    /// The word under the cursor. It may be empty.
    pub word: Span,
    /// An offset that sees the same locals as the cursor, however little of the clause is parsed.
    pub scope: usize,
    /// Where in the clause its last line starts.
    line: usize,
    /// The keyword of the last clause, whose `{` may stand on the next line.
    keyword: Option<Kind>,
}

impl<'a> Position<'a> {
    /// `None` in a comment.
    pub fn of(parse: &'a Parse, offset: usize) -> Option<Self> {
        if !parse.is_complete() || is_in_comment(parse, offset) {
            return None;
        }
        let text = parse.text();
        let items = parse.sections().map(|section| section.item_span());
        let item = items.take_while(|it| it.start <= offset).last().unwrap_or(Span::empty(offset));
        let mut position = Self { word: Span::empty(offset), ..Self::default() };
        for token in lex(&text[item.start..]) {
            let (kind, span) = (token.kind, token.extent.at(item.start));
            let is_word = kind.is_keyword()
                || matches!(kind, Kind::Name | Kind::Integer | Kind::SpeltInteger);
            if is_word && span.touches(offset) {
                position.word = span;
                break;
            }
            if span.start >= offset {
                break;
            }
            position.read(Word { kind, text: &text[span.range()], start: span.start });
        }
        position.scope = position.clause.first().map_or(offset.min(item.end), |first| first.start);
        Some(position)
    }

    fn read(&mut self, word: Word<'a>) {
        let last = self.clause.last().copied();
        let continues = !self.open.is_empty()
            || last.is_some_and(|last| last.kind.continues_line() || last.kind == Kind::Colon);
        match word.kind {
            Kind::Comment => {}
            Kind::Newline if continues || last.is_none() => self.line = self.clause.len(),
            Kind::Colon if self.clause.len() == 1 && !self.blocks.is_empty() => self.end_clause(),
            Kind::Newline | Kind::Semicolon => self.end_clause(),
            Kind::OpenBrace => {
                self.end_clause();
                self.blocks.push(self.keyword.take().unwrap_or(Kind::OpenBrace));
            }
            Kind::CloseBrace => {
                self.end_clause();
                (self.closed, self.keyword) = (self.blocks.pop(), None);
            }
            _ => self.extend_clause(word),
        }
    }

    fn extend_clause(&mut self, word: Word<'a>) {
        // A line that was left half typed does not swallow the statement after it.
        let is_statement = matches!(word.kind, Kind::Assign | Kind::CompoundAssign)
            && !self.open.is_empty()
            || (Kind::If..=Kind::Reg).contains(&word.kind) && self.line == self.clause.len();
        if is_statement && self.line > 0 && !self.blocks.is_empty() {
            self.clause.drain(..std::mem::take(&mut self.line));
            self.open.clear();
        }
        match word.kind {
            Kind::OpenParen | Kind::OpenBracket => {
                let name = self.clause.last().map_or("", |last| last.text);
                self.open.push(Bracket { kind: word.kind, name, commas: 0 });
            }
            Kind::CloseParen | Kind::CloseBracket => drop(self.open.pop()),
            Kind::Comma => self.open.last_mut().into_iter().for_each(|it| it.commas += 1),
            _ => {}
        }
        self.clause.push(word);
    }

    fn end_clause(&mut self) {
        self.keyword = match self.clause[..] {
            [Word { kind: Kind::Else, .. }, second, ..] => Some(second.kind),
            [first, ..] => Some(first.kind),
            [] => self.keyword,
        };
        (self.clause, self.open, self.closed, self.line) = (Vec::new(), Vec::new(), None, 0);
    }

    pub fn kinds(&self) -> Vec<Kind> {
        self.clause.iter().map(|word| word.kind).collect()
    }

    pub fn is_inside(&self, function: &str) -> bool {
        self.open.iter().any(|open| open.kind == Kind::OpenParen && open.name == function)
    }

    pub fn is_in_index(&self) -> bool {
        self.open.iter().any(|open| open.kind == Kind::OpenBracket)
    }
}

fn is_in_comment(parse: &Parse, offset: usize) -> bool {
    let is_open =
        |comment: Span| offset < comment.end || !parse.text()[comment.range()].ends_with("*/");
    let mut comments = parse.sections().flat_map(|section| section.comments());
    comments.any(|comment| comment.start < offset && comment.touches(offset) && is_open(comment))
}

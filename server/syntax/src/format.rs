//! The formatter. It keeps the author's lines, and settles indentation, spaces and braces.

use crate::token::{Kind, Token};
use crate::{Error, ErrorCode, Parse, Span, lex, limits, line_end};

const INDENT: usize = 2;

/// The formatted text, or the syntax errors that stand in the way. Comments and the kind of line
/// end are kept, and the program is the same.
pub fn format(parse: &Parse) -> Result<String, Vec<Error>> {
    let errors = parse.errors();
    if !errors.is_empty() {
        return Err(errors);
    }
    let text = parse.text();
    render(text, &arrange(&pieces(text))).ok_or_else(|| {
        let message = "the formatted text would be larger than the limit on a file's size";
        vec![Error::new(ErrorCode::Limit, Span::empty(0), message)]
    })
}

/// A token or comment, and the number of line ends before it.
#[derive(Clone, Copy)]
struct Piece<'text> {
    kind: Kind,
    text: &'text str,
    breaks: usize,
}

impl Piece<'_> {
    fn is_line_comment(self) -> bool {
        self.text.starts_with("//")
    }
}

struct Line<'text> {
    indent: usize,
    after_blank: bool,
    code: String,
    /// A `//` comment after the code.
    remark: Option<&'text str>,
}

/// The pieces that stay, each on the line where it belongs.
fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut pieces: Vec<Piece<'_>> = Vec::new();
    let mut breaks = 0;
    let mut last_code = Kind::Semicolon;
    let mut code_on_line = false;
    for Token { kind, extent, .. } in lex(text) {
        match kind {
            Kind::Newline => (breaks, code_on_line) = (breaks + 1, false),
            Kind::Semicolon
                if !code_on_line || matches!(last_code, Kind::Semicolon | Kind::OpenBrace) => {}
            _ => {
                let after_comment = pieces.last().is_some_and(|last| last.kind == Kind::Comment);
                if matches!(kind, Kind::OpenBrace | Kind::Else) && !after_comment {
                    breaks = 0;
                }
                pieces.push(Piece { kind, text: extent.text(text).trim_end(), breaks });
                breaks = 0;
                if kind != Kind::Comment {
                    (last_code, code_on_line) = (kind, true);
                }
            }
        }
    }
    drop_idle_semicolons(&mut pieces);
    spread_blocks(&mut pieces);
    pieces
}

/// A semicolon is needed only between two statements on one line.
fn drop_idle_semicolons(pieces: &mut Vec<Piece<'_>>) {
    let mut statement_follows = false;
    pieces.reverse();
    pieces.retain(|piece| {
        let keep = piece.kind != Kind::Semicolon || statement_follows;
        statement_follows = piece.breaks == 0
            && match piece.kind {
                Kind::Comment => statement_follows,
                kind => kind != Kind::CloseBrace,
            };
        keep
    });
    pieces.reverse();
}

/// A block either stands on one line, or has no statement on the lines of its braces.
fn spread_blocks(pieces: &mut [Piece<'_>]) {
    let mut open = Vec::new();
    let mut last_break = 0;
    for at in 0..pieces.len() {
        if pieces[at].breaks > 0 {
            last_break = at;
        }
        match pieces[at].kind {
            Kind::OpenBrace => open.push(at),
            Kind::CloseBrace => match open.pop() {
                Some(start) if last_break > start => {
                    let inside = &mut pieces[start + 1..=at];
                    let starts_line = |p: &&mut Piece<'_>| p.breaks > 0 || p.kind != Kind::Comment;
                    if let Some(first) = inside.iter_mut().find(starts_line) {
                        first.breaks = 1;
                    }
                    pieces[at].breaks = 1;
                }
                _ => {}
            },
            _ => {}
        }
    }
}

fn arrange<'text>(pieces: &[Piece<'text>]) -> Vec<Line<'text>> {
    let mut lines: Vec<Line<'text>> = Vec::new();
    let (mut blocks, mut brackets) = (0_usize, 0_usize);
    let mut code = Neighbour { kind: Kind::Newline, is_sign: false, is_keyword: false };
    let mut after_comment = false;
    for &piece in pieces {
        blocks -= usize::from(piece.kind == Kind::CloseBrace);
        brackets -= usize::from(matches!(piece.kind, Kind::CloseParen | Kind::CloseBracket));
        let continued = brackets > 0
            || code.kind.is_binary_operator()
            || matches!(code.kind, Kind::Comma | Kind::Assign);
        let starts_statement = !continued && (piece.breaks > 0 || code.kind.is_boundary());
        match lines.last_mut().filter(|_| piece.breaks == 0) {
            Some(line) if piece.is_line_comment() => line.remark = Some(piece.text),
            Some(line) => {
                if after_comment || code.wants_space_before(piece.kind) {
                    line.code.push(' ');
                }
                line.code.push_str(piece.text);
            }
            None => lines.push(Line {
                indent: INDENT * (blocks + usize::from(continued)),
                after_blank: piece.breaks > 1 && !lines.is_empty(),
                code: piece.text.to_owned(),
                remark: None,
            }),
        }
        blocks += usize::from(piece.kind == Kind::OpenBrace);
        brackets += usize::from(matches!(piece.kind, Kind::OpenParen | Kind::OpenBracket));
        after_comment = piece.kind == Kind::Comment;
        if !after_comment {
            let is_keyword =
                blocks == 0 && code.takes_expression(piece.kind, starts_statement, brackets);
            let is_sign = piece.kind == Kind::Not
                || (piece.kind == Kind::Minus && (!code.kind.ends_operand() || code.is_keyword));
            code = Neighbour { kind: piece.kind, is_sign, is_keyword };
        }
    }
    lines
}

/// The last token before the one being placed.
struct Neighbour {
    kind: Kind,
    is_sign: bool,
    /// It could be a name, but here it is a keyword that an expression follows.
    is_keyword: bool,
}

impl Neighbour {
    /// Whether `next`, outside any process, is such a keyword.
    fn takes_expression(&self, next: Kind, starts_item: bool, brackets: usize) -> bool {
        match next {
            Kind::Domain => starts_item,
            Kind::In => brackets > 0 && self.kind.is_name() && !self.is_keyword,
            Kind::Weight | Kind::Below | Kind::Sticky | Kind::Lazy => {
                self.kind.ends_operand() && !self.is_keyword && self.kind != Kind::Proc
            }
            Kind::Never | Kind::Eventually | Kind::Repeatedly | Kind::Finitely => {
                self.kind == Kind::Expect
            }
            _ => false,
        }
    }

    fn wants_space_before(&self, next: Kind) -> bool {
        match (self.kind, next) {
            (_, Kind::Comment) => true,
            // `--` would read as C's.
            (Kind::Minus, Kind::Minus) => true,
            _ if self.is_sign => false,
            (Kind::OpenParen | Kind::OpenBracket | Kind::Dot | Kind::Range, _)
            | (Kind::OpenBrace, Kind::CloseBrace)
            | (_, Kind::CloseParen | Kind::CloseBracket | Kind::OpenBracket)
            | (_, Kind::Comma | Kind::Semicolon | Kind::Colon | Kind::Dot | Kind::Range) => false,
            (kind, Kind::OpenParen) => !kind.is_name() || self.is_keyword,
            _ => true,
        }
    }
}

/// `None` past the limit on a file's size. Remarks on neighbouring lines share a column.
fn render(text: &str, lines: &[Line<'_>]) -> Option<String> {
    // A block comment keeps its own line ends, so they have no say.
    let first = lex(text).find(|token| token.kind == Kind::Newline);
    let line_end = first.map_or_else(|| line_end(text), |token| token.extent.text(text));
    let mut output = String::from(if text.starts_with('\u{feff}') { "\u{feff}" } else { "" });
    let width = |line: &Line<'_>| line.indent + line.code.chars().count();
    let has_remark = |line: &Line<'_>| line.remark.is_some() && !line.code.contains(['\r', '\n']);
    for run in lines.chunk_by(|a, b| has_remark(a) && has_remark(b) && !b.after_blank) {
        let column = run.iter().map(width).max().unwrap_or(0) + 1;
        for line in run {
            output.extend(line.after_blank.then_some(line_end));
            output.extend(std::iter::repeat_n(' ', line.indent));
            output.push_str(&line.code);
            if let Some(remark) = line.remark {
                output.extend(std::iter::repeat_n(' ', column - width(line)));
                output.push_str(remark);
            }
            output.push_str(line_end);
            if output.len() > limits::FILE_BYTES {
                return None;
            }
        }
    }
    Some(output)
}

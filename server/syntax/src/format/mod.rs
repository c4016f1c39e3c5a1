//! The formatter. It keeps the author's lines, and settles indentation, spaces and braces.

mod roles;

use self::roles::{Role, roles};
use crate::token::{Kind, Token};
use crate::{Error, ErrorCode, Parse, Span, lex, limits, line_end, parse};

const INDENT: usize = 2;

/// The formatted text, or the syntax errors that stand in the way. Comments and the kind of line
/// end are kept, and the program is the same.
pub fn format(parse: &Parse) -> Result<String, Vec<Error>> {
    let errors = parse.errors();
    if !errors.is_empty() {
        return Err(errors);
    }
    let text = parse.text();
    render(text, &arrange(&pieces(parse))).ok_or_else(|| {
        let message = "the formatted text would be larger than the limit on a file's size";
        vec![Error::new(ErrorCode::Limit, Span::empty(0), message)]
    })
}

/// A condition on one line, spaced as [`format`] would space it and without comments. Texts that
/// differ only in comments and spacing give the same result.
pub fn format_condition(text: &str) -> String {
    const LEAD: &str = "target t = ";
    let tokens = lex(text).filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline));
    let spaced = tokens.map(|token| token.extent.text(text)).collect::<Vec<_>>().join(" ");
    let formatted = format(&parse(&format!("{LEAD}{spaced}"))).unwrap_or_default();
    formatted.strip_prefix(LEAD).map_or(spaced, |condition| condition.trim_end().to_owned())
}

/// A token or comment, and the number of line ends before it.
#[derive(Clone, Copy)]
struct Piece<'text> {
    kind: Kind,
    role: Role,
    text: &'text str,
    breaks: usize,
}

impl Piece<'_> {
    fn is_line_comment(self) -> bool {
        self.text.starts_with("//")
    }

    fn wants_space_before(self, next: Self) -> bool {
        match (self.kind, next.kind) {
            (_, Kind::Comment) => true,
            // `--` could read as a decrement.
            (Kind::Minus, Kind::Minus) => true,
            _ if self.role == Role::Sign => false,
            _ if next.role == Role::Alternative => true,
            (Kind::Assign | Kind::Comma, Kind::OpenBracket) => true,
            (Kind::OpenParen | Kind::OpenBracket | Kind::Dot | Kind::Range, _)
            | (Kind::OpenBrace, Kind::CloseBrace)
            | (_, Kind::CloseParen | Kind::CloseBracket | Kind::OpenBracket)
            | (_, Kind::Comma | Kind::Semicolon | Kind::Colon | Kind::Dot | Kind::Range)
            | (_, Kind::Increment | Kind::Decrement) => false,
            (kind, Kind::OpenParen) => !kind.is_name() || next.role == Role::Opening,
            _ => true,
        }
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
fn pieces(parse: &Parse) -> Vec<Piece<'_>> {
    let (text, roles) = (parse.text(), roles(parse));
    let mut pieces: Vec<Piece<'_>> = Vec::new();
    let mut breaks = 0;
    let mut last_code = Kind::Semicolon;
    let mut code_on_line = false;
    for Token { kind, extent, .. } in lex(text) {
        let role = roles.get(&(extent.start as usize)).copied().unwrap_or_default();
        match kind {
            // The lexer takes a `--` before spaces for two signs.
            Kind::Minus
                if let Some(first @ Piece { kind: Kind::Minus, role: Role::Decrement, .. }) =
                    pieces.last_mut() =>
            {
                (first.kind, first.text) = (Kind::Decrement, "--");
            }
            Kind::Newline => (breaks, code_on_line) = (breaks + 1, false),
            Kind::Semicolon
                if !code_on_line || matches!(last_code, Kind::Semicolon | Kind::OpenBrace) => {}
            _ => {
                let after_comment = pieces.last().is_some_and(|last| last.kind == Kind::Comment);
                let joins = matches!(kind, Kind::OpenBrace | Kind::Else) || role == Role::LastTest;
                if joins && !after_comment {
                    breaks = 0;
                }
                pieces.push(Piece { kind, role, text: extent.text(text).trim_end(), breaks });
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
    let mut code = Piece { kind: Kind::Newline, role: Role::Plain, text: "", breaks: 0 };
    let mut after_comment = false;
    for &piece in pieces {
        blocks -= usize::from(piece.kind == Kind::CloseBrace);
        brackets -= usize::from(matches!(piece.kind, Kind::CloseParen | Kind::CloseBracket));
        let after_colon = code.role == Role::Alternative || code.kind == Kind::Colon && blocks == 0;
        let continued = brackets > 0
            || code.kind.continues_line()
            || after_colon && piece.kind != Kind::CloseBrace;
        match lines.last_mut().filter(|_| piece.breaks == 0) {
            Some(line) if piece.is_line_comment() => line.remark = Some(piece.text),
            Some(line) => {
                if after_comment || code.wants_space_before(piece) {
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
            code = piece;
        }
    }
    lines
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

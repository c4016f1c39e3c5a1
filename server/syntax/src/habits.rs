//! Recognises what people bring from C and from pseudocode, and says what to write instead.

use crate::error::syntax;
use crate::token::{Kind, Kinds, Token};
use crate::{Error, Span, excerpt, near_miss};

const C_TYPES: &[&str] = &[
    "int",
    "bool",
    "boolean",
    "long",
    "unsigned",
    "char",
    "volatile",
    "static",
    "shared",
    "local",
    "let",
    "auto",
    "atomic_int",
    "atomic_bool",
    "size_t",
    "integer",
];
const C_PROCESSES: &[&str] = &["process", "thread", "void", "fn", "def", "function", "procedure"];
const C_FENCES: &[&str] = &["mfence", "fence", "smp_mb", "mb", "membar", "barrier", "sync"];

/// The tokens around a syntax error, from one line end, semicolon or brace to the next.
pub(crate) struct Clause<'a> {
    text: &'a str,
    /// Without labels and without the closing token.
    tokens: &'a [Token],
    closing: Token,
    /// The index of the unexpected token, which may be the closing one.
    at: usize,
    pub expected: Kinds,
    in_process: bool,
}

impl<'a> Clause<'a> {
    /// The last of `tokens` closes the clause.
    pub fn new(
        text: &'a str,
        tokens: &'a [Token],
        at: usize,
        expected: Kinds,
        in_process: bool,
    ) -> Self {
        let labels = tokens[..at].iter().rposition(|token| token.kind == Kind::Colon);
        let (first, last) = (labels.map_or(0, |colon| colon + 1), tokens.len() - 1);
        let (tokens, closing) = (&tokens[first..last], tokens[last]);
        Self { text, tokens, closing, at: at - first, expected, in_process }
    }

    pub fn found(&self) -> Token {
        self.tokens.get(self.at).copied().unwrap_or(self.closing)
    }

    pub fn before(&self) -> Option<Token> {
        self.tokens[..self.at].last().copied()
    }

    pub fn text_of(&self, token: Token) -> &'a str {
        token.extent.text(self.text)
    }

    pub fn is_declaration(&self) -> bool {
        !self.in_process
            || (self.at > 1 && matches!(self.tokens[0].kind, Kind::Reg | Kind::Pending))
    }

    fn source(&self, tokens: &[Token]) -> &'a str {
        &self.text[span_of(tokens).range()]
    }
}

/// Of one token or more.
fn span_of(tokens: &[Token]) -> Span {
    tokens[0].extent.to(tokens[tokens.len() - 1].extent).at(0)
}

/// An error whose quick fix puts `meant` in place of `tokens`.
fn translate(tokens: &[Token], meant: &str, reason: &str) -> Option<Error> {
    let span = span_of(tokens);
    Some(syntax(span, format!("{reason}; write `{}`", excerpt(meant))).with_rewrite(span, meant))
}

fn advise(token: Token, message: &str) -> Option<Error> {
    Some(syntax(token.extent.at(0), message))
}

pub(crate) fn recognise(clause: &Clause<'_>) -> Option<Error> {
    let found = clause.found();
    match found.kind {
        Kind::Else if !clause.expected.has(Kind::Name) || clause.at == 0 => {
            return advise(found, "expected a statement; `else` belongs after the `}` of an `if`");
        }
        Kind::CloseBrace if !clause.in_process && clause.at == 0 => {
            return advise(found, "expected an item, found a `}` that closes nothing");
        }
        _ => {}
    }
    let first = *clause.tokens.first()?;
    let opening = if clause.in_process {
        update_in_place(clause).or_else(|| statement_word(clause, first))
    } else {
        item_word(clause, first)
    };
    opening.or_else(|| unbraced(clause, first)).or_else(|| operator(clause))
}

/// `x++`, `--x` and `x += e`.
fn update_in_place(clause: &Clause<'_>) -> Option<Error> {
    let tokens = clause.tokens;
    let word = |at: usize| tokens.get(at).map_or("", |&token| clause.text_of(token));
    let (place, sign, operand) = match (word(0), word(1), word(clause.at)) {
        ("++", ..) => (&tokens[1..], "++", &[][..]),
        ("-", "-", _) => (&tokens[2..], "--", &[][..]),
        (.., "-") if word(clause.at + 1) == "-" => {
            (&tokens[..clause.at], "--", &tokens[clause.at + 2..])
        }
        (.., sign @ ("++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=")) => {
            (&tokens[..clause.at], sign, &tokens[clause.at + 1..])
        }
        _ => return None,
    };
    let is_place = match place {
        [name] => name.kind.is_name(),
        [name, open, .., close] => {
            name.kind.is_name()
                && (open.kind, close.kind) == (Kind::OpenBracket, Kind::CloseBracket)
                && place.iter().all(|token| token.kind != Kind::Assign)
        }
        _ => false,
    };
    let operand = match (operand, sign.ends_with('=')) {
        ([], false) => "1".to_owned(),
        ([single], true) => clause.text_of(*single).to_owned(),
        ([_, _, ..], true) => format!("({})", clause.source(operand)),
        _ => return None,
    };
    let place = is_place.then(|| clause.source(place))?;
    let meant = format!("{place} := {place} {} {operand}", &sign[..1]);
    translate(tokens, &meant, &format!("there is no `{sign}`"))
}

fn statement_word(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let tokens = clause.tokens;
    let word = clause.text_of(first);
    let lowercase = word.to_lowercase();
    let bare = tokens[1..].iter().all(|t| matches!(t.kind, Kind::OpenParen | Kind::CloseParen));
    let second = tokens.get(1).map_or(clause.closing.kind, |token| token.kind);
    if first.kind.is_reserved() && matches!(second, Kind::Colon | Kind::Assign) {
        return advise(first, &format!("`{word}` is a reserved word; choose another name"));
    }
    if second == Kind::Assign {
        return None;
    }
    match lowercase.as_str() {
        name if bare && C_FENCES.contains(&name) && clause.source(tokens) != "fence" => {
            translate(tokens, "fence", &format!("there is no `{}`", excerpt(clause.source(tokens))))
        }
        "nop" | "noop" | "pass" | "pause" if bare => {
            translate(tokens, "skip", &format!("there is no `{word}`"))
        }
        "return" | "halt" | "exit" => translate(tokens, "term", &format!("there is no `{word}`")),
        "elif" | "elsif" | "elseif" => {
            translate(&[first], "else if", &format!("there is no `{word}`"))
        }
        "loop" | "forever" if bare => {
            translate(tokens, "while true", &format!("there is no `{word}`"))
        }
        "for" => advise(first, "there is no `for`; write `while k < N { … }` and count in a `reg`"),
        "do" | "repeat" | "until" => {
            advise(first, "a loop is `while e { … }`, or a label and `if e then LABEL`")
        }
        "await" => advise(first, "there is no `await`; to wait for `e`, write `while !(e) {}`"),
        "switch" => advise(first, "there is no `switch`; write `if e { … } else if e { … }`"),

        "var" if second.is_name() => {
            translate(&[first], "reg", "`var` declares shared variables, outside any process")
        }
        _ if Kinds::ITEM_WORD.has(first.kind) && Kinds::LABEL.has(second) => {
            advise(first, &format!("expected a statement; `{word}` belongs outside any process"))
        }
        _ if first.kind.is_name() && clause.at == 1 => declaration(clause, "reg").or_else(|| {
            let words =
                Kinds::STATEMENT_WORD.with(Kind::Else).with(Kind::Start).with(Kind::Pending);
            let meant = near_miss(word, words.iter().filter_map(Kind::spelling))?;
            let message = format!("expected a statement, found `{word}`");
            Some(syntax(first.extent.at(0), message).with_near_miss(Some(meant)))
        }),
        _ => None,
    }
}

fn item_word(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let word = clause.text_of(first);
    let second = clause.tokens.get(1).map(|token| token.kind);
    match (clause.at, first.kind) {
        (1.., Kind::Proc) if clause.found().kind == Kind::OpenParen && clause.at == 2 => {
            let message = "a process has no parameters; write `proc p {` or `proc p[i in 0..N] {`";
            advise(clause.found(), message)
        }
        (3 | 4, Kind::Proc) => family_without_index(clause),
        (2, Kind::Const) if C_TYPES.contains(&clause.text_of(clause.tokens[1])) => {
            translate(&clause.tokens[..2], "const", "there are no types")
        }
        (1.., _) => None,
        _ if C_PROCESSES.contains(&word) => {
            translate(&[first], "proc", &format!("there is no `{word}`"))
        }
        (_, kind)
            if Kinds::STATEMENT_WORD.has(kind)
                || matches!(second, Some(Kind::Assign | Kind::Colon)) =>
        {
            advise(first, "expected an item; this belongs inside a process, `proc name { … }`")
        }
        _ => declaration(clause, "var"),
    }
}

/// `proc p[2]`, `proc p[N]` and `proc p[0..2]`.
fn family_without_index(clause: &Clause<'_>) -> Option<Error> {
    let close = clause.tokens.iter().position(|token| token.kind == Kind::CloseBracket)?;
    let whole = &clause.tokens[1..=close];
    let [name, open, inside @ .., _] = whole else { return None };
    let has = |kind| inside.iter().any(|token| token.kind == kind);
    let first = *inside.first().filter(|_| open.kind == Kind::OpenBracket && !has(Kind::In))?;
    // A name in lower case is more likely the index than a constant.
    let is_bound =
        first.kind == Kind::Integer || clause.text_of(first).starts_with(char::is_uppercase);
    if !is_bound {
        return None;
    }
    let low = if has(Kind::Range) { "" } else { "0.." };
    let meant = format!("{}[i in {low}{}]", clause.text_of(*name), clause.source(inside));
    translate(whole, &meant, "a family needs an index and its range")
}

/// `volatile int x`
fn declaration(clause: &Clause<'_>, keyword: &str) -> Option<Error> {
    let is_type = |token: &&Token| C_TYPES.contains(&clause.text_of(**token));
    let types = clause.tokens.iter().take_while(is_type).count();
    (types > 0 && clause.tokens.get(types)?.kind.is_name()).then_some(())?;
    translate(&clause.tokens[..types], keyword, "there are no types")
}

/// An `if`, `else` or `while` whose body is not a block.
fn unbraced(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (found, before) = (clause.found(), clause.before()?);
    let rest = &clause.tokens[clause.at..];
    if (before.kind, found.kind) == (Kind::Then, Kind::Goto) {
        let span = span_of(&[before, found]);
        return Some(syntax(span, "write `then LABEL`, without `goto`").with_rewrite(span, "then"));
    }
    if before.kind == Kind::Then && Kinds::STATEMENT_WORD.has(found.kind) {
        let meant = format!("{{ {} }}", clause.source(rest));
        return translate(&clause.tokens[clause.at - 1..], &meant, "`then` takes a label");
    }
    let takes_block = matches!(first.kind, Kind::If | Kind::Else | Kind::While);
    let after_label = clause.at >= 2 && clause.tokens[clause.at - 2].kind == Kind::Then;
    if takes_block && after_label && matches!(found.kind, Kind::Assign | Kind::OpenBracket) {
        let meant = format!("{{ {} }}", clause.source(&clause.tokens[clause.at - 1..]));
        return translate(&clause.tokens[clause.at - 2..], &meant, "`then` takes a label");
    }
    if !takes_block || !clause.expected.has(Kind::OpenBrace) {
        return None;
    }
    let starts_statement = Kinds::STATEMENT_WORD.has(found.kind)
        || (found.kind.is_name() && rest.iter().any(|token| token.kind == Kind::Assign));
    match found.kind {
        Kind::Goto if first.kind == Kind::If => {
            translate(&[found], "then", "an `if` jumps without `goto`")
        }
        Kind::Semicolon if first.kind == Kind::While => {
            let span = found.extent.at(0);
            Some(syntax(span, "a loop needs a block; write `{}`").with_rewrite(span, " {}"))
        }
        _ if clause.text_of(found) == "do" => advise(found, "there is no `do`; write `{ … }`"),
        _ if starts_statement && clause.closing.kind != Kind::OpenBrace => {
            translate(rest, &format!("{{ {} }}", clause.source(rest)), "the body needs braces")
        }
        _ => None,
    }
}

fn operator(clause: &Clause<'_>) -> Option<Error> {
    let found = clause.found();
    let before = clause.before();
    let wants_operand = clause.expected.has(Kind::True);
    let wants_assignment = clause.expected.has(Kind::Assign);
    let after_operand =
        before.is_some_and(|before| before.kind.ends_operand()) && !wants_assignment;
    let next = clause.tokens.get(clause.at + 1).copied();
    let written = clause.text_of(found);
    let instead = |meant: &str| translate(&[found], meant, &format!("there is no `{written}`"));
    if let Some(not) = before.filter(|&before| clause.text_of(before) == "not")
        && Kinds::OPERAND.has(found.kind)
    {
        // `not a == b` denies the comparison, and `!a == b` only its left side.
        let compares = |&token: &Token| {
            clause.text_of(token).starts_with(['=', '<', '>']) || clause.text_of(token) == "!="
        };
        if clause.tokens[clause.at..].iter().any(compares) {
            return advise(not, "there is no `not`; write `!(…)` around what it denies");
        }
        return translate(&[not], "!", "there is no `not`");
    }
    let tests = matches!(clause.tokens[0].kind, Kind::If | Kind::Else | Kind::While | Kind::Assert)
        || (clause.tokens[0].kind == Kind::Target && clause.at > 2);
    match written {
        "and" | "AND" if after_operand => instead("&&"),
        "or" | "OR" if after_operand => instead("||"),
        // Only the author knows which reading is meant, so neither is a quick fix.
        "&" if after_operand => advise(
            found,
            "there is no `&`; for truth values write `&&`, and for bits use `/` and `%`: \
             `e & 1` is `e % 2`",
        ),
        "|" if after_operand => advise(
            found,
            "there is no `|`; for truth values write `||`, and for bits that do not overlap, `+`",
        ),
        "mod" if after_operand => instead("%"),
        "div" if after_operand => instead("/"),
        "=" if after_operand && tests => {
            translate(&[found], "==", "`=` assigns and does not compare")
        }
        "==" if wants_assignment => {
            let meant = if clause.is_declaration() { "=" } else { ":=" };
            translate(&[found], meant, "`==` compares and does not assign")
        }
        "<" if wants_assignment && next?.kind == Kind::Minus => {
            translate(&[found, next?], ":=", "there is no `<-`")
        }
        "&" | "*" if (wants_operand || clause.at == 0) && next?.kind.is_name() => {
            translate(&[found, next?], clause.text_of(next?), "there are no pointers")
        }
        "{" if wants_operand && clause.tokens[0].kind == Kind::Var => {
            advise(found, "expected an expression; `var a[N] = 1` gives every cell the same value")
        }
        "[" if before?.kind == Kind::CloseBracket => {
            advise(found, "an array has one index; write `a[i * N + j]`")
        }
        "~" | "^" | "<<" | ">>" => advise(found, "there are no bit operators; use `* / %` or `!`"),
        "?" if after_operand => advise(found, "there is no `?:`; write `if e { … } else { … }`"),
        "..=" => advise(found, "a range leaves out its end; write `0..N + 1` to include `N`"),
        "++" | "--" => {
            let message =
                format!("there is no `{written}`; make `k := k {} 1` a statement", &written[1..]);
            advise(found, &message)
        }
        _ => None,
    }
}

/// A line that starts with `#`.
pub(crate) fn hash_line(span: Span, written: &str) -> Error {
    let mut words = written.splitn(3, [' ', '\t']);
    if let (Some("#define"), Some(name), Some(value)) = (words.next(), words.next(), words.next()) {
        let meant = format!("const {name} = {}", value.trim());
        let message = format!("there is no `#define`; write `{}`", excerpt(&meant));
        return syntax(span, message).with_rewrite(span, &meant);
    }
    let hash = Span::new(span.start, span.start + 1);
    syntax(hash, "a comment starts with `//`, not `#`").with_rewrite(hash, "//")
}

/// Digits that run into letters, such as `0x10`, `1_000` or `2N`.
pub(crate) fn number(span: Span, written: &str) -> Error {
    let digits = written.to_lowercase().replace('_', "");
    let digits = digits.trim_end_matches(['u', 'l']);
    let value = match digits.split_at_checked(2) {
        Some(("0x", digits)) => u64::from_str_radix(digits, 16),
        Some(("0b", digits)) => u64::from_str_radix(digits, 2),
        _ => digits.parse(),
    };
    match value {
        Ok(value) => syntax(span, format!("a number has decimal digits only; write `{value}`"))
            .with_rewrite(span, &value.to_string()),
        Err(_) => {
            syntax(span, format!("expected a number or a name, found `{}`", excerpt(written)))
        }
    }
}

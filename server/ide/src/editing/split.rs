//! The quick fix that moves shared accesses out of a statement, into new registers.
//!
//! The accesses keep their order, and one that `&&` or `||` could skip keeps its guard, so the
//! fix adds no read and no fault.

use ptso_program::scope::{Context, Scopes, Symbol};
use ptso_syntax::tree::{Branch, Call, Expr, ExprKind, Path, Statement, StatementKind};
use ptso_syntax::{Kind, Parse, Section, Span, TextEdit, line_around, line_end};

use super::Fix;
use super::index::{is_atomic, process_before};
use super::insertion::{declare_registers, indentation};

/// A statement with more is not worth splitting one by one.
const MOST_ACCESSES: usize = 16;

struct Access<'a> {
    span: Span,
    /// The variable read, or `None` for an atomic.
    variable: Option<&'a str>,
    /// The access happens only if each of these expressions is true, or false.
    guards: Vec<(Span, bool)>,
    register: String,
}

/// How the statement is embedded, which decides where the new ones go.
enum Shape<'a> {
    Plain,
    /// With the end of the whole `if`.
    ElseIf(usize),
    While(&'a Branch),
}

struct Splitter<'s, 'a> {
    text: &'a str,
    scopes: &'s Scopes<'a>,
    process: usize,
    section: Section<'a>,
    guards: Vec<(Span, bool)>,
    /// In the order in which they happen.
    accesses: Vec<Access<'a>>,
}

pub(super) fn split<'a>(parse: &'a Parse, scopes: &Scopes<'a>, header: Span) -> Option<Fix> {
    let process = process_before(scopes, header.start)?;
    let (scope, text) = (&scopes.processes[process], parse.text());
    let (section, guards, accesses) = (scope.section, Vec::new(), Vec::new());
    let mut splitter = Splitter { text, scopes, process, section, guards, accesses };
    let mut shape = None;
    scope.tree.body.walk(&mut |statement| {
        if shape.is_none() {
            shape = splitter.statement(statement, header);
        }
    });
    if !(1..=MOST_ACCESSES).contains(&splitter.accesses.len()) {
        return None;
    }
    splitter.name_registers();
    let registers: Vec<&str> = splitter.accesses.iter().map(|access| &*access.register).collect();
    let mut edits = vec![declare_registers(text, scope, &registers.join(", "))];
    edits.extend(splitter.edits(shape?, header));
    let title = match &splitter.accesses[..] {
        [one] => {
            format!("Move `{}` into a register", ptso_syntax::excerpt(&text[one.span.range()]))
        }
        many => format!("Move {} accesses into registers", many.len()),
    };
    Some(Fix { title, edits, preferred: true })
}

impl<'a> Splitter<'_, 'a> {
    /// If this is the statement at `header`, collects the accesses that must move.
    fn statement(&mut self, statement: &'a Statement, header: Span) -> Option<Shape<'a>> {
        let section = self.section;
        let span = section.span(statement.extent);
        let is_it = |branch: &Branch| section.span(branch.header) == header;
        let has_braces = |branch: &Branch| section.text(branch.body.extent).ends_with('}');
        let (shape, test) = match &statement.kind {
            StatementKind::While(branch) if is_it(branch) && has_braces(branch) => {
                (Shape::While(branch), &branch.test)
            }
            StatementKind::If(branches, _) => match branches.iter().position(is_it)? {
                0 => (Shape::Plain, &branches[0].test),
                later => (Shape::ElseIf(span.end), &branches[later].test),
            },
            _ if span != header => return None,
            StatementKind::Assert(test) | StatementKind::IfThen(test, _) => (Shape::Plain, test),
            StatementKind::Call(call) => {
                self.operands(call);
                return Some(Shape::Plain);
            }
            StatementKind::Assign(assignment) if self.is_shared(&assignment.path) => {
                self.index(&assignment.path);
                self.expression(&assignment.value);
                return Some(Shape::Plain);
            }
            StatementKind::Assign(assignment) => match &assignment.value.kind {
                ExprKind::Call(call) => {
                    self.operands(call);
                    return Some(Shape::Plain);
                }
                _ => (Shape::Plain, &assignment.value),
            },
            _ => return None,
        };
        self.expression(test);
        // The last access may stay, if it is a read.
        self.accesses.pop_if(|last| last.variable.is_some());
        Some(shape)
    }

    fn is_shared(&self, path: &Path) -> bool {
        let symbol =
            self.scopes.resolve(self.section.text(path.name), Context::Process(self.process));
        matches!(symbol, Some(Symbol::Variable(_)))
    }

    fn index(&mut self, path: &Path) {
        path.index.iter().for_each(|index| self.expression(index));
    }

    /// All of an atomic but its own access.
    fn operands(&mut self, call: &Call) {
        for (position, argument) in call.arguments.iter().enumerate() {
            match &argument.kind {
                ExprKind::Path(place) if position == 0 => self.index(place),
                _ => self.expression(argument),
            }
        }
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Path(path) if self.is_shared(path) => {
                self.index(path);
                self.access(self.section.span(path.extent), Some(self.section.text(path.name)));
            }
            ExprKind::Call(call) if is_atomic(self.section.text(call.name)) => {
                self.operands(call);
                self.access(self.section.span(call.extent), None);
            }
            ExprKind::Unary(_, operand) => self.expression(operand),
            ExprKind::Chain(first, rest) => {
                self.expression(first);
                let mut so_far = first.extent;
                for (operator, operand) in rest {
                    let outer = self.guards.len();
                    if matches!(operator.kind, Kind::And | Kind::Or) {
                        self.guards.push((self.section.span(so_far), operator.kind == Kind::And));
                    }
                    self.expression(operand);
                    self.guards.truncate(outer);
                    so_far = so_far.to(operand.extent);
                }
            }
            _ => {}
        }
    }

    fn access(&mut self, span: Span, variable: Option<&'a str>) {
        if self.accesses.len() <= MOST_ACCESSES + 1 {
            let guards = self.guards.clone();
            self.accesses.push(Access { span, variable, guards, register: String::new() });
        }
    }

    fn name_registers(&mut self) {
        for next in 0..self.accesses.len() {
            let stem = self.accesses[next]
                .variable
                .map_or("result".to_owned(), |name| format!("{name}_seen"));
            let is_free = |name: &String| {
                self.scopes.resolve(name, Context::Process(self.process)).is_none()
                    && self.scopes.label(self.process, name).is_none()
                    && self.accesses.iter().all(|access| access.register != *name)
            };
            let numbered = (2..).map(|number: u32| format!("{stem}{number}"));
            let name = std::iter::once(stem.clone()).chain(numbered).find(is_free);
            self.accesses[next].register = name.unwrap_or(stem);
        }
    }

    /// The text at `span`, with registers in place of these accesses.
    fn rewritten(&self, span: Span, accesses: &[Access<'_>]) -> String {
        let mut inside: Vec<&Access<'_>> =
            accesses.iter().filter(|a| span.contains(a.span)).collect();
        inside.sort_by_key(|access| access.span.start);
        let (mut result, mut copied) = (String::new(), span.start);
        for access in inside {
            if access.span.start >= copied {
                result = result + &self.text[copied..access.span.start] + &access.register;
                copied = access.span.end;
            }
        }
        result + &self.text[copied..span.end]
    }

    fn new_statements(&self) -> Vec<String> {
        let statement = |(position, access): (usize, &Access<'_>)| {
            let earlier = &self.accesses[..position];
            let load = format!("{} := {}", access.register, self.rewritten(access.span, earlier));
            let guard = |&(span, holds): &(Span, bool)| match self.rewritten(span, earlier) {
                guard if holds => guard,
                guard => negated(&guard),
            };
            match access.guards.iter().map(guard).collect::<Vec<_>>().join(" && ") {
                guards if guards.is_empty() => load,
                guards => format!("if {guards} {{ {load} }}"),
            }
        };
        self.accesses.iter().enumerate().map(statement).collect()
    }

    /// Labels stay in front of the new statements, so that a jump repeats the reads.
    fn edits(&self, shape: Shape<'_>, header: Span) -> Vec<TextEdit> {
        let text = self.text;
        let mut statements = self.new_statements();
        let indent = indentation(text, header.start);
        let new_line = format!("{}{indent}", line_end(text));
        let Shape::While(Branch { test, body, .. }) = shape else {
            statements.push(self.rewritten(header, &self.accesses));
            let line = line_around(text, header.start);
            let shares_line = text[line.start..header.start].contains(['{', '}', ';']);
            let all = statements.join(if shares_line { "; " } else { &new_line });
            return match shape {
                Shape::ElseIf(end) => {
                    vec![
                        TextEdit::replace(header, format!("{{ {all}")),
                        TextEdit::insert(end, " }"),
                    ]
                }
                _ => vec![TextEdit::replace(header, all)],
            };
        };
        // The reads must be repeated for each test, also after `continue`.
        let test = self.rewritten(self.section.span(test.extent), &self.accesses);
        statements.push(format!("if {} {{ break }}", negated(&test)));
        let inner = format!("{new_line}{}", if indent.contains('\t') { "\t" } else { "  " });
        let mut lines = format!("{inner}{}", statements.join(&inner));
        let body = self.section.span(body.extent);
        let mut replaced = Span::empty(body.start + 1);
        let inside = &text[body.start + 1..body.end - 1];
        if !inside.contains(['\r', '\n']) {
            replaced.end += inside.len();
            if !inside.trim().is_empty() {
                lines = lines + &inner + inside.trim();
            }
            lines += &new_line;
        } else if !inside.trim_start_matches([' ', '\t']).starts_with(['\r', '\n']) {
            lines += &inner;
        }
        vec![TextEdit::replace(header, "while true"), TextEdit::replace(replaced, lines)]
    }
}

fn negated(expression: &str) -> String {
    let is_word = |text: &str| text.chars().all(|letter| letter == '_' || letter.is_alphanumeric());
    match expression.strip_prefix('!') {
        Some(operand) if is_word(operand) => operand.to_owned(),
        _ if is_word(expression) => format!("!{expression}"),
        _ => format!("!({expression})"),
    }
}

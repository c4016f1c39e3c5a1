//! From the text of an expression to its meaning in one frame.

use ptso_ide::targets;
use ptso_program::{
    BinaryOp, Condition, Expr, HANG, Observation, Program, UnaryOp, Value, Variable,
};
use ptso_syntax::tree::{self, Call, ExprKind, Item, Path, Quantifier};
use ptso_syntax::{Kind, Section, Token, excerpt, integer_value};

use super::names::{Names, Own};
use super::{Meaning, Seen};
use crate::frames::Stack;
use crate::launch::target;

/// The most operands and operators, with every quantifier written out.
const LARGEST: usize = 20_000;

pub const NEEDS_INDEX: &str = "an array is not a number; give it an index";
const NOT_AN_EXPRESSION: &str = "expected one expression";

type Lowered<T> = Result<T, String>;

/// Where a piece of syntax stands: in which text, and in which frame.
#[derive(Clone, Copy)]
struct Position<'p> {
    section: Section<'p>,
    stack: &'p Stack,
}

/// A shared variable, with as many of its indexes as have been given.
struct Part<'a> {
    variable: &'a Variable,
    indexes: Vec<Expr<Seen>>,
}

pub struct Lowerer<'n, 'a> {
    names: &'n Names<'a>,
    program: &'a Program,
    /// The variables of the quantifiers around the part being lowered.
    quantified: Vec<(String, Value)>,
    size: usize,
}

/// The grammar has no rule for an expression alone, so it is parsed as the condition of a target.
fn parsed<T>(text: &str, work: impl FnOnce(Section, &tree::Expr) -> Lowered<T>) -> Lowered<T> {
    let parse = ptso_syntax::parse(&format!("target it = {}\n", text.trim()));
    if let Some(error) = parse.errors().into_iter().next() {
        return Err(error.message);
    }
    let items: Vec<_> = parse.sections().filter_map(|it| Some((it, it.item()?))).collect();
    match items[..] {
        [(section, Item::Target(tree::Declarator { value: Some(tree), .. }))] => {
            work(section, tree)
        }
        _ => Err(NOT_AN_EXPRESSION.to_owned()),
    }
}

impl<'n, 'a> Lowerer<'n, 'a> {
    pub fn new(names: &'n Names<'a>) -> Self {
        Self { names, program: &names.source.program, quantified: Vec::new(), size: 0 }
    }

    pub fn text(&mut self, text: &str, stack: &Stack) -> Lowered<Meaning> {
        parsed(text, |section, tree| match &tree.kind {
            ExprKind::Path(path) => self.path(Position { section, stack }, path),
            _ => self.number(Position { section, stack }, tree).map(Meaning::Number),
        })
    }

    fn number(&mut self, at: Position, tree: &tree::Expr) -> Lowered<Expr<Seen>> {
        self.size += 1;
        if self.size > LARGEST {
            return Err("this expression is too large".to_owned());
        }
        Ok(match &tree.kind {
            ExprKind::Literal(token) => Expr::Constant(literal(at.section, *token)?),
            ExprKind::Path(path) => match self.path(at, path)? {
                Meaning::Number(number) => number,
                Meaning::Cells(..) => return Err(NEEDS_INDEX.to_owned()),
            },
            ExprKind::Unary(sign, operand) => {
                let op = UnaryOp::of_token(sign.kind).ok_or(NOT_AN_EXPRESSION)?;
                Expr::Unary(op, Box::new(self.number(at, operand)?))
            }
            ExprKind::Chain(first, rest) => {
                let first = Box::new(self.number(at, first)?);
                let rest = rest.iter().map(|(sign, operand)| {
                    let op = BinaryOp::of_token(sign.kind).ok_or(NOT_AN_EXPRESSION)?;
                    Ok((op, self.number(at, operand)?))
                });
                Expr::Chain(first, rest.collect::<Lowered<_>>()?)
            }
            ExprKind::Conditional(arms, otherwise) => {
                let arms = (arms.iter())
                    .map(|arm| Ok((self.number(at, &arm.test)?, self.number(at, &arm.value)?)));
                let arms = arms.collect::<Lowered<_>>()?;
                Expr::Conditional(arms, Box::new(self.number(at, otherwise)?))
            }
            ExprKind::Call(call) => self.call(at, call)?,
            ExprKind::Quantifier(quantifier) => self.quantifier(at, quantifier)?,
            ExprKind::Missing | ExprKind::List(_) => return Err(NOT_AN_EXPRESSION.to_owned()),
        })
    }

    fn constant(&mut self, at: Position, tree: &tree::Expr) -> Lowered<Value> {
        let refusal = || format!("`{}` must be a constant", excerpt(at.section.text(tree.extent)));
        self.number(at, tree)?.constant().ok_or_else(refusal)
    }

    fn path(&mut self, at: Position, path: &Path) -> Lowered<Meaning> {
        if path.member.is_some() {
            return self.member(at, path).map(Meaning::Number);
        }
        if let Some(part) = self.shared(at, path)? {
            return part.meaning();
        }
        let (name, process) = (at.section.text(path.name), at.stack.process);
        let number = match (self.bound(name), self.own(at.stack, name)) {
            (Some(value), _) | (None, Some(Own::Index(value))) => Expr::Constant(value),
            (None, Some(Own::Register(register))) => Expr::Leaf(Seen::Register(process, register)),
            _ if let Some(value) = self.names.constant(name) => Expr::Constant(value),
            _ => {
                let own_label = format!("{}.{name}", self.program.process(process).name);
                let condition = targets::condition(self.program, name)
                    .or_else(|| targets::condition(self.program, &own_label));
                self.holds(condition.ok_or_else(|| format!("there is no `{name}` here"))?)?
            }
        };
        match path.index {
            Some(_) => Err(format!("`{name}` is not an array")),
            None => Ok(Meaning::Number(number)),
        }
    }

    fn bound(&self, name: &str) -> Option<Value> {
        self.quantified.iter().rfind(|(other, _)| other == name).map(|&(_, value)| value)
    }

    /// A function cannot name its caller's registers, but a watch on one should outlast a call.
    fn own(&self, stack: &Stack, name: &str) -> Option<Own> {
        let found = self.names.find(self.names.of_frame(stack), name);
        found.or_else(|| self.names.find(self.names.of_process(stack.process), name))
    }

    /// `None` if the name is not that of a variable or of a `var` parameter.
    fn shared(&mut self, at: Position, path: &Path) -> Lowered<Option<Part<'a>>> {
        let name = at.section.text(path.name);
        let part = match self.own(at.stack, name) {
            _ if self.bound(name).is_some() => None,
            Some(Own::Shared(position)) => Some(self.argument(at.stack, position)?),
            Some(Own::Register(_) | Own::Index(_)) => None,
            None => (self.program.variables.iter().find(|variable| variable.name == name))
                .map(|variable| Part { variable, indexes: Vec::new() }),
        };
        let Some(mut part) = part else { return Ok(None) };
        for index in path.indexes() {
            part.indexes.push(self.number(at, index)?);
        }
        Ok(Some(part))
    }

    /// What the innermost call passes for a `var` parameter. Its indexes are over the caller's
    /// registers, which the call cannot change, so they can be worked out now.
    fn argument(&mut self, stack: &Stack, position: usize) -> Lowered<Part<'a>> {
        let caller = stack.clone().down_to(stack.depth().saturating_sub(1));
        let quantified = std::mem::take(&mut self.quantified);
        let part = parsed(&self.names.source.text[caller.top().span.range()], |section, tree| {
            if let ExprKind::Call(call) = &tree.kind
                && let Some(ExprKind::Path(path)) = call.arguments.get(position).map(|it| &it.kind)
            {
                return self.shared(Position { section, stack: &caller }, path);
            }
            Ok(None)
        });
        self.quantified = quantified;
        part?.ok_or_else(|| crate::INTERNAL_ERROR.to_owned())
    }

    /// `p[0].cs`, `p.cs`, `t[0].lock.spin` or `left.r`.
    fn member(&mut self, at: Position, path: &Path) -> Lowered<Expr<Seen>> {
        let (owner, member) = self.spelt(at, path)?;
        let process = self.program.processes.iter().position(|process| process.name == owner);
        if let Some(process) = process.map(Into::into)
            && let Some(Own::Register(it)) =
                self.names.find(self.names.of_process(process), &member)
        {
            return Ok(Expr::Leaf(Seen::Register(process, it)));
        }
        self.holds(target(self.program, &format!("{owner}.{member}"))?)
    }

    /// What stands before and after the first dot, with the index worked out.
    fn spelt(&mut self, at: Position, path: &Path) -> Lowered<(String, String)> {
        let mut owner = at.section.text(path.name).to_owned();
        for index in path.indexes() {
            owner += &format!("[{}]", self.constant(at, index)?);
        }
        let member = path.member.iter().chain(&path.inner).map(|&name| at.section.text(name));
        Ok((owner, member.collect::<Vec<_>>().join(".")))
    }

    fn holds(&self, condition: Condition) -> Lowered<Expr<Seen>> {
        if self.program.hanging_waits(&condition).is_some() {
            return Err(format!("a {HANG} has no value; see its chance, or break on it by name"));
        }
        Ok(Expr::Leaf(Seen::Holds(condition)))
    }

    fn call(&mut self, at: Position, call: &Call) -> Lowered<Expr<Seen>> {
        match (at.section.text(call.name), &call.arguments[..]) {
            ("final", [inner]) => {
                let is_final = Expr::Leaf(Observation::Final(Box::new(Expr::Constant(1))));
                Ok(Expr::binary(self.holds(is_final)?, BinaryOp::And, self.number(at, inner)?))
            }
            ("count", [tree::Expr { kind: ExprKind::Path(path), .. }]) if path.member.is_some() => {
                let (owner, member) = self.spelt(at, path)?;
                let name = format!("{owner}.{member}");
                self.holds(target(self.program, &name)?)?;
                let members = targets::select(self.program, &name).into_iter();
                let held = members.map(|id| Seen::Holds(self.program.target(id).condition.clone()));
                let sum: Vec<_> = held.map(|it| (BinaryOp::Add, Expr::Leaf(it))).collect();
                self.size += sum.len();
                Ok(Expr::Chain(Box::new(Expr::Constant(0)), sum))
            }
            _ => Err("only `count(p.label)` and `final(condition)` can be called here".to_owned()),
        }
    }

    fn quantifier(&mut self, at: Position, tree: &Quantifier) -> Lowered<Expr<Seen>> {
        let values =
            self.constant(at, &tree.variable.low)?..self.constant(at, &tree.variable.high)?;
        let (op, empty) =
            if tree.word.kind == Kind::Exists { (BinaryOp::Or, 0) } else { (BinaryOp::And, 1) };
        let mut bodies = Vec::new();
        for value in values {
            self.quantified.push((at.section.text(tree.variable.index).to_owned(), value));
            bodies.push((op, self.number(at, &tree.body)?));
            self.quantified.pop();
        }
        Ok(Expr::Chain(Box::new(Expr::Constant(empty)), bodies))
    }
}

impl Part<'_> {
    /// Each index is checked against its length, so every address lies inside the variable.
    fn meaning(self) -> Lowered<Meaning> {
        let Variable { name, base, lengths, .. } = self.variable;
        let Some(open) = lengths.get(self.indexes.len()..) else {
            return Err(format!("`{name}` has too many indexes"));
        };
        let mut address = Expr::Constant(base.0.into());
        for (dimension, index) in self.indexes.into_iter().enumerate() {
            let size: u32 = lengths[dimension + 1..].iter().product();
            let checks = [(BinaryOp::Index, lengths[dimension]), (BinaryOp::Multiply, size)];
            let checks = checks.map(|(op, right)| (op, Expr::Constant(right.into())));
            address =
                Expr::binary(address, BinaryOp::Add, Expr::Chain(index.into(), checks.into()));
        }
        Ok(match open {
            [] => Meaning::Number(Expr::Leaf(Seen::Cell(Box::new(address)))),
            _ => Meaning::Cells(address, open.iter().product()),
        })
    }
}

fn literal(section: Section, token: Token) -> Lowered<Value> {
    let text = section.text(token.extent);
    let value = match token.kind {
        Kind::True => Some(1),
        Kind::False => Some(0),
        Kind::Integer | Kind::SpeltInteger => integer_value(text).and_then(|it| it.try_into().ok()),
        _ => None,
    };
    value.ok_or_else(|| format!("expected a 64-bit integer, found `{}`", excerpt(text)))
}

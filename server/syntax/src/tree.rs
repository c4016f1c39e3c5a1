//! The syntax tree of one top-level item.
//!
//! It holds no text and no absolute position, so it stays valid when an edit moves the item.
//! [`Section`](crate::Section) turns an [`Extent`] into either. Runs of operators and of
//! `else if` are flat, so the depth of a tree follows the nesting of the text, which is limited.

use crate::{Span, Token};

/// A range of bytes, counted from the start of the item's section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

/// A name, or a numeric label.
pub type Name = Extent;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    Constants(Vec<Declarator>),
    Domain(Expr),
    Variables(Vec<Declarator>),
    Process(Box<Process>),
    Scheduler { sticky: Expr },
    Update { skip: Expr, below: Expr },
    Costs(Vec<Setting>),
    Target(Declarator),
    Claim { target: Expr, kind: ClaimKind },
}

/// `name[length] = value`. A value that the language requires is there, if only as missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declarator {
    pub name: Name,
    pub length: Option<Expr>,
    pub value: Option<Expr>,
}

/// `path = value`: an assignment, a pending write or a cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub path: Path,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Process {
    pub name: Name,
    pub family: Option<Family>,
    pub weight: Option<Expr>,
    pub body: Block,
}

/// `[index in low..high]`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Family {
    pub index: Name,
    pub low: Expr,
    pub high: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClaimKind {
    /// `never`, `eventually`, `repeatedly` or `finitely`.
    Verdict(Token),
    Compare {
        question: Token,
        comparison: Token,
        bound: Expr,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// With its braces.
    pub extent: Extent,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub extent: Extent,
    pub kind: StatementKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// Names the place that runs next, so it needs no statement of its own.
    Label(Name),
    Registers(Vec<Declarator>),
    Start(Name),
    Pending(Vec<Setting>),
    Assign(Setting),
    /// An atomic without its `r :=`.
    Call(Call),
    Fence,
    Skip,
    Term,
    Break,
    Continue,
    Goto(Name),
    Assert(Expr),
    IfThen(Expr, Name),
    /// The `if`, each `else if`, and the `else`.
    If(Vec<Branch>, Option<Block>),
    While(Branch),
    /// Not understood, but for the blocks in it.
    Broken(Vec<Block>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The keyword and the test.
    pub header: Extent,
    pub test: Expr,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    /// With any parentheses around it.
    pub extent: Extent,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// Only beside a syntax error.
    Missing,
    /// A number, `true` or `false`.
    Literal(Token),
    Path(Path),
    Call(Call),
    Unary(Token, Box<Expr>),
    /// Operators of one precedence, grouped to the left.
    Chain(Box<Expr>, Vec<(Token, Expr)>),
}

/// `name[index].member`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub extent: Extent,
    pub name: Name,
    pub index: Option<Box<Expr>>,
    pub member: Option<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub extent: Extent,
    pub name: Name,
    pub arguments: Vec<Expr>,
}

impl Extent {
    /// No text that reaches the lexer is near 2³² bytes.
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// From the start of this to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// Its position, in a text where counting starts at `origin`.
    pub fn at(self, origin: usize) -> Span {
        Span::new(origin + self.start as usize, origin + self.end as usize)
    }

    pub(crate) fn text(self, source: &str) -> &str {
        &source[self.at(0).range()]
    }
}

impl Block {
    /// Visits every statement in text order, those of inner blocks included.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Statement)) {
        for statement in &self.statements {
            visit(statement);
            for block in statement.blocks() {
                block.walk(visit);
            }
        }
    }
}

impl Statement {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (branches, others): (&[Branch], &[Block]) = match &self.kind {
            StatementKind::If(branches, otherwise) => (branches, otherwise.as_slice()),
            StatementKind::While(branch) => (std::slice::from_ref(branch), &[]),
            StatementKind::Broken(blocks) => (&[], blocks),
            _ => (&[], &[]),
        };
        branches.iter().map(|branch| &branch.body).chain(others)
    }
}

impl Expr {
    /// Visits this expression and all inside it, outer ones first and in text order.
    pub fn walk<'tree>(&'tree self, visit: &mut impl FnMut(&'tree Self)) {
        visit(self);
        match &self.kind {
            ExprKind::Missing | ExprKind::Literal(_) | ExprKind::Path(Path { index: None, .. }) => {
            }
            ExprKind::Path(Path { index: Some(inner), .. }) | ExprKind::Unary(_, inner) => {
                inner.walk(visit);
            }
            ExprKind::Call(call) => {
                for argument in &call.arguments {
                    argument.walk(visit);
                }
            }
            ExprKind::Chain(first, rest) => {
                first.walk(visit);
                for (_, operand) in rest {
                    operand.walk(visit);
                }
            }
        }
    }
}

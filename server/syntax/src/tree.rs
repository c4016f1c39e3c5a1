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
    /// `domain low..high`
    DomainRange(Expr, Expr),
    Variables(Vec<Declarator>),
    Process(Box<Process>),
    Function(Box<Function>),
    Scheduler {
        sticky: Expr,
    },
    Update {
        skip: Expr,
        below: Expr,
    },
    Costs(Vec<Setting>),
    Target(Declarator),
    Claim {
        target: Expr,
        kind: ClaimKind,
    },
}

/// `name[length]: range = value`. A value that the language requires is there, if only as missing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declarator {
    pub name: Name,
    pub length: Option<Expr>,
    /// Those after the first.
    pub more_lengths: Vec<Expr>,
    pub range: Option<Box<Range>>,
    pub value: Option<Expr>,
}

/// `low..high`, or with no `low` a name such as `u8` or a number of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: Option<Expr>,
    pub high: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// With its `var` and its range.
    pub extent: Extent,
    /// It has `var`, and stands for shared memory.
    pub is_shared: bool,
    pub name: Name,
    pub range: Option<Box<Range>>,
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

/// `index in low..high`, in a family, a `for` or a quantifier.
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
    /// `path += value`, or `path++` with no value.
    Update {
        path: Path,
        sign: Token,
        value: Option<Expr>,
    },
    Let(Declarator),
    /// A call whose value is not used.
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
    Await(Expr),
    /// The keyword, and the body.
    Loop(Extent, Block),
    /// Its header is the `while` and the test, after the body.
    DoWhile(Branch),
    For(Box<For>),
    /// The keyword, and the body.
    Atomic(Extent, Block),
    Return(Option<Expr>),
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
pub struct For {
    /// All before the body.
    pub header: Extent,
    pub counter: Family,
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
    /// `a ? b : c ? d : e`, with `e` last.
    Conditional(Vec<Arm>, Box<Expr>),
    Quantifier(Box<Quantifier>),
    /// `[a, b, c]`, only as an initial value.
    List(Vec<Expr>),
}

/// `test ? value :`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    pub test: Expr,
    pub value: Expr,
    pub colon: Extent,
}

/// `exists j in low..high: body`, or the same with `forall`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quantifier {
    pub word: Token,
    pub variable: Family,
    pub body: Expr,
}

/// `name[index].member`, or `name[index].member.inner` for a label in a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub extent: Extent,
    pub name: Name,
    pub index: Option<Box<Expr>>,
    /// Those after the first.
    pub more_indexes: Vec<Expr>,
    pub member: Option<Name>,
    pub inner: Option<Name>,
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

impl Declarator {
    pub fn lengths(&self) -> impl Iterator<Item = &Expr> + Clone {
        self.length.iter().chain(&self.more_lengths)
    }
}

impl Range {
    pub fn extent(&self) -> Extent {
        self.low.as_ref().unwrap_or(&self.high).extent.to(self.high.extent)
    }

    pub fn bounds(&self) -> impl Iterator<Item = &Expr> {
        self.low.iter().chain([&self.high])
    }
}

impl Path {
    /// A name with no index and no member.
    pub fn bare(name: Name) -> Self {
        Self {
            extent: name,
            name,
            index: None,
            more_indexes: Vec::new(),
            member: None,
            inner: None,
        }
    }

    pub fn indexes(&self) -> impl Iterator<Item = &Expr> + Clone {
        self.index.as_deref().into_iter().chain(&self.more_indexes)
    }
}

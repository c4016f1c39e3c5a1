//! The names that hold in part of an item only: parameters, `let`s, and the variables of `for`
//! and of quantifiers. None may hide another, so a name and a place in the text find one.

use ptso_syntax::tree::{self, Block, Expr, ExprKind, Name, Statement, StatementKind};
use ptso_syntax::{Section, Span};

use super::{Context, Scopes, Symbol};

#[derive(Clone, Copy, Debug)]
pub struct Local<'a> {
    pub name: &'a str,
    pub span: Span,
    pub section: Section<'a>,
    pub kind: LocalKind,
    /// Its process or function, or [`Context::Condition`].
    pub owner: Context,
    /// Where it can be used.
    pub visible: Span,
    pub range: Option<&'a tree::Range>,
    /// Some statement assigns to it after its declaration.
    pub is_assigned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    Let,
    /// Of a `for`.
    Counter,
    Parameter,
    /// A `var` parameter.
    SharedParameter,
    /// Of an `exists` or a `forall`.
    Quantified,
}

impl LocalKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Let => "a `let`",
            Self::Counter => "the counter of a `for`",
            Self::Parameter => "a parameter",
            Self::SharedParameter => "a `var` parameter",
            Self::Quantified => "the variable of a quantifier",
        }
    }

    /// These two are no registers, and may have the name of a constant or a shared variable.
    fn may_hide_globals(self) -> bool {
        matches!(self, Self::SharedParameter | Self::Quantified)
    }
}

impl<'a> Scopes<'a> {
    /// The local of this name that can be used at `offset`.
    pub fn local_at(&self, name: &str, offset: usize) -> Option<usize> {
        let named = self.locals_named.get(name)?;
        let after = named.partition_point(|&local| self.locals[local].visible.start <= offset);
        named[..after].last().copied().filter(|&local| self.locals[local].visible.touches(offset))
    }

    /// The local whose declaration has its name at `offset`.
    pub fn local_declared_at(&self, offset: usize) -> Option<usize> {
        self.declared_at.get(&offset).copied()
    }

    /// What a local would hide if it had this name, or be hidden by.
    pub(super) fn hidden_by(&self, local: usize, name: &str) -> Option<Symbol> {
        let Local { kind, owner, visible, .. } = self.locals[local];
        let named = self.locals_named.get(name).map_or(&[][..], Vec::as_slice);
        let first = named.partition_point(|&other| self.locals[other].visible.end <= visible.start);
        let mut meeting =
            named[first..].iter().take_while(|&&it| self.locals[it].visible.start < visible.end);
        let other = meeting.find(|&&other| other != local).map(|&other| Symbol::Local(other));
        other.or_else(|| self.resolve(name, owner).filter(|_| !kind.may_hide_globals()))
    }

    /// A local that would hide a constant or variable of this name, or a register of `process`.
    pub(super) fn local_that_would_hide(
        &self,
        name: &str,
        process: Option<usize>,
    ) -> Option<Symbol> {
        let hides = |local: &Local| {
            !local.kind.may_hide_globals()
                && process.is_none_or(|it| local.owner == Context::Process(it))
        };
        self.locals_named
            .get(name)?
            .iter()
            .copied()
            .find(|&it| hides(&self.locals[it]))
            .map(Symbol::Local)
    }

    pub(super) fn declare_parameters(
        &mut self,
        section: Section<'a>,
        function: usize,
        tree: &'a tree::Function,
    ) -> Vec<usize> {
        let (owner, visible) = (Context::Function(function), section.span(tree.body.extent));
        let declare = |parameter: &'a tree::Parameter| {
            let kind =
                if parameter.is_shared { LocalKind::SharedParameter } else { LocalKind::Parameter };
            let range = parameter.range.as_deref();
            self.declare_local(Local {
                range,
                ..Local::new(section, parameter.name, kind, owner, visible)
            })
        };
        tree.parameters.iter().map(declare).collect()
    }

    /// `test` is that of the `do` whose body the block is. It sees the `let`s that always run.
    pub(super) fn declare_locals(
        &mut self,
        section: Section<'a>,
        owner: Context,
        block: &'a Block,
        mut test: Option<Span>,
    ) {
        for statement in &block.statements {
            let mut inner_test = None;
            if let StatementKind::Let(tree::Declarator { name, range, .. }) = &statement.kind {
                let start = section.span(statement.extent).end;
                let end = test.unwrap_or(section.span(block.extent)).end.max(start);
                let local =
                    Local::new(section, *name, LocalKind::Let, owner, Span::new(start, end));
                self.declare_local(Local { range: range.as_deref(), ..local });
            } else if let StatementKind::For(it) = &statement.kind {
                let body = section.span(it.body.extent);
                self.declare_local(Local::new(
                    section,
                    it.counter.index,
                    LocalKind::Counter,
                    owner,
                    body,
                ));
            } else if let StatementKind::Assign(tree::Setting { path, .. })
            | StatementKind::Update { path, .. } = &statement.kind
                && let Some(local) =
                    self.local_at(section.text(path.name), section.span(path.name).start)
            {
                self.locals[local].is_assigned = true;
            } else if let StatementKind::DoWhile(branch) = &statement.kind {
                inner_test = Some(section.span(branch.header));
            }
            for inner in statement.blocks() {
                self.declare_locals(section, owner, inner, inner_test);
            }
            test = test.filter(|_| !can_continue(statement));
        }
    }

    pub(super) fn declare_quantified(&mut self, section: Section<'a>, outermost: &'a Expr) {
        outermost.walk(&mut |part| {
            if let ExprKind::Quantifier(it) = &part.kind {
                let (kind, body) = (LocalKind::Quantified, section.span(it.body.extent));
                self.declare_local(Local::new(
                    section,
                    it.variable.index,
                    kind,
                    Context::Condition,
                    body,
                ));
            }
        });
    }

    fn declare_local(&mut self, local: Local<'a>) -> usize {
        let id = self.locals.len();
        self.locals.push(local);
        self.declared_at.insert(local.span.start, id);
        self.check_name(Symbol::Local(id), local.name, local.span);
        // The uses of a name that is declared twice go to its first declaration.
        if !matches!(self.hidden_by(id, local.name), Some(Symbol::Local(_))) {
            let (locals, named) = (&self.locals, self.locals_named.entry(local.name).or_default());
            named.insert(named.partition_point(|&it| locals[it].visible < local.visible), id);
        }
        id
    }
}

impl<'a> Local<'a> {
    fn new(
        section: Section<'a>,
        name: Name,
        kind: LocalKind,
        owner: Context,
        visible: Span,
    ) -> Self {
        let (name, span) = (section.text(name), section.span(name));
        Self { name, span, section, kind, owner, visible, range: None, is_assigned: false }
    }
}

/// Whether it holds a `continue` of the loop that it stands in.
fn can_continue(statement: &Statement) -> bool {
    let is_loop = matches!(
        statement.kind,
        StatementKind::While(_)
            | StatementKind::DoWhile(_)
            | StatementKind::Loop(..)
            | StatementKind::For(_)
    );
    statement.kind == StatementKind::Continue
        || !is_loop && statement.blocks().any(|block| block.statements.iter().any(can_continue))
}

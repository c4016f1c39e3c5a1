//! Every name in a text, with what it means.

use ptso_program::scope::{BUILT_IN_LABELS, Context, Scopes, Symbol};
use ptso_program::{ATOMICS, STEP_KINDS};
use ptso_syntax::tree::{
    Call, ClaimKind, Declarator, Expr, ExprKind, Item, Name, Path, Process, Setting, Statement,
    StatementKind,
};
use ptso_syntax::{Kind, Parse, Section, Span, lex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Declaration,
    Read,
    Write,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Constant,
    /// The `i` of a family.
    Index,
    Variable,
    Register,
    Process,
    Label,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Symbol(Symbol),
    /// An atomic, `count` or `final`.
    Function,
    /// In a `cost` item.
    StepKind,
    BuiltInLabel,
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Occurrence {
    pub span: Span,
    pub meaning: Meaning,
    pub role: Role,
}

pub(super) struct Index<'a> {
    pub scopes: Scopes<'a>,
    /// In text order.
    pub occurrences: Vec<Occurrence>,
}

impl From<Symbol> for SymbolKind {
    fn from(symbol: Symbol) -> Self {
        match symbol {
            Symbol::Constant(_) => Self::Constant,
            Symbol::Index(_) => Self::Index,
            Symbol::Variable(_) => Self::Variable,
            Symbol::Register { .. } | Symbol::Local(_) => Self::Register,
            Symbol::Process(_) | Symbol::Function(_) => Self::Process,
            Symbol::Label { .. } | Symbol::FunctionLabel { .. } => Self::Label,
            Symbol::Target(_) => Self::Target,
        }
    }
}

impl<'a> Index<'a> {
    pub fn of(parse: &'a Parse) -> Self {
        let scopes = Scopes::of(parse);
        let mut occurrences = Vec::new();
        let mut processes = 0;
        for section in parse.sections() {
            let context = match section.item() {
                Some(Item::Process(_)) => Context::Process(processes),
                Some(Item::Target(_) | Item::Claim { .. }) => Context::Condition,
                _ => Context::Constant,
            };
            processes += usize::from(matches!(context, Context::Process(_)));
            let mut walk = Walk { scopes: &scopes, section, context, found: &mut occurrences };
            section.item().into_iter().for_each(|item| walk.item(item));
            section.damage().for_each(|damage| walk.guess(parse.text(), damage));
        }
        // The sort is stable, so what the tree says wins over a guess.
        occurrences.sort_by_key(|occurrence: &Occurrence| occurrence.span.start);
        occurrences.dedup_by_key(|occurrence| occurrence.span.start);
        Self { scopes, occurrences }
    }

    pub fn at(&self, offset: usize) -> Option<Occurrence> {
        let first = self.occurrences.partition_point(|other| other.span.end < offset);
        self.occurrences.get(first).copied().filter(|found| found.span.touches(offset))
    }

    pub fn symbol_at(&self, offset: usize) -> Option<(Symbol, Span)> {
        match self.at(offset)? {
            Occurrence { meaning: Meaning::Symbol(symbol), span, .. } => Some((symbol, span)),
            _ => None,
        }
    }

    pub fn uses(&self, symbol: Symbol) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |other| other.meaning == Meaning::Symbol(symbol))
    }
}

/// The `proc` item that holds `offset`, or that comes last before it.
pub(super) fn process_before(scopes: &Scopes<'_>, offset: usize) -> Option<usize> {
    let starts_before = |scope: &ptso_program::scope::ProcessScope<'_>| scope.span.start <= offset;
    scopes.processes.partition_point(starts_before).checked_sub(1)
}

pub(super) fn is_atomic(name: &str) -> bool {
    ATOMICS.iter().any(|(atomic, _)| *atomic == name)
}

struct Walk<'w, 'a> {
    scopes: &'w Scopes<'a>,
    section: Section<'a>,
    context: Context,
    found: &'w mut Vec<Occurrence>,
}

impl Walk<'_, '_> {
    fn add(&mut self, name: Name, meaning: Meaning, role: Role) {
        self.found.push(Occurrence { span: self.section.span(name), meaning, role });
    }

    fn symbol(&mut self, name: Name, symbol: Option<Symbol>, role: Role) {
        self.add(name, symbol.map_or(Meaning::Unknown, Meaning::Symbol), role);
    }

    fn value(&mut self, name: Name, role: Role) {
        self.symbol(name, self.scopes.resolve(self.section.text(name), self.context), role);
    }

    fn label_named(&self, name: &str) -> Option<Symbol> {
        let Context::Process(process) = self.context else { return None };
        self.scopes.label(process, name).map(|label| Symbol::Label { process, label })
    }

    fn label(&mut self, name: Name, role: Role) {
        self.symbol(name, self.label_named(self.section.text(name)), role);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Constants(list) | Item::Variables(list) => self.declarators(list),
            Item::Target(target) => self.declarators(std::slice::from_ref(target)),
            Item::Domain(value) | Item::Scheduler { sticky: value } => self.expression(value),
            Item::Function(_) => {}
            Item::Update { skip, below } | Item::DomainRange(skip, below) => {
                self.expression(skip);
                self.expression(below);
            }
            Item::Process(process) => self.process(process),
            Item::Costs(costs) => {
                for Setting { path, value } in costs {
                    if STEP_KINDS.contains(&self.section.text(path.extent)) {
                        self.add(path.name, Meaning::StepKind, Role::Read);
                    } else {
                        self.path(path, Role::Read);
                    }
                    self.expression(value);
                }
            }
            Item::Claim { target, kind } => {
                self.expression(target);
                if let ClaimKind::Compare { bound, .. } = kind {
                    self.expression(bound);
                }
            }
        }
    }

    fn process(&mut self, process: &Process) {
        let Context::Process(id) = self.context else { return };
        self.symbol(process.name, Some(Symbol::Process(id)), Role::Declaration);
        if let Some(family) = &process.family {
            self.symbol(family.index, Some(Symbol::Index(id)), Role::Declaration);
            self.within(Context::Constant, [&family.low, &family.high]);
        }
        process.weight.iter().for_each(|weight| self.expression(weight));
        process.body.walk(&mut |statement| self.statement(statement));
    }

    fn within<'e>(&mut self, context: Context, expressions: impl IntoIterator<Item = &'e Expr>) {
        let outer = std::mem::replace(&mut self.context, context);
        for expression in expressions {
            self.expression(expression);
        }
        self.context = outer;
    }

    fn declarators(&mut self, list: &[Declarator]) {
        for Declarator { name, length, value, .. } in list {
            self.value(*name, Role::Declaration);
            self.within(self.context, length.iter().chain(value));
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Label(name) => self.label(*name, Role::Declaration),
            StatementKind::Registers(list) => self.declarators(list),
            StatementKind::Start(name) | StatementKind::Goto(name) => self.label(*name, Role::Read),
            StatementKind::Pending(writes) => {
                writes.iter().for_each(|write| self.assignment(write))
            }
            StatementKind::Assign(assignment) => self.assignment(assignment),
            StatementKind::Call(call) => self.call(call),
            StatementKind::Assert(test) => self.expression(test),
            StatementKind::IfThen(test, name) => {
                self.expression(test);
                self.label(*name, Role::Read);
            }
            StatementKind::If(branches, _) => {
                self.within(self.context, branches.iter().map(|branch| &branch.test));
            }
            StatementKind::While(branch) => self.expression(&branch.test),
            _ => {}
        }
    }

    fn assignment(&mut self, Setting { path, value }: &Setting) {
        self.path(path, Role::Write);
        self.expression(value);
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Missing
            | ExprKind::Literal(_)
            | ExprKind::Conditional(..)
            | ExprKind::Quantifier(_)
            | ExprKind::List(_) => {}
            ExprKind::Path(path) => self.path(path, Role::Read),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Unary(_, operand) => self.expression(operand),
            ExprKind::Chain(first, rest) => {
                self.expression(first);
                for (_, operand) in rest {
                    self.expression(operand);
                }
            }
        }
    }

    fn path(&mut self, path: &Path, role: Role) {
        if let Some(member) = path.member {
            let process = self.scopes.process(self.section.text(path.name));
            self.symbol(path.name, process.map(Symbol::Process), Role::Read);
            let meaning = self.member(process, self.section.text(member));
            self.add(member, meaning, Role::Read);
        } else {
            self.value(path.name, role);
        }
        self.within(self.context, path.index.as_deref());
    }

    fn member(&self, process: Option<usize>, name: &str) -> Meaning {
        match process.and_then(|process| self.scopes.member(process, name)) {
            Some(member) => Meaning::Symbol(member),
            None if BUILT_IN_LABELS.contains(&name) => Meaning::BuiltInLabel,
            None => Meaning::Unknown,
        }
    }

    fn call(&mut self, call: &Call) {
        let name = self.section.text(call.name);
        let is_known = is_atomic(name) || matches!(name, "count" | "final");
        self.add(
            call.name,
            if is_known { Meaning::Function } else { Meaning::Unknown },
            Role::Read,
        );
        match &call.arguments[..] {
            [Expr { kind: ExprKind::Path(place), .. }, operands @ ..] if is_atomic(name) => {
                self.path(place, Role::Write);
                self.within(self.context, operands);
            }
            inner if name == "final" && self.context == Context::Condition => {
                self.within(Context::Final, inner);
            }
            arguments => self.within(self.context, arguments),
        }
    }

    /// Resolves the names around a syntax error by their neighbours, since the tree may lack them.
    fn guess(&mut self, text: &str, damage: Span) {
        let (mut before, mut owner) = (Kind::Newline, None);
        for token in lex(&text[damage.range()]) {
            let span = token.extent.at(damage.start);
            let name = &text[span.range()];
            let process = self.scopes.process(name);
            let symbol = |symbol: Option<Symbol>| symbol.map_or(Meaning::Unknown, Meaning::Symbol);
            let meaning = match before {
                _ if !token.kind.is_name() && token.kind != Kind::Integer => Meaning::Unknown,
                Kind::Dot => self.member(owner, name),
                Kind::Goto | Kind::Then | Kind::Start => symbol(self.label_named(name)),
                _ if text[span.end..].starts_with('(') && is_atomic(name) => Meaning::Function,
                _ => {
                    symbol(self.scopes.resolve(name, self.context).or(process.map(Symbol::Process)))
                }
            };
            if meaning != Meaning::Unknown {
                self.found.push(Occurrence { span, meaning, role: Role::Read });
            }
            (before, owner) = (token.kind, process.or(owner));
        }
    }
}

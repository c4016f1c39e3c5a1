//! Finds the names in one item.

use ptso_program::scope::{BUILT_IN_LABELS, Context, Scopes, Symbol};
use ptso_program::{NAMED_RANGES, STEP_KINDS};
use ptso_syntax::tree::{
    Call, ClaimKind, Declarator, Expr, ExprKind, Function, Item, Name, Path, Process, Range,
    Setting, Statement, StatementKind,
};
use ptso_syntax::{Section, Span};

use super::{Found, HANG, Meaning, Occurrence, Role};
use crate::editing::calls::{Callee, body_before};

pub(super) struct Walk<'w, 'a> {
    pub scopes: &'w Scopes<'a>,
    section: Section<'a>,
    pub context: Context,
    found: &'w mut Found,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(scopes: &'w Scopes<'a>, section: Section<'a>, found: &'w mut Found) -> Self {
        let context = match section.item() {
            Some(Item::Process(_) | Item::Function(_)) => {
                body_before(scopes, section.item_span().end).unwrap_or(Context::Constant)
            }
            Some(Item::Target(_) | Item::Claim { .. }) => Context::Condition,
            Some(
                Item::Constants(_)
                | Item::Variables(_)
                | Item::Domain(_)
                | Item::DomainRange(..)
                | Item::Scheduler { .. }
                | Item::Update { .. }
                | Item::Costs(_),
            )
            | None => Context::Constant,
        };
        Self { scopes, section, context, found }
    }

    pub fn item(&mut self, item: &Item) {
        match item {
            Item::Constants(list) | Item::Variables(list) => self.declarators(list),
            Item::Target(target) => self.declarators(std::slice::from_ref(target)),
            Item::Domain(size) => self.size(size),
            Item::Scheduler { sticky } => self.expression(sticky),
            Item::Update { skip: first, below: second } | Item::DomainRange(first, second) => {
                self.expressions([first, second]);
            }
            Item::Process(process) => self.process(process),
            Item::Function(function) => self.function(function),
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
                self.claimed(target);
                match kind {
                    ClaimKind::Verdict(_) => {}
                    ClaimKind::Compare { bound, .. } => self.within(Context::Constant, [bound]),
                }
            }
        }
    }

    fn add(&mut self, name: Name, meaning: impl Into<Meaning>, role: Role) {
        self.add_at(self.section.span(name), meaning.into(), role);
    }

    pub fn add_at(&mut self, span: Span, meaning: Meaning, role: Role) {
        self.found.occurrences.push(Occurrence { span, meaning, role, context: self.context });
    }

    fn resolve(&self, name: Name) -> Option<Symbol> {
        self.scopes.resolve_at(self.section.text(name), self.context, self.section.span(name).start)
    }

    fn label(&mut self, name: Name, role: Role) {
        self.add(name, self.scopes.label_symbol(self.context, self.section.text(name)), role);
    }

    fn local(&mut self, name: Name) {
        let local = self.scopes.local_declared_at(self.section.span(name).start);
        self.add(name, local.map(Symbol::Local), Role::Declaration);
    }

    fn process(&mut self, process: &Process) {
        let Context::Process(id) = self.context else { return };
        self.add(process.name, Some(Symbol::Process(id)), Role::Declaration);
        if let Some(family) = &process.family {
            self.add(family.index, Some(Symbol::Index(id)), Role::Declaration);
            self.within(Context::Constant, [&family.low, &family.high]);
        }
        self.expressions(&process.weight);
        process.body.walk(&mut |statement| self.statement(statement));
    }

    fn function(&mut self, function: &Function) {
        let Context::Function(id) = self.context else { return };
        self.add(function.name, Some(Symbol::Function(id)), Role::Declaration);
        for parameter in &function.parameters {
            self.local(parameter.name);
            self.range(parameter.range.as_deref());
        }
        function.body.walk(&mut |statement| self.statement(statement));
    }

    /// Here only a target hides `hang`.
    fn claimed(&mut self, target: &Expr) {
        match self.bare_name(target) {
            Some((name, HANG)) if !matches!(self.resolve(name), Some(Symbol::Target(_))) => {
                self.add(name, Meaning::Hang, Role::Read);
            }
            Some(_) | None => self.expression(target),
        }
    }

    fn bare_name(&self, expression: &Expr) -> Option<(Name, &'a str)> {
        let ExprKind::Path(path) = &expression.kind else { return None };
        (path.extent == path.name).then(|| (path.name, self.section.text(path.name)))
    }

    fn declarators(&mut self, list: &[Declarator]) {
        for declarator in list {
            let symbol = self.scopes.resolve(self.section.text(declarator.name), self.context);
            self.add(declarator.name, symbol, Role::Declaration);
            self.parts(declarator);
        }
    }

    fn parts(&mut self, declarator: &Declarator) {
        self.expressions(declarator.lengths().chain(&declarator.value));
        self.range(declarator.range.as_deref());
    }

    fn range(&mut self, range: Option<&Range>) {
        match range {
            Some(Range { low: Some(low), high }) => self.expressions([low, high]),
            Some(Range { low: None, high }) => self.size(high),
            None => {}
        }
    }

    /// A number of values, or the name of a range, which only a constant hides.
    fn size(&mut self, size: &Expr) {
        let is_range = |&(_, word): &(Name, &str)| {
            let symbol = self.scopes.resolve(word, Context::Constant);
            NAMED_RANGES.iter().any(|(name, _)| *name == word)
                && !matches!(symbol, Some(Symbol::Constant(_)))
        };
        match self.bare_name(size).filter(is_range) {
            Some((name, _)) => self.add(name, Meaning::NamedRange, Role::Read),
            None => self.expression(size),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Label(name) => self.label(*name, Role::Declaration),
            StatementKind::Start(name) | StatementKind::Goto(name) => self.label(*name, Role::Read),
            StatementKind::IfThen(test, name) => {
                self.expression(test);
                self.label(*name, Role::Read);
            }
            StatementKind::Registers(list) => self.declarators(list),
            StatementKind::Let(declarator) => {
                self.local(declarator.name);
                self.parts(declarator);
            }
            StatementKind::For(counted) => {
                self.local(counted.counter.index);
                self.expressions([&counted.counter.low, &counted.counter.high]);
            }
            StatementKind::Pending(writes) => writes.iter().for_each(|it| self.assignment(it)),
            StatementKind::Assign(assignment) => self.assignment(assignment),
            StatementKind::Update { path, value, .. } => {
                self.path(path, Role::Update);
                self.expressions(value);
            }
            StatementKind::Call(call) => self.call(call),
            StatementKind::Assert(_)
            | StatementKind::Await(_)
            | StatementKind::Return(_)
            | StatementKind::If(..)
            | StatementKind::While(_)
            | StatementKind::DoWhile(_) => {
                statement.for_each_expression(&mut |part| self.expression(part));
            }
            StatementKind::Fence
            | StatementKind::Skip
            | StatementKind::Term
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Loop(..)
            | StatementKind::Atomic(..)
            | StatementKind::Broken(_) => {}
        }
    }

    fn assignment(&mut self, Setting { path, value }: &Setting) {
        self.path(path, Role::Write);
        self.expression(value);
    }

    fn within<'e>(&mut self, context: Context, expressions: impl IntoIterator<Item = &'e Expr>) {
        let outer = std::mem::replace(&mut self.context, context);
        self.expressions(expressions);
        self.context = outer;
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expr>) {
        for expression in expressions {
            self.expression(expression);
        }
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Path(path) => return self.path(path, Role::Read),
            ExprKind::Call(call) => return self.call(call),
            ExprKind::Quantifier(quantifier) => self.local(quantifier.variable.index),
            ExprKind::Missing
            | ExprKind::Literal(_)
            | ExprKind::Unary(..)
            | ExprKind::Chain(..)
            | ExprKind::Conditional(..)
            | ExprKind::List(_) => {}
        }
        expression.for_each_child(&mut |child| self.expression(child));
    }

    fn path(&mut self, path: &Path, role: Role) {
        let section = self.section;
        if let Some(member) = path.member {
            let mut owner = self.scopes.process(section.text(path.name)).map(Symbol::Process);
            self.add(path.name, owner, Role::Read);
            if path.inner.is_some() {
                owner = self.scopes.function(section.text(member)).map(Symbol::Function);
                self.add(member, owner, Role::Read);
            }
            let last = path.inner.unwrap_or(member);
            self.add(last, self.member(owner, section.text(last)), Role::Read);
        } else {
            self.add(path.name, self.resolve(path.name), role);
        }
        self.expressions(path.indexes());
    }

    /// The name after the dot of a process or a function.
    pub fn member(&self, owner: Option<Symbol>, name: &str) -> Meaning {
        if let Some(Symbol::Function(function)) = owner {
            return self.scopes.label_symbol(Context::Function(function), name).into();
        }
        let Some(Symbol::Process(process)) = owner else { return Meaning::Unknown };
        match self.scopes.member(process, name) {
            Some(member) => Meaning::Symbol(member),
            None if BUILT_IN_LABELS.contains(&name) => Meaning::BuiltInLabel,
            None if name == HANG => Meaning::Hang,
            None => Meaning::Unknown,
        }
    }

    fn call(&mut self, call: &Call) {
        let callee = Callee::named(self.scopes, self.section.text(call.name), self.context);
        self.add(call.name, callee, Role::Read);
        if callee == Some(Callee::Final) {
            return self.within(Context::Final, &call.arguments);
        }
        for (position, argument) in call.arguments.iter().enumerate() {
            let is_shared = |it: &Callee| it.takes_variable(self.scopes, position);
            match (callee.filter(is_shared), &argument.kind) {
                (Some(Callee::BuiltIn(built_in)), ExprKind::Path(place)) if built_in.writes() => {
                    self.path(place, Role::Update);
                }
                (Some(Callee::Function(function)), ExprKind::Path(place)) => {
                    let parameter = self.scopes.functions[function].parameters[position];
                    let arguments = self.found.arguments.entry(Symbol::Local(parameter));
                    arguments.or_default().push(self.found.occurrences.len());
                    self.path(place, Role::Read);
                }
                _ => self.expression(argument),
            }
        }
    }
}

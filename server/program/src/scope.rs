//! What each name means. The checker and the editor share these rules, on broken trees too.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ptso_syntax::tree::{self, Declarator, Item, StatementKind};
use ptso_syntax::{Error, ErrorCode, Parse, Section, Span, limits};

/// The labels that every process has.
pub const BUILT_IN_LABELS: [&str; 2] = ["end", "fault"];

/// A declared thing. The numbers index the lists of [`Scopes`] and [`ProcessScope`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Constant(usize),
    Variable(usize),
    Target(usize),
    Process(usize),
    /// The `i` of this process.
    Index(usize),
    Register {
        process: usize,
        register: usize,
    },
    Label {
        process: usize,
        label: usize,
    },
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// Outside processes and conditions.
    Constant,
    Process(usize),
    Condition,
    /// In a condition, within `final(…)`.
    Final,
}

/// A name that is declared twice has only its first declaration here.
#[derive(Debug, Default)]
pub struct Scopes<'a> {
    pub constants: Vec<Declaration<'a>>,
    pub variables: Vec<Declaration<'a>>,
    pub targets: Vec<Declaration<'a>>,
    pub processes: Vec<ProcessScope<'a>>,
    symbols: HashMap<(Namespace, &'a str), Symbol>,
    pub(crate) errors: Vec<Error>,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub span: Span,
    pub section: Section<'a>,
    pub tree: &'a Declarator,
}

#[derive(Debug)]
pub struct ProcessScope<'a> {
    pub name: &'a str,
    pub span: Span,
    pub section: Section<'a>,
    pub tree: &'a tree::Process,
    pub index: Option<(&'a str, Span)>,
    pub registers: Vec<Declaration<'a>>,
    pub labels: Vec<(&'a str, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Namespace {
    /// Constants and shared variables.
    Values,
    Targets,
    Processes,
    /// The index and the registers of a process.
    Locals(usize),
    Labels(usize),
}

impl Symbol {
    /// "a constant", for messages.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Constant(_) => "a constant",
            Self::Variable(_) => "a shared variable",
            Self::Target(_) => "a target",
            Self::Process(_) => "a process",
            Self::Index(_) => "the index of the process",
            Self::Register { .. } => "a register",
            Self::Label { .. } => "a label",
        }
    }

    fn namespace(self) -> Namespace {
        match self {
            Self::Constant(_) | Self::Variable(_) => Namespace::Values,
            Self::Target(_) => Namespace::Targets,
            Self::Process(_) => Namespace::Processes,
            Self::Index(process) | Self::Register { process, .. } => Namespace::Locals(process),
            Self::Label { process, .. } => Namespace::Labels(process),
        }
    }
}

/// `07` and `7` are the same label.
fn canonical(name: &str) -> &str {
    match name.trim_start_matches('0') {
        "" if !name.is_empty() => "0",
        rest => rest,
    }
}

impl<'a> Scopes<'a> {
    pub fn of(parse: &'a Parse) -> Self {
        let mut scopes = Self::default();
        for section in parse.sections() {
            match section.item() {
                Some(Item::Constants(list)) => {
                    scopes.declare_all(section, list, Symbol::Constant, |all| &mut all.constants);
                }
                Some(Item::Variables(list)) => {
                    scopes.declare_all(section, list, Symbol::Variable, |all| &mut all.variables);
                }
                Some(Item::Target(one)) => {
                    let list = std::slice::from_ref(one);
                    scopes.declare_all(section, list, Symbol::Target, |all| &mut all.targets);
                }
                _ => {}
            }
        }
        // Last, because a process's names are checked against all the others.
        for section in parse.sections() {
            if let Some(Item::Process(process)) = section.item() {
                scopes.declare_process(section, process);
            }
        }
        scopes
    }

    /// A name that stands alone in an expression. It may be one that the context forbids.
    pub fn resolve(&self, name: &str, context: Context) -> Option<Symbol> {
        let (first, second) = match context {
            Context::Process(process) => (Namespace::Locals(process), Namespace::Values),
            Context::Condition => (Namespace::Targets, Namespace::Values),
            Context::Constant | Context::Final => (Namespace::Values, Namespace::Targets),
        };
        self.get(first, name).or_else(|| self.get(second, name))
    }

    pub fn process(&self, name: &str) -> Option<usize> {
        match self.get(Namespace::Processes, name)? {
            Symbol::Process(process) => Some(process),
            Symbol::Constant(_)
            | Symbol::Variable(_)
            | Symbol::Target(_)
            | Symbol::Index(_)
            | Symbol::Register { .. }
            | Symbol::Label { .. } => None,
        }
    }

    pub fn label(&self, process: usize, name: &str) -> Option<usize> {
        match self.get(Namespace::Labels(process), canonical(name))? {
            Symbol::Label { label, .. } => Some(label),
            Symbol::Constant(_)
            | Symbol::Variable(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Index(_)
            | Symbol::Register { .. } => None,
        }
    }

    /// The label or register that `process.name` means.
    pub fn member(&self, process: usize, name: &str) -> Option<Symbol> {
        let label = self.label(process, name).map(|label| Symbol::Label { process, label });
        let local = || self.get(Namespace::Locals(process), name);
        label.or_else(|| local().filter(|local| matches!(local, Symbol::Register { .. })))
    }

    /// What an expression may use here, the nearest first.
    pub fn visible(&self, context: Context) -> impl Iterator<Item = Symbol> + use<> {
        let (process, registers, index) = match context {
            Context::Process(process) => {
                let scope = &self.processes[process];
                (process, scope.registers.len(), scope.index.map(|_| Symbol::Index(process)))
            }
            Context::Constant | Context::Condition | Context::Final => (0, 0, None),
        };
        let in_condition = matches!(context, Context::Condition | Context::Final);
        let has_memory = matches!(context, Context::Process(_) | Context::Final);
        let first = |count: usize, visible: bool| 0..if visible { count } else { 0 };
        (0..registers)
            .map(move |register| Symbol::Register { process, register })
            .chain(index)
            .chain(first(self.variables.len(), has_memory).map(Symbol::Variable))
            .chain(first(self.targets.len(), in_condition).map(Symbol::Target))
            .chain((0..self.constants.len()).map(Symbol::Constant))
    }

    /// The name, and where it is declared.
    pub fn declaration(&self, symbol: Symbol) -> (&'a str, Span) {
        let of = |declaration: &Declaration<'a>| (declaration.name, declaration.span);
        let of_process = |scope: &ProcessScope<'a>| (scope.name, scope.span);
        match symbol {
            Symbol::Constant(constant) => of(&self.constants[constant]),
            Symbol::Variable(variable) => of(&self.variables[variable]),
            Symbol::Target(target) => of(&self.targets[target]),
            Symbol::Process(process) => of_process(&self.processes[process]),
            Symbol::Index(process) => {
                self.processes[process].index.unwrap_or(of_process(&self.processes[process]))
            }
            Symbol::Register { process, register } => {
                of(&self.processes[process].registers[register])
            }
            Symbol::Label { process, label } => self.processes[process].labels[label],
        }
    }

    /// Another symbol that keeps `symbol` from having this name.
    pub fn rival(&self, symbol: Symbol, name: &str) -> Option<Symbol> {
        let value = || self.get(Namespace::Values, name);
        let other = match symbol {
            Symbol::Constant(_) => self.get(Namespace::Targets, name),
            Symbol::Target(_) => value().filter(|value| matches!(value, Symbol::Constant(_))),
            Symbol::Index(_) => value(),
            Symbol::Register { process, .. } => self.member(process, name).or_else(value),
            Symbol::Label { process, .. } => self.member(process, name),
            Symbol::Variable(_) | Symbol::Process(_) => None,
        };
        self.get(symbol.namespace(), name).or(other).filter(|&rival| rival != symbol)
    }

    fn get(&self, namespace: Namespace, name: &str) -> Option<Symbol> {
        self.symbols.get(&(namespace, name)).copied()
    }

    /// Whether the symbol is new to its namespace, and so must be listed.
    fn declare(&mut self, symbol: Symbol, name: &'a str, span: Span) -> bool {
        if self.errors.len() <= limits::ERRORS {
            let duplicate = |message: String| Error::new(ErrorCode::Duplicate, span, message);
            let is_member = matches!(symbol, Symbol::Label { .. } | Symbol::Register { .. });
            if let Some(rival) = self.rival(symbol, name) {
                let error = duplicate(format!("`{name}` is already {}", rival.noun()));
                self.errors.push(error.with_related(self.declaration(rival).1, "declared here"));
            } else if is_member && BUILT_IN_LABELS.contains(&name) {
                let message = format!("`{name}` is a built-in label; choose another name");
                self.errors.push(duplicate(message));
            }
        }
        match self.symbols.entry((symbol.namespace(), name)) {
            Entry::Occupied(_) => false,
            Entry::Vacant(vacant) => {
                vacant.insert(symbol);
                true
            }
        }
    }

    fn declare_all(
        &mut self,
        section: Section<'a>,
        declarators: &'a [Declarator],
        symbol: impl Fn(usize) -> Symbol,
        list: impl Fn(&mut Self) -> &mut Vec<Declaration<'a>>,
    ) {
        for tree in declarators {
            let (name, span) = (section.text(tree.name), section.span(tree.name));
            let symbol = symbol(list(self).len());
            if self.declare(symbol, name, span) {
                list(self).push(Declaration { name, span, section, tree });
            }
        }
    }

    /// A second process of one name is listed all the same, for the names inside it.
    fn declare_process(&mut self, section: Section<'a>, tree: &'a tree::Process) {
        let process = self.processes.len();
        let located = |name: tree::Name| (canonical(section.text(name)), section.span(name));
        let (name, span) = located(tree.name);
        let index = tree.family.as_ref().map(|family| located(family.index));
        let (registers, labels) = (Vec::new(), Vec::new());
        self.processes.push(ProcessScope { name, span, section, tree, index, registers, labels });
        self.declare(Symbol::Process(process), name, span);
        if let Some((name, span)) = index {
            self.declare(Symbol::Index(process), name, span);
        }
        tree.body.walk(&mut |statement| match &statement.kind {
            StatementKind::Label(label) => {
                let (name, span) = located(*label);
                let label = self.processes[process].labels.len();
                if self.declare(Symbol::Label { process, label }, name, span) {
                    self.processes[process].labels.push((name, span));
                }
            }
            StatementKind::Registers(list) => self.declare_all(
                section,
                list,
                |register| Symbol::Register { process, register },
                |all| &mut all.processes[process].registers,
            ),
            StatementKind::Start(_)
            | StatementKind::Pending(_)
            | StatementKind::Assign(_)
            | StatementKind::Call(_)
            | StatementKind::Fence
            | StatementKind::Skip
            | StatementKind::Term
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Goto(_)
            | StatementKind::Assert(_)
            | StatementKind::IfThen(..)
            | StatementKind::If(..)
            | StatementKind::While(_)
            | StatementKind::Broken(_) => {}
        });
    }
}

//! What each name means. The checker and the editor share these rules, on broken trees too.

mod declare;
mod locals;

use std::collections::HashMap;

use ptso_syntax::tree::{self, Declarator};
use ptso_syntax::{Error, Section, Span};

pub use self::locals::{Local, LocalKind};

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
    Function(usize),
    FunctionLabel {
        function: usize,
        label: usize,
    },
    /// A name that holds in part of an item only.
    Local(usize),
}

/// Where an expression stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// Outside processes and conditions.
    Constant,
    Process(usize),
    Function(usize),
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
    pub functions: Vec<FunctionScope<'a>>,
    pub locals: Vec<Local<'a>>,
    /// For each name, its locals in text order. No two of them are visible at once.
    locals_named: HashMap<&'a str, Vec<usize>>,
    /// The local that is declared at each offset.
    declared_at: HashMap<usize, usize>,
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

#[derive(Debug)]
pub struct FunctionScope<'a> {
    pub name: &'a str,
    pub span: Span,
    pub section: Section<'a>,
    pub tree: &'a tree::Function,
    /// One of [`Scopes::locals`] for each parameter.
    pub parameters: Vec<usize>,
    pub labels: Vec<(&'a str, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Namespace {
    /// Constants and shared variables.
    Values,
    Targets,
    Processes,
    /// The index and the registers of a process.
    Members(usize),
    Labels(usize),
    Functions,
    FunctionLabels(usize),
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
            Self::Label { .. } | Self::FunctionLabel { .. } => "a label",
            Self::Function(_) => "a function",
            Self::Local(_) => "a local name",
        }
    }

    /// A local has none, since it is found by its place in the text.
    fn namespace(self) -> Option<Namespace> {
        Some(match self {
            Self::Constant(_) | Self::Variable(_) => Namespace::Values,
            Self::Target(_) => Namespace::Targets,
            Self::Process(_) => Namespace::Processes,
            Self::Index(process) | Self::Register { process, .. } => Namespace::Members(process),
            Self::Label { process, .. } => Namespace::Labels(process),
            Self::Function(_) => Namespace::Functions,
            Self::FunctionLabel { function, .. } => Namespace::FunctionLabels(function),
            Self::Local(_) => return None,
        })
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
    /// A name that stands alone in an expression at `offset`. It may be one that the context forbids.
    pub fn resolve_at(&self, name: &str, context: Context, offset: usize) -> Option<Symbol> {
        self.local_at(name, offset).map(Symbol::Local).or_else(|| self.resolve(name, context))
    }

    /// As [`Self::resolve_at`], without the locals.
    pub fn resolve(&self, name: &str, context: Context) -> Option<Symbol> {
        let (first, second) = match context {
            Context::Process(process) => (Namespace::Members(process), Namespace::Values),
            Context::Function(_) => return self.get(Namespace::Values, name),
            Context::Condition => (Namespace::Targets, Namespace::Values),
            Context::Constant | Context::Final => (Namespace::Values, Namespace::Targets),
        };
        self.get(first, name).or_else(|| self.get(second, name))
    }

    pub fn process(&self, name: &str) -> Option<usize> {
        let Symbol::Process(process) = self.get(Namespace::Processes, name)? else { return None };
        Some(process)
    }

    pub fn function(&self, name: &str) -> Option<usize> {
        let Symbol::Function(function) = self.get(Namespace::Functions, name)? else { return None };
        Some(function)
    }

    pub fn label(&self, process: usize, name: &str) -> Option<usize> {
        self.label_in(Context::Process(process), name)
    }

    /// The index of a label among those of the process or function.
    pub fn label_in(&self, context: Context, name: &str) -> Option<usize> {
        let (Symbol::Label { label, .. } | Symbol::FunctionLabel { label, .. }) =
            self.label_symbol(context, name)?
        else {
            return None;
        };
        Some(label)
    }

    /// The label that a jump in this process or function can name.
    pub fn label_symbol(&self, context: Context, name: &str) -> Option<Symbol> {
        let namespace = match context {
            Context::Process(process) => Namespace::Labels(process),
            Context::Function(function) => Namespace::FunctionLabels(function),
            Context::Constant | Context::Condition | Context::Final => return None,
        };
        self.get(namespace, canonical(name))
    }

    /// The labels of a process or function, in text order.
    pub fn labels(&self, context: Context) -> &[(&'a str, Span)] {
        match context {
            Context::Process(process) => &self.processes[process].labels,
            Context::Function(function) => &self.functions[function].labels,
            Context::Constant | Context::Condition | Context::Final => &[],
        }
    }

    /// The label or register that `process.name` means.
    pub fn member(&self, process: usize, name: &str) -> Option<Symbol> {
        let label = self.label(process, name).map(|label| Symbol::Label { process, label });
        let local = || self.get(Namespace::Members(process), name);
        label.or_else(|| local().filter(|local| matches!(local, Symbol::Register { .. })))
    }

    /// What an expression at `offset` may use, the nearest first.
    pub fn visible_at(&self, context: Context, offset: usize) -> impl Iterator<Item = Symbol> {
        let locals = (0..self.locals.len()).rev();
        let locals = locals.filter(move |&local| self.locals[local].visible.touches(offset));
        locals.map(Symbol::Local).chain(self.visible(context))
    }

    /// As [`Self::visible_at`], without the locals.
    pub fn visible(&self, context: Context) -> impl Iterator<Item = Symbol> + use<> {
        let (process, registers, index) = if let Context::Process(process) = context {
            let scope = &self.processes[process];
            (process, scope.registers.len(), scope.index.map(|_| Symbol::Index(process)))
        } else {
            (0, 0, None)
        };
        let in_condition = matches!(context, Context::Condition | Context::Final);
        let has_memory =
            matches!(context, Context::Process(_) | Context::Function(_) | Context::Final);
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
            Symbol::Function(it) => (self.functions[it].name, self.functions[it].span),
            Symbol::FunctionLabel { function, label } => self.functions[function].labels[label],
            Symbol::Local(local) => (self.locals[local].name, self.locals[local].span),
        }
    }

    /// [`Symbol::noun`], which also tells the kinds of local apart.
    pub fn noun(&self, symbol: Symbol) -> &'static str {
        if let Symbol::Local(local) = symbol {
            self.locals[local].kind.noun()
        } else {
            symbol.noun()
        }
    }

    /// Another symbol that keeps `symbol` from having this name.
    pub fn rival(&self, symbol: Symbol, name: &str) -> Option<Symbol> {
        let value = || self.get(Namespace::Values, name);
        let local = |owner: Option<usize>| self.local_that_would_hide(name, owner);
        let other = match symbol {
            Symbol::Constant(_) => self.get(Namespace::Targets, name).or_else(|| local(None)),
            Symbol::Variable(_) => local(None),
            Symbol::Target(_) => value().filter(|value| matches!(value, Symbol::Constant(_))),
            Symbol::Index(process) => value().or_else(|| local(Some(process))),
            Symbol::Register { process, .. } => {
                self.member(process, name).or_else(value).or_else(|| local(Some(process)))
            }
            Symbol::Label { process, .. } => self.member(process, name),
            Symbol::Local(local) => self.hidden_by(local, name),
            Symbol::Process(_) | Symbol::Function(_) | Symbol::FunctionLabel { .. } => None,
        };
        let same_kind = symbol.namespace().and_then(|namespace| self.get(namespace, name));
        same_kind.or(other).filter(|&rival| rival != symbol)
    }

    fn get(&self, namespace: Namespace, name: &str) -> Option<Symbol> {
        self.symbols.get(&(namespace, name)).copied()
    }
}

//! Gathers the declarations of a text, and reports those that clash.

use std::collections::hash_map::Entry;

use ptso_syntax::tree::{self, Declarator, Item, StatementKind};
use ptso_syntax::{Error, ErrorCode, Parse, Section, Span, limits};

use super::{
    BUILT_IN_LABELS, Context, Declaration, FunctionScope, ProcessScope, Scopes, Symbol, canonical,
};

impl<'a> Scopes<'a> {
    pub fn of(parse: &'a Parse) -> Self {
        let mut scopes = Self::default();
        for section in parse.sections() {
            if let Some(Item::Constants(list)) = section.item() {
                scopes.declare_all(section, list, Symbol::Constant, |all| &mut all.constants);
            } else if let Some(Item::Variables(list)) = section.item() {
                scopes.declare_all(section, list, Symbol::Variable, |all| &mut all.variables);
            } else if let Some(Item::Target(one)) = section.item() {
                let list = std::slice::from_ref(one);
                scopes.declare_all(section, list, Symbol::Target, |all| &mut all.targets);
            }
        }
        // Last, because the names inside an item are checked against all the others.
        for section in parse.sections() {
            match section.item() {
                Some(Item::Process(process)) => scopes.declare_process(section, process),
                Some(Item::Function(function)) => scopes.declare_function(section, function),
                Some(item) => {
                    item.for_each_expression(&mut |it| scopes.declare_quantified(section, it))
                }
                None => {}
            }
        }
        scopes
    }

    pub(super) fn check_name(&mut self, symbol: Symbol, name: &str, span: Span) {
        if self.errors.len() > limits::ERRORS {
            return;
        }
        let duplicate = |message: String| Error::new(ErrorCode::Duplicate, span, message);
        let is_member = matches!(
            symbol,
            Symbol::Label { .. } | Symbol::Register { .. } | Symbol::FunctionLabel { .. }
        );
        if let Some(rival) = self.rival(symbol, name) {
            let error = duplicate(format!("`{name}` is already {}", self.noun(rival)));
            self.errors.push(error.with_related(self.declaration(rival).1, "declared here"));
        } else if is_member && BUILT_IN_LABELS.contains(&name) {
            self.errors
                .push(duplicate(format!("`{name}` is a built-in label; choose another name")));
        } else if matches!(symbol, Symbol::Function(_)) && matches!(name, "await" | "return") {
            let message = format!("`{name}(…)` is a statement of its own; choose another name");
            self.errors.push(duplicate(message));
        }
    }

    /// Whether the symbol is new to its namespace, and so must be listed.
    fn declare(&mut self, symbol: Symbol, name: &'a str, span: Span) -> bool {
        self.check_name(symbol, name, span);
        match symbol.namespace().map(|namespace| self.symbols.entry((namespace, name))) {
            Some(Entry::Vacant(vacant)) => {
                vacant.insert(symbol);
                true
            }
            Some(Entry::Occupied(_)) | None => false,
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
        let (name, span) = located(section, tree.name);
        let index = tree.family.as_ref().map(|family| located(section, family.index));
        let (registers, labels) = (Vec::new(), Vec::new());
        self.processes.push(ProcessScope { name, span, section, tree, index, registers, labels });
        self.declare(Symbol::Process(process), name, span);
        if let Some((name, span)) = index {
            self.declare(Symbol::Index(process), name, span);
        }
        tree.body.walk(&mut |statement| {
            if let StatementKind::Label(label) = statement.kind {
                let (name, span) = located(section, label);
                let label = self.processes[process].labels.len();
                if self.declare(Symbol::Label { process, label }, name, span) {
                    self.processes[process].labels.push((name, span));
                }
            } else if let StatementKind::Registers(list) = &statement.kind {
                self.declare_all(
                    section,
                    list,
                    |register| Symbol::Register { process, register },
                    |all| &mut all.processes[process].registers,
                );
            }
        });
        self.declare_locals(section, Context::Process(process), &tree.body, None);
    }

    /// A second function of one name is listed all the same, for the names inside it.
    fn declare_function(&mut self, section: Section<'a>, tree: &'a tree::Function) {
        let function = self.functions.len();
        let (name, span) = located(section, tree.name);
        let (parameters, labels) = (Vec::new(), Vec::new());
        self.functions.push(FunctionScope { name, span, section, tree, parameters, labels });
        self.declare(Symbol::Function(function), name, span);
        tree.body.walk(&mut |statement| {
            if let StatementKind::Label(label) = statement.kind {
                let (name, span) = located(section, label);
                let label = self.functions[function].labels.len();
                if self.declare(Symbol::FunctionLabel { function, label }, name, span) {
                    self.functions[function].labels.push((name, span));
                }
            }
        });
        self.functions[function].parameters = self.declare_parameters(section, function, tree);
        self.declare_locals(section, Context::Function(function), &tree.body, None);
    }
}

fn located(section: Section<'_>, name: tree::Name) -> (&str, Span) {
    (canonical(section.text(name)), section.span(name))
}

//! What a call means, and which processes and functions call which.

use std::collections::BTreeSet;

use ptso_program::scope::{Context, Scopes};
use ptso_program::{BuiltIn, built_in};
use ptso_syntax::Section;
use ptso_syntax::tree::Block;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Callee {
    Function(usize),
    BuiltIn(BuiltIn),
    Count,
    Final,
}

impl Callee {
    pub fn named(scopes: &Scopes<'_>, name: &str, context: Context) -> Option<Self> {
        match (context, name) {
            (Context::Process(_) | Context::Function(_), _) => {
                let built_in = || built_in(name).map(|(call, _)| Self::BuiltIn(call));
                scopes.function(name).map(Self::Function).or_else(built_in)
            }
            (_, "count") => Some(Self::Count),
            (_, "final") => Some(Self::Final),
            (Context::Constant | Context::Condition | Context::Final, _) => None,
        }
    }

    /// Whether the argument at this position names a shared variable, and is not read.
    pub fn takes_variable(self, scopes: &Scopes<'_>, position: usize) -> bool {
        match self {
            Self::Function(function) => {
                let parameters = &scopes.functions[function].tree.parameters;
                parameters.get(position).is_some_and(|parameter| parameter.is_shared)
            }
            Self::BuiltIn(call) => position == 0 && call.takes_cell(),
            Self::Count | Self::Final => false,
        }
    }
}

/// A `proc` or `fn` item.
#[derive(Clone, Copy)]
pub(super) struct Body<'a> {
    pub context: Context,
    pub name: &'a str,
    pub section: Section<'a>,
    pub block: &'a Block,
}

impl<'a> Body<'a> {
    pub fn of(scopes: &Scopes<'a>, context: Context) -> Option<Self> {
        let (name, section, block) = match context {
            Context::Process(process) => {
                let scope = &scopes.processes[process];
                (scope.name, scope.section, &scope.tree.body)
            }
            Context::Function(function) => {
                let scope = &scopes.functions[function];
                (scope.name, scope.section, &scope.tree.body)
            }
            Context::Constant | Context::Condition | Context::Final => return None,
        };
        Some(Self { context, name, section, block })
    }

    /// The processes, and then the functions.
    pub fn all(scopes: &Scopes<'a>) -> impl Iterator<Item = Self> {
        let processes = (0..scopes.processes.len()).map(Context::Process);
        let functions = (0..scopes.functions.len()).map(Context::Function);
        processes.chain(functions).filter_map(|context| Self::of(scopes, context))
    }

    fn callees(self, scopes: &Scopes<'_>) -> BTreeSet<usize> {
        let mut callees = BTreeSet::new();
        let section = self.section;
        self.block.for_each_call(&mut |it| callees.extend(scopes.function(section.text(it.name))));
        callees
    }
}

/// The process or function whose name comes last before `offset`.
pub(super) fn body_before(scopes: &Scopes<'_>, offset: usize) -> Option<Context> {
    let process = scopes.processes.partition_point(|it| it.span.start < offset).checked_sub(1);
    let function = scopes.functions.partition_point(|it| it.span.start < offset).checked_sub(1);
    let process = process.map(|it| (scopes.processes[it].span, Context::Process(it)));
    let function = function.map(|it| (scopes.functions[it].span, Context::Function(it)));
    process.into_iter().chain(function).max_by_key(|&(name, _)| name).map(|(_, context)| context)
}

/// The functions that a process calls, directly or not, in text order.
pub(super) fn functions_run_by(scopes: &Scopes<'_>, process: usize) -> BTreeSet<usize> {
    let (mut found, mut waiting) = (BTreeSet::new(), vec![Context::Process(process)]);
    while let Some(body) = waiting.pop().and_then(|context| Body::of(scopes, context)) {
        let callees = body.callees(scopes).into_iter();
        waiting.extend(callees.filter(|&callee| found.insert(callee)).map(Context::Function));
    }
    found
}

/// For each function, the processes and then the functions that call it directly.
pub(super) struct Callers(Vec<Vec<Context>>);

impl Callers {
    pub fn of(scopes: &Scopes<'_>) -> Self {
        let mut callers = vec![Vec::new(); scopes.functions.len()];
        for body in Body::all(scopes) {
            body.callees(scopes).into_iter().for_each(|callee| callers[callee].push(body.context));
        }
        Self(callers)
    }

    pub fn direct(&self, function: usize) -> &[Context] {
        &self.0[function]
    }

    /// The processes that run any of these bodies, in text order.
    pub fn processes_running(&self, mut bodies: Vec<Context>) -> Vec<Context> {
        let (mut processes, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some(context) = bodies.pop() {
            match context {
                Context::Process(process) => drop(processes.insert(process)),
                Context::Function(it) if seen.insert(it) => bodies.extend(&self.0[it]),
                Context::Function(_) | Context::Constant | Context::Condition | Context::Final => {}
            }
        }
        processes.into_iter().map(Context::Process).collect()
    }
}

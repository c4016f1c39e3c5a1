//! The names that a frame of a process sees.

use ptso_ide::{Language, Source};
use ptso_program::scope::{Context, LocalKind, Scopes, Symbol};
use ptso_program::{Constants, ProcessId, RegisterId, Value};

use crate::frames::Stack;

/// What a name of the process's own stands for.
#[derive(Clone, Copy)]
pub enum Own {
    Register(RegisterId),
    /// The index in its family.
    Index(Value),
    /// The `var` parameter at this position of the innermost call.
    Shared(usize),
}

pub struct Names<'a> {
    pub source: &'a Source,
    /// Those of a litmus test are empty.
    scopes: &'a Scopes<'a>,
    constants: Vec<Option<Value>>,
    /// By family, the index of its first member.
    first_indexes: Vec<Option<Value>>,
}

impl<'a> Names<'a> {
    pub fn new(source: &'a Source, scopes: &'a Scopes<'a>, overrides: &[(String, Value)]) -> Self {
        let mut constants = Constants::with_overrides(scopes, overrides);
        let first_indexes = (scopes.processes.iter())
            .map(|it| constants.evaluate(it.section, &it.tree.family.as_ref()?.low))
            .collect();
        Self { source, scopes, constants: constants.values().to_vec(), first_indexes }
    }

    pub fn constant(&self, name: &str) -> Option<Value> {
        let Symbol::Constant(constant) = self.scopes.resolve(name, Context::Constant)? else {
            return None;
        };
        self.constants[constant]
    }

    /// All that the last frame has of its own, in the order of their declarations.
    pub fn of_frame(&self, stack: &Stack) -> Vec<(&'a str, Own)> {
        let mut names = match stack.top().call {
            None => self.of_process(stack.process),
            Some(call) => self.shared_parameters(stack.process, call),
        };
        let process = self.source.program.process(stack.process);
        let (frame, origin) = (stack.top(), process.code[stack.pc.index()].origin);
        // In the head of its `for`, a counter has a value once the loop has begun.
        let is_looping =
            process.loops.iter().any(|it| it.origin == origin && it.pcs.contains(&stack.pc));
        let locals = self.source.map.family(process.family).locals.iter();
        for held in locals.filter(|it| it.call == frame.call) {
            let Some(local) = self.scopes.local_declared_at(held.span.start) else { continue };
            let local = &self.scopes.locals[local];
            let is_counting =
                local.kind == LocalKind::Counter && is_looping && frame.span.contains(local.span);
            if is_counting || local.visible.touches(frame.span.start) {
                names.push((local.name, Own::Register(held.register)));
            }
        }
        names
    }

    /// Its index, and the registers that it declares with `reg`.
    pub fn of_process(&self, id: ProcessId) -> Vec<(&'a str, Own)> {
        let process = self.source.program.process(id);
        let scope = self.scopes.processes.get(process.family.index());
        let member = id.0 - self.source.map.family(process.family).members[0].0;
        let index = scope.and_then(|scope| {
            let first = self.first_indexes[process.family.index()]?;
            Some((scope.index?.0, Own::Index(first + Value::from(member))))
        });
        let declared = scope.map_or(process.registers.len(), |scope| scope.registers.len());
        let registers = process.registers[..declared].iter().enumerate();
        let registers = registers.map(|(id, it)| (it.name.as_str(), Own::Register(id.into())));
        index.into_iter().chain(registers).collect()
    }

    /// A litmus test may spell a register in either case.
    pub fn find(&self, among: Vec<(&str, Own)>, name: &str) -> Option<Own> {
        let lower = (self.source.language == Language::Litmus).then(|| name.to_ascii_lowercase());
        let is_it = |other: &str| other == name || lower.as_deref() == Some(other);
        among.into_iter().find(|(other, _)| is_it(other)).map(|(_, own)| own)
    }

    fn shared_parameters(&self, process: ProcessId, call: u32) -> Vec<(&'a str, Own)> {
        let family = self.source.map.family(self.source.program.process(process).family);
        let function = self.scopes.function(&family.calls[call as usize].function);
        let parameters = function.into_iter().flat_map(|it| &self.scopes.functions[it].parameters);
        let locals = parameters.map(|&local| &self.scopes.locals[local]).enumerate();
        let shared = locals.filter(|(_, local)| local.kind == LocalKind::SharedParameter);
        shared.map(|(position, local)| (local.name, Own::Shared(position))).collect()
    }
}

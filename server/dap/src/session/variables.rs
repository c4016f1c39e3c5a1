//! The four scopes of a frame, and their contents.

use std::ops::Range;
use std::time::{Duration, Instant};

use dapts::{
    InvalidatedAreas, InvalidatedEvent, Request, Scope, ScopesArguments, ScopesResponse, Variable,
    VariablesArguments, VariablesArgumentsFilter, VariablesResponse, event,
};
use ptso_program::Address;

use super::Session;
use crate::chances::Findings;
use crate::client::{Answer, arguments, body};
use crate::expression::{Expression, Own, cells};
use crate::frames::Stack;

/// The cells of an array up to this size stand in the scope itself.
const LONGEST_FLAT: u32 = 16;

/// How long a request waits for chances that are being worked out. Most take less, and so never
/// show as unknown. A client that cannot be told to ask again waits longer.
const PATIENCE: Duration = Duration::from_millis(200);
const LONG_PATIENCE: Duration = Duration::from_secs(1);

/// What a `variablesReference` stands for. It holds all that is needed, so none has to be kept.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Container {
    /// Of the frame with this id.
    Registers(u32),
    Buffer(u32),
    /// The variable with this index.
    Array(u32),
    Memory,
    Chances,
}

impl Container {
    fn reference(self) -> u32 {
        match self {
            Self::Memory => 4,
            Self::Chances => 8,
            Self::Registers(frame) => 4 * frame + 1,
            Self::Buffer(frame) => 4 * frame + 2,
            Self::Array(variable) => 4 * variable + 3,
        }
    }

    fn of(reference: u32) -> Option<Self> {
        let number = reference / 4;
        [
            Self::Memory,
            Self::Chances,
            Self::Registers(number),
            Self::Buffer(number),
            Self::Array(number),
        ]
        .into_iter()
        .find(|container| container.reference() == reference)
    }
}

impl Session<'_> {
    pub(super) fn scopes(&self, asked: ScopesArguments) -> Answer {
        self.frame(asked.frame_id)?;
        let frame = asked.frame_id as u32;
        let scopes = [
            ("Registers", Container::Registers(frame)),
            ("Store buffer", Container::Buffer(frame)),
            ("Memory", Container::Memory),
            ("Chances", Container::Chances),
        ];
        let scope = |(name, container): (&str, Container)| Scope {
            name: name.to_owned(),
            variables_reference: container.reference(),
            expensive: false,
            presentation_hint: None,
            named_variables: None,
            indexed_variables: None,
            source: None,
            line: None,
            column: None,
            end_line: None,
            end_column: None,
        };
        body(ScopesResponse { scopes: scopes.map(scope).into() })
    }

    pub(super) fn variables(&mut self, asked: VariablesArguments) -> Answer {
        let missing = || format!("there are no variables {}", asked.variables_reference);
        let container = Container::of(asked.variables_reference).ok_or_else(missing)?;
        let variables = match container {
            Container::Registers(frame) => self.registers(&self.frame(frame.into())?),
            Container::Buffer(frame) => self.buffer(&self.frame(frame.into())?),
            Container::Memory => self.memory(),
            Container::Array(index) => {
                let variable = self.launched.program.variables.get(index as usize);
                self.cells(addresses(variable.ok_or_else(missing)?))
            }
            Container::Chances => {
                self.shows_open_chances |= self.chances.is_working();
                let rows = self.chances.rows(&self.history.run);
                rows.map(|it| row(it.name, it.value, Some(format!("in {}", it.bounds)))).collect()
            }
        };
        let kind = match container {
            Container::Array(_) => VariablesArgumentsFilter::Indexed,
            _ => VariablesArgumentsFilter::Named,
        };
        let variables = variables.into_iter().filter(|_| asked.filter.is_none_or(|it| it == kind));
        body(VariablesResponse { variables: page(variables, asked.start, asked.count).collect() })
    }

    /// When the request must be answered, if it is worth holding back until then.
    pub(super) fn patience_for(&self, request: &Request) -> Option<Instant> {
        let reference = request.arguments["variablesReference"].as_u64();
        let is_for_chances = request.command == "variables"
            && reference == Some(Container::Chances.reference().into());
        let patience = if self.client.refreshes { PATIENCE } else { LONG_PATIENCE };
        (is_for_chances && self.chances.is_working()).then(|| Instant::now() + patience)
    }

    pub(super) fn release_held(&mut self) {
        let is_due = self.held.first().is_some_and(|&(_, deadline)| deadline <= Instant::now());
        if is_due || !self.chances.is_working() {
            self.answer_held();
        }
    }

    pub(super) fn answer_held(&mut self) {
        for (request, _) in std::mem::take(&mut self.held) {
            let answer = arguments(&request).and_then(|asked| self.variables(asked));
            self.client.respond(&request, answer);
        }
    }

    pub(super) fn learn_chances(&mut self, findings: Findings) {
        if self.chances.learn(findings) && self.shows_open_chances && self.client.refreshes {
            self.shows_open_chances = false;
            let areas = Some(vec![InvalidatedAreas::Variables]);
            self.client
                .notify::<event::Invalidated>(InvalidatedEvent { areas, ..Default::default() });
        }
    }

    fn registers(&self, stack: &Stack) -> Vec<Variable> {
        let registers = &self.history.configuration().processes[stack.process.index()].registers;
        let describe = |(name, own): (&str, Own)| {
            let value = match own {
                Own::Register(register) => registers[register.index()].to_string(),
                Own::Index(index) => index.to_string(),
                Own::Shared(_) => Expression::new(name, self.names, stack)
                    .and_then(|it| it.show(&self.history))
                    .unwrap_or_else(|problem| problem),
            };
            named(name.to_owned(), value)
        };
        self.names.of_frame(stack).into_iter().map(describe).collect()
    }

    fn buffer(&self, stack: &Stack) -> Vec<Variable> {
        let pending = self.history.provenance().pending(stack.process);
        let describe = |(write, made): (ptso_program::Write, Option<(usize, _)>)| {
            let origin =
                made.map_or("pending at the start".into(), |(it, _)| format!("from step {it}"));
            row(
                self.launched.program.cell_name(write.address),
                write.value.to_string(),
                Some(origin),
            )
        };
        pending.map(describe).collect()
    }

    fn memory(&self) -> Vec<Variable> {
        let (memory, mut rows) = (&self.history.configuration().memory, Vec::new());
        for (variable, index) in self.launched.program.variables.iter().zip(0..) {
            let own = addresses(variable);
            let count = own.end - own.start;
            if count <= LONGEST_FLAT {
                rows.extend(self.cells(own));
                continue;
            }
            let value = cells(count, |offset| memory[(own.start + offset) as usize]);
            rows.push(Variable {
                variables_reference: Container::Array(index).reference(),
                indexed_variables: Some(count),
                ..row(variable.name.clone(), value, None)
            });
        }
        rows
    }

    fn cells(&self, addresses: Range<u32>) -> Vec<Variable> {
        let (program, memory) = (&self.launched.program, &self.history.configuration().memory);
        let cell = |it: Address| named(program.cell_name(it), memory[it.index()].to_string());
        addresses.map(Address).map(cell).collect()
    }
}

/// The part of a list that a request asks for. A count of 0 means all.
pub fn page<T>(
    items: impl Iterator<Item = T>,
    start: Option<u64>,
    count: Option<u64>,
) -> impl Iterator<Item = T> {
    let size = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
    items.skip(start.map_or(0, size)).take(count.filter(|&it| it > 0).map_or(usize::MAX, size))
}

fn addresses(variable: &ptso_program::Variable) -> Range<u32> {
    variable.base.0..variable.base.0 + variable.length.unwrap_or(1)
}

/// One whose name is an expression, so that it can be made a watch.
fn named(name: String, value: String) -> Variable {
    Variable { evaluate_name: Some(name.clone()), ..row(name, value, None) }
}

/// Clients show the `note`, which the protocol calls a type, when the mouse rests on the name.
fn row(name: String, value: String, note: Option<String>) -> Variable {
    Variable {
        name,
        value,
        ty: note,
        variables_reference: 0,
        evaluate_name: None,
        presentation_hint: None,
        named_variables: None,
        indexed_variables: None,
        memory_reference: None,
        declaration_location_reference: None,
        value_location_reference: None,
    }
}

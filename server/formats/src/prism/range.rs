//! Where a program's numbers outgrow what PRISM and Storm compute exactly.

use ptso_program::scope::Scopes;
use ptso_program::{Pc, Process, ProcessId, RegisterId, SourceMap};
use ptso_syntax::{LineIndex, Span};

use super::arithmetic::noun;
use super::flow::Failure;
use super::term::{LARGEST_INT, Term};
use super::{Refusal, Writer};

/// Half of what a double holds exactly, which leaves room to add two values.
pub const MAX_VALUE: i128 = 1 << 52;

impl Writer<'_> {
    pub fn check_ranges(&mut self) {
        let largest = i128::from(self.program.domain - 1);
        if largest > MAX_VALUE {
            self.refusal = Some(Refusal::Value);
        }
        // PRISM counts the values of a variable in an integer, too.
        if largest >= LARGEST_INT {
            self.storm_only = Some(format!("the domain of {}", self.program.domain));
        }
        let program = self.program;
        for variable in &program.variables {
            self.check_range(&self.cell(variable.base), &variable.name, |_, scopes| {
                Some(scopes.variables.iter().find(|it| it.name == variable.name)?.span)
            });
        }
        for (process, id) in program.processes.iter().zip((0..).map(ProcessId)) {
            for (register, index) in process.registers.iter().zip((0..).map(RegisterId)) {
                self.check_range(&self.register(id, index), &register.name, |map, scopes| {
                    declaration(map, scopes, process, index)
                });
            }
            if self.process(id).slots.first().is_some_and(|(_, value)| is_wide(value)) {
                self.storm_only.get_or_insert(format!("the buffer of `{}`", process.name));
            }
        }
    }

    /// A lowered program does not say where its names are declared, so a refusal looks that up.
    fn check_range(
        &mut self,
        variable: &Term,
        name: &str,
        declared: impl Fn(&SourceMap, &Scopes) -> Option<Span>,
    ) {
        if is_wide(variable) && !variable.is_number() {
            self.storm_only.get_or_insert_with(|| match name {
                "" => "a value within a statement".to_owned(),
                _ => format!("the range of `{name}`"),
            });
        }
        if variable.magnitude() > MAX_VALUE && self.refusal.is_none() {
            let span = declared(self.source_map, &Scopes::of(&ptso_syntax::parse(self.text)));
            self.line = span.map_or(1, |span| self.lines.line_of(span.start) + 1);
            self.refuse(format!("the range of `{name}`, which passes 2^52"));
        }
    }

    /// Both tools compute in doubles, so neither is exact past 2⁵³ or sees a 64-bit overflow.
    pub fn require_exact(&mut self, term: &Term, construct: &'static str) -> bool {
        let is_exact = term.magnitude() <= MAX_VALUE;
        if !is_exact {
            self.refusal.get_or_insert(Refusal::Operation { construct, line: self.line });
        }
        is_exact
    }

    /// `floor` gives an integer, so a quotient is the one thing that a double cannot stand in for.
    pub fn note_quotient(&mut self, quotient: &Term) {
        if quotient.constant().is_none() && !quotient.fits_int() {
            self.storm_only.get_or_insert(format!("a quotient on line {}", self.line));
        }
    }
}

pub fn without_bounds(
    failure: Failure,
    process: &Process,
    source_map: &SourceMap,
    lines: &LineIndex,
) -> Refusal {
    let line = |span: Span| lines.line_of(span.start) + 1;
    let line_at = |pc: Pc| line(source_map.statement(process.family, pc).header);
    match failure {
        Failure::TooLarge => Refusal::Unsupported {
            construct: format!("`{}`, which has too many local values to follow", process.name),
            line: line(source_map.family(process.family).name_span),
        },
        Failure::Unbounded(pc, register, op) => match process.registers[register.index()]
            .name
            .as_str()
        {
            "" => Refusal::Operation { construct: op.map_or("a value", noun), line: line_at(pc) },
            name => Refusal::Unsupported {
                construct: format!(
                    "`{name}`, for which it finds no bounds within 2^52; give it a range, as in \
                     `{name}: u8`"
                ),
                line: line_at(pc),
            },
        },
    }
}

fn is_wide(variable: &Term) -> bool {
    variable.magnitude().max(variable.hi - variable.lo) >= LARGEST_INT
}

/// A `reg`, or else the statement that first gives a `let` or a parameter its value.
fn declaration(
    map: &SourceMap,
    scopes: &Scopes,
    process: &Process,
    register: RegisterId,
) -> Option<Span> {
    let own = &scopes.processes[scopes.process(&process.family_name)?].registers;
    own.get(register.index()).map(|it| it.span).or_else(|| {
        let pc = process.code.iter().position(|it| it.op.assigned_register() == Some(register))?;
        Some(map.statement(process.family, pc.into()).header)
    })
}

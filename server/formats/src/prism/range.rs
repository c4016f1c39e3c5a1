//! Where a program's numbers outgrow what PRISM and Storm compute exactly.

use ptso_program::scope::Scopes;
use ptso_program::{Pc, Process, Program, RegisterId, SourceMap, ValueBounds, ValueRange};
use ptso_syntax::{LineIndex, Span};

use super::arithmetic::noun;
use super::flow::Failure;
use super::term::{LARGEST_INT, Term};
use super::{Refusal, Writer};

/// Half of what a double holds exactly, which leaves room to add two values.
const MAX_VALUE: i128 = 1 << 52;

pub fn is_too_large(bounds: ValueBounds) -> bool {
    i128::from(bounds.max).max(-i128::from(bounds.min)) > MAX_VALUE
}

/// Refuses a domain or a declared range that is not exact in doubles.
pub fn check_ranges(
    program: &Program,
    source_map: &SourceMap,
    text: &str,
    lines: &LineIndex,
) -> Result<(), Refusal> {
    if i128::from(program.domain - 1) > MAX_VALUE {
        return Err(Refusal::Value);
    }
    let is_inexact = |range: ValueRange| is_too_large(ValueBounds::holding(Some(range)));
    // A lowered program does not say where its names are declared.
    let refuse = |declared: &dyn Fn(&Scopes) -> Option<Span>| {
        let span = declared(&Scopes::of(&ptso_syntax::parse(text)));
        Err(Refusal::Unsupported {
            construct: "a range that passes 2^52",
            line: span.map_or(1, |span| lines.line_of(span.start) + 1),
        })
    };
    if let Some(variable) = program.variables.iter().find(|it| is_inexact(it.range)) {
        return refuse(&|scopes| {
            Some(scopes.variables.iter().find(|it| it.name == variable.name)?.span)
        });
    }
    for process in &program.processes {
        if let Some(at) = process.registers.iter().position(|it| it.range.is_some_and(is_inexact)) {
            return refuse(&|scopes| declaration(source_map, scopes, process, at.into()));
        }
    }
    Ok(())
}

impl Writer<'_> {
    /// PRISM counts the values of a variable in an integer, too.
    pub fn note_wide_variables(&mut self) {
        let program = self.program;
        if i128::from(program.domain - 1) >= LARGEST_INT {
            self.storm_only = Some(format!("the domain of {}", program.domain));
        }
        let mut note = |variable: &Term, cause: &dyn Fn() -> String| {
            let extent = variable.magnitude().max(variable.hi - variable.lo);
            if extent >= LARGEST_INT && !variable.is_number() {
                self.storm_only.get_or_insert_with(cause);
            }
        };
        let range_of = |name: &str| match name {
            "" => "a value within a statement".to_owned(),
            _ => format!("the range of `{name}`"),
        };
        for variable in &program.variables {
            note(&self.vocabulary.cell(program, variable.base), &|| range_of(&variable.name));
        }
        for (process, names) in program.processes.iter().zip(&self.vocabulary.processes) {
            for (register, variable) in process.registers.iter().zip(&names.registers) {
                note(variable, &|| range_of(&register.name));
            }
            if let Some((_, value)) = names.slots.first() {
                note(value, &|| format!("the buffer of `{}`", process.name));
            }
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
            construct: "a process with this many local values",
            line: line(source_map.family(process.family).name_span),
        },
        Failure::Unbounded(pc, register, op) => match process.registers[register.index()]
            .name
            .as_str()
        {
            "" => Refusal::Operation { construct: op.map_or("a value", noun), line: line_at(pc) },
            _ => Refusal::Unsupported {
                construct: "a `let` or parameter for which it finds no bounds within 2^52; give the one \
                            that is set here a range, such as `u8`",
                line: line_at(pc),
            },
        },
    }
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

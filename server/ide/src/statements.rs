//! The statements of a text, as conditions on where processes are.

use std::collections::BTreeMap;
use std::iter::successors;

use ptso_program::{Observation, Op, ProcessId, Timing};
use ptso_syntax::Span;

use crate::Source;

/// The process that one of the places of a statement is about.
pub fn owner(place: &Observation) -> Option<ProcessId> {
    match *place {
        Observation::At(process, _) | Observation::In(process, _) => Some(process),
        _ => None,
    }
}

/// Each statement in the text at which a process can rest, with all its copies.
pub fn statements(source: &Source) -> BTreeMap<Span, Vec<Observation>> {
    let mut statements: BTreeMap<Span, Vec<Observation>> = BTreeMap::new();
    for (process, id) in source.program.processes.iter().zip((0..).map(ProcessId)) {
        let (family, code) = (source.map.family(process.family), &process.code);
        let implied_end = code.len() - usize::from(code.last().is_some_and(|it| it.op == Op::Term));
        let mut places = vec![None; process.callers.len()];
        for (pc, (instruction, text)) in
            code[..implied_end].iter().zip(&family.statements).enumerate()
        {
            match instruction.timing {
                _ if instruction.op == Op::Term => {
                    statements.entry(text.header).or_default().push(Observation::At(id, pc.into()));
                }
                Timing::Precedes | Timing::Inside => continue,
                Timing::Starts | Timing::Continues => {
                    let own = instruction.statement;
                    let begun = places[own.index()].take().map(|(_, place)| place);
                    places[own.index()] =
                        Some((text.header, begun.unwrap_or(Observation::In(id, own))));
                }
            }
            // A statement that is just a call may have no instruction of its own.
            let callers = successors(Some(instruction.statement), |it| process.callers[it.index()]);
            for (caller, call) in callers.skip(1).zip(source.map.calls(process.family, pc.into())) {
                // No process is ever inside a call that begins with `term`.
                let place = match instruction.op == Op::Term {
                    true => Observation::At(id, pc.into()),
                    false => Observation::In(id, caller),
                };
                places[caller.index()].get_or_insert((call.span, place));
            }
        }
        for (span, place) in places.into_iter().flatten() {
            statements.entry(span).or_default().push(place);
        }
    }
    statements
}

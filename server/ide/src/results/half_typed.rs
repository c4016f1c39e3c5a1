//! Tells the first half of `x := 1` from a label, which is what it compiles to.

use ptso_syntax::{Span, line_around};

use crate::Source;

/// The name of the label whose colon is the last thing that `typed` has put on its line, if that
/// name also stands for a variable or a register, or has a space before the colon.
pub fn half_typed_label(source: &Source, typed: Span) -> Option<Span> {
    let (text, program) = (&source.text, &source.program);
    let is_stored_to = |name: &str| {
        let mut registers = program.processes.iter().flat_map(|process| &process.registers);
        program.variables.iter().any(|it| it.name == name) || registers.any(|it| it.name == name)
    };
    let is_half_typed = |name: &Span| {
        let Some(gap) = text[name.end..].find(':') else { return false };
        let after_colon = name.end + gap + 1;
        let ends_line = || text[after_colon..line_around(text, after_colon).end].trim().is_empty();
        typed.touches(after_colon)
            && (after_colon == typed.end || ends_line())
            && (gap > 0 || is_stored_to(&text[name.range()]))
    };
    let labels = source.map.families.iter().flat_map(|family| &family.labels);
    labels.map(|label| label.span).find(is_half_typed)
}

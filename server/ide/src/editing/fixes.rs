//! Quick fixes for the errors of the parser and the checker.

use ptso_program::scope::{ProcessScope, Scopes};
use ptso_syntax::tree::Item;
use ptso_syntax::{Error, Hint, NameKind, Parse, Span, TextEdit, line_end};

use super::index::process_before;
use super::insertion::declare_registers;
use super::{Fix, split};

/// The likeliest first. `error` must come from this parse.
pub fn fixes(parse: &Parse, error: &Error) -> Vec<Fix> {
    if error.hints.is_empty() {
        return Vec::new();
    }
    let scopes = Scopes::of(parse);
    let fix = |hint: &Hint| match hint {
        Hint::NearMiss(name) => Some(Fix {
            title: format!("Change to `{name}`"),
            edits: vec![TextEdit::replace(error.span, name)],
            preferred: true,
        }),
        Hint::Rewrite { title, edits } => {
            Some(Fix { title: title.clone(), edits: edits.clone(), preferred: true })
        }
        Hint::Declare(kind) => declare(parse, &scopes, error.span, *kind),
        Hint::Split(statement) => split::split(parse, &scopes, *statement),
    };
    error.hints.iter().filter_map(fix).collect()
}

fn declare(parse: &Parse, scopes: &Scopes<'_>, span: Span, kind: NameKind) -> Option<Fix> {
    let name = parse.text().get(span.range())?;
    let process = process_before(scopes, span.start).map(|process| &scopes.processes[process]);
    let process = process.filter(|process| process.section.item_span().contains(span));
    let (noun, edit) = match kind {
        NameKind::Register => ("register", declare_registers(parse.text(), process?, name)),
        NameKind::Variable => ("shared variable", declare_global(parse, "var", name)?),
        NameKind::Constant => ("constant", declare_global(parse, "const", &format!("{name} = 2"))?),
        NameKind::Array => {
            // An array in a family most often has a cell for each member.
            let high = |scope: &'_ ProcessScope<'_>| {
                Some(scope.section.text(scope.tree.family.as_ref()?.high.extent).to_owned())
            };
            let length = process.and_then(high).unwrap_or_else(|| "2".to_owned());
            ("shared array", declare_global(parse, "var", &format!("{name}[{length}]"))?)
        }
    };
    Some(Fix { title: format!("Declare the {noun} `{name}`"), edits: vec![edit], preferred: false })
}

/// Extends the last whole item of this kind, or else starts one above the first item.
fn declare_global(parse: &Parse, keyword: &str, declarator: &str) -> Option<TextEdit> {
    let same_kind = parse.sections().rfind(|section| {
        let kind = (keyword, section.item());
        matches!(kind, ("var", Some(Item::Variables(_))) | ("const", Some(Item::Constants(_))))
            && section.damage().next().is_none()
    });
    if let Some(section) = same_kind {
        return Some(TextEdit::insert(section.item_span().end, format!(", {declarator}")));
    }
    let first = parse.sections().next()?;
    let lines = if matches!(first.item(), Some(Item::Process(_))) { 2 } else { 1 };
    let gap = line_end(parse.text()).repeat(lines);
    Some(TextEdit::insert(first.item_span().start, format!("{keyword} {declarator}{gap}")))
}

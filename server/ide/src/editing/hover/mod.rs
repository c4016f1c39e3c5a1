//! Hovers on keywords, built-ins and declared names.

mod symbols;

use ptso_program::NAMED_RANGES;
use ptso_syntax::{Kind, Parse, Span, lex};

use super::glossary::{self, Entry, entry};
use super::index::{Index, Meaning};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub span: Span,
    pub markdown: String,
}

/// `None` on labels and targets, whose hovers come from the analysis.
pub fn hover(parse: &Parse, offset: usize) -> Option<Hover> {
    let index = Index::of(parse);
    let Some(found) = index.at(offset) else { return keyword(parse, offset) };
    let word = &parse.text()[found.span.range()];
    let markdown = match found.meaning {
        Meaning::Symbol(symbol) => symbols::describe(parse, &index, symbol)?,
        Meaning::BuiltIn => explain(glossary::call(word)?),
        Meaning::StepKind => explain(entry(glossary::STEP_KINDS, word)?),
        Meaning::NamedRange => {
            let (_, range) = NAMED_RANGES.iter().find(|(name, _)| *name == word)?;
            let prose = format!("The values from {range}. One that is stored wraps into them.");
            card(&format!("var x: {word}"), &prose)
        }
        Meaning::Hang => explain(&glossary::HANG),
        Meaning::BuiltInLabel | Meaning::Unknown => return None,
    };
    Some(Hover { span: found.span, markdown })
}

fn keyword(parse: &Parse, offset: usize) -> Option<Hover> {
    let item = parse.sections().map(|s| s.item_span()).rfind(|item| item.touches(offset))?;
    let (kind, span) = lex(&parse.text()[item.range()])
        .map(|token| (token.kind, token.extent.at(item.start)))
        .find(|(kind, span)| kind.is_keyword() && span.touches(offset))?;
    let word = &parse.text()[span.range()];
    if kind == Kind::Expect && span.start == item.start {
        return Some(Hover { span, markdown: claim(&parse.text()[item.range()])? });
    }
    let first = match kind {
        _ if span.start == item.start => glossary::ITEMS,
        Kind::Var => &[glossary::SHARED_PARAMETER],
        _ => glossary::CLAIMS,
    };
    let tables = [first, glossary::STATEMENTS, glossary::PARTICLES, glossary::QUANTIFIERS];
    Some(Hover { span, markdown: explain(tables.iter().find_map(|table| entry(table, word))?) })
}

/// For the `expect` that starts this item: what its own kind of claim says, and what every claim does.
fn claim(item: &str) -> Option<String> {
    let general = entry(glossary::ITEMS, "expect")?;
    let mut words = lex(item).filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline));
    let second = words.nth(1).map(|token| &item[token.extent.at(0).range()]);
    Some(match second.and_then(|word| entry(glossary::CLAIMS, word)) {
        Some(own) => card(own.form, &format!("{}\n\n{}", own.meaning, general.meaning)),
        None => explain(general),
    })
}

fn explain(entry: &Entry) -> String {
    card(entry.form, entry.meaning)
}

/// `code` is one line that starts with a keyword or a name, so it cannot close the fence.
fn card(code: &str, prose: &str) -> String {
    format!("```ptso\n{code}\n```\n\n{prose}")
}

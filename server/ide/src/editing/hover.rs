//! Hovers on keywords, constants, variables, registers and processes.

use ptso_program::scope::{Declaration, Symbol};
use ptso_program::{Constants, Value};
use ptso_syntax::tree::{Expr, Item};
use ptso_syntax::{Parse, Span, excerpt, lex};

use super::glossary::{self, Entry, entry};
use super::index::{Index, Meaning, Role, process_before};
use super::outline::declarator_span;
use crate::wording;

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
        Meaning::Symbol(symbol) => describe(parse, &index, symbol)?,
        Meaning::Function => {
            explain(entry(glossary::ATOMICS, word).or(entry(glossary::OBSERVERS, word))?)
        }
        Meaning::StepKind => explain(entry(glossary::STEP_KINDS, word)?),
        Meaning::BuiltInLabel | Meaning::Unknown => return None,
    };
    Some(Hover { span: found.span, markdown })
}

fn keyword(parse: &Parse, offset: usize) -> Option<Hover> {
    let item = parse.sections().map(|s| s.item_span()).rfind(|item| item.touches(offset))?;
    let span = lex(&parse.text()[item.range()])
        .map(|token| (token.kind, token.extent.at(item.start)))
        .find(|(kind, span)| kind.is_keyword() && span.touches(offset))?
        .1;
    let word = &parse.text()[span.range()];
    let first = if span.start == item.start { glossary::ITEMS } else { glossary::CLAIMS };
    let tables = [first, glossary::STATEMENTS, glossary::PARTICLES];
    Some(Hover { span, markdown: explain(tables.iter().find_map(|table| entry(table, word))?) })
}

fn explain(entry: &Entry) -> String {
    card(entry.form, entry.meaning)
}

/// `code` is one line that starts with a keyword, so it cannot close the fence.
fn card(code: &str, prose: &str) -> String {
    format!("```ptso\n{code}\n```\n\n{prose}")
}

fn describe(parse: &Parse, index: &Index<'_>, symbol: Symbol) -> Option<String> {
    let (scopes, text) = (&index.scopes, parse.text());
    let mut constants = Constants::of(scopes);
    let domain = parse.sections().find_map(|section| match section.item() {
        Some(Item::Domain(size)) => Some(constants.evaluate(section, size)),
        _ => None,
    });
    let domain = domain.unwrap_or(Some(ptso_program::DEFAULT_DOMAIN)).filter(|&size| size > 0);
    let code = |keyword: &str, declaration: &Declaration<'_>| {
        format!("{keyword} {}", excerpt(&text[declarator_span(text, declaration).range()]))
    };
    Some(match symbol {
        Symbol::Function(_) | Symbol::FunctionLabel { .. } | Symbol::Local(_) => return None,
        Symbol::Constant(constant) => {
            let constant = &scopes.constants[constant];
            let value = constants.evaluate(constant.section, constant.tree.value.as_ref()?);
            let value = value.map_or(String::new(), |value| format!(" with the value {value}"));
            let prose = format!("A constant{value}. `--set {}=…` overrides it.", constant.name);
            card(&code("const", constant), &prose)
        }
        Symbol::Variable(variable) => {
            let variable = &scopes.variables[variable];
            let mut value = |tree: &Expr| constants.evaluate(variable.section, tree);
            let what = match variable.tree.length.as_ref().map(&mut value) {
                None => "A shared variable".to_owned(),
                Some(Some(length @ 1..)) => {
                    format!("A shared array of {}", wording::counted(length as _, "cell"))
                }
                Some(_) => "A shared array".to_owned(),
            };
            let contents = contents(domain, variable.tree.value.as_ref().map_or(Some(0), value));
            let (writers, readers) =
                (users(index, symbol, Role::Write), users(index, symbol, Role::Read));
            let prose = format!("{what}{contents}.\n\nWritten by {writers}. Read by {readers}.");
            card(&code("var", variable), &prose)
        }
        Symbol::Register { process, register } => {
            let process = &scopes.processes[process];
            let register = &process.registers[register];
            let initial = register.tree.value.as_ref();
            let initial =
                initial.map_or(Some(0), |tree| constants.evaluate(register.section, tree));
            let owner = if process.index.is_some() { "each member of " } else { "" };
            let prose = format!(
                "A register, private to {owner}`{}`{}.",
                process.name,
                contents(domain, initial)
            );
            card(&code("reg", register), &prose)
        }
        Symbol::Process(process) | Symbol::Index(process) => {
            let scope = &scopes.processes[process];
            let (name, section) = (scope.name, scope.section);
            let header = &text[scope.span.start..section.span(scope.tree.body.extent).start];
            let range = scope.tree.family.as_ref().map(|family| {
                constants
                    .evaluate(section, &family.low)
                    .zip(constants.evaluate(section, &family.high))
            });
            let prose = match (symbol, range) {
                (Symbol::Index(_), Some(Some((low, high)))) if low < high => {
                    format!("A constant in each member of `{name}`, from {low} to {}.", high - 1)
                }
                (Symbol::Index(_), _) => format!("A constant in each member of `{name}`."),
                (_, None) => "A process, with its own registers and store buffer.".to_owned(),
                (_, Some(Some((low, high)))) if low < high => {
                    format!("A family of processes, `{name}[{low}]` to `{name}[{}]`.", high - 1)
                }
                _ => "A family of processes.".to_owned(),
            };
            card(&format!("proc {}", excerpt(header)), &prose)
        }
        Symbol::Label { .. } | Symbol::Target(_) => return None,
    })
}

fn contents(domain: Option<Value>, initial: Option<Value>) -> String {
    let Some(domain) = domain else { return String::new() };
    let initial = initial.map(|value| format!(", at first {}", value.rem_euclid(domain)));
    format!(", with values from 0 to {}{}", domain - 1, initial.unwrap_or_default())
}

/// The processes that use a variable in this way.
fn users(index: &Index<'_>, symbol: Symbol, role: Role) -> String {
    const SHOWN: usize = 8;
    let processes = &index.scopes.processes;
    let mut users: Vec<usize> = (index.uses(symbol).filter(|found| found.role == role))
        .filter_map(|found| {
            let process = process_before(&index.scopes, found.span.start)?;
            processes[process].section.item_span().contains(found.span).then_some(process)
        })
        .collect();
    users.dedup();
    match users.len() {
        0 => "no process".to_owned(),
        1..=SHOWN => wording::list(users.iter().map(|&user| format!("`{}`", processes[user].name))),
        many => format!("{many} processes"),
    }
}

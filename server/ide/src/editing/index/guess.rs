//! Resolves the names around a syntax error by their neighbours, since the tree may lack them.

use ptso_program::scope::Symbol;
use ptso_syntax::{Kind, Span, lex};

use super::walk::Walk;
use super::{Meaning, Role};
use crate::editing::calls::Callee;

impl Walk<'_, '_> {
    pub fn guess(&mut self, text: &str, damage: Span) {
        let (scopes, mut before, mut owner) = (self.scopes, Kind::Newline, None);
        for token in lex(&text[damage.range()]) {
            let span = token.extent.at(damage.start);
            let (name, after) = (&text[span.range()], &text[span.end..]);
            let process = scopes.process(name).map(Symbol::Process);
            let meaning = match before {
                _ if !token.kind.is_name() && token.kind != Kind::Integer => Meaning::Unknown,
                Kind::Dot if after.starts_with('.') => {
                    scopes.function(name).map(Symbol::Function).into()
                }
                Kind::Dot => self.member(owner, name),
                Kind::Goto | Kind::Then | Kind::Start => {
                    scopes.label_symbol(self.context, name).into()
                }
                _ if after.starts_with('(') => Callee::named(scopes, name, self.context).into(),
                _ => scopes.resolve_at(name, self.context, span.start).or(process).into(),
            };
            if meaning != Meaning::Unknown {
                self.add_at(span, meaning, Role::Read);
            }
            owner = match meaning {
                Meaning::Symbol(function @ Symbol::Function(_)) => Some(function),
                _ => process.or(owner),
            };
            before = token.kind;
        }
    }
}

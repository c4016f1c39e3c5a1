//! Completion in the body of a process or a function.

use ptso_program::scope::Context;
use ptso_program::{BuiltIn, built_in};
use ptso_syntax::Kind;

use super::{CompletionKind, List};
use crate::editing::calls::Callee;
use crate::editing::glossary::{self, Entry};
use crate::editing::index::SymbolKind;

impl List<'_, '_> {
    pub(super) fn in_body(&mut self, context: Context) {
        let position = self.position;
        let kinds = position.kinds();
        let is_shared = |kind| kind == SymbolKind::Variable;
        match kinds[..] {
            [] => self.statement(context),
            [.., Kind::Goto | Kind::Then] | [Kind::Start] => self.labels(context),
            [Kind::Else] => self.words(&["if"]),
            [Kind::Pending] | [Kind::Pending, .., Kind::Comma] => self.visible(context, is_shared),
            [Kind::Reg] | [Kind::Reg, .., Kind::Comma] | [.., Kind::Dot | Kind::Increment] => {}
            [Kind::Reg | Kind::Let, ..] if self.awaits_range() => self.ranges(context),
            [Kind::Await | Kind::Return] => self.operand(context),
            [Kind::For, name] if name.is_name() => self.words(&["in"]),
            [Kind::If, .., last] if last.ends_operand() && position.open.is_empty() => {
                self.words(if self.is_atomic() { &[] } else { &["then"] });
            }
            // The bounds of a `for` may have no events and no calls.
            [Kind::For, _, Kind::In] => self.visible(context, |kind| !is_shared(kind)),
            [.., last] if last.ends_operand() || (last.is_reserved() && !takes_test(last)) => {}
            [Kind::For, _, Kind::In, ..] => self.visible(context, |kind| !is_shared(kind)),
            [Kind::Reg | Kind::Pending, second, ..] if second.is_name() => self.constants(context),
            [Kind::Let, _, Kind::Colon, ..] if !kinds.contains(&Kind::Assign) => {
                self.constants(context);
            }
            [.., Kind::OpenParen | Kind::Comma] => match self.argument(context) {
                Some((callee, at)) if callee.takes_variable(self.scopes, at) => {
                    self.visible(context, is_shared);
                }
                Some((Callee::BuiltIn(BuiltIn::Flip), _)) => self.constants(context),
                Some(_) | None => self.operand(context),
            },
            _ => self.operand(context),
        }
    }

    /// The call whose bracket is the innermost, and the position of the argument.
    fn argument(&self, context: Context) -> Option<(Callee, usize)> {
        let open = self.position.open.last().filter(|open| open.kind == Kind::OpenParen)?;
        Some((Callee::named(self.scopes, open.name, context)?, open.commas))
    }

    fn statement(&mut self, context: Context) {
        match self.position.closed {
            Some(Kind::Do) => return self.entries([&glossary::DO_TEST], CompletionKind::Keyword),
            Some(Kind::If) => self.words(&["else"]),
            Some(_) | None => {}
        }
        self.visible(context, |kind| !matches!(kind, SymbolKind::Constant | SymbolKind::Index));
        self.functions(context);
        let allowed = glossary::STATEMENTS.iter().filter(|it| self.allows(it.word, context));
        self.entries(allowed.collect::<Vec<_>>(), CompletionKind::Keyword);
        let is_atomic = self.is_atomic();
        self.built_ins(|call| call.takes_cell() && !(is_atomic && call == BuiltIn::FutexWait));
    }

    fn allows(&self, keyword: &str, context: Context) -> bool {
        let is_loop = |it: &Kind| matches!(it, Kind::While | Kind::Loop | Kind::Do | Kind::For);
        let in_function = matches!(context, Context::Function(_));
        match keyword {
            "return" => in_function,
            "let" | "if" | "for" | "assert" | "skip" => true,
            _ if self.is_atomic() => false,
            "reg" | "start" | "pending" => !in_function,
            "break" | "continue" => self.position.blocks.iter().any(is_loop),
            _ => true,
        }
    }

    fn is_atomic(&self) -> bool {
        self.position.blocks.contains(&Kind::Atomic)
    }

    fn operand(&mut self, context: Context) {
        self.visible(context, |_| true);
        self.functions(context);
        self.built_ins(|call| call != BuiltIn::FutexWait);
        self.words(&["true", "false"]);
    }

    /// A function may not call itself.
    fn functions(&mut self, context: Context) {
        let others =
            (0..self.scopes.functions.len()).filter(|&it| Context::Function(it) != context);
        others.for_each(|function| self.call(function));
    }

    fn built_ins(&mut self, wanted: impl Fn(BuiltIn) -> bool) {
        let scopes = self.scopes;
        let is_offered = |entry: &&Entry| {
            built_in(entry.word).is_some_and(|(call, _)| wanted(call))
                && scopes.function(entry.word).is_none()
        };
        self.entries(glossary::BUILT_INS.iter().filter(is_offered), CompletionKind::Builtin);
    }
}

fn takes_test(keyword: Kind) -> bool {
    matches!(keyword, Kind::If | Kind::While | Kind::Assert)
}

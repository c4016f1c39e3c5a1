//! Completion outside blocks: in declarations, settings, targets and claims.

use ptso_program::Constants;
use ptso_program::scope::{BUILT_IN_LABELS, Context, LocalKind, Symbol};
use ptso_syntax::{Kind, limits};

use super::{CompletionKind, List};
use crate::editing::calls::{Body, body_before, functions_run_by};
use crate::editing::glossary;
use crate::editing::index::{HANG, SymbolKind};
use crate::editing::position::Word;

impl<'a> List<'_, 'a> {
    pub(super) fn in_item(&mut self) {
        let is_in_brackets = !self.position.open.is_empty();
        match self.position.kinds()[..] {
            [] => {
                self.entries(glossary::ITEMS, CompletionKind::Keyword);
                self.entries([&glossary::FAMILY_SNIPPET], CompletionKind::Keyword);
            }
            [_, .., Kind::Dot] => self.members(),
            [Kind::Scheduler] => self.words(&["sticky"]),
            [Kind::Update] => self.words(&["lazy"]),
            [Kind::Update, Kind::Lazy, _] => self.words(&["below"]),
            [Kind::Proc, _, Kind::OpenBracket, _] => self.words(&["in"]),
            [Kind::Proc, _] | [Kind::Proc, _, Kind::OpenBracket, .., Kind::CloseBracket] => {
                self.words(&["weight"]);
            }
            [Kind::Fn, _, Kind::OpenParen] | [Kind::Fn, .., Kind::Comma] => {
                self.entries([&glossary::SHARED_PARAMETER], CompletionKind::Keyword);
            }
            [Kind::Domain] => self.ranges(Context::Constant),
            [Kind::Var | Kind::Fn, ..] if self.awaits_range() => self.ranges(Context::Constant),
            [Kind::Expect] => self.entries(glossary::CLAIMS, CompletionKind::Keyword),
            [Kind::Expect, Kind::Never | Kind::Eventually | Kind::Repeatedly | Kind::Finitely]
            | [Kind::Expect, _, Kind::OpenParen] => self.claimed(),
            [Kind::Target, _, Kind::Assign, ..]
            | [
                Kind::Expect,
                Kind::Never | Kind::Eventually | Kind::Repeatedly | Kind::Finitely,
                ..,
            ] => {
                self.in_condition();
            }
            [Kind::Expect, ..] if is_in_brackets => self.in_condition(),
            [Kind::Cost] | [Kind::Cost, .., Kind::Comma] => {
                self.entries(glossary::STEP_KINDS, CompletionKind::Builtin);
                self.processes(true, true);
            }
            [Kind::Proc, .., Kind::Weight] => {
                let process = body_before(self.scopes, self.position.word.start);
                let is_own = |it: &Context| {
                    Body::of(self.scopes, *it)
                        .is_some_and(|it| it.section.item_span().touches(self.position.scope))
                };
                self.constants(process.filter(is_own).unwrap_or(Context::Constant));
            }
            [_, .., Kind::In | Kind::Sticky | Kind::Lazy | Kind::Below] => {
                self.constants(Context::Constant);
            }
            [.., last] if last.ends_operand() || last == Kind::Comma && !is_in_brackets => {}
            [Kind::Proc, _, Kind::OpenBracket] => {}
            _ => self.constants(Context::Constant),
        }
    }

    /// At the start of what a claim is about, which may also be `hang` or a whole family's label.
    fn claimed(&mut self) {
        self.visible(Context::Condition, |kind| kind == SymbolKind::Target);
        self.processes(true, true);
        if !matches!(self.scopes.resolve(HANG, Context::Condition), Some(Symbol::Target(_))) {
            self.hang();
        }
        self.observers();
    }

    fn in_condition(&mut self) {
        let position = self.position;
        let (variables, is_in_bounds) = self.quantified();
        match position.kinds()[..] {
            [.., Kind::Exists | Kind::Forall, name] if name.is_name() => {
                return self.words(&["in"]);
            }
            [.., last] if last.ends_operand() && last != Kind::In => return,
            _ => {}
        }
        if position.is_inside("count") && !position.is_in_index() {
            return self.processes(true, false);
        }
        for name in variables.into_iter().rev() {
            let detail = LocalKind::Quantified.noun();
            self.add(name, CompletionKind::Symbol(SymbolKind::Index), detail, None);
        }
        if is_in_bounds || position.is_in_index() {
            return self.constants(Context::Constant);
        }
        let context = if position.is_inside("final") { Context::Final } else { Context::Condition };
        self.processes(false, true);
        self.visible(context, |_| true);
        self.observers();
        self.words(&["true", "false"]);
    }

    fn observers(&mut self) {
        self.entries(glossary::OBSERVERS, CompletionKind::Builtin);
        self.entries(glossary::QUANTIFIERS, CompletionKind::Keyword);
    }

    /// The variables of the quantifiers around the cursor, and whether it is in the bounds of one.
    /// A half-typed condition has no tree to say so.
    fn quantified(&self) -> (Vec<&'a str>, bool) {
        let clause = &self.position.clause;
        let (mut depth, mut open, mut header) = (0_usize, Vec::new(), None);
        for (at, word) in clause.iter().enumerate() {
            match (word.kind, &clause[..at]) {
                (Kind::OpenParen | Kind::OpenBracket, _) => depth += 1,
                (Kind::CloseParen | Kind::CloseBracket, _) => {
                    depth = depth.saturating_sub(1);
                    while open.pop_if(|(own, _)| *own > depth).is_some() {}
                }
                (Kind::In, [.., Word { kind: Kind::Exists | Kind::Forall, .. }, name]) => {
                    header = Some((depth, name.text));
                }
                (Kind::Colon, _) => open.extend(header.take_if(|(own, _)| *own == depth)),
                _ => {}
            }
        }
        (open.into_iter().map(|(_, name)| name).collect(), header.is_some())
    }

    /// After `p[…].` or `p[…].f.`
    fn members(&mut self) {
        let (scopes, position) = (self.scopes, self.position);
        let before = &position.clause[..position.clause.len() - 1];
        if let [.., Word { kind: Kind::Dot, .. }, function] = before {
            let function = scopes.function(function.text);
            return function.into_iter().for_each(|it| self.labels(Context::Function(it)));
        }
        let mut depth = 0;
        let owner = before.iter().rposition(|word| {
            depth += i32::from(word.kind == Kind::CloseBracket);
            depth -= i32::from(word.kind == Kind::OpenBracket);
            depth == 0 && word.kind != Kind::OpenBracket
        });
        let Some((at, process)) = owner.and_then(|at| Some((at, scopes.process(before[at].text)?)))
        else {
            return;
        };
        let scope = &scopes.processes[process];
        self.labels(Context::Process(process));
        let has_labels = |function: &usize| !scopes.functions[*function].labels.is_empty();
        for function in functions_run_by(scopes, process).into_iter().filter(has_labels) {
            self.symbol(Symbol::Function(function));
        }
        if before[0].kind == Kind::Cost {
            return;
        }
        let is_one = scope.index.is_none() || at + 1 < before.len();
        if is_one && !position.is_inside("count") {
            let registers = 0..scope.registers.len();
            registers.for_each(|register| self.symbol(Symbol::Register { process, register }));
        }
        for label in BUILT_IN_LABELS {
            self.add(label, CompletionKind::Symbol(SymbolKind::Label), "a built-in label", None);
        }
        // It can be no part of a larger condition.
        let is_claimed = matches!(
            position.kinds()[..at],
            [Kind::Expect, _] | [Kind::Expect, _, Kind::OpenParen]
        );
        if is_claimed && scopes.member(process, HANG).is_none() {
            self.hang();
        }
    }

    fn hang(&mut self) {
        self.add(HANG, CompletionKind::Symbol(SymbolKind::Target), "a built-in target", None);
    }

    /// Single processes, and families by their `names`, by their `members` or both.
    fn processes(&mut self, names: bool, members: bool) {
        let scopes = self.scopes;
        let mut constants = Constants::of(scopes);
        let mut room = limits::PROCESSES;
        for (process, scope) in scopes.processes.iter().enumerate() {
            let family = scope.tree.family.as_ref().filter(|_| members);
            let range = family.and_then(|family| {
                let mut value = |bound| constants.evaluate(scope.section, bound);
                Some(value(&family.low)?..value(&family.high)?)
            });
            if names || range.is_none() {
                self.symbol(Symbol::Process(process));
            }
            for index in range.into_iter().flatten().take(room) {
                let kind = CompletionKind::Symbol(SymbolKind::Process);
                self.add(&format!("{}[{index}]", scope.name), kind, "a process", None);
                room -= 1;
            }
        }
    }
}

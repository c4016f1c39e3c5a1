//! Calls of functions, each written out in its place.

use ptso_syntax::tree::{self, Call, Extent};
use ptso_syntax::{Error, ErrorCode, Span, limits};

use super::emit::Hole;
use super::place::BoundIndex;
use super::{Binding, Frame, Lowerer};
use crate::check::Position;
use crate::scope::{Context, LocalKind};
use crate::{CallSource, Op, Pc, RegisterId, built_in};

/// A call whose value is used, so that every path through it must return one.
pub(super) struct ValuedCall {
    function: usize,
    span: Span,
    body: std::ops::Range<Pc>,
    /// The instructions that return a value, in order.
    returns: Vec<Pc>,
}

impl<'a> Lowerer<'_, 'a> {
    /// `result` is a fresh hidden register that takes the value, if it is used.
    pub(super) fn call(&mut self, call: &'a Call, result: Option<RegisterId>) {
        let scopes = self.checker.scopes;
        let Some(function) = scopes.function(self.text(call.name)) else {
            return self.built_in(call, result, true);
        };
        let scope = &scopes.functions[function];
        let names = scope.tree.parameters.iter().map(|it| scope.section.text(it.extent));
        if self.check_arguments(call, &names.collect::<Vec<_>>()).is_none() {
            self.emit(None);
            return;
        }
        let mark = self.registers.mark();
        let site = Position::new(scope.section, Context::Function(function));
        let mut frame = Frame::new(site, None);
        for (&parameter, argument) in scope.parameters.iter().zip(&call.arguments) {
            frame.bindings.extend(self.argument(parameter, argument).map(|it| (parameter, it)));
        }
        if self.can_write_out(function, call.name) {
            frame.caller = Some((self.statement.0, self.body.calls.len() as u32));
            self.write_out(function, call, Frame { result, ..frame });
        } else {
            self.emit(None);
        }
        self.registers.give_back(mark);
        self.is_between_steps = true;
    }

    pub(super) fn check_arguments(&mut self, call: &Call, parameters: &[&str]) -> Option<()> {
        if call.arguments.len() == parameters.len() {
            return Some(());
        }
        let count = match parameters.len() {
            0 => "no arguments".to_owned(),
            1 => "1 argument".to_owned(),
            count => format!("{count} arguments"),
        };
        let form =
            ptso_syntax::excerpt(&format!("{}({})", self.text(call.name), parameters.join(", ")));
        self.misuse(call.extent, format!("expected {count}: `{form}`"))
    }

    /// Whether the argument at this position names a variable, and is not read.
    pub(super) fn is_shared_parameter(&self, call: &Call, position: usize) -> bool {
        let (scopes, name) = (self.checker.scopes, self.text(call.name));
        match scopes.function(name) {
            Some(it) => {
                scopes.functions[it].tree.parameters.get(position).is_some_and(|it| it.is_shared)
            }
            None => position == 0 && built_in(name).is_some_and(|(call, _)| call.takes_cell()),
        }
    }

    /// `None` for a `var` parameter.
    pub(super) fn parameter_register(&mut self, parameter: usize) -> Option<RegisterId> {
        let declared = self.checker.scopes.locals[parameter];
        if declared.kind != LocalKind::SharedParameter {
            return Some(self.local_register(parameter));
        }
        let message = "a `var` parameter has the range of the variable that it stands for";
        self.checker.fail(
            ErrorCode::Misuse,
            declared.section.span(declared.range?.extent()),
            message,
        )
    }

    /// A plain parameter is a `let`, and takes its step.
    fn argument(&mut self, parameter: usize, tree: &'a tree::Expr) -> Option<Binding> {
        let Some(register) = self.parameter_register(parameter) else {
            return self.bind_shared(tree);
        };
        let mark = self.registers.mark();
        self.is_between_steps = true;
        self.store(register, tree, !self.checker.scopes.locals[parameter].is_assigned);
        self.registers.give_back(mark);
        Some(Binding::Register(register))
    }

    fn bind_shared(&mut self, tree: &'a tree::Expr) -> Option<Binding> {
        let (path, symbol) = self.shared_argument(tree, "a `var` parameter stands for")?;
        let mut own = Vec::new();
        for index in path.indexes() {
            let message = "an index of a `var` argument may not read shared memory or make a \
                           call; put the value in a `let` first";
            own.push(BoundIndex::new(if self.events(index).is_none() {
                self.value(index).expr
            } else {
                self.misuse(index.extent, message)
            }));
        }
        let (variable, mut indexes) = self.shared(symbol)?;
        if indexes.len() + own.len()
            > self.checker.scopes.variables[variable].tree.lengths().count()
        {
            let site = self.frame.site;
            self.checker.check_indexes(&site, path, variable, indexes.len())?;
        }
        indexes.append(&mut own);
        Some(Binding::Shared(variable, indexes))
    }

    fn can_write_out(&mut self, function: usize, name: Extent) -> bool {
        if self.nesting > limits::NESTING_THROUGH_CALLS {
            let message = format!(
                "with the calls that lead here, this is nested deeper than the limit of {} levels",
                limits::NESTING_THROUGH_CALLS
            );
            self.checker.fail::<()>(ErrorCode::Limit, self.span(name), message);
            return false;
        }
        self.writes_calls_out && self.checker.calls.can_write_out(function)
    }

    fn write_out(&mut self, function: usize, call: &Call, frame: Frame<'a>) {
        let (scope, span) = (&self.checker.scopes.functions[function], self.span(call.extent));
        let parent = self.frame.caller.map(|(_, call)| call);
        self.body.calls.push(CallSource { function: scope.name.to_owned(), span, parent });
        let (outer, statement, first) =
            (std::mem::replace(&mut self.frame, frame), self.statement, self.here());
        self.add_labels();
        self.block(&scope.tree.body);
        if self.here() == first {
            self.begin_at_closing_brace(&scope.tree.body);
            self.emit(Some(Op::Skip));
        }
        self.note_locals();
        let done = std::mem::replace(&mut self.frame, outer);
        self.statement = statement;
        self.open.extend(done.returns.iter().map(|&(pc, _)| Hole::Next(pc)));
        if done.result.is_some() {
            let returns =
                done.returns.iter().filter(|(_, has_value)| *has_value).map(|&(pc, _)| pc);
            self.valued_calls.push(ValuedCall {
                function,
                span,
                body: first..self.here(),
                returns: returns.collect(),
            });
        }
    }

    /// `return`. A value that is not used is still worked out.
    pub(super) fn leave(&mut self, extent: Extent, value: Option<&'a tree::Expr>) {
        if let Context::Process(_) = self.frame.site.context {
            let (span, message) =
                (self.span(extent), "`return` belongs in a function; a process ends with `term`");
            let error = Error::new(ErrorCode::Misuse, span, message);
            let is_plain = value.is_none() && self.atomic_block.is_none();
            self.checker.report.add(if is_plain {
                error.with_rewrite(span, "term")
            } else {
                error
            });
        }
        if let Some(value) = value {
            let result = self.frame.result.unwrap_or_else(|| self.registers.hidden());
            self.store(result, value, false);
        } else {
            self.emit(Some(Op::Skip));
        }
        self.open.clear();
        self.frame.returns.push((Pc(self.here().0 - 1), value.is_some()));
    }

    /// Follows the paths that constant tests leave open, so a `loop` with no `break` has no end.
    pub(super) fn check_returns(&mut self) {
        for ValuedCall { function, span, body, returns } in std::mem::take(&mut self.valued_calls) {
            let mut seen = vec![false; body.end.index() - body.start.index()];
            let mut stack = vec![body.start];
            while let Some(pc) = stack.pop() {
                if !body.contains(&pc) {
                    let scope = &self.checker.scopes.functions[function];
                    let message = format!(
                        "the value of `{}` is used here, but it can end without returning one",
                        scope.name
                    );
                    self.checker.report.add(
                        Error::new(ErrorCode::Misuse, span, message)
                            .with_related(scope.span, "declared here"),
                    );
                    break;
                }
                let instruction = &self.code.instructions[pc.index()];
                let always_fails =
                    matches!(&instruction.op, Op::Assert(test) if test.constant() == Some(0));
                let is_new = !std::mem::replace(&mut seen[pc.index() - body.start.index()], true);
                if is_new && !always_fails && returns.binary_search(&pc).is_err() {
                    stack.extend(instruction.open_successors());
                }
            }
        }
    }
}

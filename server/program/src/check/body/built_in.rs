//! Atomics, futexes and draws.

use ptso_syntax::tree::{self, Call};
use ptso_syntax::{Barrier, Error, ErrorCode, barrier};

use super::Lowerer;
use crate::check::habits;
use crate::{
    Atomic, BUILT_INS, BuiltIn, DRAW_BOUNDS, Draw, Expr, Op, Operand, Pc, Place, Ratio, RegisterId,
    Value, ValueBounds, built_in,
};

impl<'a> Lowerer<'_, 'a> {
    /// A call of anything but a function. `result` takes the value, if it is used. If
    /// `is_only_value`, nothing else is assigned to it while it is taken.
    pub(super) fn built_in(
        &mut self,
        call: &'a Call,
        result: Option<RegisterId>,
        is_only_value: bool,
    ) {
        let op = self.built_in_op(call, result);
        if is_only_value && let (Some(result), Some(op)) = (result, &op) {
            self.registers.narrow(result, self.bounds_of_result(op));
        }
        let (sleeps_on, asleep) = match &op {
            Some(Op::FutexWait { place, asleep, .. }) => (place.clone(), *asleep),
            _ => {
                self.emit(op);
                return;
            }
        };
        self.emit(op);
        let awake = self.take_open();
        self.emit(Some(Op::Asleep(sleeps_on)));
        self.add_loop(asleep..self.here(), self.statement.1.header);
        self.is_between_steps = true;
        self.emit(Some(Op::Skip));
        self.open.extend(awake);
    }

    fn bounds_of_result(&self, op: &Op) -> ValueBounds {
        if let Op::Draw { draw: Draw::Uniform(bound), .. } = op {
            let bound = self.bounds_of(bound).max.clamp(1, *DRAW_BOUNDS.end());
            return ValueBounds::new(0, bound - 1);
        }
        if let Op::FutexWake { all: true, .. } = op {
            return ValueBounds::new(0, self.checker.process_count as Value);
        }
        if let Op::Atomic { place, atomic, .. } = op
            && !matches!(atomic, Atomic::Cas { .. })
        {
            return ValueBounds::holding(Some(self.range_of(place)));
        }
        ValueBounds::new(0, 1)
    }

    fn built_in_op(&mut self, call: &'a Call, result: Option<RegisterId>) -> Option<Op> {
        let (kind, parameters) =
            built_in(self.text(call.name)).or_else(|| self.unknown_call(call))?;
        self.check_arguments(call, parameters)?;
        let change = |atomic: fn(Expr<Operand>) -> Atomic, this: &mut Self| {
            let (place, mut arguments) = this.cell_and_arguments(call, kind)?;
            Some(Op::Atomic { result, place, atomic: atomic(arguments.pop()?) })
        };
        match kind {
            BuiltIn::Cas | BuiltIn::CompareExchange => {
                let (place, mut arguments) = self.cell_and_arguments(call, kind)?;
                let (new, old) = (arguments.pop()?, arguments.pop()?);
                let atomic = if kind == BuiltIn::Cas {
                    Atomic::Cas { old, new }
                } else {
                    Atomic::CompareExchange { old, new }
                };
                Some(Op::Atomic { result, place, atomic })
            }
            BuiltIn::Exchange => change(Atomic::Exchange, self),
            BuiltIn::FetchAdd => change(Atomic::FetchAdd, self),
            BuiltIn::FetchSub => change(Atomic::FetchSub, self),
            BuiltIn::FetchOr => change(Atomic::FetchOr, self),
            BuiltIn::FetchAnd => change(Atomic::FetchAnd, self),
            BuiltIn::FetchXor => change(Atomic::FetchXor, self),
            BuiltIn::FutexWait if result.is_some() => {
                self.misuse(call.extent, "`futex_wait` is a statement, and has no value")
            }
            BuiltIn::FutexWait if self.atomic_block.is_some() => {
                self.refuse_in_atomic_block(call.extent, "`futex_wait`")
            }
            BuiltIn::FutexWait => {
                let (place, mut arguments) = self.cell_and_arguments(call, kind)?;
                Some(Op::FutexWait {
                    place,
                    value: arguments.pop()?,
                    asleep: Pc(self.here().0 + 1),
                })
            }
            BuiltIn::FutexWake | BuiltIn::FutexWakeAll => {
                let all = kind == BuiltIn::FutexWakeAll;
                self.choose_in_atomic_block(if all {
                    1
                } else {
                    self.checker.process_count.saturating_sub(1) as u64
                });
                Some(Op::FutexWake { result, place: self.cell_and_arguments(call, kind)?.0, all })
            }
            BuiltIn::Flip => {
                let (site, is_chance) = (self.frame.site, |it: Ratio| {
                    0 < it.numerator && it.numerator < it.denominator
                });
                let chance = self.checker.ratio(
                    &site,
                    &call.arguments[0],
                    is_chance,
                    "strictly between 0 and 1",
                )?;
                self.choose_in_atomic_block(2);
                Some(Op::Draw { result, draw: Draw::Flip(chance) })
            }
            BuiltIn::Random => {
                let bound = self.value(&call.arguments[0]);
                let bound = self.without_read(bound);
                self.choose_in_atomic_block(
                    self.bounds(&bound).max.clamp(1, *DRAW_BOUNDS.end()) as u64
                );
                Some(Op::Draw { result, draw: Draw::Uniform(bound.expr?) })
            }
        }
    }

    /// Works out the indexes and then the other arguments, and leaves no read in any.
    fn cell_and_arguments(
        &mut self,
        call: &'a Call,
        kind: BuiltIn,
    ) -> Option<(Place, Vec<Expr<Operand>>)> {
        let (cell, rest) = call.arguments.split_first()?;
        let later: Vec<&'a tree::Expr> = rest.iter().collect();
        let shared = self.shared_argument(cell, "an atomic works on");
        let place = shared.and_then(|(path, symbol)| self.place(path, symbol, &later));
        let wraps_arguments = matches!(
            kind,
            BuiltIn::Cas | BuiltIn::CompareExchange | BuiltIn::Exchange | BuiltIn::FutexWait
        );
        let range = place.as_ref().filter(|_| wraps_arguments).map(|place| self.range_of(place));
        let mut arguments = Vec::new();
        for (position, tree) in rest.iter().enumerate() {
            let value = self.value(tree);
            self.check_stored(tree, &value, self.text(cell.extent), range);
            let has_later_event = rest[position + 1..].iter().any(|it| !self.events(it).is_none());
            arguments.push(
                if has_later_event { self.set_aside(value) } else { self.without_read(value) }.expr,
            );
        }
        Some((place?, arguments.into_iter().collect::<Option<_>>()?))
    }

    fn unknown_call<T>(&mut self, call: &Call) -> Option<T> {
        let (name, span) = (self.text(call.name), self.span(call.name));
        if matches!(name, "count" | "final") {
            return self.misuse(call.name, format!("only a target can use `{name}`"));
        }
        let (whole, message) = (self.span(call.extent), format!("there is no function `{name}`"));
        let is_bare = call.arguments.is_empty() && whole == self.statement.1.header;
        let error = if let Some(kind) = barrier(name) {
            let kind = if is_bare { kind } else { Barrier::Either };
            kind.explain(Error::new(ErrorCode::Misuse, whole, message))
        } else if let Some(advice) = habits::advice_on_call(name) {
            Error::new(ErrorCode::UnknownName, span, format!("{message}; {advice}"))
        } else if let meant @ Some(_) = habits::built_in_known_as(name) {
            Error::new(ErrorCode::UnknownName, span, message).with_near_miss(meant)
        } else {
            let functions = self.checker.scopes.functions.iter().map(|function| function.name);
            let names = functions.chain(BUILT_INS.map(|(name, ..)| name));
            self.checker.report.unknown(span, message, names)
        };
        self.checker.report.add(error);
        None
    }
}

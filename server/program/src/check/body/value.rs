//! Expressions in statements, evaluated from left to right.
//!
//! An expression stays whole while it has at most one read, and no other event and no call. Beyond
//! that, what has been evaluated so far is put in a hidden register before the rest is lowered.

use ptso_syntax::tree::{self, Arm, ExprKind, Path};
use ptso_syntax::{NameKind, Token};

use super::emit::Hole;
use super::{Binding, Lowerer};
use crate::check::Checker;
use crate::check::expression::{
    BINARY_OPERATORS, combine, conditional, meaning, negated_literal, prefix, unary,
};
use crate::scope::Symbol;
use crate::{BinaryOp, Expr, Op, Operand, Pc, RegisterId, UnaryOp, ValueBounds};

/// What is left to evaluate of an expression, after the instructions emitted for it.
#[derive(Clone)]
pub(super) struct Pending {
    /// `None` after an error.
    pub expr: Option<Expr<Operand>>,
    pub form: Form,
}

/// Judged by the text, since folding differs between the members of a family.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    /// A constant or a register. It is the same whenever in the statement it is evaluated.
    Inert,
    /// Work on registers, which may fault.
    Work,
    Read,
}

impl Pending {
    pub const ERROR: Self = Self { expr: None, form: Form::Inert };

    pub fn constant(value: crate::Value) -> Self {
        Self { expr: Some(Expr::Constant(value)), form: Form::Inert }
    }

    pub fn register(register: RegisterId) -> Self {
        Self { expr: Some(Expr::Leaf(Operand::Register(register))), form: Form::Inert }
    }

    /// At most one of the two may read.
    pub fn join(self, op: BinaryOp, right: Self) -> Self {
        let expr = self.expr.zip(right.expr).map(|(left, right)| combine(left, op, right));
        Self { expr, form: self.form.max(right.form).max(Form::Work) }
    }

    fn map(self, change: impl FnOnce(Expr<Operand>) -> Expr<Operand>) -> Self {
        Self { expr: self.expr.map(change), form: self.form.max(Form::Work) }
    }

    fn truth(self) -> Self {
        self.join(BinaryOp::NotEqual, Self::constant(0))
    }
}

impl<'a> Lowerer<'_, 'a> {
    /// It emits nothing for an expression with at most one read and no call.
    pub(super) fn value(&mut self, tree: &'a tree::Expr) -> Pending {
        let site = self.frame.site;
        self.nesting += 1;
        let inert = |value: Option<crate::Value>| value.map_or(Pending::ERROR, Pending::constant);
        let value = match &tree.kind {
            ExprKind::Missing => Pending::ERROR,
            ExprKind::Literal(token) => inert(self.checker.literal(&site, *token, 1)),
            ExprKind::Path(path) => self.path(path),
            ExprKind::Call(call) => {
                let result = self.registers.hidden();
                self.call(call, Some(result));
                Pending::register(result)
            }
            ExprKind::Unary(sign, operand) => match negated_literal(*sign, operand) {
                Some(token) => inert(self.checker.literal(&site, token, -1)),
                None => self.value(operand).map(|operand| prefix(*sign, operand)),
            },
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::Conditional(arms, otherwise) if self.events(tree).fits_after(Form::Inert) => {
                self.whole_conditional(arms, otherwise)
            }
            ExprKind::Conditional(arms, otherwise) => self.branching_conditional(arms, otherwise),
            ExprKind::Quantifier(it) => inert(self.checker.misplaced_quantifier(&site, it)),
            ExprKind::List(_) => inert(self.checker.misplaced_list(&site, tree)),
        };
        self.nesting -= 1;
        value
    }

    fn path(&mut self, path: &'a Path) -> Pending {
        let site = self.frame.site;
        let kinds = [NameKind::Variable, NameKind::Register, NameKind::Constant];
        let Some(symbol) = self.checker.symbol(&site, path, &kinds) else { return Pending::ERROR };
        if self.is_shared(path) {
            let place = self.place(path, symbol, &[]);
            return Pending {
                expr: place.map(|place| Expr::Leaf(Operand::Read(place))),
                form: Form::Read,
            };
        }
        if let Some(register) = self.register_of(symbol) {
            return Pending::register(register);
        }
        let expr = self.checker.constant_leaf(&site, path, symbol, "which a process cannot use");
        Pending { expr, form: Form::Inert }
    }

    pub(super) fn register_of(&self, symbol: Symbol) -> Option<RegisterId> {
        if let Symbol::Register { register, .. } = symbol {
            return Some(register.into());
        }
        let Symbol::Local(local) = symbol else { return None };
        let Binding::Register(register) = self.frame.bindings.get(&local)? else { return None };
        Some(*register)
    }

    fn chain(&mut self, first: &'a tree::Expr, rest: &'a [(Token, tree::Expr)]) -> Pending {
        let mut chain = self.value(first);
        for (operator, operand) in rest {
            chain =
                self.binary(chain, Some(first), meaning(&BINARY_OPERATORS, operator.kind), operand);
        }
        chain
    }

    /// `left op right`, where `left` has been lowered from `written`.
    pub(super) fn binary(
        &mut self,
        left: Pending,
        written: Option<&tree::Expr>,
        op: BinaryOp,
        tree: &'a tree::Expr,
    ) -> Pending {
        let fits = self.events(tree).fits_after(left.form);
        if !fits && matches!(op, BinaryOp::And | BinaryOp::Or) {
            return self.short_circuit(left, op, tree);
        }
        let left = if fits { left } else { self.set_aside(left) };
        let right = self.value(tree);
        if let (Some(written), Some(left), Some(right)) = (written, &left.expr, &right.expr) {
            let registers = &self.registers;
            let range = |checker: &Checker, leaf: &Operand| match leaf {
                Operand::Register(register) => registers.get(*register).range,
                Operand::Read(place) => Some(checker.program.variable_at(place.base()).range),
            };
            self.checker.check_comparison(
                &self.frame.site,
                op,
                [(written, left), (tree, right)],
                range,
            );
        }
        left.join(op, right)
    }

    /// Evaluates it now, before whatever is lowered next.
    pub(super) fn set_aside(&mut self, value: Pending) -> Pending {
        if value.form == Form::Inert { value } else { self.copy(value) }
    }

    /// Evaluates its read now, if it has one, so that the instruction that uses it can have an event.
    pub(super) fn without_read(&mut self, value: Pending) -> Pending {
        if value.form == Form::Read { self.copy(value) } else { value }
    }

    /// Puts it in a hidden register. A constant is still given back as one, so that it can fold.
    pub(super) fn copy(&mut self, value: Pending) -> Pending {
        let (register, bounds) = (self.registers.hidden(), self.bounds(&value));
        self.registers.narrow(register, bounds);
        let copied = match value.expr {
            Some(Expr::Constant(constant)) => Pending::constant(constant),
            Some(_) => Pending::register(register),
            None => Pending::ERROR,
        };
        let op = value.expr.map(|value| Op::Assign { register, value });
        if value.form == Form::Read {
            self.emit(op);
        } else {
            self.emit_without_step(op);
        }
        copied
    }

    pub(super) fn assign(&mut self, register: RegisterId, value: Pending) -> Pc {
        self.emit(value.expr.map(|value| Op::Assign { register, value }))
    }

    /// Leaves the way on for a test that fails open, and gives the other.
    pub(super) fn branch(&mut self, test: Pending) -> Hole {
        let taken = self.here();
        Hole::Taken(self.emit(test.expr.map(|test| Op::Branch { test, taken })))
    }

    /// The test is part of a step, so a call on its right is reached by one.
    fn short_circuit(&mut self, left: Pending, op: BinaryOp, right: &'a tree::Expr) -> Pending {
        let (result, left) = (self.registers.hidden(), left.truth());
        let known = left.expr.as_ref().and_then(Expr::constant);
        self.assign(result, left);
        let holds = known.map_or(Pending::register(result), Pending::constant);
        let is_decided =
            if op == BinaryOp::Or { holds } else { holds.map(|it| unary(UnaryOp::Not, it)) };
        let decided = self.branch(is_decided);
        let right = self.value(right).truth();
        let known = known.and_then(|left| {
            op.short_circuit(left).or(right.expr.as_ref().and_then(Expr::constant))
        });
        self.assign(result, right);
        self.open.push(decided);
        self.registers.narrow(result, ValueBounds::new(0, 1));
        known.map_or(Pending::register(result), Pending::constant)
    }

    fn whole_conditional(&mut self, arms: &'a [Arm], otherwise: &'a tree::Expr) -> Pending {
        let mut form = Form::Work;
        let mut lower = |tree| {
            let value = self.value(tree);
            form = form.max(value.form);
            value.expr
        };
        let arms: Vec<_> = arms.iter().map(|arm| lower(&arm.test).zip(lower(&arm.value))).collect();
        let parts = arms.into_iter().collect::<Option<Vec<_>>>().zip(lower(otherwise));
        Pending { expr: parts.map(|(arms, otherwise)| conditional(arms, otherwise)), form }
    }

    fn branching_conditional(&mut self, arms: &'a [Arm], otherwise: &'a tree::Expr) -> Pending {
        let (result, mut done) = (self.registers.hidden(), Vec::new());
        for arm in arms {
            let test = self.value(&arm.test);
            let holds = self.branch(test);
            let fails = std::mem::replace(&mut self.open, vec![holds]);
            let value = self.value(&arm.value);
            self.assign(result, value);
            done.extend(std::mem::replace(&mut self.open, fails));
        }
        let value = self.value(otherwise);
        self.assign(result, value);
        self.open.extend(done);
        Pending::register(result)
    }

    /// As far as ranges and the values of `let`s show.
    pub(super) fn bounds(&self, value: &Pending) -> ValueBounds {
        value.expr.as_ref().map_or(ValueBounds::new(0, 0), |expr| self.bounds_of(expr))
    }

    pub(super) fn bounds_of(&self, expr: &Expr<Operand>) -> ValueBounds {
        ValueBounds::of(expr, &mut |leaf| match leaf {
            Operand::Register(register) => self.registers.bounds(*register),
            Operand::Read(place) => {
                ValueBounds::holding(Some(self.checker.program.variable_at(place.base()).range))
            }
        })
    }
}

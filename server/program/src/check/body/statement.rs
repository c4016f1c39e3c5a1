//! The statements that have no block.

use ptso_syntax::tree::{self, Declarator, ExprKind, Path, Statement};
use ptso_syntax::{Kind, NameKind, Token};

use super::value::{Form, Pending};
use super::{Binding, Lowerer};
use crate::check::expression::{BINARY_OPERATORS, meaning};
use crate::scope::{LocalKind, Symbol};
use crate::{Expr, Op, Operand, Place, RegisterId, ValueRange};

enum Destination {
    Register(RegisterId),
    /// `None` after an error.
    Memory(Option<Place>),
}

impl<'a> Lowerer<'_, 'a> {
    pub(super) fn assignment(&mut self, path: &'a Path, tree: &'a tree::Expr) {
        match self.destination(path, &[tree]) {
            Destination::Register(register) => self.store(register, tree, false),
            Destination::Memory(place) => {
                let value = self.value(tree);
                let range = place.as_ref().map(|place| self.range_of(place));
                self.check_stored(tree, &value, self.text(path.name), range);
                self.check_read_then_write(path, tree);
                self.write(place, value);
            }
        }
    }

    /// `x += e` is `x := x + (e)`, with the indexes worked out once.
    pub(super) fn update(&mut self, path: &'a Path, sign: Token, operand: Option<&'a tree::Expr>) {
        let operator = Kind::operator_in(self.text(sign.extent)).unwrap_or(sign.kind);
        let op = meaning(&BINARY_OPERATORS, operator);
        let destination = self.destination(path, &[]);
        let old = match &destination {
            Destination::Register(register) => Pending::register(*register),
            Destination::Memory(place) => Pending {
                expr: place.clone().map(|it| Expr::Leaf(Operand::Read(it))),
                form: Form::Read,
            },
        };
        let new = match operand {
            Some(operand) => self.binary(old, None, op, operand),
            None => old.join(op, Pending::constant(1)),
        };
        match destination {
            Destination::Register(register) => drop(self.assign(register, new)),
            Destination::Memory(place) => {
                self.remark_on_update(path);
                self.write(place, new);
            }
        }
    }

    /// The register stays taken until the end of the block.
    pub(super) fn binding(&mut self, statement: &Statement, tree: &'a Declarator) {
        let scopes = self.checker.scopes;
        let Some(local) = scopes.local_declared_at(self.span(tree.name).start) else { return };
        let register = self.local_register(local);
        let mark = self.registers.mark();
        self.begin(statement.extent, statement.extent);
        if let Some(value) = &tree.value {
            self.store(register, value, !scopes.locals[local].is_assigned);
        }
        self.registers.give_back(mark);
        self.frame.bindings.insert(local, Binding::Register(register));
        self.frame.scopes.push(local);
    }

    pub(super) fn local_register(&mut self, local: usize) -> RegisterId {
        let declared = self.checker.scopes.locals[local];
        let site = crate::check::Position {
            section: declared.section,
            context: declared.owner,
            ..self.frame.site
        };
        let range = self.checker.own_range(&site, declared.range);
        self.registers.take(Some(local), declared.name, range)
    }

    /// `register := tree`. If `is_only_value`, nothing else is assigned to it while it is taken.
    pub(super) fn store(
        &mut self,
        register: RegisterId,
        tree: &'a tree::Expr,
        is_only_value: bool,
    ) {
        if let ExprKind::Call(call) = &tree.kind
            && self.checker.scopes.function(self.text(call.name)).is_none()
        {
            return self.built_in(call, Some(register), is_only_value);
        }
        let value = self.value(tree);
        let (name, range) =
            (self.registers.get(register).name.clone(), self.registers.get(register).range);
        self.check_stored(tree, &value, &name, range);
        if is_only_value {
            self.registers.narrow(register, self.bounds(&value));
        }
        self.assign(register, value);
    }

    fn write(&mut self, place: Option<Place>, value: Pending) {
        let value = self.without_read(value).expr;
        self.emit(place.zip(value).map(|(place, value)| Op::Write { place, value }));
    }

    fn destination(&mut self, path: &'a Path, later: &[&tree::Expr]) -> Destination {
        let (site, scopes) = (self.frame.site, self.checker.scopes);
        let Some(symbol) =
            self.checker.symbol(&site, path, &[NameKind::Register, NameKind::Variable])
        else {
            return Destination::Memory(None);
        };
        if self.is_shared(path) {
            return Destination::Memory(self.place(path, symbol, later));
        }
        let is_counter =
            matches!(symbol, Symbol::Local(it) if scopes.locals[it].kind == LocalKind::Counter);
        if let Some(register) = self.register_of(symbol).filter(|_| !is_counter) {
            return Destination::Register(register);
        }
        let message =
            format!("`{}` is {}, which cannot change", self.text(path.name), scopes.noun(symbol));
        Destination::Memory(self.misuse(path.name, message))
    }

    pub(super) fn range_of(&self, place: &Place) -> ValueRange {
        self.checker.program.variable_at(place.base()).range
    }

    pub(super) fn check_stored(
        &mut self,
        tree: &tree::Expr,
        value: &Pending,
        name: &str,
        range: Option<ValueRange>,
    ) {
        if let (Some(Expr::Constant(constant)), Some(range)) = (&value.expr, range) {
            self.checker.remark_on_store(self.span(tree.extent), *constant, name, range);
        }
    }

    /// The same cell is taken to be one that is written alike.
    fn check_read_then_write(&mut self, written: &Path, value: &tree::Expr) {
        let letters = |path: &Path| self.text(path.extent).chars().filter(|it| !it.is_whitespace());
        let is_written = |it: &tree::Expr| matches!(&it.kind, ExprKind::Path(path) if letters(path).eq(letters(written)));
        let (mut is_read, mut is_argument) = (false, false);
        value.walk(&mut |part| {
            is_read |= is_written(part);
            // An atomic or a function names its variable without reading it here.
            if let ExprKind::Call(call) = &part.kind {
                let mut arguments = call.arguments.iter().enumerate();
                is_argument |=
                    arguments.any(|(at, it)| is_written(it) && self.is_shared_parameter(call, at));
            }
        });
        if is_read && !is_argument {
            self.remark_on_update(written);
        }
    }

    fn remark_on_update(&mut self, path: &Path) {
        if self.atomic_block.is_none() && self.is_shared(path) {
            let (span, name) = (self.span(path.extent), self.text(path.extent));
            self.checker.remark_on_update(span, self.statement.1.header, name);
        }
    }
}

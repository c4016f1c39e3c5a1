//! One statement, for one member of a family.

use ptso_syntax::tree::{self, Call, ExprKind, Path, Setting};
use ptso_syntax::{Error, ErrorCode, Hint, NameKind, excerpt};

use super::expression::Leaf;
use super::flow::{Step, StepKind};
use super::{Checker, Position};
use crate::scope::Symbol;
use crate::{Address, Atomic, Expr, Op, Operand, Place, RegisterId, Value};

/// The name of each atomic, and its arguments.
pub const ATOMICS: [(&str, &[&str]); 5] = [
    ("cas", &["x", "old", "new"]),
    ("CAS", &["x", "old", "new"]),
    ("cmpxchg", &["x", "old", "new"]),
    ("xchg", &["x", "value"]),
    ("fadd", &["x", "value"]),
];

enum Destination {
    Register(RegisterId),
    Memory(Place),
}

impl Leaf for Operand {
    fn path<'a>(checker: &mut Checker<'a>, site: &Position<'a>, path: &Path) -> Option<Expr<Self>> {
        let kinds = [NameKind::Variable, NameKind::Register, NameKind::Constant];
        let operand = match checker.symbol(site, path, &kinds)? {
            Symbol::Register { register, .. } => Self::Register(register.into()),
            Symbol::Variable(variable) => Self::Read(checker.place(site, path, variable)?),
            other @ (Symbol::Constant(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Index(_)
            | Symbol::Label { .. }) => {
                return checker.constant_leaf(site, path, other, "which a process cannot use");
            }
        };
        Some(Expr::Leaf(operand))
    }

    fn call<'a>(checker: &mut Checker<'a>, site: &Position<'a>, call: &Call) -> Option<Expr<Self>> {
        checker.parameters(site, call)?;
        let name = site.section.text(call.name);
        let message = format!(
            "an atomic is a whole statement; write `r := {name}(…)` first, and use `r` here"
        );
        let error = Error::new(ErrorCode::Misuse, site.section.span(call.extent), message);
        checker.report.add(error.with_hint(Hint::Split(checker.statement)));
        None
    }
}

impl<'a> Checker<'a> {
    pub(super) fn op(&mut self, site: &Position<'a>, step: &Step<'a>) -> Option<Op> {
        self.statement = step.source.header;
        self.accesses.clear();
        let op = match step.action {
            StepKind::Assign(assignment) => self.assignment(site, assignment),
            StepKind::Call(call) => self.atomic(site, call, None),
            StepKind::Test(test) => {
                self.expression(site, test).map(|test| Op::Branch { test, taken: step.taken })
            }
            StepKind::Assert(test) => self.expression(site, test).map(Op::Assert),
            StepKind::Fence => Some(Op::Fence),
            StepKind::Skip => Some(Op::Skip),
            StepKind::Term => Some(Op::Term),
        };
        let [first, second, ..] = self.accesses[..] else { return op };
        let message = format!(
            "a statement may make one shared access, and this one makes {}; move one into a register",
            self.accesses.len()
        );
        let error = Error::new(ErrorCode::TwoAccesses, second, message);
        let error = error.with_related(first, "the first access");
        self.report.add(error.with_hint(Hint::Split(self.statement)));
        None
    }

    fn assignment(&mut self, site: &Position<'a>, Setting { path, value }: &Setting) -> Option<Op> {
        let destination = self.destination(site, path, &[NameKind::Register, NameKind::Variable]);
        if let ExprKind::Call(call) = &value.kind {
            let result = match destination {
                Some(Destination::Register(register)) => Some(register),
                _ => None,
            };
            return self.atomic(site, call, result).filter(|_| result.is_some());
        }
        let value = self.expression(site, value)?;
        Some(match destination? {
            Destination::Register(register) => Op::Assign { register, value },
            Destination::Memory(place) => Op::Write { place, value },
        })
    }

    fn destination(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        kinds: &[NameKind],
    ) -> Option<Destination> {
        match self.symbol(site, path, kinds)? {
            Symbol::Register { register, .. } => Some(Destination::Register(register.into())),
            Symbol::Variable(variable) => self.place(site, path, variable).map(Destination::Memory),
            other @ (Symbol::Constant(_)
            | Symbol::Target(_)
            | Symbol::Process(_)
            | Symbol::Index(_)
            | Symbol::Label { .. }) => {
                let name = site.section.text(path.name);
                let message = format!("`{name}` is {}, which cannot change", other.noun());
                self.fail(ErrorCode::Misuse, site.section.span(path.name), message)
            }
        }
    }

    /// A constant index out of range stays an index: it faults only if the statement runs.
    fn place(&mut self, site: &Position<'a>, path: &Path, variable: usize) -> Option<Place> {
        self.accesses.push(site.section.span(path.extent));
        let base = self.program.variables[variable].base;
        let Some(index) = &path.index else { return Some(Place::Cell(base)) };
        let index = self.expression(site, index)?;
        let length = self.program.variables[variable].length?;
        Some(match index {
            Expr::Constant(at) if (0..Value::from(length)).contains(&at) => {
                Place::Cell(Address(base.0 + at as u32))
            }
            index @ (Expr::Constant(_) | Expr::Leaf(_) | Expr::Unary(..) | Expr::Chain(..)) => {
                Place::Element { base, length, index: Box::new(index) }
            }
        })
    }

    /// The cell that a `pending` write or a condition names. Its index is a constant in range.
    pub(super) fn cell(
        &mut self,
        site: &Position<'a>,
        path: &Path,
        variable: usize,
    ) -> Option<Address> {
        let base = self.program.variables[variable].base;
        let Some(index) = &path.index else { return Some(base) };
        let at = self.constant(site, index)?;
        let length = self.program.variables[variable].length?;
        if !(0..Value::from(length)).contains(&at) {
            let name = site.section.text(path.name);
            let problem =
                format!("the cells of `{name}` are 0 to {}, but this is {at}", length - 1);
            return self.bad_value(site, index, &problem);
        }
        Some(Address(base.0 + at as u32))
    }

    fn atomic(
        &mut self,
        site: &Position<'a>,
        call: &Call,
        result: Option<RegisterId>,
    ) -> Option<Op> {
        let name = site.section.text(call.name);
        let parameters = self.parameters(site, call)?;
        if call.arguments.len() != parameters.len() {
            let message = format!(
                "expected {} arguments: `{name}({})`",
                parameters.len(),
                parameters.join(", ")
            );
            return self.fail(ErrorCode::Misuse, site.section.span(call.extent), message);
        }
        let place = self.atomic_place(site, &call.arguments[0]);
        let first = self.expression(site, &call.arguments[1]);
        let second = call.arguments.get(2).map(|new| self.expression(site, new));
        let atomic = match (name, first?, second) {
            ("cmpxchg", old, Some(new)) => Atomic::CompareExchange { old, new: new? },
            (_, old, Some(new)) => Atomic::Cas { old, new: new? },
            ("xchg", value, None) => Atomic::Exchange(value),
            (_, value, None) => Atomic::FetchAdd(value),
        };
        Some(Op::Atomic { result, place: place?, atomic })
    }

    fn atomic_place(&mut self, site: &Position<'a>, argument: &tree::Expr) -> Option<Place> {
        if let ExprKind::Path(path) = &argument.kind
            && let Symbol::Variable(variable) = self.symbol(site, path, &[NameKind::Variable])?
        {
            return self.place(site, path, variable);
        }
        let found = excerpt(site.section.text(argument.extent));
        let message = format!("an atomic works on a shared variable, and `{found}` is not one");
        self.fail(ErrorCode::Misuse, site.section.span(argument.extent), message)
    }

    fn parameters(&mut self, site: &Position<'a>, call: &Call) -> Option<&'static [&'static str]> {
        let (name, span) = (site.section.text(call.name), site.section.span(call.name));
        if let Some((_, parameters)) = ATOMICS.iter().find(|(atomic, _)| *atomic == name) {
            return Some(parameters);
        }
        if matches!(name, "count" | "final") {
            return self.fail(ErrorCode::Misuse, span, format!("only a target can use `{name}`"));
        }
        if call.arguments.is_empty() {
            let whole = site.section.span(call.extent);
            let message = "there are no functions; for a memory barrier, write `fence`";
            let error = Error::new(ErrorCode::Misuse, whole, message);
            let stands_alone = whole == self.statement;
            self.report.add(if stands_alone { error.with_rewrite(whole, "fence") } else { error });
            return None;
        }
        let message =
            format!("`{name}` is none of the atomics `cas`, `cmpxchg`, `xchg` and `fadd`");
        let error = match atomic_known_as(name) {
            None => self.report.unknown(span, message, ATOMICS.map(|(atomic, _)| atomic)),
            meant => Error::new(ErrorCode::UnknownName, span, message).with_near_miss(meant),
        };
        self.report.add(error);
        None
    }
}

/// The atomic that goes by this name in textbooks, in C or on x86.
fn atomic_known_as(name: &str) -> Option<&'static str> {
    match name.to_lowercase().replace('_', "").trim_start_matches("atomic") {
        "swap" | "exchange" | "getandset" | "fetchandstore" => Some("xchg"),
        "faa" | "xadd" | "fetchadd" | "fetchandadd" | "getandadd" => Some("fadd"),
        "compareandswap" | "compareandset" => Some("cas"),
        _ => None,
    }
}

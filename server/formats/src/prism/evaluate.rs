//! `.ptso` expressions as PRISM terms, with the conditions under which they fault and read.

use ptso_program::{
    Address, BinaryOp, Condition, Expr, Observation, Op, Operand, Pc, Place, ProcessId, UnaryOp,
    ValueRange,
};

use super::Writer;
use super::term::Term;

/// A term that is written more than once becomes a formula above this many characters. That keeps
/// the model's text in proportion to the program's.
const INLINE: usize = 48;

/// An instruction of a process.
#[derive(Clone, Copy)]
pub struct Site {
    pub process: ProcessId,
    pub pc: Pc,
}

pub struct Evaluation {
    /// Meaningless, though harmless to compute, if the expression faults.
    pub value: Term,
    pub faults: Term,
    /// It really performs its shared read.
    pub reads: Term,
    /// If so, the read is served from the process's own buffer.
    pub forwarded: Term,
}

/// A variable or an element, with its index worked out.
pub struct Cells {
    pub base: Address,
    pub length: u32,
    pub range: ValueRange,
    pub index: Term,
    pub faults: Term,
}

impl From<Term> for Evaluation {
    fn from(value: Term) -> Self {
        let never = || Term::truth(false);
        Self { value, faults: never(), reads: never(), forwarded: never() }
    }
}

impl Cells {
    /// Each cell that may be meant, and when it is.
    pub fn each(&self) -> impl Iterator<Item = (Address, Term)> {
        (0..self.length)
            .map(|offset| (Address(self.base.0 + offset), self.index.clone().equals(offset)))
    }
}

impl Writer<'_> {
    pub fn operand_expression(&mut self, site: Site, expr: &Expr<Operand>) -> Evaluation {
        self.evaluate(expr, &|writer, operand| match operand {
            Operand::Register(id) => writer.register_at(site, *id).into(),
            Operand::Read(place) => writer.read(site, place),
        })
    }

    /// A condition that faults does not hold.
    pub fn holds(&mut self, condition: &Condition) -> Term {
        let Evaluation { value, faults, .. } = self.evaluate(condition, &Self::observe);
        faults.not().and(value)
    }

    pub fn locate(&mut self, site: Site, place: &Place) -> Cells {
        let (base, length, index) = match place {
            Place::Cell(address) => (*address, 1, Term::number(0).into()),
            Place::Element { base, length, index } => {
                (*base, *length, self.operand_expression(site, index))
            }
        };
        let Evaluation { value, faults, .. } = index;
        let index = self.share(value.into_integer());
        let below = index.clone().compare("<", Term::number(0));
        let faults = faults.or(below).or(index.clone().compare(">=", Term::number(length)));
        let range = self.program.variable_at(base).range;
        match index.constant().and_then(|offset| u32::try_from(offset).ok()) {
            Some(offset) if offset < length => {
                let base = Address(base.0 + offset);
                Cells { base, length: 1, range, index: Term::number(0), faults }
            }
            _ => Cells { base, length, range, index, faults },
        }
    }

    pub fn in_memory(&mut self, cells: &Cells) -> Term {
        let options: Vec<Term> = cells.each().map(|(address, _)| self.cell(address)).collect();
        self.share(Term::select(&cells.index, 0, &options))
    }

    pub fn tag_of(&self, cells: &Cells) -> Term {
        self.vocabulary.tag(self.program, cells.base).plus(cells.index.clone())
    }

    pub fn share(&mut self, term: Term) -> Term {
        if term.size() <= INLINE {
            term
        } else {
            self.define(&format!("{}_part", self.scope), term)
        }
    }

    fn read(&mut self, site: Site, place: &Place) -> Evaluation {
        let cells = self.locate(site, place);
        let (mut value, mut forwarded) = (self.in_memory(&cells), Term::truth(false));
        let (tag, names) = (self.tag_of(&cells), self.process(site.process));
        if cells.each().any(|(address, _)| names.written.binary_search(&address).is_ok()) {
            for (slot_tag, slot_value) in names.slots.iter().rev() {
                let matches = slot_tag.clone().compare("=", tag.clone());
                value = matches.clone().choose(slot_value.clone(), value);
                forwarded = matches.or(forwarded);
            }
            // A slot has room for any variable, and an index that faults may match another's write.
            let (lo, hi) = (i128::from(cells.range.low), i128::from(cells.range.high) - 1);
            value =
                if cells.faults.is_false() { value.within(lo, hi) } else { value.clamped(lo, hi) };
            value = self.define(&format!("{}_read", self.scope), value);
        }
        let faults = self.share(cells.faults);
        Evaluation { value, reads: faults.clone().not(), faults, forwarded }
    }

    fn observe(&mut self, observation: &Observation) -> Evaluation {
        let pc = |process: ProcessId| self.process(process).pc.clone();
        match *observation {
            Observation::At(process, at) => pc(process).equals(at.0),
            Observation::In(process, statement) => {
                let code = self.program.process(process);
                let places =
                    (0..code.code.len() as u32).filter(|&at| code.is_in(Pc(at), statement));
                Term::any(places.map(|at| pc(process).equals(at)))
            }
            Observation::Hangs(_) => unreachable!("a hang is a whole target, and is left out"),
            Observation::Ended(process) => self.ended(process),
            // Only diagnostics ask which statement faulted: no target of a program does.
            Observation::Faulted(process) | Observation::FaultedAt(process, _) => {
                pc(process).equals(self.fault_place(process))
            }
            Observation::Register(process, id) => {
                self.process(process).registers[id.index()].clone()
            }
            Observation::Memory(address) => self.cell(address),
            Observation::Target(id) => self.targets[id.index()].clone(),
            Observation::Final(ref inner) => {
                let finished = Term::boolean("finished");
                let inner = self.evaluate(inner, &Self::observe);
                return self.combine(finished.into(), BinaryOp::And, inner);
            }
        }
        .into()
    }

    pub fn ended(&self, process: ProcessId) -> Term {
        let code = self.program.process(process).code.iter().zip(0..);
        let terms = code.filter(|(instruction, _)| instruction.op == Op::Term);
        Term::any(terms.map(|(_, pc)| self.process(process).pc.clone().equals(pc)))
    }

    fn evaluate<Leaf>(
        &mut self,
        expr: &Expr<Leaf>,
        leaf: &dyn Fn(&mut Self, &Leaf) -> Evaluation,
    ) -> Evaluation {
        match expr {
            Expr::Constant(value) => Term::number(*value).into(),
            Expr::Leaf(name) => leaf(self, name),
            Expr::Unary(UnaryOp::Not, operand) => {
                let operand = self.evaluate(operand, leaf);
                Evaluation { value: operand.value.not(), ..operand }
            }
            Expr::Unary(UnaryOp::Negate, operand) => {
                let operand = self.evaluate(operand, leaf);
                self.combine(Term::number(0).into(), BinaryOp::Subtract, operand)
            }
            Expr::Unary(UnaryOp::BitNot, operand) => {
                let operand = self.evaluate(operand, leaf);
                self.combine(Term::number(-1).into(), BinaryOp::Subtract, operand)
            }
            Expr::Conditional(arms, otherwise) => {
                let mut rest = self.evaluate(otherwise, leaf);
                for (test, value) in arms.iter().rev() {
                    let (test, value) = (self.evaluate(test, leaf), self.evaluate(value, leaf));
                    rest = self.conditional(test, value, rest);
                }
                rest
            }
            Expr::Chain(first, rest) => {
                let mut left = self.evaluate(first, leaf);
                for (op, right) in rest {
                    let right = self.evaluate(right, leaf);
                    left = self.combine(left, *op, right);
                }
                left
            }
        }
    }

    fn conditional(&mut self, test: Evaluation, then: Evaluation, other: Evaluation) -> Evaluation {
        let (holds, faults) = (self.share(test.value.into_boolean()), self.share(test.faults));
        let chosen =
            |then: Term, other: Term| holds.clone().and(then).or(holds.clone().not().and(other));
        let reads = test.reads.or(faults.clone().not().and(chosen(then.reads, other.reads)));
        let faults = faults.or(chosen(then.faults, other.faults));
        let value = holds.choose(then.value.into_integer(), other.value.into_integer());
        self.require_exact(&value, "a side of `?:`");
        Evaluation {
            value: self.share(value),
            faults: self.share(faults),
            reads: self.share(reads),
            forwarded: test.forwarded.or(then.forwarded).or(other.forwarded),
        }
    }

    fn combine(&mut self, left: Evaluation, op: BinaryOp, right: Evaluation) -> Evaluation {
        let Evaluation { mut value, mut faults, mut reads, forwarded } = left;
        if !right.faults.is_false() || !right.reads.is_false() {
            let mut gets_there = Term::truth(true);
            if matches!(op, BinaryOp::And | BinaryOp::Or) {
                value = self.share(value.into_boolean());
                gets_there = if op == BinaryOp::And { value.clone() } else { value.clone().not() };
            }
            faults = self.share(faults);
            reads = reads.or(faults.clone().not().and(gets_there.clone()).and(right.reads));
            faults = faults.or(gets_there.and(right.faults));
        }
        let (value, fails) = self.apply(value, op, right.value);
        // An instruction has one read, so at most one side can be forwarded.
        Evaluation {
            value,
            faults: faults.or(fails),
            reads,
            forwarded: forwarded.or(right.forwarded),
        }
    }
}

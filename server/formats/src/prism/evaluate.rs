//! `.ptso` expressions as PRISM terms, with the conditions under which they fault and read.

use ptso_program::{
    Address, BinaryOp, Condition, Expr, Observation, Op, Operand, Pc, Place, ProcessId, UnaryOp,
};

use super::Writer;
use super::term::{LARGEST_INT, Term};

/// A term that is written more than once becomes a formula above this many characters. That keeps
/// the model's text in proportion to the program's.
const INLINE: usize = 48;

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
    pub fn operand_expression(&mut self, process: ProcessId, expr: &Expr<Operand>) -> Evaluation {
        self.evaluate(expr, &|writer, operand| match operand {
            Operand::Register(id) => writer.process(process).registers[id.index()].clone().into(),
            Operand::Read(place) => writer.read(process, place),
        })
    }

    /// A condition that faults does not hold.
    pub fn holds(&mut self, condition: &Condition) -> Term {
        let Evaluation { value, faults, .. } = self.evaluate(condition, &Self::observe);
        faults.not().and(value)
    }

    pub fn locate(&mut self, process: ProcessId, place: &Place) -> Cells {
        let (base, length, index) = match place {
            Place::Cell(address) => (*address, 1, Term::number(0).into()),
            Place::Element { base, length, index } => {
                (*base, *length, self.operand_expression(process, index))
            }
        };
        let Evaluation { value, faults, .. } = index;
        let index = self.share(value.into_integer());
        let below = index.clone().compare("<", Term::number(0));
        let faults = faults.or(below).or(index.clone().compare(">=", Term::number(length)));
        match index.constant().and_then(|offset| u32::try_from(offset).ok()) {
            Some(offset) if offset < length => {
                Cells { base: Address(base.0 + offset), length: 1, index: Term::number(0), faults }
            }
            _ => Cells { base, length, index, faults },
        }
    }

    pub fn in_memory(&mut self, cells: &Cells) -> Term {
        let options: Vec<Term> = cells.each().map(|(address, _)| self.cell(address)).collect();
        self.share(Term::select(&cells.index, 0, &options))
    }

    pub fn tag_of(&self, cells: &Cells) -> Term {
        self.vocabulary.tag(self.program, cells.base).plus(cells.index.clone())
    }

    /// What a variable or register holds after being given this value.
    pub fn reduce(&mut self, value: Term) -> Term {
        self.remainder(value.into_integer(), Term::number(self.program.domain)).into_int()
    }

    pub fn share(&mut self, term: Term) -> Term {
        if term.size() <= INLINE {
            term
        } else {
            self.define(&format!("{}_part", self.scope), term)
        }
    }

    fn read(&mut self, process: ProcessId, place: &Place) -> Evaluation {
        let cells = self.locate(process, place);
        let (mut value, mut forwarded) = (self.in_memory(&cells), Term::truth(false));
        let (tag, names) = (self.tag_of(&cells), self.process(process));
        if cells.each().any(|(address, _)| names.written.binary_search(&address).is_ok()) {
            for (slot_tag, slot_value) in names.slots.iter().rev() {
                let matches = slot_tag.clone().compare("=", tag.clone());
                value = matches.clone().choose(slot_value.clone(), value);
                forwarded = matches.or(forwarded);
            }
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
            Observation::Hangs(_) => {
 self.refuse("a hang");
 Term::truth(false)
 }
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
            Expr::Conditional(..) => {
                self.refuse("`?:`");
                Term::number(0).into()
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
        // A statement has one read, so at most one side can be forwarded.
        Evaluation {
            value,
            faults: faults.or(fails),
            reads,
            forwarded: forwarded.or(right.forwarded),
        }
    }

    /// The result, and when the operation itself faults.
    fn apply(&mut self, left: Term, op: BinaryOp, right: Term) -> (Term, Term) {
        if let (Some(a), Some(b)) = (left.constant(), right.constant())
            && let (Ok(a), Ok(b)) = (a.try_into(), b.try_into())
        {
            let result = op.apply(a, b);
            return (Term::number(result.unwrap_or(0)), Term::truth(result.is_err()));
        }
        let construct = match op {
            BinaryOp::Add => "a sum",
            BinaryOp::Subtract => "a difference",
            BinaryOp::Multiply => "a product",
            BinaryOp::Divide | BinaryOp::Remainder => "an operand of a division",
            _ => "an operand of a test",
        };
        self.require_exact(&left, construct);
        self.require_exact(&right, construct);
        let value = match op {
            BinaryOp::Or => left.or(right),
            BinaryOp::And => left.and(right),
            BinaryOp::Equal => left.compare("=", right),
            BinaryOp::NotEqual => left.compare("!=", right),
            BinaryOp::Less => left.compare("<", right),
            BinaryOp::LessOrEqual => left.compare("<=", right),
            BinaryOp::Greater => left.compare(">", right),
            BinaryOp::GreaterOrEqual => left.compare(">=", right),
            BinaryOp::Add => left.plus(right),
            BinaryOp::Subtract => left.minus(right),
            BinaryOp::Multiply => left.times(right),
            BinaryOp::Divide | BinaryOp::Remainder => return self.divide(left, op, right),
            BinaryOp::ShiftLeft
            | BinaryOp::ShiftRight
            | BinaryOp::BitAnd
            | BinaryOp::BitXor
            | BinaryOp::BitOr => {
                self.refuse("a bit operator");
                left
            }
            BinaryOp::Index => {
                self.refuse("this index");
                left
            }
        };
        self.require_exact(&value, construct);
        (value, Term::truth(false))
    }

    /// Euclidean division is division by the magnitude, rounded down and given the divisor's sign.
    fn divide(&mut self, left: Term, op: BinaryOp, right: Term) -> (Term, Term) {
        let right = self.share(right.into_integer());
        let (most, one) = (right.magnitude().max(1), Term::number(1));
        let magnitude = match right.lo {
            _ if right.constant().is_some() => Term::number(most),
            1.. => right.clone(),
            0 => right.clone().max(one),
            _ => right.clone().max(Term::number(0).minus(right.clone()).max(one)),
        };
        let value = if op == BinaryOp::Remainder {
            let magnitude = self.share(magnitude);
            self.remainder(left.into_integer(), magnitude)
        } else if right.lo >= 0 {
            self.quotient(left, magnitude)
        } else {
            let is_negative = right.clone().compare("<", Term::number(0));
            let sign = is_negative.choose(Term::number(-1), Term::number(1));
            sign.times(self.quotient(left, magnitude))
        };
        (value, right.equals(0))
    }

    fn quotient(&mut self, left: Term, divisor: Term) -> Term {
        let quotient = left.floor_divided(divisor);
        self.note_quotient(&quotient);
        quotient
    }

    /// Never negative. `modulus` is positive. Where `mod` would overflow or meet a double, this is
    /// `left − modulus · floor(left / modulus)`.
    fn remainder(&mut self, left: Term, modulus: Term) -> Term {
        if let Some(plain) = left.modulo(&modulus) {
            return plain;
        }
        let left = self.share(left);
        // A multiple of the modulus near 2³¹ leaves the same remainder, and a quotient that fits.
        if let Some(small) = modulus.constant().filter(|&it| it <= LARGEST_INT / 2)
            && left.magnitude() / small >= LARGEST_INT
        {
            let smaller = self.remainder(left, Term::number(LARGEST_INT / small * small));
            return self.remainder(smaller, modulus);
        }
        let multiple = modulus.clone().times(self.quotient(left.clone(), modulus.clone()));
        let rest = left.minus(multiple).within(0, modulus.hi - 1);
        if rest.fits_int() { rest.into_int() } else { rest }
    }
}

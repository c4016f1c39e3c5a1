//! One cell of the table: which operands each mnemonic takes.

use ptso_program::ProcessId;
use ptso_syntax::Span;

use super::Parser;
use super::cursor::Cursor;
use super::dialect::{Dialect, Spelling};
use super::mnemonic::{Mnemonic, mnemonic};
use super::operand::Operand;
use crate::litmus::registers::{Architecture, Register, Width};
use crate::litmus::tree::{Instruction, Kind, Location, Number, Operator, Source};
use crate::litmus::{Error, error, quoted, unsupported};

/// An instruction whose operands are not checked yet.
struct Written<'a> {
    thread: ProcessId,
    name: &'a str,
    locked: bool,
    /// The destination first.
    operands: Vec<Operand>,
    /// The order in which they were written.
    order: Dialect,
    span: Span,
}

impl Parser {
    /// `cell` is not empty. A jump's label is its last token, which the caller resolves.
    pub(super) fn instruction(
        &mut self,
        thread: ProcessId,
        mut cell: Cursor,
    ) -> Result<Instruction, Error> {
        let span = cell.rest[0].span.cover(cell.rest[cell.rest.len() - 1].span);
        let locked = cell.eat_word("lock");
        cell.eat(';');
        // `REP NOP` is the older spelling of `PAUSE`.
        if cell.rest.get(1).is_some_and(|next| next.is_word("nop")) {
            cell.eat_word("rep");
        }
        let name = cell.word("an instruction")?;
        let Some((mnemonic, suffix)) = mnemonic(name.text) else {
            let message = format!("the instruction {} is not supported", quoted(name.text));
            return Err(unsupported(name.span, message));
        };
        match mnemonic {
            // A long no-op is padded with an address that it never uses.
            Mnemonic::Nop if is_padded(name.text, &cell) => cell.rest = &[],
            Mnemonic::Jump(_) => {
                cell.word("a label")?;
                if cell.peek().is_some() {
                    return Err(cell.expected("`|` or `;`"));
                }
            }
            _ => {}
        }
        let mut operands = self.operands(thread, &mut cell)?;
        let order = self.order(mnemonic, &operands, suffix.is_some()).ok_or_else(|| {
            let message = format!(
                "cannot tell which operand of {} is the destination: spell the whole test as Intel \
                 does, `MOV EAX,[x]` under `X86`, or as AT&T does, `movl (x),%eax` under `X86_64`",
                quoted(name.text)
            );
            unsupported(span, message)
        })?;
        if order == Dialect::Att {
            operands.reverse();
        }
        let written = Written { thread, name: name.text, locked, operands, order, span };
        let width = written.width(mnemonic, suffix)?;
        let kind = self.kind(mnemonic, &written, width)?;
        written.check_lock(&kind)?;
        Ok(Instruction { kind, width, in_loop: false, span })
    }

    /// `operands` are as written. `None` if their order matters and is in doubt.
    fn order(
        &mut self,
        mnemonic: Mnemonic,
        operands: &[Operand],
        has_suffix: bool,
    ) -> Option<Dialect> {
        let declared = Dialect::of(self.test.architecture);
        let &[first, second] = operands else { return Some(declared) };
        if let (Some(left), Some(right)) = (first.source.location(), second.source.location())
            && (left == right && first.width == second.width || mnemonic.takes_either_order())
        {
            return Some(declared);
        }
        let spelling = Spelling::of(declared, [first, second], has_suffix);
        self.seen_habits.note(&spelling);
        match self.habits {
            Some(habits) => spelling.order(habits),
            None => Some(spelling.apparent_order()),
        }
    }

    fn kind(
        &self,
        mnemonic: Mnemonic,
        written: &Written,
        width: Option<Width>,
    ) -> Result<Kind, Error> {
        let locked = written.locked;
        let implied = |value| Source::Immediate(Number { value, span: written.span });
        let destination = |operand: Operand| {
            operand.source.location().ok_or_else(|| {
                let order = match (written.order, self.test.architecture) {
                    (Dialect::Intel, Architecture::X86) => {
                        "in an X86 test the destination comes first"
                    }
                    (Dialect::Att, Architecture::X86_64) => {
                        "in an X86_64 test the destination comes last"
                    }
                    _ => "a number cannot be the destination",
                };
                error(operand.span, format!("expected a register or memory: {order}"))
            })
        };
        let pair = || {
            let [to, from] = written.exactly()?;
            let (to, from) = (destination(to)?, from.source);
            if to.is_memory() && from.location().is_some_and(Location::is_memory) {
                return Err(written.refuse("cannot have two memory operands"));
            }
            Ok((to, from))
        };
        let into_register = || match pair()? {
            (Location::Memory(_), _) => Err(written.refuse("needs a register as its destination")),
            operands => Ok(operands),
        };
        // herd7 takes the memory operand of these on either side.
        let place_and_register = || match pair()? {
            (_, Source::Immediate(_)) => Err(written.refuse("cannot take a number")),
            (first, Source::Location(second)) if second.is_memory() => Ok((second, first)),
            (first, Source::Location(second)) => Ok((first, second)),
        };
        Ok(match mnemonic {
            Mnemonic::Nop => written.exactly().map(|[]| Kind::Nop)?,
            Mnemonic::Fence => written.exactly().map(|[]| Kind::Fence)?,
            Mnemonic::Return => written.exactly().map(|[]| Kind::Return)?,
            Mnemonic::Jump(when) => Kind::Jump { when, label: 0 },
            Mnemonic::Move => pair().map(|(to, from)| Kind::Move { to, from })?,
            Mnemonic::Extend(narrow) => {
                let (to, from) = into_register()?;
                match narrow.or(written.operands[1].width) {
                    Some(narrow) => Kind::Extend { to, from, narrow },
                    None => return Err(written.refuse("needs the size of its source")),
                }
            }
            Mnemonic::MoveIf(when) => {
                into_register().map(|(to, from)| Kind::MoveIf { when, to, from })?
            }
            Mnemonic::SetIf(when) => {
                let [to] = written.exactly()?;
                Kind::SetIf { when, to: destination(to)? }
            }
            Mnemonic::Binary(operator) => {
                pair().map(|(to, from)| Kind::Compute { operator, to, from, locked })?
            }
            Mnemonic::Unary(operator, value) => {
                let [to] = written.exactly()?;
                Kind::Compute { operator, to: destination(to)?, from: implied(value), locked }
            }
            Mnemonic::Shift(operator) => {
                let (to, count) = match written.operands[..] {
                    [to] => (destination(to)?, implied(1)),
                    _ => pair()?,
                };
                let most = i128::from(width.unwrap_or(32).min(60)) - 2;
                match count {
                    Source::Immediate(Number { value: 0, .. }) => Kind::Nop,
                    Source::Immediate(Number { value, .. }) if (1..=most).contains(&value) => {
                        Kind::Compute { operator, to, from: implied(1 << value), locked }
                    }
                    _ => return Err(written.refuse(&format!("needs a count from 0 to {most}"))),
                }
            }
            Mnemonic::Inspect(operator) => {
                pair().map(|(left, right)| Kind::Inspect { operator, left, right })?
            }
            Mnemonic::Exchange => {
                place_and_register().map(|(place, register)| Kind::Exchange { place, register })?
            }
            Mnemonic::ExchangeAdd | Mnemonic::CompareExchange => {
                let (place, register) = place_and_register()?;
                if !place.is_memory() {
                    return Err(written.refuse("is supported only with a memory operand"));
                }
                if mnemonic == Mnemonic::ExchangeAdd {
                    return Ok(Kind::ExchangeAdd { place, register, locked });
                }
                let accumulator = Location::Register(written.thread, Register::ACCUMULATOR);
                let accumulator = self.numeric(accumulator, written.span)?;
                Kind::CompareExchange { place, accumulator, new: register }
            }
        })
    }
}

/// Nothing on a later line is padding: that is a row which lacks its `;`.
fn is_padded(name: &str, cell: &Cursor) -> bool {
    let name = name.to_ascii_lowercase();
    (name.starts_with("nop") || name.starts_with("prefetch"))
        && cell.rest.iter().all(|token| !token.starts_line)
        && cell.peek().is_some_and(|first| mnemonic(first.text).is_none())
}

impl Written<'_> {
    fn refuse(&self, reason: &str) -> Error {
        unsupported(self.span, format!("{} {reason}", quoted(self.name)))
    }

    fn exactly<const N: usize>(&self) -> Result<[Operand; N], Error> {
        let wanted = ["takes no operand", "takes one operand", "takes two operands"][N];
        self.operands[..].try_into().map_err(|_| self.refuse(wanted))
    }

    /// Where a suffix and a register's name disagree, as in herd7's `movl (x),%rax`, the narrower
    /// one limits what moves.
    fn width(&self, mnemonic: Mnemonic, suffix: Option<Width>) -> Result<Option<Width>, Error> {
        let sized = match mnemonic {
            Mnemonic::Extend(_) | Mnemonic::Shift(_) => {
                &self.operands[..self.operands.len().min(1)]
            }
            Mnemonic::SetIf(_) => return Ok(Some(8)),
            _ => &self.operands[..],
        };
        let widths = || sized.iter().filter_map(|operand| operand.width);
        if widths().min() != widths().max() {
            return Err(self.refuse("has operands of different sizes"));
        }
        Ok(widths().chain(suffix).min())
    }

    fn check_lock(&self, kind: &Kind) -> Result<(), Error> {
        let lockable = match *kind {
            // Whether a failed one writes the old value back is not agreed on.
            Kind::CompareExchange { .. } if !self.locked => {
                return Err(self.refuse("is supported only with `LOCK`"));
            }
            Kind::Compute { operator, to, from, .. } if to.is_memory() => match operator {
                Operator::Add | Operator::Subtract | Operator::Count => true,
                Operator::Or | Operator::Xor => {
                    matches!(from, Source::Immediate(Number { value: 0, .. }))
                }
                _ => false,
            },
            Kind::Exchange { place, .. } => place.is_memory(),
            Kind::ExchangeAdd { .. } | Kind::CompareExchange { .. } => true,
            _ => false,
        };
        if self.locked && !lockable {
            return Err(self.refuse(
                "is not supported with `LOCK` here: only `ADD`, `SUB`, `INC`, `DEC`, `XADD`, \
                 `XCHG` and `CMPXCHG` on memory are",
            ));
        }
        Ok(())
    }
}

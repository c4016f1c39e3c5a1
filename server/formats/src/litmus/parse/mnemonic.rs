//! What each mnemonic means.

use crate::litmus::registers::Width;
use crate::litmus::tree::{Operator, Predicate, Relation};

#[derive(Clone, Copy, PartialEq)]
pub enum Mnemonic {
    Nop,
    Fence,
    Return,
    Jump(Option<Predicate>),
    Move,
    /// With the width of the source, if the name gives it.
    Extend(Option<Width>),
    MoveIf(Predicate),
    SetIf(Predicate),
    Binary(Operator),
    /// With the operand that the name implies.
    Unary(Operator, i128),
    Shift(Operator),
    Inspect(Operator),
    Exchange,
    ExchangeAdd,
    CompareExchange,
}

impl Mnemonic {
    /// Whether two operands that are not numbers mean the same in either order. Those of `XADD`
    /// and `CMPXCHG` do because one of them has to be memory.
    pub fn takes_either_order(self) -> bool {
        matches!(
            self,
            Self::Exchange
                | Self::ExchangeAdd
                | Self::CompareExchange
                | Self::Inspect(Operator::And)
        )
    }
}

/// The meaning of a name in any letter case, and the width that its suffix gives.
pub fn mnemonic(name: &str) -> Option<(Mnemonic, Option<Width>)> {
    let name = name.to_ascii_lowercase();
    // The bare name wins, so that `setb` is "set if below".
    bare(&name).map(|mnemonic| (mnemonic, None)).or_else(|| {
        let (stem, suffix) = name.split_at_checked(name.len().checked_sub(1)?)?;
        Some((bare(stem)?, Some(suffix_width(suffix)?)))
    })
}

fn suffix_width(suffix: &str) -> Option<Width> {
    ["b", "w", "l", "q"].iter().position(|&letter| letter == suffix).map(|rank| 8 << rank)
}

fn bare(name: &str) -> Option<Mnemonic> {
    Some(match name {
        // TSO keeps loads in order and stores in order anyway.
        "lfence" | "sfence" => Mnemonic::Nop,
        "nop" | "pause" | "endbr32" | "endbr64" => Mnemonic::Nop,
        "prefetcht0" | "prefetcht1" | "prefetcht2" | "prefetchnta" | "prefetchw" => Mnemonic::Nop,
        "mfence" => Mnemonic::Fence,
        "ret" => Mnemonic::Return,
        "jmp" => Mnemonic::Jump(None),
        "mov" | "movabs" => Mnemonic::Move,
        "movzx" | "movsx" | "movsxd" => Mnemonic::Extend(None),
        "movzb" | "movzw" | "movsb" | "movsw" | "movsl" => {
            Mnemonic::Extend(suffix_width(&name[4..]))
        }
        "add" => Mnemonic::Binary(Operator::Add),
        "sub" => Mnemonic::Binary(Operator::Subtract),
        "and" => Mnemonic::Binary(Operator::And),
        "or" => Mnemonic::Binary(Operator::Or),
        "xor" => Mnemonic::Binary(Operator::Xor),
        "imul" => Mnemonic::Binary(Operator::Multiply),
        "inc" => Mnemonic::Unary(Operator::Count, 1),
        "dec" => Mnemonic::Unary(Operator::Count, -1),
        "neg" => Mnemonic::Unary(Operator::Negate, 0),
        "not" => Mnemonic::Unary(Operator::Not, -1),
        "shl" | "sal" => Mnemonic::Shift(Operator::ShiftLeft),
        "shr" => Mnemonic::Shift(Operator::ShiftRight),
        "sar" => Mnemonic::Shift(Operator::ShiftRightSigned),
        "cmp" => Mnemonic::Inspect(Operator::Subtract),
        "test" => Mnemonic::Inspect(Operator::And),
        "xchg" => Mnemonic::Exchange,
        "xadd" => Mnemonic::ExchangeAdd,
        "cmpxchg" => Mnemonic::CompareExchange,
        _ => {
            let after = |prefix| name.strip_prefix(prefix).and_then(predicate);
            return (after("j").map(|when| Mnemonic::Jump(Some(when))))
                .or_else(|| after("cmov").map(Mnemonic::MoveIf))
                .or_else(|| after("set").map(Mnemonic::SetIf));
        }
    })
}

fn predicate(code: &str) -> Option<Predicate> {
    let positive = code.strip_prefix('n');
    let (relation, opposite) = match positive.unwrap_or(code) {
        "e" | "z" => (Relation::Equal, false),
        "s" => (Relation::Sign, false),
        "l" | "lt" => (Relation::Less, false),
        "ge" => (Relation::Less, true),
        "le" => (Relation::LessOrEqual, false),
        "g" | "gt" => (Relation::LessOrEqual, true),
        "b" | "c" => (Relation::Below, false),
        "ae" => (Relation::Below, true),
        "be" => (Relation::BelowOrEqual, false),
        "a" => (Relation::BelowOrEqual, true),
        _ => return None,
    };
    Some(Predicate { relation, negated: opposite != positive.is_some() })
}

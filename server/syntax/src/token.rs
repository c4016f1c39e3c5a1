//! The words and signs of the language.

use crate::tree::Extent;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub extent: Extent,
    /// It stands for its kind but is an error, like `≠`, or a comment that never ends.
    pub(crate) misspelt: bool,
}

macro_rules! kinds {
    (
        words { $($word:ident = $word_text:literal,)* }
        signs { $($sign:ident = $sign_text:literal,)* }
        others { $($(#[$doc:meta])* $other:ident,)* }
    ) => {
        /// The order matters: the `is_` methods test ranges of it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind {
            $($word,)*
            $($sign,)*
            $($(#[$doc])* $other,)*
        }

        impl Kind {
            const ALL: &[Self] = &[$(Self::$word,)* $(Self::$sign,)* $(Self::$other,)*];

            pub(crate) fn of_word(word: &str) -> Self {
                match word {
                    $($word_text => Self::$word,)*
                    _ => Self::Name,
                }
            }

            /// The text of a keyword or sign.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $(Self::$word => Some($word_text),)*
                    $(Self::$sign => Some($sign_text),)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    words {
        If = "if", While = "while", Goto = "goto", Break = "break", Continue = "continue",
        Skip = "skip", Fence = "fence", Term = "term", Assert = "assert", Reg = "reg",
        Then = "then", Else = "else", True = "true", False = "false",
        Const = "const", Domain = "domain", Var = "var", Proc = "proc", Scheduler = "scheduler",
        Update = "update", Fn = "fn", Target = "target", Expect = "expect", Cost = "cost",
        Never = "never", Eventually = "eventually", Repeatedly = "repeatedly",
        Finitely = "finitely", Reach = "reach", Repeat = "repeat",
        In = "in", Weight = "weight", Sticky = "sticky", Lazy = "lazy", Below = "below",
        Let = "let", Await = "await", Loop = "loop", Do = "do", For = "for", Atomic = "atomic",
        Return = "return", Exists = "exists", Forall = "forall",
        Start = "start", Pending = "pending",
    }
    signs {
        Or = "||", And = "&&", Equal = "==", NotEqual = "!=", Less = "<", LessOrEqual = "<=",
        Greater = ">", GreaterOrEqual = ">=", BitOr = "|", BitXor = "^", BitAnd = "&",
        ShiftLeft = "<<", ShiftRight = ">>", Plus = "+", Minus = "-", Star = "*", Slash = "/",
        Percent = "%", Not = "!", BitNot = "~", Question = "?", Increment = "++", Decrement = "--",
        Assign = ":=", Colon = ":", Comma = ",", Dot = ".", Range = "..",
        OpenParen = "(", CloseParen = ")", OpenBracket = "[", CloseBracket = "]", OpenBrace = "{",
        CloseBrace = "}", Semicolon = ";",
    }
    others {
        Name,
        /// Plain decimal digits.
        Integer,
        /// `0x1f`, `0b101` or `1_000`, which cannot be a label.
        SpeltInteger,
        /// A binary operator and `=`, such as `+=`.
        CompoundAssign,
        /// A number with a point or an exponent.
        Decimal,
        Comment,
        Newline,
        /// Nothing that the language has, such as `@`.
        Foreign,
        EndOfText,
    }
}

impl Kind {
    /// The binary operator in a compound assignment, `++` or `--` with this text.
    pub fn operator_in(sign: &str) -> Option<Self> {
        let operator = sign.get(..sign.len().checked_sub(1)?)?;
        Kinds::BINARY.iter().find(|kind| kind.spelling() == Some(operator))
    }

    pub fn is_keyword(self) -> bool {
        self <= Self::Pending
    }

    pub fn is_reserved(self) -> bool {
        self <= Self::False
    }

    /// An identifier, or a keyword that is not reserved.
    pub fn is_name(self) -> bool {
        Kinds::NAME.has(self)
    }

    pub fn is_binary_operator(self) -> bool {
        Kinds::BINARY.has(self)
    }

    /// Whether a line goes on after this token, wherever it stands.
    pub fn continues_line(self) -> bool {
        self.is_binary_operator()
            || matches!(self, Self::Comma | Self::Assign | Self::CompoundAssign | Self::Question)
    }

    pub fn ends_operand(self) -> bool {
        Kinds::OPERAND.has(self) || matches!(self, Self::CloseParen | Self::CloseBracket)
    }

    pub fn is_terminator(self) -> bool {
        Kinds::TERMINATOR.with(Self::EndOfText).has(self)
    }

    /// Whether a statement is over, or its block begins, at this token.
    pub fn is_boundary(self) -> bool {
        Kinds::BOUNDARY.has(self)
    }
}

/// A set of kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds(u128);

impl Kinds {
    pub const NAME: Self = Self::range(Kind::Const, Kind::Pending).with(Kind::Name);
    pub const LABEL: Self = Self::NAME.with(Kind::Integer);
    pub const OPERAND: Self =
        Self::LABEL.with(Kind::SpeltInteger).with(Kind::Decimal).with(Kind::True).with(Kind::False);
    pub const BINARY: Self = Self::range(Kind::Or, Kind::Percent);
    pub const ITEM_WORD: Self = Self::range(Kind::Const, Kind::Cost);
    pub const STATEMENT_WORD: Self = Self::range(Kind::If, Kind::Reg);
    pub const UNRESERVED_STATEMENT_WORD: Self =
        Self::range(Kind::Let, Kind::Return).with(Kind::Start).with(Kind::Pending);
    pub const QUANTIFIER: Self = Self::range(Kind::Exists, Kind::Forall);
    pub const PREFIX: Self = Self::of(Kind::Not).with(Kind::Minus).with(Kind::BitNot);
    pub const STEP: Self = Self::range(Kind::Increment, Kind::Decrement);
    /// The signs that make a statement an assignment.
    pub const CHANGE: Self = Self::STEP.with(Kind::Assign).with(Kind::CompoundAssign);
    pub const TERMINATOR: Self = Self::of(Kind::Newline).with(Kind::Semicolon);
    pub const BOUNDARY: Self =
        Self::TERMINATOR.with(Kind::OpenBrace).with(Kind::CloseBrace).with(Kind::EndOfText);

    pub const fn of(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    pub const fn range(first: Kind, last: Kind) -> Self {
        Self((2 << last as u8) - (1 << first as u8))
    }

    pub const fn with(self, kind: Kind) -> Self {
        self.union(Self::of(kind))
    }

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn complement(self) -> Self {
        Self(!self.0)
    }

    pub const fn has(self, kind: Kind) -> bool {
        self.0 & (1 << kind as u8) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.iter().copied().filter(move |&kind| self.has(kind))
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Self {
        Self::of(kind)
    }
}

//! Text to syntax tree and errors for the ptso language.
//!
//! The lexer's tokens are cut into top-level items, and the grammar parses each item alone. That
//! keeps an error within its item, and lets an edit reuse the trees of the others.

mod barrier;
mod encoding;
mod error;
mod explain;
mod format;
mod grammar;
mod habits;
mod layout;
mod lexer;
pub mod limits;
mod lines;
mod near_miss;
mod nesting;
mod parse;
mod span;
mod token;
pub mod tree;
mod walk;

pub use barrier::{Barrier, barrier};
pub use encoding::{DecodeError, Decoded, EncodeError, Encoding, decode, encode};
pub use error::{Error, ErrorCode, Hint, NameKind, excerpt};
pub use format::{format, format_condition};
pub use lexer::{integer_value, lex};
pub use lines::{LineIndex, line_around, line_end};
pub use near_miss::near_miss;
pub use parse::{Parse, Section, parse};
pub use span::{Span, TextEdit, apply_edits};
pub use token::{Kind, Token};

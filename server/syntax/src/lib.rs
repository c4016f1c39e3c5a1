//! Text to syntax tree and errors for the ptso language.

mod encoding;
mod error;
pub mod limits;
mod lines;
mod parse;
mod span;

pub use encoding::{DecodeError, Decoded, EncodeError, Encoding, decode, encode};
pub use error::{Error, ErrorCode, Hint, NameKind};
pub use lines::{LineIndex, line_around, line_end};
pub use parse::{Parse, format, parse};
pub use span::{Span, TextEdit, apply_edits};

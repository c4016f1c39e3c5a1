//! The editor's features that need the text and no analysis. All work on broken text too.

mod assignments;
mod calls;
mod completion;
mod declare;
mod fixes;
mod glossary;
mod hover;
mod index;
mod insertion;
mod navigation;
mod outline;
mod position;
mod signature;
mod split;
#[cfg(test)]
mod tests;
mod tokens;

pub use crate::findings::Fix;
pub use completion::{Completion, CompletionKind, completions};
pub use fixes::{Fixer, fixes};
pub use hover::{Hover, hover};
pub use index::{Role, SymbolKind};
pub use navigation::{Reference, RenameError, definition, prepare_rename, references, rename};
pub use outline::{Fold, FoldKind, Symbol, folds, outline};
pub use signature::{Signature, signature_help};
pub use tokens::{SemanticToken, TokenKind, semantic_tokens};

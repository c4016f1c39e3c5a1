//! One file for each method. Notifications change the session; requests read a snapshot.

pub mod code_action;
pub mod code_lens;
pub mod completion;
pub mod configuration;
pub mod convert;
pub mod definition;
pub mod did_change;
pub mod did_open;
pub mod document_highlight;
pub mod document_symbol;
pub mod folding_range;
pub mod formatting;
pub mod hover;
pub mod initialize;
pub mod inlay_hint;
pub mod references;
pub mod rename;
pub mod semantic_tokens;
pub mod signature_help;

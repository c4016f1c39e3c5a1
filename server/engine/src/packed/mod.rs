//! Configurations as a few interned words, for exploring millions of them.

mod buffers;
mod machine;
mod memories;
mod table;

pub(crate) use machine::Machine;
pub(crate) use table::{KeyHash, Table};

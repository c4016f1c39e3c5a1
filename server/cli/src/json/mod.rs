//! All JSON that the commands print.
//!
//! These types are the released format: fields print in the order of their declaration, and `None`
//! prints as null unless the field says that it is skipped.

pub mod analyze;
pub mod check;
mod common;
pub mod example;
pub mod fence;
pub mod litmus;
pub mod simulate;
pub mod trace;

use serde::Serialize;

use crate::output;
use crate::status::{Failure, Outcome};

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Versioned<Fields> {
    version: u32,
    #[serde(flatten)]
    fields: Fields,
}

/// Prints an object on one line, with the format's version first.
pub fn print(fields: &impl Serialize) -> Outcome<()> {
    let mut line = serde_json::to_vec(&Versioned { version: FORMAT_VERSION, fields })
        .map_err(|error| Failure::usage(format!("cannot write JSON: {error}")))?;
    line.push(b'\n');
    Ok(output::print_raw(&line)?)
}

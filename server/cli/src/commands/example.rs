//! `ptso example`: the programs of `examples/`, built into the binary.

use clap::Args;

use crate::json::example::{ExampleJson, ExampleListJson};
use crate::status::{Failure, Outcome, Status};
use crate::table::{Cell, Table};
use crate::{json, output};

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../../../examples/", $name, ".ptso")))),*]
    };
}

/// Names and texts, the simplest first.
const EXAMPLES: &[(&str, &str)] = examples![
    "store_buffering",
    "message_passing",
    "dekker",
    "peterson",
    "peterson_fenced",
    "bakery",
    "ticket_lock",
    "seqlock",
    "ring_buffer",
    "work_stealing",
    "lost_wakeup",
    "futex_mutex",
    "parker",
    "polled_ring",
    "hazard_pointers",
    "aba_stack",
    "mcs_lock",
    "backoff_lock",
];

#[derive(Args)]
pub struct Example {
    /// The example to print [default: list them]
    name: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Example {
    pub fn run(self) -> Outcome {
        match self.name.as_deref().map(find).transpose()? {
            Some((name, text)) if self.json => {
                json::print(&ExampleJson { name, summary: summary(text), text: Some(text) })?;
            }
            Some((_, text)) => output::print_raw(text.as_bytes())?,
            None if self.json => {
                let examples = EXAMPLES.iter().map(|(name, text)| ExampleJson {
                    name,
                    summary: summary(text),
                    text: None,
                });
                json::print(&ExampleListJson { examples: examples.collect() })?;
            }
            None => {
                let mut table =
                    Table::new(vec![Cell::heading("example"), Cell::heading("what it shows")]);
                for (name, text) in EXAMPLES {
                    table.push(vec![Cell::plain(*name), Cell::plain(summary(text))]);
                }
                output::print(&table.render())?;
            }
        }
        Ok(Status::Success)
    }
}

fn find(name: &str) -> Outcome<(&'static str, &'static str)> {
    let wanted = name.trim_end_matches(".ptso").replace('-', "_");
    EXAMPLES.iter().copied().find(|(name, _)| *name == wanted).ok_or_else(|| {
        let advice = match ptso_syntax::near_miss(&wanted, EXAMPLES.iter().map(|(name, _)| *name)) {
            Some(other) => format!("did you mean `{other}`?"),
            None => "`ptso example` lists them".to_owned(),
        };
        Failure::usage(format!("there is no example `{name}`; {advice}"))
    })
}

/// An example's first line is a comment that sums it up.
fn summary(text: &str) -> &str {
    text.lines().next().unwrap_or_default().trim_start_matches(['/', ' '])
}

//! The log, on standard error. It is off unless `PTSO_LOG` is set.

use std::io;

use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

use crate::output::{self, WARNING, paint};

const VARIABLE: &str = "PTSO_LOG";

/// The variable holds a level, which applies to this project's crates alone.
pub fn start() {
    let Some(setting) = std::env::var_os(VARIABLE).filter(|setting| !setting.is_empty()) else {
        return;
    };
    let Some(level) = setting.to_str().and_then(|it| it.parse::<LevelFilter>().ok()) else {
        let lead = paint(WARNING, "warning");
        return output::tell(&format!("{lead}: {VARIABLE} is not a level; try {VARIABLE}=debug\n"));
    };
    let lines = fmt::layer().with_writer(io::stderr).with_target(false);
    // A log that cannot be written is no reason to stop, and must not panic on a closed pipe.
    let lines = lines.with_timer(fmt::time::uptime()).log_internal_errors(false);
    let filter = Targets::new().with_target("ptso", level);
    let _ = tracing_subscriber::registry().with(lines).with(filter).try_init();
}

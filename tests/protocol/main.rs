//! Drives the built `ptso lsp` as an editor does.

mod claims;
mod client;
mod commands;
mod connection;
mod diagnostics;
mod editing;
mod file;
mod fixes;
mod functions;
mod hangs;
mod jobs;
mod lifecycle;
mod pages;
mod repairs;
mod results;
mod runs;
mod settings;
mod statements;
mod text;
mod tolerance;
mod trace_text;
mod uris;

const DEKKER: &str = include_str!("../cases/dekker.ptso");
const FLAGS_LOOP: &str = include_str!("../cases/flags_loop.ptso");
const PUBLISH_LOOP: &str = include_str!("../cases/publish_loop.ptso");
const STORE_BUFFERING: &str = include_str!("../cases/store_buffering.ptso");
const DEADLOCK: &str = include_str!("../faults/deadlock.ptso");
const SILENT_HANG: &str = include_str!("../faults/silent_hang.ptso");

/// A program that no budget solves.
const ENDLESS: &str = include_str!("../endless.ptso");

//! Drives the built `ptso lsp` as an editor does.

mod client;
mod commands;
mod connection;
mod diagnostics;
mod editing;
mod file;
mod fixes;
mod functions;
mod jobs;
mod lifecycle;
mod results;
mod settings;
mod text;
mod tolerance;
mod trace_text;
mod uris;

const DEKKER: &str = include_str!("../cases/dekker.ptso");
const FLAGS_LOOP: &str = include_str!("../cases/flags_loop.ptso");
const PUBLISH_LOOP: &str = include_str!("../cases/publish_loop.ptso");
const STORE_BUFFERING: &str = include_str!("../cases/store_buffering.ptso");

/// A program that no budget solves.
const ENDLESS: &str = include_str!("../endless.ptso");

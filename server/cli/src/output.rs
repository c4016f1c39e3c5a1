//! The two output streams. Colours are dropped unless the stream is a terminal that wants them.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use ptso_ide::trace::{Layout, Tone};

pub const PLAIN: Style = Style::new();
pub const BOLD: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default();
pub const ACCENT: Style = AnsiColor::Cyan.on_default();
pub const WARNING: Style = AnsiColor::Yellow.on_default();
pub const ALERT: Style = AnsiColor::Red.on_default().bold();

/// Of a pipe or a file: enough to keep a row of a table on one line, for `grep`.
const DEFAULT_WIDTH: usize = 140;

/// Standard output did not take a result.
pub struct WriteError(pub io::Error);

pub fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Writes a result to standard output.
pub fn print(text: &str) -> Result<(), WriteError> {
    finish(anstream::stdout().lock(), text.as_bytes())
}

/// Writes a file's contents or JSON to standard output, unchanged.
pub fn print_raw(bytes: &[u8]) -> Result<(), WriteError> {
    finish(io::stdout().lock(), bytes)
}

/// A reader that has seen enough is no error: the command ends as it otherwise would.
fn finish(mut stream: impl Write, bytes: &[u8]) -> Result<(), WriteError> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(WriteError(error)),
        _ => Ok(()),
    }
}

/// Writes a message to standard error, whose own failure there is nowhere to report.
pub fn tell(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// The columns of standard output.
pub fn width() -> usize {
    console::Term::stdout().size_checked().map_or(DEFAULT_WIDTH, |(_, columns)| columns.into())
}

/// Remarks below a table.
pub fn notes(notes: &[String]) -> String {
    let lines: String = notes.iter().map(|note| paint(WARNING, note) + "\n").collect();
    if lines.is_empty() { lines } else { format!("\n{lines}") }
}

pub fn painted_trace(layout: &Layout) -> String {
    let style = |tone| match tone {
        Tone::Plain => PLAIN,
        Tone::Heading => BOLD,
        Tone::Faint => FAINT,
        Tone::Buffer => WARNING,
        Tone::Memory => ACCENT,
        Tone::Alert => ALERT,
    };
    let lines = layout.lines(width()).into_iter().map(|line| {
        line.into_iter().map(|piece| paint(style(piece.tone), piece.text)).collect::<String>()
            + "\n"
    });
    lines.collect()
}

//! A laid-out run as a table of characters.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{Layout, Row, State};

/// Two processes and the memory then fit in 100 columns.
const STATEMENT_WIDTH: usize = 32;
const MEMORY_WIDTH: usize = 20;
/// Of a longer buffer, only the two ends are shown.
const LONGEST_BUFFER: usize = 8;

/// What a piece of text is, for a front end that has colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Heading,
    /// Rules, line numbers and remarks.
    Faint,
    Buffer,
    Memory,
    /// What could not have happened under SC.
    Alert,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub text: String,
    pub tone: Tone,
}

type Line = Vec<Piece>;
/// The lines of one row in one column.
type Cell = Vec<Line>;

fn piece(tone: Tone, text: impl Into<String>) -> Piece {
    Piece { text: text.into(), tone }
}

impl Layout {
    pub fn text(&self) -> String {
        let lines = self.lines().into_iter();
        lines
            .flat_map(|line| line.into_iter().map(|piece| piece.text).chain(["\n".to_owned()]))
            .collect()
    }

    /// The lines of [`Self::text`], in pieces.
    pub fn lines(&self) -> Vec<Vec<Piece>> {
        let heading = |text: &str| vec![vec![piece(Tone::Heading, text)]];
        let names = self.processes.iter().map(String::as_str);
        let header = ["step"].into_iter().chain(names).chain(["memory"]).map(heading).collect();
        let statements = self.rows.iter().filter_map(|row| row.step.as_ref());
        let gutter = statements.map(|(_, statement)| statement.line.to_string().len()).max();
        let mut sections = vec![vec![header], vec![state_row("start", &self.initial)]];
        if let Some(gutter) = gutter {
            sections.push(self.rows.iter().map(|row| self.event_row(row, gutter)).collect());
            sections.push(vec![state_row("then", &self.last)]);
        }
        let mut lines = vec![
            vec![piece(Tone::Heading, &self.title)],
            vec![piece(Tone::Plain, &self.summary)],
            vec![],
        ];
        lines.extend(draw(&sections));
        lines.extend((!self.legend.is_empty()).then(Vec::new));
        lines.extend(
            self.legend
                .iter()
                .map(|meaning| vec![piece(Tone::Alert, "! "), piece(Tone::Plain, *meaning)]),
        );
        lines.extend((!self.fates.is_empty()).then(Vec::new));
        lines.extend(self.fate_lines());
        lines
    }

    fn event_row(&self, row: &Row, gutter: usize) -> Vec<Cell> {
        let mut cell: Cell = Vec::new();
        let indented =
            |tone, text| vec![piece(Tone::Plain, " ".repeat(gutter + 1)), piece(tone, text)];
        if let Some((_, statement)) = &row.step {
            let line = piece(Tone::Faint, format!("{:>gutter$} ", statement.line));
            cell.push(vec![line, piece(Tone::Plain, shortened(&statement.text))]);
        }
        let tone = if row.step.is_some() { Tone::Faint } else { Tone::Memory };
        cell.extend(wrap("", &row.effects, ", ", STATEMENT_WIDTH).map(|text| indented(tone, text)));
        cell.extend(row.alerts.iter().map(|text| indented(Tone::Alert, format!("! {text}"))));
        // Most flushes empty a buffer, and a line for that would double their height.
        if let Some(buffer) = row.buffer.as_ref().filter(|buffer| !buffer.is_empty()) {
            cell.extend(buffer_lines(buffer).map(|text| indented(Tone::Buffer, text)));
        }
        let mut cells = vec![Cell::new(); self.processes.len() + 2];
        cells[0].extend(
            row.step.iter().map(|(number, _)| vec![piece(Tone::Plain, format!("{number:>4}"))]),
        );
        cells[1 + row.process.index()] = cell;
        cells[1 + self.processes.len()]
            .extend(row.stored.iter().map(|text| vec![piece(Tone::Memory, text)]));
        cells
    }

    fn fate_lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for fate in &self.fates {
            let name = piece(Tone::Heading, &self.processes[fate.process.index()]);
            let what = if fate.repeats.is_empty() { " stops." } else { " can go on for ever in:" };
            lines.push(vec![name, piece(Tone::Plain, what)]);
            lines.extend(fate.repeats.iter().map(|statement| {
                let line = piece(Tone::Faint, format!("{:>4} ", statement.line));
                vec![line, piece(Tone::Plain, &statement.text)]
            }));
        }
        lines
    }
}

fn state_row(name: &str, state: &State) -> Vec<Cell> {
    let processes = state.places.iter().zip(&state.buffers).map(|(place, buffer)| {
        let pending = buffer_lines(buffer).map(|text| vec![piece(Tone::Buffer, text)]);
        [vec![piece(Tone::Plain, place)]].into_iter().chain(pending).collect()
    });
    let memory =
        wrap("", &state.memory, " ", MEMORY_WIDTH).map(|text| vec![piece(Tone::Memory, text)]);
    let name = vec![vec![piece(Tone::Faint, name)]];
    [name].into_iter().chain(processes).chain([memory.collect()]).collect()
}

fn buffer_lines(buffer: &[String]) -> impl Iterator<Item = String> + use<> {
    let half = LONGEST_BUFFER / 2;
    let shown = match buffer.len() {
        0..=LONGEST_BUFFER => buffer.to_vec(),
        length => {
            let gap = format!("({} more)", length - LONGEST_BUFFER);
            [&buffer[..half], &[gap], &buffer[length - half..]].concat()
        }
    };
    wrap("buffer: ", &shown, " ", STATEMENT_WIDTH)
}

/// Fills lines with items, and indents the later lines to the end of `lead`.
fn wrap(lead: &str, items: &[String], separator: &str, width: usize) -> std::vec::IntoIter<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.width() + separator.len() + item.width() <= width => {
                line.extend([separator, item]);
            }
            Some(_) => lines.push(" ".repeat(lead.len()) + item),
            None => lines.push(format!("{lead}{item}")),
        }
    }
    lines.into_iter()
}

fn shortened(text: &str) -> String {
    if text.width() <= STATEMENT_WIDTH {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < STATEMENT_WIDTH
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// Draws rows of cells, with a rule between sections.
fn draw(sections: &[Vec<Vec<Cell>>]) -> Vec<Line> {
    let width_of = |line: &Line| line.iter().map(|piece| piece.text.width()).sum::<usize>();
    let mut widths = vec![0; sections[0][0].len()];
    for row in sections.iter().flatten() {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.iter().map(width_of).fold(*width, usize::max);
        }
    }
    let rule: Vec<String> = widths.iter().map(|&width| "─".repeat(width)).collect();
    let mut lines = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        lines.extend((index > 0).then(|| vec![piece(Tone::Faint, rule.join("─┼─"))]));
        for row in section {
            for depth in 0..row.iter().map(Vec::len).max().unwrap_or(0) {
                let mut line = Line::new();
                for (column, (cell, width)) in row.iter().zip(&widths).enumerate() {
                    let content = cell.get(depth).cloned().unwrap_or_default();
                    let (padding, is_last) = (width - width_of(&content), column + 1 == row.len());
                    line.extend(
                        (column > 0 && !(is_last && content.is_empty()))
                            .then(|| piece(Tone::Plain, " ")),
                    );
                    line.extend(content);
                    line.extend((!is_last).then(|| piece(Tone::Faint, " ".repeat(padding) + " │")));
                }
                lines.push(line);
            }
        }
    }
    lines
}

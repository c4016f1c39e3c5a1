//! A laid-out run as a table of characters.

use ptso_syntax::Span;

use super::grid::{Cell, Grid, Line, Piece, Section, Tone, WIDEST_LANE, piece};
use super::{Layout, Row, State};

/// Of a table that goes to no terminal.
const TEXT_WIDTH: usize = 120;
/// In characters. The line number leads to the rest.
const LONGEST_STATEMENT: usize = 80;
/// Of a longer buffer, only the two ends are shown.
const LONGEST_BUFFER: usize = 8;
const MEMORY_CELLS_A_LINE: usize = 2;

impl Layout {
    /// The index in [`Self::sections`] of the one that has a row for each of the layout's.
    pub(super) const EVENTS: usize = 2;

    pub fn text(&self) -> String {
        let lines = self.lines(TEXT_WIDTH).into_iter();
        lines
            .flat_map(|line| line.into_iter().map(|piece| piece.text).chain(["\n".to_owned()]))
            .collect()
    }

    /// The lines of [`Self::text`], in pieces, with the table within `width` if that can be done.
    pub fn lines(&self, width: usize) -> Vec<Vec<Piece>> {
        let mut lines = self.opening();
        lines.extend(Grid::new(&self.sections(), width, WIDEST_LANE).lines());
        lines.extend(self.closing().into_iter().map(|(line, _)| line));
        lines
    }

    /// What stands above the table.
    pub(super) fn opening(&self) -> Vec<Line> {
        vec![
            vec![piece(Tone::Heading, &self.title)],
            vec![piece(Tone::Plain, &self.summary)],
            vec![],
        ]
    }

    /// The heads and the start and, unless the run has no steps, its rows and its end.
    pub(super) fn sections(&self) -> Vec<Section> {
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
        sections
    }

    /// What stands below the table, each line with the statement that it quotes.
    pub(super) fn closing(&self) -> Vec<(Line, Option<Span>)> {
        let mut lines = Vec::new();
        lines.extend((!self.legend.is_empty()).then(Default::default));
        for meaning in &self.legend {
            lines.push((vec![piece(Tone::Alert, "! "), piece(Tone::Plain, *meaning)], None));
        }
        lines.extend((!self.fates.is_empty()).then(Default::default));
        for fate in &self.fates {
            let name = piece(Tone::Heading, format!("{} ", self.processes[fate.process.index()]));
            lines.push((vec![name, piece(Tone::Plain, &fate.what)], None));
            lines.extend(fate.repeats.iter().map(|statement| {
                let line = piece(Tone::Faint, format!("{:>4} ", statement.line));
                (vec![line, piece(Tone::Plain, shortened(&statement.text))], Some(statement.span))
            }));
        }
        lines
    }

    fn event_row(&self, row: &Row, gutter: usize) -> Vec<Cell> {
        let mut cell: Cell = Vec::new();
        let indented =
            |tone, text| vec![piece(Tone::Plain, " ".repeat(gutter + 1)), piece(tone, text)];
        cell.extend(row.call.iter().map(|call| vec![piece(Tone::Faint, call)]));
        if let Some((_, statement)) = &row.step {
            let line = piece(Tone::Faint, format!("{:>gutter$} ", statement.line));
            cell.push(vec![line, piece(Tone::Plain, shortened(&statement.text))]);
        }
        let tone = if row.step.is_some() { Tone::Faint } else { Tone::Memory };
        cell.extend((!row.effects.is_empty()).then(|| indented(tone, row.effects.join(", "))));
        cell.extend(row.alerts.iter().map(|text| indented(Tone::Alert, format!("! {text}"))));
        let buffer = row.buffer.as_deref().and_then(describe_buffer);
        cell.extend(buffer.map(|text| indented(Tone::Buffer, text)));
        let mut cells = vec![Cell::new(); self.processes.len() + 2];
        cells[0].extend(
            row.step.iter().map(|(number, _)| vec![piece(Tone::Plain, format!("{number:>4}"))]),
        );
        cells[1 + row.process.index()] = cell;
        cells[1 + self.processes.len()]
            .extend(row.stored.iter().map(|text| vec![piece(Tone::Memory, text)]));
        cells
    }
}

fn state_row(name: &str, state: &State) -> Vec<Cell> {
    let processes = state.places.iter().zip(&state.buffers).map(|(place, buffer)| {
        let pending = describe_buffer(buffer).map(|text| vec![piece(Tone::Buffer, text)]);
        [vec![piece(Tone::Plain, place)]].into_iter().chain(pending).collect()
    });
    let memory = state.memory.chunks(MEMORY_CELLS_A_LINE);
    let memory = memory.map(|cells| vec![piece(Tone::Memory, cells.join(" "))]).collect();
    let name = vec![vec![piece(Tone::Faint, name)]];
    [name].into_iter().chain(processes).chain([memory]).collect()
}

/// Most flushes empty a buffer, and a line for that would double their height.
pub(super) fn describe_buffer(buffer: &[String]) -> Option<String> {
    let half = LONGEST_BUFFER / 2;
    match buffer.len() {
        0 => None,
        1..=LONGEST_BUFFER => Some(format!("buffer: {}", buffer.join(" "))),
        length => {
            let (oldest, newest) = (buffer[..half].join(" "), buffer[length - half..].join(" "));
            Some(format!("buffer: {oldest} ({} more) {newest}", length - LONGEST_BUFFER))
        }
    }
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_STATEMENT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use ptso_engine::{Options, TraceGoal, trace};

    use super::*;
    use crate::{Language, Source};

    #[test]
    fn a_narrow_table_wraps_and_loses_no_word() {
        let text = include_str!("../../../../examples/peterson.ptso");
        let source = Source::load(text, Language::Ptso, &[]).unwrap();
        let clash = &source.program.targets.last().unwrap().condition;
        let run = trace(&source.program, clash, TraceGoal::Reach, &Options::default());
        let layout = Layout::new(&source, &run.unwrap().unwrap(), "clash", TraceGoal::Reach);
        let drawn = |width| -> Vec<String> {
            let lines = layout.lines(width).into_iter();
            lines.map(|line| line.into_iter().map(|piece| piece.text).collect()).collect()
        };
        let widest = |width| drawn(width).iter().map(|line| line.chars().count()).max().unwrap();
        assert!(widest(80) <= 80 && widest(120) > 80);
        let words = |width| {
            let text = drawn(width).join(" ").replace(['│', '─', '┼'], " ");
            let mut words: Vec<String> = text.split_whitespace().map(str::to_owned).collect();
            words.sort();
            words
        };
        assert_eq!(words(80), words(120));
    }
}

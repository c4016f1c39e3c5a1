//! Ruled columns of coloured text.

use unicode_width::UnicodeWidthStr;

/// Columns are narrowed from the first of these to the second until the grid fits.
pub(super) const WIDEST_LANE: usize = 40;
const NARROWEST_COLUMN: usize = 20;
const HANGING_INDENT: &str = "  ";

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

pub(super) type Line = Vec<Piece>;
/// The lines of one row in one column. Only the last piece of a line is ever wrapped.
pub(super) type Cell = Vec<Line>;
pub(super) type Section = Vec<Vec<Cell>>;

pub(super) fn piece(tone: Tone, text: impl Into<String>) -> Piece {
    Piece { text: text.into(), tone }
}

/// Rows of cells, drawn.
pub(super) struct Grid {
    /// For each section, the lines of each row.
    pub sections: Vec<Vec<Vec<Line>>>,
    pub widths: Vec<usize>,
}

impl Grid {
    /// Keeps each column within `widest`, and all within `width`, if that can be done.
    pub fn new(sections: &[Section], width: usize, widest: usize) -> Self {
        let mut limit = widest;
        loop {
            let wrap_cell = |cell: &Cell| cell.iter().flat_map(|line| wrap(line, limit)).collect();
            let wrap_row = |row: &Vec<Cell>| row.iter().map(wrap_cell).collect();
            let wrapped: Vec<Section> =
                sections.iter().map(|rows| rows.iter().map(wrap_row).collect()).collect();
            let mut grid = Self { sections: Vec::new(), widths: column_widths(&wrapped) };
            if grid.width() <= width || limit <= NARROWEST_COLUMN {
                let draw =
                    |rows: &Section| rows.iter().map(|row| draw_row(row, &grid.widths)).collect();
                grid.sections = wrapped.iter().map(draw).collect();
                return grid;
            }
            limit -= 2;
        }
    }

    pub fn width(&self) -> usize {
        width_of(&self.rule())
    }

    /// The line between two sections.
    pub fn rule(&self) -> Line {
        let parts: Vec<String> = self.widths.iter().map(|&width| "─".repeat(width)).collect();
        vec![piece(Tone::Faint, parts.join("─┼─"))]
    }

    pub fn lines(&self) -> Vec<Line> {
        let sections: Vec<Vec<Line>> = self.sections.iter().map(|rows| rows.concat()).collect();
        sections.join(&self.rule())
    }
}

fn width_of(pieces: &[Piece]) -> usize {
    pieces.iter().map(|piece| piece.text.width()).sum()
}

fn column_widths(sections: &[Section]) -> Vec<usize> {
    let mut widths = vec![0; sections[0][0].len()];
    for row in sections.iter().flatten() {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.iter().map(|line| width_of(line)).fold(*width, usize::max);
        }
    }
    widths
}

pub(super) fn wrap(line: &Line, limit: usize) -> Vec<Line> {
    let Some((last, lead)) = line.split_last().filter(|_| width_of(line) > limit) else {
        return vec![line.clone()];
    };
    let (margin, mut texts) = (width_of(lead), Vec::<String>::new());
    for word in last.text.split(' ') {
        match texts.last_mut() {
            Some(text) if margin + text.width() + 1 + word.width() <= limit => {
                text.extend([" ", word])
            }
            Some(_) => texts.push(format!("{HANGING_INDENT}{word}")),
            None => texts.push(word.to_owned()),
        }
    }
    let blank = [piece(Tone::Plain, " ".repeat(margin))];
    let leads = std::iter::once(lead).chain(std::iter::repeat(&blank[..]));
    leads.zip(texts).map(|(lead, text)| [lead, &[piece(last.tone, text)]].concat()).collect()
}

fn draw_row(row: &[Cell], widths: &[usize]) -> Vec<Line> {
    let draw_line = |depth: usize| {
        let mut line = Line::new();
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            let content = cell.get(depth).map_or(&[][..], Vec::as_slice);
            let is_last = column + 1 == row.len();
            if column > 0 && !(is_last && content.is_empty()) {
                line.push(piece(Tone::Plain, " "));
            }
            line.extend_from_slice(content);
            if !is_last {
                line.push(piece(Tone::Faint, " ".repeat(width - width_of(content)) + " │"));
            }
        }
        line
    };
    (0..row.iter().map(Vec::len).max().unwrap_or(0)).map(draw_line).collect()
}

//! Aligned columns under a ruled heading.

use anstyle::Style;
use unicode_width::UnicodeWidthStr;

use crate::output::{BOLD, FAINT, PLAIN, paint};

const GAP: usize = 2;

#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    style: Style,
    flush_right: bool,
}

impl Cell {
    pub fn new(style: Style, text: impl Into<String>) -> Self {
        Self { text: text.into(), style, flush_right: false }
    }

    pub fn plain(text: impl Into<String>) -> Self {
        Self::new(PLAIN, text)
    }

    pub fn heading(text: impl Into<String>) -> Self {
        Self::new(BOLD, text)
    }

    pub fn right(self) -> Self {
        Self { flush_right: true, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }
}

/// The first row is the heading. A column with no text takes no room.
pub struct Table {
    rows: Vec<Vec<Cell>>,
}

impl Table {
    pub fn new(heading: Vec<Cell>) -> Self {
        Self { rows: vec![heading] }
    }

    pub fn push(&mut self, row: Vec<Cell>) {
        self.rows.push(row);
    }

    pub fn width(&self) -> usize {
        let used = self.widths().into_iter().filter(|&width| width > 0);
        used.map(|width| width + GAP).sum::<usize>().saturating_sub(GAP)
    }

    pub fn render(&self) -> String {
        let widths = self.widths();
        let mut lines: Vec<String> = self.rows.iter().map(|row| line(row, &widths)).collect();
        lines.insert(1, paint(FAINT, "─".repeat(self.width())));
        lines.join("\n") + "\n"
    }

    fn widths(&self) -> Vec<usize> {
        let width = |column| {
            let cells = self.rows.iter().filter_map(|row: &Vec<Cell>| row.get(column));
            cells.map(|cell: &Cell| cell.text.width()).max().unwrap_or(0)
        };
        (0..self.rows[0].len()).map(width).collect()
    }
}

fn line(row: &[Cell], widths: &[usize]) -> String {
    // Spaces are written only once text follows them, so that no line ends in any.
    let (mut line, mut owed) = (String::new(), 0);
    for (cell, &width) in row.iter().zip(widths).filter(|(_, width)| **width > 0) {
        let slack = width - cell.text.width();
        let before = if cell.flush_right { slack } else { 0 };
        owed += before;
        if !cell.is_empty() {
            line += &" ".repeat(std::mem::take(&mut owed));
            line += &paint(cell.style, &cell.text);
        }
        owed += slack - before + GAP;
    }
    line
}

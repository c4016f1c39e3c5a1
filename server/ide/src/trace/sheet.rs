//! A run as text for an editor's window: cut to its width, with the statement behind each line and
//! the stretches that fold.

use std::ops::Range;

use ptso_syntax::Span;
use unicode_width::UnicodeWidthStr;

use super::grid::{Cell, Grid, Line, Piece, Section, Tone, WIDEST_LANE, piece, wrap};
use super::{Layout, Row};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sheet {
    pub lines: Vec<SheetLine>,
    /// The index of the line that heads the columns, if there is a table.
    pub heads: Option<usize>,
    pub folds: Vec<Fold>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SheetLine {
    pub pieces: Vec<Piece>,
    /// The statement that it is about.
    pub statement: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fold {
    /// Indexes into the sheet's lines.
    pub lines: Range<usize>,
    /// The line that stands for them.
    pub summary: Vec<Piece>,
}

impl Sheet {
    /// The run, or else the words that say why there is none, below a caution if there is one.
    pub fn new(run: Result<&Layout, &str>, caution: Option<&str>, width: usize) -> Self {
        let mut sheet = Self::default();
        if let Some(caution) = caution {
            sheet.add_prose(vec![piece(Tone::Alert, caution)], None, width);
            sheet.add([Line::new()], None);
        }
        match run {
            Ok(layout) => sheet.add_run(layout, width),
            Err(reason) => sheet.add_prose(vec![piece(Tone::Heading, reason)], None, width),
        }
        sheet
    }

    fn add(&mut self, lines: impl IntoIterator<Item = Line>, statement: Option<Span>) {
        self.lines.extend(lines.into_iter().map(|pieces| SheetLine { pieces, statement }));
    }

    fn add_prose(&mut self, line: Line, statement: Option<Span>, width: usize) {
        self.add(wrap(&line, width), statement);
    }

    fn add_run(&mut self, layout: &Layout, width: usize) {
        for line in layout.opening() {
            self.add_prose(line, None, width);
        }
        let sections = layout.sections();
        let mut grid = Grid::new(&sections, width, WIDEST_LANE);
        if grid.width() > width {
            grid = Grid::new(&stacked(&sections, &layout.processes), width, width);
        }
        self.heads = Some(self.lines.len());
        for (index, rows) in grid.sections.iter().enumerate() {
            self.add((index > 0).then(|| grid.rule()), None);
            if index == Layout::EVENTS {
                self.add_events(layout, rows, grid.widths[0]);
            } else {
                self.add(rows.iter().flatten().cloned(), None);
            }
        }
        for (line, statement) in layout.closing() {
            self.add_prose(line, statement, width);
        }
    }

    /// `drawn` has the lines of each of the layout's rows.
    fn add_events(&mut self, layout: &Layout, drawn: &[Vec<Line>], gutter: usize) {
        let mut drawn = drawn.iter();
        for group in layout.groups() {
            let start = self.lines.len();
            for (row, lines) in group.iter().zip(&mut drawn) {
                self.add(lines.iter().cloned(), row.step.as_ref().map(|(_, it)| it.span));
            }
            if let [Row { step: Some((first, _)), .. }, .., Row { step: Some((last, _)), .. }] =
                group
            {
                let words =
                    format!("{:<gutter$} │ steps {first} to {last}, on registers only", "   ⋮");
                let summary = vec![piece(Tone::Faint, words)];
                self.folds.push(Fold { lines: start..self.lines.len(), summary });
            }
        }
    }
}

/// The same rows with one column for all processes and the memory, for a window that has no room
/// for a column each. A name leads the lines that would stand in its column.
fn stacked(sections: &[Section], processes: &[String]) -> Vec<Section> {
    let names = || processes.iter().map(String::as_str).chain(["memory"]);
    let margin = names().map(UnicodeWidthStr::width).max().unwrap_or(0) + 2;
    let lead =
        |name: &str| piece(Tone::Heading, name.to_owned() + &" ".repeat(margin - name.width()));
    let stack = |row: &Vec<Cell>| {
        let mut events = Cell::new();
        for (name, cell) in names().zip(&row[1..]) {
            for (depth, line) in cell.iter().enumerate() {
                events.push([&[lead(if depth == 0 { name } else { "" })], &line[..]].concat());
            }
        }
        vec![row[0].clone(), events]
    };
    let heads =
        vec![sections[0][0][0].clone(), vec![vec![lead("who"), piece(Tone::Heading, "what")]]];
    let body = sections[1..].iter().map(|rows| rows.iter().map(stack).collect());
    [vec![heads]].into_iter().chain(body).collect()
}

#[cfg(test)]
mod tests {
    use ptso_engine::{Options, TraceGoal, trace};

    use super::*;
    use crate::{Language, Source};

    fn run(text: &str, target: &str) -> (Source, Layout) {
        let source = Source::load(text, Language::Ptso, &[]).unwrap();
        let condition = crate::targets::condition(&source.program, target).unwrap();
        let run = trace(&source.program, &condition, TraceGoal::Reach, &Options::default());
        let layout = Layout::new(&source, &run.unwrap().unwrap(), target, TraceGoal::Reach);
        (source, layout)
    }

    fn text(pieces: &[Piece]) -> String {
        pieces.iter().map(|piece| piece.text.as_str()).collect()
    }

    #[test]
    fn a_sheet_fits_its_window_and_each_step_leads_to_its_statement() {
        let (source, layout) = run(include_str!("../../../../examples/peterson.ptso"), "clash");
        for (width, heads) in [(120, "p[1]"), (80, "p[1]"), (60, "what"), (40, "what")] {
            let sheet = Sheet::new(Ok(&layout), Some("Out of date."), width);
            let lines: Vec<String> = sheet.lines.iter().map(|line| text(&line.pieces)).collect();
            assert!(lines.iter().all(|line| line.width() <= width), "{}", lines.join("\n"));
            assert!(lines[sheet.heads.unwrap()].contains(heads), "{}", lines.join("\n"));
            for (number, statement) in layout.rows.iter().filter_map(|row| row.step.as_ref()) {
                let at = lines.iter().position(|line| line.starts_with(&format!("{number:>4} ")));
                let span = sheet.lines[at.unwrap()].statement.unwrap();
                assert_eq!(source.quote_span(span), statement.text);
            }
        }
    }

    #[test]
    fn steps_on_registers_fold_and_a_write_does_not() {
        let count = "for k in 0..5 { skip }";
        let (_, layout) = run(&format!("var x\nproc p {{ {count}; x := 1; {count} }}"), "p.end");
        let sheet = Sheet::new(Ok(&layout), None, 80);
        let summaries: Vec<String> = sheet.folds.iter().map(|fold| text(&fold.summary)).collect();
        assert_eq!(summaries[0], "   ⋮  │ steps 1 to 17, on registers only");
        assert!(text(&sheet.lines[sheet.folds[0].lines.start].pieces).starts_with("   1 "));
        assert!(text(&sheet.lines[sheet.folds[0].lines.end].pieces).contains("x := 1"));
    }
}

//! Writes the same hover as Markdown or as plain text.

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Markdown,
    Plain,
}

impl Markup {
    /// For texts whose only markup is code and strong emphasis.
    pub fn of_markdown(self, markdown: String) -> String {
        if self == Self::Markdown {
            return markdown;
        }
        let lines: Vec<&str> = markdown.lines().filter(|line| !line.starts_with("```")).collect();
        lines.join("\n").replace('`', "").replace("**", "")
    }

    /// The only way for the user's text into a hover. Markdown reads nothing inside a code span;
    /// no name holds the two characters that could end the span or its table cell.
    pub(super) fn name(self, name: &str) -> String {
        match self {
            Self::Markdown => format!("`{}`", name.replace(['`', '|'], "\u{FFFD}")),
            Self::Plain => name.to_owned(),
        }
    }

    pub(super) fn strong(self, text: &str) -> String {
        match self {
            Self::Markdown => format!("**{text}**"),
            Self::Plain => text.to_owned(),
        }
    }

    /// The first row is the heading. Columns line up, since many editors show Markdown as it is.
    pub(super) fn table(self, rows: &[Vec<String>]) -> String {
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(widest).collect();
        let line = |row: &Vec<String>| {
            let padded = |(cell, width): (&String, &usize)| {
                format!("{cell}{}", " ".repeat(width - cell.width()))
            };
            let cells: Vec<String> = row.iter().zip(&widths).map(padded).collect();
            match self {
                Self::Markdown => format!("| {} |", cells.join(" | ")),
                Self::Plain => cells.join("  ").trim_end().to_owned(),
            }
        };
        let mut lines: Vec<String> = rows.iter().map(line).collect();
        if self == Self::Markdown {
            lines.insert(1, line(&widths.iter().map(|&width| "-".repeat(width)).collect()));
        }
        lines.join("\n")
    }
}

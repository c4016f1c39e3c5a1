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

    pub(super) fn name(self, name: &str) -> String {
        match self {
            Self::Markdown => format!("`{}`", inside_code(name)),
            Self::Plain => name.to_owned(),
        }
    }

    pub(super) fn strong(self, text: &str) -> String {
        match self {
            Self::Markdown => format!("**{text}**"),
            Self::Plain => text.to_owned(),
        }
    }

    /// Lined up in a code block: few editors draw Markdown's tables, and those without padding.
    pub(super) fn table(self, rows: &[Vec<String>]) -> String {
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..rows[0].len()).map(widest).collect();
        let padded = |(cell, width): (&String, &usize)| {
            format!("{cell}{}", " ".repeat(width + 3 - cell.width()))
        };
        let line = |row: &Vec<String>| {
            row.iter().zip(&widths).map(padded).collect::<String>().trim_end().to_owned()
        };
        let table = rows.iter().map(line).collect::<Vec<_>>().join("\n");
        match self {
            Self::Markdown => format!("```text\n{}\n```", inside_code(&table)),
            Self::Plain => table,
        }
    }
}

/// The user's text enters a hover only as code, where Markdown reads nothing but a backtick.
fn inside_code(text: &str) -> String {
    text.replace('`', "\u{FFFD}")
}

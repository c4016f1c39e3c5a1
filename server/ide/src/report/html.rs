//! The frame of a page, and the one way in which users' text gets into it.

use std::fmt::{self, Write};

use crate::wording;

/// Displays as text, in an element or in a quoted attribute, whatever it holds.
pub struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let printable: Vec<String> = self.0.split('\t').map(wording::printable).collect();
        printable.join("\t").chars().try_for_each(|character| match character {
            '&' => formatter.write_str("&amp;"),
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '"' => formatter.write_str("&quot;"),
            _ => formatter.write_char(character),
        })
    }
}

/// Each item in a `span` of this class.
pub fn spans<'a>(class: &str, items: impl IntoIterator<Item = &'a String>) -> String {
    let span = |item: &String| format!("<span class=\"{class}\">{}</span>", Text(item));
    items.into_iter().map(span).collect::<Vec<_>>().join(" ")
}

pub fn document(title: &str, body: &str) -> String {
    format!(
        "<!doctype html>
<html lang=\"en\">
<head>
<meta charset=\"utf-8\">
<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">
<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">
<title>{}</title>
<style>
{}</style>
</head>
<body>
<main>
{body}</main>
</body>
</html>
",
        Text(title),
        include_str!("page.css"),
    )
}

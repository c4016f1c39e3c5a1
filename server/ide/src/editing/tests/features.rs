//! Each feature, as text for a snapshot.

use super::*;

pub fn labels(parse: &Parse, offset: usize) -> String {
    let found = completions(parse, offset);
    let replaced = found.first().map_or("", |first| &parse.text()[first.replace.range()]);
    let labels: Vec<&str> = found.iter().map(|one| &*one.label).collect();
    format!("[{replaced}] {}", labels.join(", "))
}

pub fn uses(parse: &Parse, offset: usize) -> String {
    let (found, declared) = (references(parse, offset), definition(parse, offset));
    assert_eq!(
        declared,
        found.iter().find(|one| one.role == Role::Declaration).map(|one| one.span)
    );
    marked(parse, found.iter().map(|one| (one.span, format!(" {:?}", one.role))))
}

pub fn to(name: &'static str) -> impl Fn(&Parse, usize) -> String {
    move |parse: &Parse, offset: usize| match rename(parse, offset, name) {
        Ok(edits) => {
            assert!(prepare_rename(parse, offset).unwrap().touches(offset));
            let after = parse.reparse(&apply_edits(parse.text(), &edits));
            assert_eq!(errors(&after), errors(parse));
            marked(parse, edits.into_iter().map(|edit| (edit.span, format!(" → {}", edit.text))))
        }
        Err(refusal) => refusal.to_string(),
    }
}

pub fn explanation(parse: &Parse, offset: usize) -> String {
    hover(parse, offset).map_or("nothing".into(), |h| h.markdown)
}

pub fn kinds(parse: &Parse, _: usize) -> String {
    let tag = |token: SemanticToken| match (token.kind, token.role) {
        (TokenKind::Symbol(kind), Some(Role::Write)) => (token.span, format!(" {kind:?} written")),
        (TokenKind::Symbol(kind), _) => (token.span, format!(" {kind:?}")),
        (kind, _) => (token.span, format!(" {kind:?}")),
    };
    marked(parse, semantic_tokens(parse).into_iter().map(tag))
}

pub fn outline_and_folds(parse: &Parse, _: usize) -> String {
    let fold = |fold: &Fold| format!("{:?} {:?}\n", fold.kind, &parse.text()[fold.span.range()]);
    list(&outline(parse), "") + &folds(parse).iter().map(fold).collect::<String>()
}

fn list(symbols: &[Symbol], indent: &str) -> String {
    let line = |symbol: &Symbol| {
        assert!(symbol.span.contains(symbol.name_span));
        let line = format!("{indent}{:?} {} {}", symbol.kind, symbol.name, symbol.detail);
        format!("{}\n{}", line.trim_end(), list(&symbol.children, "  "))
    };
    symbols.iter().map(line).collect()
}

pub fn applied_fixes(parse: &Parse, _: usize) -> String {
    let mut output = String::new();
    for fix in fixes(parse, &errors(parse)[0]) {
        let text = apply_edits(parse.text(), &fix.edits);
        assert_eq!(errors(&parse.reparse(&text)), [], "{text}");
        writeln!(output, "{}:\n{}", fix.title, new_lines(parse.text(), &text)).unwrap();
    }
    output
}

/// The lines that hold the spans, with each span tagged.
fn marked(parse: &Parse, marks: impl IntoIterator<Item = (Span, String)>) -> String {
    let mark = |(span, tag): (Span, String)| {
        TextEdit::replace(span, format!("‹{}{tag}›", &parse.text()[span.range()]))
    };
    let text = apply_edits(parse.text(), &marks.into_iter().map(mark).collect::<Vec<_>>());
    text.lines().filter(|line| line.contains('‹')).collect::<Vec<_>>().join("\n")
}

pub fn new_lines(before: &str, after: &str) -> String {
    let is_new = |line: &&str| !before.lines().any(|old| old == *line);
    after.lines().filter(is_new).collect::<Vec<_>>().join("\n")
}

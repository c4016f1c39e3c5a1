//! The editor's features on any text, with the cursor at its first `$` or else at its end.
#![no_main]

use ptso_ide::editing;
use ptso_program::{CompileError, lower};
use ptso_syntax::{Span, apply_edits, parse};

libfuzzer_sys::fuzz_target!(|marked: &str| {
    let cursor = marked.find('$').unwrap_or(marked.len());
    let text = marked.replacen('$', "", 1);
    let parsed = parse(&text);
    let fits = |span: Span| assert!(text.get(span.range()).is_some());
    editing::completions(&parsed, cursor).iter().for_each(|one| fits(one.replace));
    editing::hover(&parsed, cursor).iter().for_each(|one| fits(one.span));
    editing::signature_help(&parsed, cursor);
    editing::references(&parsed, cursor).iter().for_each(|one| fits(one.span));
    editing::semantic_tokens(&parsed).iter().for_each(|one| fits(one.span));
    editing::folds(&parsed).iter().for_each(|one| fits(one.span));
    for symbol in editing::outline(&parsed) {
        fits(symbol.span);
        assert!(symbol.span.contains(symbol.name_span));
    }
    let lowered = lower(&parsed, &[]);
    if let Ok(edits) = editing::rename(&parsed, cursor, "turn") {
        let renamed = parse(&apply_edits(&text, &edits));
        assert!(lowered.is_err() || lower(&renamed, &[]).is_ok());
    }
    let Err(CompileError::Invalid(errors)) = lowered else { return };
    for fix in errors.iter().take(3).flat_map(|error| editing::fixes(&parsed, error)) {
        let fixed = parse(&apply_edits(&text, &fix.edits));
        assert!(!parsed.errors().is_empty() || fixed.errors().is_empty(), "{}", fixed.text());
    }
});

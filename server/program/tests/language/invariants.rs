//! What must hold of every text. The fuzz targets include this file too.

use ptso_program::{CompileError, Compiled, TargetId, lower};
use ptso_syntax::{
    Error, ErrorCode, Hint, Kind, Parse, Span, apply_edits, format, lex, limits, parse,
};

/// Whether the text compiles.
pub fn check_text(text: &str) -> bool {
    let parsed = parse(text);
    let program = match lower(&parsed, &[]) {
        Ok(compiled) => {
            check_compiled(text, &compiled);
            Some(compiled.program)
        }
        Err(CompileError::Invalid(errors)) => {
            check_errors(text, &errors);
            None
        }
        Err(other) => panic!("{other:?}"),
    };
    match format(&parsed) {
        Ok(formatted) => {
            let again = parse(&formatted);
            assert_eq!(format(&again).as_ref(), Ok(&formatted), "formatting is not idempotent");
            assert_eq!(comments(&formatted), comments(text));
            assert_eq!(lower(&again, &[]).ok().map(|compiled| compiled.program), program);
        }
        Err(errors) => assert!(errors == parsed.errors() || errors[0].code == ErrorCode::Limit),
    }
    program.is_some()
}

/// Replaces `length` bytes from `start`, both fitted to the text, and compares with a full parse.
pub fn check_edit(before: &Parse, start: usize, length: usize, replacement: &str) -> Parse {
    let text = before.text();
    let start = text.floor_char_boundary(start % (text.len() + 1));
    let replaced = Span::new(start, text.floor_char_boundary(start + length));
    let after = before.edit(replaced, replacement);
    let full = parse(&[&text[..start], replacement, &text[replaced.end..]].concat());
    assert!(after == full, "{replacement:?} for {replaced:?} in {text:?}");
    assert!(before.reparse(full.text()) == full, "from {text:?} to {:?}", full.text());
    assert_eq!(after.errors(), full.errors());
    after
}

pub fn check_errors(text: &str, errors: &[Error]) {
    assert!((1..=limits::ERRORS + 1).contains(&errors.len()));
    assert!(errors.is_sorted_by_key(|error| error.span.start));
    for error in errors {
        for span in error.related.iter().map(|(span, _)| span).chain([&error.span]) {
            assert!(text.get(span.range()).is_some(), "{error:?}");
        }
        assert!(
            !error.message.is_empty() && !error.message.contains(char::is_control),
            "{error:?}"
        );
        for hint in &error.hints {
            if let Hint::Rewrite { edits, .. } = hint {
                assert_ne!(apply_edits(text, edits), text, "{error:?}");
            }
        }
    }
}

/// Every id leads somewhere, in the program and in the text.
pub fn check_compiled(text: &str, Compiled { program, source_map }: &Compiled) {
    let members = source_map.families.iter().flat_map(|family| &family.members);
    assert!(members.map(|member| member.index()).eq(0..program.processes.len()));
    assert_eq!(source_map.claims.len(), program.claims.len());
    assert_eq!(program.check_invariants(), Ok(()));
    for process in &program.processes {
        let statements = &source_map.family(process.family).statements;
        assert_eq!(statements.len(), process.code.len());
        assert!(statements.iter().all(|one| text.get(one.header.range()).is_some()));
    }
    for target in (0..program.targets.len()).map(TargetId::from) {
        assert!(text.get(source_map.target_span(program, target).range()).is_some());
    }
}

fn comments(text: &str) -> Vec<&str> {
    let comments = lex(text).filter(|token| token.kind == Kind::Comment);
    comments.map(|comment| text[comment.extent.at(0).range()].trim_end()).collect()
}

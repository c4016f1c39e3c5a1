//! A program of either language, with its text and the places of its parts.

use ptso_engine::Site;
use ptso_formats::litmus;
use ptso_program::{
    CompileError, Compiled, Pc, ProcessId, Program, SourceMap, StatementSource, TargetSource, Wait,
};
use ptso_syntax::{Parse, Span};

use crate::targets;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    Ptso,
    /// An x86 litmus test, whose condition is the target `condition`.
    Litmus,
}

impl Language {
    /// The language that a file name or URI suggests.
    pub fn of_name(name: &str) -> Self {
        match name.rsplit_once('.') {
            Some((_, extension)) if extension.eq_ignore_ascii_case("litmus") => Self::Litmus,
            _ => Self::Ptso,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Source {
    pub language: Language,
    pub text: String,
    pub program: Program,
    /// Its spans are in `text`, whichever the language.
    pub map: SourceMap,
}

impl Source {
    /// Compiles a text. `overrides` replace the values of constants.
    pub fn load(
        text: &str,
        language: Language,
        overrides: &[(String, i64)],
    ) -> Result<Self, CompileError> {
        let Compiled { program, source_map: map } = match language {
            Language::Ptso => ptso_program::compile(text, overrides)?,
            Language::Litmus => compile_litmus(text, overrides)?,
        };
        Ok(Self { language, text: text.to_owned(), program, map })
    }

    /// [`Self::load`] for a `.ptso` text that is parsed already.
    pub fn lower(parse: &Parse) -> Result<Self, CompileError> {
        let Compiled { program, source_map: map } = ptso_program::lower(parse, &[])?;
        Ok(Self { language: Language::Ptso, text: parse.text().to_owned(), program, map })
    }

    /// Makes `hang` or `p.hang` one of the program's targets, if that is what the name means.
    pub fn add_hangs(&mut self, name: &str) {
        if !targets::select(&self.program, name).is_empty() {
            return;
        }
        for target in targets::hangs(&self.program, name) {
            if self.program.target_named(&target.name).is_none() {
                let (id, span) = (self.program.targets.len().into(), Span::empty(0));
                self.map.targets.push(TargetSource { id, name_span: span, span, uses: Vec::new() });
                self.program.targets.push(target);
            }
        }
    }

    /// Its test, its `loop`, its jump back or its `futex_wait`.
    pub fn wait_span(&self, wait: Wait) -> Span {
        self.map.family(self.program.process(wait.process).family).loops[wait.id.index()]
    }

    pub fn statement(&self, site: Site) -> StatementSource {
        self.map.statement(site.family, site.pc)
    }

    pub fn site(&self, process: ProcessId, pc: Pc) -> Site {
        Site { family: self.program.process(process).family, pc }
    }

    /// The text of a step on one line, fit to be shown.
    pub fn quote(&self, site: Site) -> String {
        self.quote_span(self.statement(site).header)
    }

    pub fn quote_span(&self, span: Span) -> String {
        let words: Vec<&str> = self.text[span.range()].split_whitespace().collect();
        crate::wording::printable(&words.join(" "))
    }
}

fn compile_litmus(text: &str, overrides: &[(String, i64)]) -> Result<Compiled, CompileError> {
    let test = litmus::compile(text).map_err(CompileError::Invalid)?;
    match overrides.first() {
        // A litmus test has no constants.
        Some((name, _)) => {
            Err(CompileError::UnknownOverride { name: name.clone(), near_miss: None })
        }
        None => Ok(Compiled { program: test.program, source_map: test.source_map }),
    }
}

//! The compiled program that a command is about, and its targets by name.

use std::path::Path;

use ptso_engine::{Analyser, Model};
use ptso_ide::findings::Finding;
use ptso_ide::requests::{RangeOutcome, check_range};
use ptso_ide::{Budget, Language, Source, targets, wording};
use ptso_program::{CompileError, Condition, HANG, TargetId, TargetKind};
use ptso_syntax::Error;

use crate::input::Input;
use crate::options::{Constants, Limits};
use crate::snippet;
use crate::status::{Failure, Outcome};

pub struct Subject {
    pub input: Input,
    pub source: Source,
    pub analyser: Analyser,
}

impl Subject {
    /// Reads a program of either language, starts the clock and compiles.
    pub fn open(
        path: &Path,
        constants: &Constants,
        model: Model,
        limits: &Limits,
    ) -> Outcome<(Self, Budget)> {
        let input = Input::read(path)?;
        Self::compile(input, &constants.overrides, limits.start(model))
    }

    /// Refuses a litmus test unless its values are proved to stay where its program is exact.
    pub fn compile(
        input: Input,
        overrides: &[(String, i64)],
        budget: Budget,
    ) -> Outcome<(Self, Budget)> {
        let source = match Source::load(&input.text, input.language, overrides) {
            Ok(source) => source,
            Err(CompileError::Invalid(errors)) => return Err(invalid(&input, &errors)),
            Err(CompileError::UnknownOverride { name, near_miss }) => {
                return Err(unknown_constant(&name, near_miss));
            }
        };
        check_model(&input, &source, budget.whole().model)?;
        let analyser = Analyser::of(&source.program, &budget.rest());
        match check_range(&analyser, source.language) {
            RangeOutcome::Exact => Ok((Self { input, source, analyser }, budget)),
            RangeOutcome::Incomplete(exhausted) => Err(Failure::exhausted(exhausted)),
            exceeded => Err(invalid(&input, exceeded.error(&source).as_slice())),
        }
    }

    /// The targets with these names, each once, or all of them if there are no names.
    pub fn targets(&mut self, names: &[String]) -> Outcome<Vec<TargetId>> {
        let count = self.source.program.targets.len();
        names.iter().for_each(|name| self.source.add_hangs(name));
        if self.source.program.targets.len() > count {
            self.analyser = Analyser::of(&self.source.program, self.analyser.options());
        }
        if names.is_empty() {
            return Ok(targets::ids(&self.source.program).collect());
        }
        let mut selected = Vec::new();
        for name in names {
            let mut found = self.select(name)?;
            found.retain(|id| !selected.contains(id));
            selected.extend(found);
        }
        Ok(selected)
    }

    /// The condition that a name stands for. A label of a family holds if any member is at it.
    pub fn condition(&self, name: &str) -> Outcome<Condition> {
        targets::condition(&self.source.program, name).ok_or_else(|| self.no_target(name))
    }

    pub fn name_of(&self, target: TargetId) -> &str {
        &self.source.program.target(target).name
    }

    pub fn is_fault(&self, target: TargetId) -> bool {
        matches!(self.source.program.target(target).kind, TargetKind::Fault(_))
    }

    fn select(&self, name: &str) -> Outcome<Vec<TargetId>> {
        let selected = targets::select(&self.source.program, name);
        if selected.is_empty() { Err(self.no_target(name)) } else { Ok(selected) }
    }

    fn no_target(&self, name: &str) -> Failure {
        let program = &self.source.program;
        if self.source.language == Language::Ptso
            && name.contains(['&', '|', '!', '=', '<', '>', '('])
        {
            return Failure::usage(format!(
                "`{name}` is a condition, not a name; add `target NAME = {name}` to {} and give NAME",
                self.input.label()
            ));
        }
        // Named targets come last in a program, and are the likeliest to be meant.
        let names = program.targets.iter().rev().map(|target| target.name.as_str());
        let can_hang = program.target_named(HANG).is_none() && program.waits().next().is_some();
        let names = names.chain(can_hang.then_some(HANG));
        let advice = match targets::likely_meant(program, name, names.clone()) {
            Some(other) => format!("did you mean `{other}`?"),
            None => format!("it has {}", wording::list(names.map(|name| format!("`{name}`")))),
        };
        Failure::usage(format!("{} has no target `{name}`; {advice}", self.input.label()))
    }
}

/// The failure for a text that does not compile.
pub fn invalid(input: &Input, errors: &[Error]) -> Failure {
    let findings: Vec<Finding> = errors.iter().map(Finding::from).collect();
    Failure::rejected(snippet::render(input, &findings))
}

pub fn unknown_constant(name: &str, near_miss: Option<String>) -> Failure {
    let advice = near_miss.map(|other| format!("; did you mean `{other}`?")).unwrap_or_default();
    Failure::usage(format!("--set: there is no constant `{name}`{advice}"))
}

pub fn check_model(input: &Input, source: &Source, model: Model) -> Outcome<()> {
    if !model.can_run(&source.program) {
        let reason = "starts with `pending` writes, which have no meaning under --model sc";
        return Err(Failure::usage(format!("{} {reason}", input.label())));
    }
    Ok(())
}

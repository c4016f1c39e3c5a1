//! From the arguments of `launch` to a compiled program and its trace.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use ptso_engine::{Analyser, Exhausted, Model, Options};
use ptso_ide::requests::{RangeOutcome, check_range};
use ptso_ide::{Budget, Language, Shortfall, Source, targets, wording};
use ptso_program::{CompileError, Condition, HANG, Program};
use ptso_syntax::{Error, LineIndex, excerpt, limits};
use serde_json::Value;

use crate::trace::LoadedTrace;

/// Of a program with more errors, the rest are only counted.
const MOST_ERRORS: usize = 5;
const LONGEST_TIME_LIMIT: f64 = 1e9;

pub struct Launch {
    /// A file, or with `text` whatever the client calls that text.
    pub path: String,
    text: Option<String>,
    language: Language,
    pub overrides: Vec<(String, i64)>,
    pub target: Option<String>,
    miss: bool,
    /// A trace itself, in place of the search for one.
    moves: Option<String>,
    pub seed: u64,
    pub stops_on_entry: bool,
    /// The client wants the run to end by itself, with no stop.
    pub never_stops: bool,
    /// The model, and the budget of each analysis.
    pub options: Options,
}

pub struct Launched {
    pub launch: Launch,
    pub source: Source,
    pub program: Arc<Program>,
    pub trace: Option<LoadedTrace>,
}

/// An argument that may be left out. `expected` says what `read` accepts.
fn optional<'a, T>(
    arguments: &'a Value,
    name: &str,
    expected: &str,
    read: impl FnOnce(&'a Value) -> Option<T>,
) -> Result<Option<T>, String> {
    let value = &arguments[name];
    let refusal = || format!("`{name}` must be {expected}, not {}", excerpt(&value.to_string()));
    if value.is_null() { Ok(None) } else { read(value).map(Some).ok_or_else(refusal) }
}

impl Launch {
    /// Editors add arguments of their own, so unknown ones are ignored.
    pub fn of(arguments: &Value) -> Result<Self, String> {
        let text = |name| optional(arguments, name, "a string", |it| it.as_str().map(String::from));
        let flag = |name| optional(arguments, name, "true or false", Value::as_bool);
        let path = text("program")?.filter(|path| !path.is_empty());
        let path = path.ok_or("`program` must name a .ptso or .litmus file")?;
        let language = optional(arguments, "language", "\"ptso\" or \"litmus\"", |it| {
            named(it, [("ptso", Language::Ptso), ("litmus", Language::Litmus)])
        })?;
        let expected = "an object of whole numbers, such as {\"N\": 3}";
        let seed = optional(arguments, "seed", "a whole number from 0", Value::as_u64)?;
        let launch = Self {
            language: language.unwrap_or(Language::of_name(&path)),
            path,
            text: text("text")?,
            overrides: optional(arguments, "set", expected, overrides)?.unwrap_or_default(),
            target: text("target")?,
            miss: flag("miss")?.unwrap_or(false),
            moves: text("moves")?,
            // It is told on the console, so it should be short enough to copy.
            seed: seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000),
            stops_on_entry: flag("stopOnEntry")?.unwrap_or(false),
            never_stops: flag("noDebug")?.unwrap_or(false),
            options: options(arguments)?,
        };
        if launch.miss && launch.target.is_none() {
            return Err("`miss` needs a `target`".to_owned());
        }
        if launch.moves.is_some() && launch.target.is_some() {
            return Err("give `target` or `moves`, not both".to_owned());
        }
        Ok(launch)
    }

    pub fn load(mut self) -> Result<Launched, String> {
        let text = match self.text.take() {
            Some(text) => text,
            None => self.read().map_err(|why| format!("cannot read {}: {why}", self.label()))?,
        };
        let source = Source::load(&text, self.language, &self.overrides)
            .map_err(|error| self.rejection(&text, error))?;
        if !self.options.model.can_run(&source.program) {
            let reason = "starts with `pending` writes, which have no meaning under the model sc";
            return Err(format!("{} {reason}", self.label()));
        }
        let (program, budget) =
            (Arc::new(source.program.clone()), Budget::new(self.options.clone()));
        let analyser = Analyser::new(Arc::clone(&program), budget.rest());
        match check_range(&analyser, source.language) {
            RangeOutcome::Exact => {}
            RangeOutcome::Incomplete(exhausted) => return Err(shortage(exhausted)),
            exceeded => return Err(self.listed(&text, exceeded.error(&source).as_slice())),
        }
        let analyser = analyser.with(budget.rest());
        let trace = match (&self.moves, &self.target) {
            (Some(moves), _) => Some(LoadedTrace::given(moves, &source, &program, &self.options)?),
            (None, Some(name)) => {
                Some(LoadedTrace::found(name, self.miss, &source, &program, &analyser)?)
            }
            (None, None) => None,
        };
        Ok(Launched { launch: self, source, program, trace })
    }

    /// The file's own name, fit to be shown.
    pub fn label(&self) -> String {
        let name = Path::new(&self.path).file_name().map(|name| name.to_string_lossy());
        wording::printable(name.as_deref().unwrap_or(&self.path))
    }

    /// Also makes the path absolute, since the client may not share the adapter's folder.
    fn read(&mut self) -> io::Result<String> {
        // A device or a pipe might never end, or be the client's own messages.
        if !std::fs::metadata(&self.path)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        self.path = std::path::absolute(&self.path)?.to_string_lossy().into_owned();
        let mut bytes = Vec::new();
        File::open(&self.path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(ptso_syntax::decode(&bytes).map_err(io::Error::other)?.text)
    }

    fn rejection(&self, text: &str, error: CompileError) -> String {
        match error {
            CompileError::Invalid(errors) => self.listed(text, &errors),
            CompileError::UnknownOverride { name, near_miss } => {
                let advice = suggestion(near_miss.as_deref());
                format!("`set`: there is no constant `{}`{advice}", excerpt(&name))
            }
        }
    }

    fn listed(&self, text: &str, errors: &[Error]) -> String {
        let (lines, label) = (LineIndex::new(text), self.label());
        let count = wording::counted(errors.len() as u64, "error");
        let mut list = format!("{label} has {count}:");
        for error in errors.iter().take(MOST_ERRORS) {
            let (line, column) = lines.position(error.span.start);
            list += &format!("\n{label}:{line}:{column}: {}", error.message);
        }
        list
    }
}

/// The condition of a name that `ptso trace --target` would take.
pub fn target(program: &Program, name: &str) -> Result<Condition, String> {
    targets::condition(program, name).ok_or_else(|| {
        let names = program.targets.iter().rev().map(|it| it.name.as_str()).chain([HANG]);
        let advice = suggestion(targets::likely_meant(program, name, names).as_deref());
        format!("there is no target `{}`{advice}", excerpt(name))
    })
}

pub fn suggestion(name: Option<&str>) -> String {
    name.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

pub fn shortage(exhausted: Exhausted) -> String {
    let limit = if exhausted == Exhausted::Memory { "memoryLimit" } else { "timeLimit" };
    format!("The search ran {}; raise `{limit}`.", Shortfall::Budget(exhausted).brief())
}

fn named<T, const COUNT: usize>(value: &Value, choices: [(&str, T); COUNT]) -> Option<T> {
    choices.into_iter().find(|(name, _)| value == name).map(|(_, choice)| choice)
}

fn overrides(set: &Value) -> Option<Vec<(String, i64)>> {
    // Lua has one value for an empty object and an empty list.
    if set.as_array().is_some_and(Vec::is_empty) {
        return Some(Vec::new());
    }
    let number = |value: &Value| value.as_i64().or(value.as_bool().map(i64::from));
    set.as_object()?.iter().map(|(name, value)| Some((name.clone(), number(value)?))).collect()
}

fn options(arguments: &Value) -> Result<Options, String> {
    let model = optional(arguments, "model", "\"tso\" or \"sc\"", |it| {
        named(it, [("tso", Model::Tso), ("sc", Model::Sc)])
    })?;
    let time = optional(arguments, "timeLimit", "a number of seconds above 0", |it| {
        let seconds = it.as_f64().filter(|&seconds| seconds > 0.0)?;
        Some(Duration::from_secs_f64(seconds.min(LONGEST_TIME_LIMIT)))
    })?;
    let memory = optional(arguments, "memoryLimit", "a whole number of MiB above 0", |it| {
        let mebibytes = it.as_u64().filter(|&mebibytes| mebibytes > 0)?;
        Some(usize::try_from(mebibytes).unwrap_or(usize::MAX).saturating_mul(1 << 20))
    })?;
    let default = Options::default();
    Ok(Options {
        model: model.unwrap_or(default.model),
        time_limit: time.unwrap_or(default.time_limit),
        memory_limit: memory.unwrap_or(default.memory_limit),
        ..default
    })
}

//! The JSON of `ptso litmus`: one object for each test.

use std::path::Path;

use ptso_engine::Exhausted;
use ptso_formats::litmus::{FinalState, Frequency};
use ptso_syntax::{Error, LineIndex};
use serde::Serialize;

use super::common::{ExhaustedJson, FileErrorJson, IntervalJson, SpanJson};
use crate::input::Input;
use crate::status::BUDGET_NAMES;

#[derive(Serialize)]
pub struct SolvedTestJson<'a> {
    file: String,
    name: &'a str,
    observation: String,
    states: Vec<FinalStateJson<'a>>,
    converged: bool,
}

#[derive(Serialize)]
struct FinalStateJson<'a> {
    state: &'a str,
    satisfies: bool,
    #[serde(flatten)]
    probability: IntervalJson,
}

#[derive(Serialize)]
pub struct UnsolvedTestJson {
    file: String,
    error: FileErrorJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    exhausted: Option<ExhaustedJson>,
}

impl<'a> SolvedTestJson<'a> {
    pub fn new(input: &Input, name: &'a str, states: &'a [FinalState], converged: bool) -> Self {
        let state = |state: &'a FinalState| FinalStateJson {
            state: &state.text,
            satisfies: state.satisfies,
            probability: state.probability.into(),
        };
        Self {
            file: input.name(),
            name,
            observation: Frequency::of(states).to_string(),
            states: states.iter().map(state).collect(),
            converged,
        }
    }
}

impl UnsolvedTestJson {
    pub fn unreadable(path: &Path) -> Self {
        let file = path.to_string_lossy().into_owned();
        Self { file, error: FileErrorJson::unreadable(), exhausted: None }
    }

    pub fn refused(input: &Input, error: &Error) -> Self {
        let error = FileErrorJson {
            code: error.code.as_str(),
            message: error.message.clone(),
            span: Some(SpanJson::new(&LineIndex::new(&input.text), error.span)),
        };
        Self { file: input.name(), error, exhausted: None }
    }

    pub fn undecided(input: &Input, exhausted: Exhausted) -> Self {
        let error = FileErrorJson::of_whole_file("undecided", BUDGET_NAMES.explain(exhausted));
        Self { file: input.name(), error, exhausted: Some(exhausted.into()) }
    }
}

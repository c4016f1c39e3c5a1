//! The JSON of `ptso example`.

use serde::Serialize;

#[derive(Serialize)]
pub struct ExampleListJson {
    pub examples: Vec<ExampleJson>,
}

#[derive(Serialize)]
pub struct ExampleJson {
    pub name: &'static str,
    pub summary: &'static str,
    /// The list leaves the programs out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<&'static str>,
}

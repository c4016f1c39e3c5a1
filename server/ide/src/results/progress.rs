//! How far a running analysis has come.

use std::time::Duration;

use crate::wording;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// What is proved so far, in words.
    pub value: Option<String>,
    /// 0 until the analysis has counted some.
    pub states: usize,
    pub elapsed: Duration,
}

impl Progress {
    /// `0.1 to 0.4; 120,000 states and 12 s`. `None` while there is nothing to tell.
    pub fn text(&self) -> Option<String> {
        let seconds = self.elapsed.as_secs();
        let states = (self.states > 0).then(|| wording::counted(self.states as u64, "state"));
        let time =
            (seconds > 0 || states.is_some()).then(|| format!("{} s", wording::count(seconds)));
        let effort = wording::list(states.into_iter().chain(time));
        let parts: Vec<&str> = self
            .value
            .iter()
            .chain([&effort])
            .map(String::as_str)
            .filter(|it| !it.is_empty())
            .collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }
}

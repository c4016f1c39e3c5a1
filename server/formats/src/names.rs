//! Hands out names that differ from each other and from a language's own words.

use std::collections::HashMap;

#[derive(Clone)]
pub struct Names {
    /// With the last number that was tried as a suffix.
    taken: HashMap<String, usize>,
    /// Makes a legal name of any text.
    spell: fn(&str) -> String,
}

impl Names {
    pub fn new<'a>(reserved: impl IntoIterator<Item = &'a str>, spell: fn(&str) -> String) -> Self {
        Self { taken: reserved.into_iter().map(|word| (word.to_owned(), 1)).collect(), spell }
    }

    /// `wanted` as the language can spell it, or else `wanted_2`, `wanted_3` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        let stem = (self.spell)(wanted);
        let mut name = stem.clone();
        while self.taken.contains_key(&name) {
            let suffix = self.taken.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

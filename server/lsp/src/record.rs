//! Results by lowered program, so that texts which differ only in comments and spacing share them.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use ptso_ide::Source;
use ptso_ide::results::Results;
use rustc_hash::FxHasher;

use crate::cache::Cache;
use crate::lock;
use crate::settings::{Budget, Settings};

/// In bytes, as [`ProgramKey::weight`] estimates them.
const CACHE_CAPACITY: usize = 32 << 20;

/// What is known about one program. Open documents keep theirs even when the cache drops it.
pub struct Record {
    key: ProgramKey,
    state: Mutex<State>,
}

#[derive(Clone)]
pub struct State {
    pub results: Arc<Results>,
    /// The settings at the last examination that ran to its end.
    pub examined: Option<Examined>,
    /// That examination had the full budget.
    pub had_full_budget: bool,
}

/// The settings that the outcome of the background analysis depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Examined {
    threshold: f64,
    precision: f64,
    budget: Budget,
}

impl Examined {
    pub fn with(settings: &Settings) -> Self {
        let Settings { threshold, precision, background, .. } = *settings;
        Self { threshold, precision, budget: background }
    }
}

impl Record {
    pub fn state(&self) -> State {
        lock(&self.state).clone()
    }

    pub fn update(&self, change: impl FnOnce(&mut State)) {
        change(&mut lock(&self.state));
    }
}

pub struct Records(Mutex<Cache<ProgramKey, Arc<Record>>>);

impl Default for Records {
    fn default() -> Self {
        Self(Mutex::new(Cache::new(CACHE_CAPACITY)))
    }
}

impl Records {
    /// `last` is the record of the document's last program.
    pub fn of(&self, source: &Arc<Source>, last: Option<&Arc<Record>>) -> Arc<Record> {
        let key = ProgramKey::of(source);
        let mut cache = lock(&self.0);
        if let Some(record) = last.filter(|last| last.key == key).or_else(|| cache.get(&key)) {
            return Arc::clone(record);
        }
        let results = Arc::new(Results::new(&source.program));
        let state = Mutex::new(State { results, examined: None, had_full_budget: false });
        let record = Arc::new(Record { key: key.clone(), state });
        let weight = key.weight();
        cache.insert(key, Arc::clone(&record), weight);
        record
    }
}

/// Compares whole programs, so a collision of hashes cannot mix up results.
#[derive(Clone)]
struct ProgramKey {
    source: Arc<Source>,
    hash: u64,
    hashed_bytes: usize,
}

impl ProgramKey {
    fn of(source: &Arc<Source>) -> Self {
        let mut hasher = CountingHasher::default();
        source.program.hash(&mut hasher);
        Self { source: Arc::clone(source), hash: hasher.finish(), hashed_bytes: hasher.bytes }
    }

    /// A generous guess at the bytes of the program, its text and map, and its results.
    fn weight(&self) -> usize {
        let Source { text, program, .. } = &*self.source;
        (32 << 10) + 8 * self.hashed_bytes + 2 * text.len() + 512 * program.targets.len()
    }
}

impl PartialEq for ProgramKey {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.source.program == other.source.program
    }
}

impl Eq for ProgramKey {}

impl Hash for ProgramKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

#[derive(Default)]
struct CountingHasher {
    inner: FxHasher,
    bytes: usize,
}

impl Hasher for CountingHasher {
    fn finish(&self) -> u64 {
        self.inner.finish()
    }

    fn write(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len();
        self.inner.write(bytes);
    }
}

//! Results by lowered program, so that texts which differ only in comments and spacing share them.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use ptso_engine::{Analyser, Options};
use ptso_ide::Source;
use ptso_ide::results::Results;
use rustc_hash::FxHasher;

use crate::cache::Cache;
use crate::lock;
use crate::settings::{Limits, Settings};

/// In bytes, as [`ProgramKey::weight`] estimates them.
const CACHE_CAPACITY: usize = 32 << 20;
/// The bytes that the analysers of all programs keep between jobs.
const KEPT_GRAPHS: usize = 64 << 20;

/// What is known about one program. Open documents keep theirs even when the cache drops it.
pub struct Record {
    key: ProgramKey,
    state: Mutex<State>,
    /// Made by the first job, since it copies the program.
    analyser: OnceLock<Analyser>,
}

#[derive(Clone)]
pub struct State {
    pub results: Arc<Results>,
    /// The settings at the last examination that ran to its end.
    pub examined: Option<Examined>,
    /// That examination had the full budget.
    pub had_full_budget: bool,
    /// The full budget that an examination was last started with, whatever came of it.
    pub tried_full_budget: Option<Limits>,
    /// The targets whose cost lens has had its try at the background budget.
    pub renewed_lenses: BTreeSet<String>,
}

/// The settings that the outcome of the background analysis depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct Examined {
    threshold: f64,
    precision: f64,
    budget: Limits,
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

pub struct Records {
    cache: Mutex<Cache<ProgramKey, Arc<Record>>>,
    /// Those whose analysers keep something, the last one used first.
    with_graphs: Mutex<Vec<Weak<Record>>>,
}

impl Default for Records {
    fn default() -> Self {
        Self { cache: Mutex::new(Cache::new(CACHE_CAPACITY)), with_graphs: Mutex::default() }
    }
}

impl Records {
    /// `held` are the records that the document holds, which the cache may have dropped.
    pub fn of<'a>(
        &self,
        source: &Arc<Source>,
        mut held: impl Iterator<Item = &'a Arc<Record>>,
    ) -> Arc<Record> {
        let key = ProgramKey::of(source);
        let mut cache = lock(&self.cache);
        let held = held.find(|record| record.key == key).cloned();
        if let Some(record) = held.or_else(|| cache.get(&key).cloned()) {
            return record;
        }
        let results = Arc::new(Results::new(&source.program));
        let state = Mutex::new(State {
            results,
            examined: None,
            had_full_budget: false,
            tried_full_budget: None,
            renewed_lenses: BTreeSet::new(),
        });
        let record = Arc::new(Record { key: key.clone(), state, analyser: OnceLock::new() });
        let weight = key.weight();
        cache.insert(key, Arc::clone(&record), weight);
        record
    }

    /// Runs `work` on the program's analyser, and then fits what all analysers keep into the bound.
    pub fn analyse<Found>(
        &self,
        record: &Arc<Record>,
        options: Options,
        work: impl FnOnce(&Analyser) -> Found,
    ) -> Found {
        let make = || Analyser::of(&record.key.source.program, &Options::default());
        let found = work(&record.analyser.get_or_init(make).with(options));
        let (mut records, used) = (lock(&self.with_graphs), Arc::downgrade(record));
        records.retain(|other| !other.ptr_eq(&used));
        records.insert(0, used);
        let mut room = KEPT_GRAPHS;
        records.retain(|record| {
            let record = record.upgrade();
            let Some(analyser) = record.as_ref().and_then(|it| it.analyser.get()) else {
                return false;
            };
            analyser.shrink_to(room);
            let kept = analyser.kept_bytes();
            room = room.saturating_sub(kept);
            kept > 0
        });
        found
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

    /// A generous guess at the bytes of the program and its analyser's copy, its text and map, and
    /// its results.
    fn weight(&self) -> usize {
        let Source { text, program, .. } = &*self.source;
        (32 << 10) + 12 * self.hashed_bytes + 2 * text.len() + 512 * program.targets.len()
    }
}

impl PartialEq for ProgramKey {
    fn eq(&self, other: &Self) -> bool {
        let (own, theirs) = (&self.source, &other.source);
        self.hash == other.hash && own.language == theirs.language && own.program == theirs.program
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

//! A map that forgets what was used least recently.

use std::collections::HashMap;
use std::hash::Hash;

/// Holds values up to a total weight.
pub struct Cache<K, V> {
    entries: HashMap<K, Entry<V>>,
    capacity: usize,
    weight: usize,
    clock: u64,
}

struct Entry<V> {
    value: V,
    weight: usize,
    used: u64,
}

impl<K: Hash + Eq, V> Cache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self { entries: HashMap::new(), capacity, weight: 0, clock: 0 }
    }

    pub fn get(&mut self, key: &K) -> Option<&V> {
        let entry = self.entries.get_mut(key)?;
        self.clock += 1;
        entry.used = self.clock;
        Some(&entry.value)
    }

    /// A value heavier than the whole cache is not kept, and pushes nothing out.
    pub fn insert(&mut self, key: K, value: V, weight: usize) {
        if weight > self.capacity {
            return;
        }
        self.clock += 1;
        let old = self.entries.insert(key, Entry { value, weight, used: self.clock });
        self.weight = self.weight + weight - old.map_or(0, |old| old.weight);
        while self.weight > self.capacity {
            let oldest = self.entries.values().map(|entry| entry.used).min();
            for (_, entry) in self.entries.extract_if(|_, entry| Some(entry.used) == oldest) {
                self.weight -= entry.weight;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_make_room() {
        let mut cache = Cache::new(10);
        for key in ['a', 'b', 'c'] {
            cache.insert(key, (), 3);
        }
        cache.get(&'a');
        cache.insert('d', (), 5);
        cache.insert('e', (), 11);
        let kept: String = ('a'..='e').filter(|key| cache.get(key).is_some()).collect();
        assert_eq!(kept, "ad");
    }
}

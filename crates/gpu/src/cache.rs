//! Keeps what frames use, and drops what they have stopped using.

use crate::Result;
use std::collections::{HashMap, hash_map::Entry};
use std::hash::Hash;

pub struct Cache<K, V> {
    /// Each value with the number of frames that have ended since its last use.
    entries: HashMap<K, (V, u32)>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { entries: HashMap::new() }
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    pub fn get(&mut self, key: K, make: impl FnOnce(&K) -> Result<V>) -> Result<&V> {
        let (value, age) = match self.entries.entry(key) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let value = make(entry.key())?;
                entry.insert((value, 0))
            }
        };
        *age = 0;
        Ok(value)
    }

    /// Counts as a use, if the value is there.
    pub fn keep(&mut self, key: &K) {
        self.entries.get_mut(key).into_iter().for_each(|(_, age)| *age = 0);
    }

    /// Ends a frame, and drops what none of the last `frames` has used.
    pub fn evict(&mut self, frames: u32) {
        self.entries.retain(|_, (_, age)| {
            *age += 1;
            *age <= frames
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_made_again_only_after_frames_without_it() {
        let mut cache = Cache::default();
        let mut made = Vec::new();
        for (frame, key) in "aababbba".chars().enumerate() {
            made.push(*cache.get(key, |_| Ok(frame)).unwrap());
            cache.evict(2);
        }
        assert_eq!(made, [0, 0, 2, 0, 2, 2, 2, 7]);
    }
}

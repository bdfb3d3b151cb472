//! What a planner keeps from frame to frame.

use std::collections::HashMap;
use std::hash::Hash;

/// Few, so that a batch of models does not pile up; more than one, so that two scenes can take turns.
const FRAMES_KEPT: u32 = 2;

/// Values that are pure functions of their keys, each with the frames that have begun since its last use.
#[derive(Debug)]
pub(crate) struct Kept<K, V>(HashMap<K, (V, u32)>);

impl<K, V> Default for Kept<K, V> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Eq + Hash, V: Clone> Kept<K, V> {
    pub fn begin_frame(&mut self) {
        self.0.values_mut().for_each(|(_, age)| *age += 1);
        self.0.retain(|_, (_, age)| *age <= FRAMES_KEPT);
    }

    pub fn get(&mut self, key: K, make: impl FnOnce() -> V) -> V {
        let (value, age) = self.0.entry(key).or_insert_with(|| (make(), 0));
        *age = 0;
        value.clone()
    }
}

//! Finds the items of a list that are equal.

use glam::Vec3;
use rayon::prelude::*;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const EMPTY: u32 = u32::MAX;

/// The different items of a list, numbered in the order in which they first appear.
#[doc(hidden)]
pub struct Welded {
    /// The number of each item.
    pub ids: Vec<u32>,
    /// The first item that has each number.
    pub firsts: Vec<u32>,
}

impl Welded {
    /// Compares the keys of the items `0..count`, of which there are fewer than 2^31.
    pub fn new<const N: usize>(count: usize, key: impl Fn(usize) -> [u32; N] + Sync) -> Self {
        let table = vec![EMPTY; (count + count / 2 + 2).next_power_of_two()];
        let table: Vec<AtomicU32> = table.into_iter().map(AtomicU32::new).collect();
        // No file can be made to collide under a random seed, and the result does not depend on it.
        let seed = RandomState::new().hash_one(count);
        let slots =
            (0..count).into_par_iter().with_min_len(1 << 14).map(|item| insert(&table, item as u32, seed, &key));
        let (mut ids, mut firsts): (Vec<u32>, _) = (slots.collect(), Vec::new());
        ids.par_iter_mut().with_min_len(1 << 14).for_each(|slot| *slot = table[*slot as usize].load(Relaxed));
        for item in 0..count {
            let first = ids[item] as usize;
            ids[item] = if first == item { firsts.len() as u32 } else { ids[first] };
            if first == item {
                firsts.push(item as u32);
            }
        }
        Self { ids, firsts }
    }

    /// The key of a position, in which 0 and -0 are the same.
    pub fn key(position: Vec3) -> [u32; 3] {
        (position + 0.0).to_array().map(f32::to_bits)
    }

    /// A value for each number, from its first item.
    pub fn gather<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        self.firsts.iter().map(|&first| value(first as usize)).collect()
    }
}

/// The slot of the item's key. Whatever the order of the threads, it ends up holding the first item with that key.
fn insert<const N: usize>(table: &[AtomicU32], item: u32, seed: u64, key: impl Fn(usize) -> [u32; N]) -> u32 {
    let own = key(item as usize);
    let mix = |hash: u64, &word: &u32| {
        let product = u128::from(hash ^ u64::from(word)) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    let mut slot = own.iter().fold(seed, mix) as usize;
    loop {
        slot &= table.len() - 1;
        let held = match table[slot].load(Relaxed) {
            EMPTY => table[slot].compare_exchange(EMPTY, item, Relaxed, Relaxed).map_or_else(|other| other, |_| item),
            held => held,
        };
        if held == item || key(held as usize) == own {
            if item < held {
                table[slot].fetch_min(item, Relaxed);
            }
            return slot as u32;
        }
        slot += 1;
    }
}

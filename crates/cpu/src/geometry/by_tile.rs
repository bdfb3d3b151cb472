//! A list that is filled in any order of tiles, and then read a tile at a time.

#[derive(Default)]
pub struct ByTile<T> {
    entries: Vec<(u32, T)>,
    /// First each tile's count. Once sorted, tile `n` has `sorted[ends[n - 1]..ends[n]]`.
    ends: Vec<u32>,
    sorted: Vec<T>,
}

impl<T: Copy + Default> ByTile<T> {
    pub fn clear(&mut self, tiles: usize) {
        self.entries.clear();
        self.ends.clear();
        self.ends.resize(tiles, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, tile: u32, item: T) {
        self.entries.push((tile, item));
        self.ends[tile as usize] += 1;
    }

    /// A counting sort, which keeps the order within each tile.
    pub fn sort(&mut self) {
        let mut start = 0;
        for count in &mut self.ends {
            start += std::mem::replace(count, start);
        }
        self.sorted.resize(self.entries.len(), T::default());
        for &(tile, item) in &self.entries {
            let end = &mut self.ends[tile as usize];
            self.sorted[*end as usize] = item;
            *end += 1;
        }
    }

    #[inline(always)]
    pub fn of(&self, tile: usize) -> &[T] {
        let start = if tile == 0 { 0 } else { self.ends[tile - 1] };
        &self.sorted[start as usize..self.ends[tile] as usize]
    }
}

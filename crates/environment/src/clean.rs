//! Mends texels that are not light.

use rayon::prelude::*;

/// Far above any real light, and low enough that sums and products of it stay finite.
const BRIGHTEST: f32 = 1e15;

fn is_light(value: f32) -> bool {
    (0.0..=BRIGHTEST).contains(&value)
}

/// Mends rows of `width` RGB texels, and counts the texels that needed it.
///
/// Negative values become 0. NaNs and infinities take the brighter of the nearest sound values in their row, so a sun
/// that overflowed half floats gets no hole, and a stray value does not become a sun.
pub fn clean(rgb: &mut [f32], width: usize) -> usize {
    let is_clean = |row: &[f32]| row.iter().fold(true, |clean, &value| clean & is_light(value));
    let row = |row: &mut [f32]| if is_clean(row) { 0 } else { clean_row(row.as_chunks_mut().0) };
    if rgb.len() <= 3 * width { row(rgb) } else { rgb.par_chunks_mut(3 * width).map(row).sum() }
}

fn clean_row(row: &mut [[f32; 3]]) -> usize {
    let count = row.iter().filter(|texel| !texel.iter().copied().all(is_light)).count();
    for value in row.as_flattened_mut().iter_mut().filter(|value| **value < 0.0 || value.is_finite()) {
        *value = value.clamp(0.0, BRIGHTEST);
    }
    for channel in 0..3 {
        let (mut start, mut before) = (0, 0.0f32);
        for end in 0..=row.len() {
            let after = row.get(end).map_or(0.0, |texel| texel[channel]);
            if after.is_finite() {
                row[start..end].iter_mut().for_each(|texel| texel[channel] = before.max(after));
                (start, before) = (end + 1, after);
            }
        }
    }
    count
}

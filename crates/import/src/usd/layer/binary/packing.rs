//! The bytes of USD's binary format: little-endian numbers, LZ4 blocks and packed integers.

use bytemuck::Pod;

pub type Read<T> = Result<T, String>;

pub fn damaged(what: &str) -> String {
    format!("it is damaged or cut off: {what}")
}

/// What is left of the file from some place on. Every count is checked against that before anything is allocated.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn bytes(&mut self, count: u64) -> Read<&'a [u8]> {
        let taken = usize::try_from(count).ok().and_then(|count| self.0.split_off(..count));
        taken.ok_or_else(|| damaged("data runs past its end"))
    }

    pub fn one<T: Pod>(&mut self) -> Read<T> {
        self.bytes(size_of::<T>() as u64).map(bytemuck::pod_read_unaligned)
    }

    pub fn many<T: Pod>(&mut self, count: u64) -> Read<Vec<T>> {
        self.bytes(count.saturating_mul(size_of::<T>() as u64)).map(bytemuck::pod_collect_to_vec)
    }

    /// A count, and that many.
    pub fn counted<T: Pod>(&mut self) -> Read<Vec<T>> {
        let count = self.one()?;
        self.many(count)
    }

    /// Follows a distance that counts from its own first byte. It may only lead forward.
    pub fn jump(&mut self) -> Read<()> {
        let distance: u64 = self.one()?;
        self.bytes(distance.wrapping_sub(8)).map(drop)
    }

    /// A length, and LZ4 blocks of that length that unpack to `most` bytes or fewer.
    pub fn unpacked(&mut self, most: u64) -> Read<Vec<u8>> {
        const GREATEST_RATIO: u64 = 255;
        let length = self.one()?;
        let mut packed = Self(self.bytes(length)?);
        let (mut bytes, mut filled) = (vec![0; most.min(length * GREATEST_RATIO) as usize], 0);
        let blocks: u8 = packed.one()?;
        for _ in 0..blocks.max(1) {
            let length = if blocks == 0 { packed.0.len() as u64 } else { packed.one::<u32>()?.into() };
            let block = lz4_flex::block::decompress_into(packed.bytes(length)?, &mut bytes[filled..]);
            filled += block.map_err(|error| damaged(&error.to_string()))?;
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// Integers of `width` bytes, as differences. After the commonest difference come two bits for each number, which
    /// say that it has that one, or else that its own takes a quarter, half or all of the width. Then come those.
    pub fn integers(&mut self, count: u64, width: u64) -> Read<Vec<i32>> {
        let bytes = self.unpacked(count.saturating_mul(width + 1).saturating_add(width))?;
        if count == 0 {
            return Ok(Vec::new());
        }
        let mut rest = Cursor(&bytes);
        let (common, codes) = (signed(rest.bytes(width)?), rest.bytes(count.div_ceil(4))?);
        let (mut numbers, mut last) = (Vec::with_capacity(count as usize), 0_i32);
        for at in 0..count as usize {
            last = last.wrapping_add(match codes[at / 4] >> (2 * (at % 4)) & 3 {
                0 => common,
                code => signed(rest.bytes(width >> (3 - code))?),
            });
            numbers.push(last);
        }
        Ok(numbers)
    }
}

/// Of 64 bits it keeps the low half, which is enough to tell ids apart.
fn signed(bytes: &[u8]) -> i32 {
    match *bytes {
        [a] => (a as i8).into(),
        [a, b] => i16::from_le_bytes([a, b]).into(),
        [a, b, c, d, ..] => i32::from_le_bytes([a, b, c, d]),
        _ => 0,
    }
}

//! The rows of a PLY file's elements, in any encoding.

use super::header::{Element, Encoding, Scalar};
use crate::ImportError;
use crate::words::{self, Text, each_in_parallel};
use std::path::Path;

const ROWS_IN_A_BLOCK: usize = 1 << 14;

/// A place in the file's body.
#[derive(Clone, Copy)]
pub enum Cursor<'a> {
    Ascii { text: Text<'a>, rest: &'a str },
    Binary { path: &'a Path, rest: &'a [u8], encoding: Encoding },
}

enum Fault<'a> {
    CutOff,
    NotANumber(&'a str),
    NotALength(f64),
}

impl<'a> Cursor<'a> {
    pub fn error(&self, cause: String) -> ImportError {
        match *self {
            Self::Ascii { text, rest } => text.error(rest, cause),
            Self::Binary { path, .. } => ImportError::new(path, cause),
        }
    }

    /// Whether there is more than white space left.
    pub fn has_more(&self) -> bool {
        match self {
            Self::Ascii { rest, .. } => !rest.trim().is_empty(),
            Self::Binary { rest, .. } => !rest.trim_ascii().is_empty(),
        }
    }

    fn blame(&self, fault: Fault, element: &Element, row: usize) -> ImportError {
        let place = format!("{} {} of {}", element.name, row + 1, element.count);
        match (fault, self) {
            (Fault::NotANumber(word), Self::Ascii { text, .. }) => {
                text.error(word, format!("{word:?} is not a number, in {place}"))
            }
            (Fault::NotALength(length), _) => self.error(format!("{length} is not the length of a list, in {place}")),
            _ => self.error(format!("the file is cut off at {place}")),
        }
    }

    #[inline]
    fn number(&mut self, scalar: Scalar) -> Result<f64, Fault<'a>> {
        match self {
            Self::Ascii { rest, .. } => word(rest).and_then(|word| words::number(word).ok_or(Fault::NotANumber(word))),
            Self::Binary { rest, encoding, .. } => {
                let bytes = rest.split_off(..scalar.bytes()).ok_or(Fault::CutOff)?.iter();
                let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
                let bits =
                    if *encoding == Encoding::BigEndian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) };
                Ok(match scalar {
                    Scalar::Float(4) => f32::from_bits(bits as u32).into(),
                    Scalar::Float(_) => f64::from_bits(bits),
                    Scalar::Unsigned(_) => bits as f64,
                    Scalar::Signed(bytes) => ((bits as i64) << (64 - 8 * bytes) >> (64 - 8 * bytes)) as f64,
                })
            }
        }
    }

    /// The number of values in the next property.
    #[inline]
    fn length(&mut self, length: Option<Scalar>) -> Result<usize, Fault<'a>> {
        let Some(scalar) = length else { return Ok(1) };
        let length = self.number(scalar)?;
        if length as usize as f64 == length { Ok(length as usize) } else { Err(Fault::NotALength(length)) }
    }

    fn skip_row(&mut self, element: &Element) -> Result<(), Fault<'a>> {
        for property in &element.properties {
            let length = self.length(property.length)?;
            match self {
                Self::Ascii { rest, .. } => (0..length).try_for_each(|_| word(rest).map(drop))?,
                Self::Binary { rest, .. } => {
                    *rest = rest.get(length.saturating_mul(property.scalar.bytes())..).ok_or(Fault::CutOff)?
                }
            }
        }
        self.end_row();
        Ok(())
    }

    fn read_row(&mut self, element: &Element, row: &mut Row) -> Result<(), Fault<'a>> {
        row.values.clear();
        row.starts.clear();
        for property in &element.properties {
            row.starts.push(row.values.len());
            for _ in 0..self.length(property.length)? {
                row.values.push(self.number(property.scalar)?);
            }
        }
        self.end_row();
        Ok(())
    }

    /// Passes over values that the header does not declare, so that they do not shift the next row.
    fn end_row(&mut self) {
        if let Self::Ascii { rest, .. } = self {
            *rest = &rest[rest.bytes().position(|byte| byte == b'\n').unwrap_or(rest.len())..];
        }
    }
}

#[inline]
fn word<'a>(rest: &mut &'a str) -> Result<&'a str, Fault<'a>> {
    let text = rest.trim_ascii_start();
    let (word, after) = text.split_at(text.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(text.len()));
    *rest = after;
    if word.is_empty() { Err(Fault::CutOff) } else { Ok(word) }
}

#[derive(Default)]
pub struct Row {
    values: Vec<f64>,
    starts: Vec<usize>,
}

impl Row {
    pub fn list(&self, property: usize) -> &[f64] {
        &self.values[self.starts[property]..self.starts.get(property + 1).copied().unwrap_or(self.values.len())]
    }

    pub fn get(&self, property: usize) -> f64 {
        self.list(property).first().copied().unwrap_or(0.0)
    }
}

/// An element's rows, all of which are known to be in the file.
pub struct Rows<'a> {
    pub element: &'a Element,
    blocks: Vec<Cursor<'a>>,
}

impl<'a> Rows<'a> {
    /// Moves the cursor past the element.
    pub fn find(element: &'a Element, cursor: &mut Cursor<'a>) -> Result<Self, ImportError> {
        let mut blocks = Vec::new();
        for row in (0..element.count).take_while(|_| !element.properties.is_empty()) {
            if row % ROWS_IN_A_BLOCK == 0 {
                blocks.push(*cursor);
            }
            cursor.skip_row(element).map_err(|fault| cursor.blame(fault, element, row))?;
        }
        Ok(Self { element, blocks })
    }

    /// Adds each row to its block's `T`, with all blocks at once.
    pub fn read<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, &Row) -> Result<(), String> + Sync,
    ) -> Result<Vec<T>, ImportError> {
        let element = self.element;
        each_in_parallel(0..self.blocks.len(), |block| {
            let (mut cursor, mut row, mut read) = (self.blocks[block], Row::default(), T::default());
            for index in (block * ROWS_IN_A_BLOCK..element.count).take(ROWS_IN_A_BLOCK) {
                cursor.read_row(element, &mut row).map_err(|fault| cursor.blame(fault, element, index))?;
                add(&mut read, &row)
                    .map_err(|cause| cursor.error(format!("{} {}: {cause}", element.name, index + 1)))?;
            }
            Ok(read)
        })
    }

    /// The first row alone.
    pub fn first(&self) -> Option<Row> {
        let (mut cursor, mut row) = (*self.blocks.first()?, Row::default());
        cursor.read_row(self.element, &mut row).ok().map(|()| row)
    }
}

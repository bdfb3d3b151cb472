//! The words and numbers of a model in a text format.

use crate::ImportError;
use rayon::prelude::*;
use std::fmt::Display;
use std::path::Path;

/// A file's text, for errors that point into it.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub path: &'a Path,
    pub all: &'a str,
}

impl<'a> Text<'a> {
    /// An error at `place`, which is a slice of the text.
    pub fn error(self, place: &str, cause: impl Display) -> ImportError {
        ImportError::new(self.path, cause)
            .at_offset(self.all, place.as_ptr().addr().wrapping_sub(self.all.as_ptr().addr()))
    }

    /// The number in a word, which may be a NaN or infinite. `before` is where to point if there is no word.
    pub fn number(self, word: Option<&str>, before: &str) -> Result<f64, ImportError> {
        let word = word.ok_or_else(|| self.error(&before[before.len()..], "a number is missing"))?;
        number(word).ok_or_else(|| self.error(word, format!("{word:?} is not a number")))
    }

    /// A number that is finite even in single precision.
    pub fn finite(self, word: Option<&str>, before: &str) -> Result<f64, ImportError> {
        let (number, word) = (self.number(word, before)?, word.unwrap_or(before));
        if (number as f32).is_finite() {
            Ok(number)
        } else {
            Err(self.error(word, format!("{word} is not a finite number")))
        }
    }

    /// Pieces for threads to share. `end` finds the first place in a text at which a piece may end.
    pub fn pieces(self, end: impl Fn(&str) -> Option<usize>) -> Vec<&'a str> {
        const BYTES: usize = 1 << 20;
        let (mut rest, mut pieces) = (self.all, Vec::new());
        while !rest.is_empty() {
            let least = rest.floor_char_boundary(BYTES);
            let (piece, after) = rest.split_at(end(&rest[least..]).map_or(rest.len(), |more| least + more));
            pieces.push(piece);
            rest = after;
        }
        pieces
    }
}

/// Works on all items at once. Of several errors it gives the first, whatever the order of the threads.
pub fn each_in_parallel<T: Send, U: Send>(
    items: impl IntoParallelIterator<Item = T>,
    work: impl Fn(T) -> Result<U, ImportError> + Sync + Send,
) -> Result<Vec<U>, ImportError> {
    items.into_par_iter().map(work).collect::<Vec<_>>().into_iter().collect()
}

/// A number as any exporter prints it.
pub fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| unusual_number(word))
}

#[cold]
fn unusual_number(word: &str) -> Option<f64> {
    // Microsoft's C library prints `1.#QNAN`, `-1.#IND` and `-nan(ind)`.
    if word.contains("1.#") || word.contains("nan(") {
        return Some(f64::NAN);
    }
    // A decimal comma, Fortran's exponent, a typographic minus sign.
    word.trim_end_matches(',').replace(',', ".").replace(['D', 'd'], "e").replace('\u{2212}', "-").parse().ok()
}

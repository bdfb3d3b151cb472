//! Values, with no more of their types than drawing needs.

use super::Name;
use std::borrow::Cow;
use std::rc::Rc;

/// One value and an array are alike, and vectors and matrices are laid out flat. A quaternion's real part is last.
#[derive(Clone)]
pub enum Value {
    /// Hides the opinions of weaker layers.
    Blocked,
    /// Of a type that nothing reads.
    Other,
    Ints(Rc<Vec<i32>>),
    Floats(Rc<Vec<f32>>),
    Doubles(Rc<Vec<f64>>),
    /// Strings, tokens and the names of files.
    Words(Rc<Vec<Name>>),
}

impl Value {
    pub fn ints(&self) -> &[i32] {
        if let Self::Ints(ints) = self { ints } else { &[] }
    }

    pub fn words(&self) -> &[Name] {
        if let Self::Words(words) = self { words } else { &[] }
    }

    pub fn word(&self) -> Option<&str> {
        self.words().first().map(|word| &**word)
    }

    pub fn floats(&self) -> Cow<'_, [f32]> {
        match self {
            Self::Floats(floats) => Cow::Borrowed(floats),
            other => other.doubles().iter().map(|&number| number as f32).collect(),
        }
    }

    pub fn doubles(&self) -> Cow<'_, [f64]> {
        match self {
            Self::Doubles(doubles) => Cow::Borrowed(doubles),
            Self::Floats(floats) => floats.iter().copied().map(f64::from).collect(),
            other => other.ints().iter().copied().map(f64::from).collect(),
        }
    }

    pub fn number(&self) -> Option<f64> {
        self.doubles().first().copied().filter(|number| number.is_finite())
    }
}

/// The numbers in the innermost brackets of a type such as `point3f`, if it has any.
pub fn width_of(kind: &str) -> Option<usize> {
    match kind.trim_end_matches("[]").trim_end_matches(['f', 'd', 'h']).as_bytes() {
        b"quat" => Some(4),
        [.., b'6', b'4'] => None,
        [.., digit @ b'2'..=b'4'] => Some(usize::from(digit - b'0')),
        _ => None,
    }
}

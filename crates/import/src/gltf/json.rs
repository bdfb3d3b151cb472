//! Typed reading of JSON values, with faults that name their place.

use crate::ImportError;
use serde_json::Value;
use std::{fmt::Display, path::Path, ptr};

pub type Checked<T> = Result<T, Fault>;

#[derive(Clone)]
pub enum Fault {
    /// The path to a value is looked up from its address only when it is reported, so reading keeps no paths.
    At {
        address: usize,
        cause: String,
    },
    Other(ImportError),
}

impl From<ImportError> for Fault {
    fn from(error: ImportError) -> Self {
        Self::Other(error)
    }
}

impl Fault {
    pub fn into_error(self, file: &Path, root: &Value) -> ImportError {
        match self {
            Self::Other(error) => error,
            Self::At { address, cause } => match path_to(address, root).unwrap_or_default().strip_prefix('.') {
                Some(place) => ImportError::new(file, format!("{place}: {cause}")),
                None => ImportError::new(file, cause),
            },
        }
    }
}

fn path_to(address: usize, from: &Value) -> Option<String> {
    match from {
        _ if ptr::from_ref(from).addr() == address => Some(String::new()),
        Value::Array(items) => {
            items.iter().enumerate().find_map(|(at, item)| path_to(address, item).map(|rest| format!("[{at}]{rest}")))
        }
        Value::Object(members) => {
            members.iter().find_map(|(key, member)| path_to(address, member).map(|rest| format!(".{key}{rest}")))
        }
        _ => None,
    }
}

/// A value, or a key that an object lacks. `null` counts as lacking.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Json<'a> {
    /// The object itself if the key is missing.
    value: &'a Value,
    missing: Option<&'static str>,
}

impl<'a> From<&'a Value> for Json<'a> {
    fn from(value: &'a Value) -> Self {
        Self { value, missing: None }
    }
}

impl<'a> Json<'a> {
    pub fn value(self) -> Option<&'a Value> {
        self.missing.is_none().then_some(self.value)
    }

    pub fn present(self) -> Option<Self> {
        self.value().map(Self::from)
    }

    pub fn exists(self) -> bool {
        self.missing.is_none()
    }

    pub fn get(self, key: &'static str) -> Self {
        self.member(key).unwrap_or(Self { missing: self.missing.or(Some(key)), ..self })
    }

    pub fn member(self, key: &str) -> Option<Self> {
        self.value()?.get(key).filter(|value| !value.is_null()).map(Self::from)
    }

    pub fn extension(self, name: &'static str) -> Self {
        self.get("extensions").get(name)
    }

    pub fn fault(self, cause: impl Display) -> Fault {
        Fault::At { address: ptr::from_ref(self.value).addr(), cause: cause.to_string() }
    }

    /// The fault of a value that is not what it must be.
    pub fn expected(self, what: &str) -> Fault {
        match (self.missing, self.value) {
            (Some(key), _) => self.fault(format!("{key} is missing")),
            (_, Value::Array(items)) => self.fault(format!("it must be {what}, not a list of {}", items.len())),
            (_, Value::Object(_)) => self.fault(format!("it must be {what}, not an object")),
            (_, value) => self.fault(format!("it must be {what}, not {value}")),
        }
    }

    fn list(self) -> Checked<&'a [Value]> {
        let Some(value) = self.value() else { return Ok(&[]) };
        value.as_array().map(Vec::as_slice).ok_or_else(|| self.expected("a list"))
    }

    /// A missing list is empty.
    pub fn items(self) -> Checked<impl ExactSizeIterator<Item = Self> + Clone> {
        Ok(self.list()?.iter().map(Self::from))
    }

    /// The object of this list that `reference` is the index of.
    pub fn pick(self, reference: Self) -> Checked<(usize, Self)> {
        let (list, index) = (self.list()?, reference.integer()?);
        let past = || reference.fault(format!("there is no number {index} among the file's {}", list.len()));
        let item = Self::from(list.get(index).ok_or_else(past)?);
        if item.value.is_object() { Ok((index, item)) } else { Err(item.expected("an object")) }
    }

    /// Some writers put `4.0` for 4.
    pub fn integer(self) -> Checked<usize> {
        let whole = |number: &f64| number.fract() == 0.0 && (0.0..1e15).contains(number);
        let number = self.value().and_then(Value::as_f64).filter(whole);
        number.map(|number| number as usize).ok_or_else(|| self.expected("a whole number from 0 up"))
    }

    pub fn integer_or(self, default: usize) -> Checked<usize> {
        self.present().map_or(Ok(default), Self::integer)
    }

    pub fn number(self) -> Checked<f32> {
        let number = self.value().and_then(Value::as_f64).map(|number| number as f32);
        number.filter(|number| number.is_finite()).ok_or_else(|| self.expected("a finite number"))
    }

    pub fn number_or(self, default: f32) -> Checked<f32> {
        self.present().map_or(Ok(default), Self::number)
    }

    pub fn numbers(self) -> Checked<Vec<f32>> {
        self.items()?.map(Self::number).collect()
    }

    pub fn numbers_or<const N: usize>(self, default: [f32; N]) -> Checked<[f32; N]> {
        if self.exists() {
            self.numbers()?.try_into().map_err(|_| self.expected(&format!("{N} numbers")))
        } else {
            Ok(default)
        }
    }

    pub fn text(self) -> Checked<&'a str> {
        self.value().and_then(Value::as_str).ok_or_else(|| self.expected("a string"))
    }

    pub fn text_or(self, default: &'a str) -> Checked<&'a str> {
        self.present().map_or(Ok(default), Self::text)
    }

    pub fn flag_or(self, default: bool) -> Checked<bool> {
        self.value().map_or(Ok(default), |value| value.as_bool().ok_or_else(|| self.expected("true or false")))
    }

    /// An object's name; empty if it has none.
    pub fn name(self) -> &'a str {
        self.get("name").value().and_then(Value::as_str).unwrap_or_default()
    }
}

//! Scenes and their parts as bytes, which is how Python pickles them.
//!
//! Fields and the cases of enums go by their names, and a field that is missing keeps its default. So later releases
//! can read what this one writes. What is shared, such as a mesh, is written where it is first met, and as a number
//! after that. Numbers are little-endian, as on every supported processor.

mod assets;
mod plain;
mod records;

use crate::Driven;
use std::any::{Any, TypeId};
use std::collections::HashMap;

const SIGNATURE: &[u8] = b"rimlight 1\n";

/// Finds the function of a [`Driver`](crate::Driver) by its name. The readers of models know them.
pub type Drivers = fn(&str) -> Option<(&'static str, Driven)>;

pub trait Stored: Sized {
    fn put(&self, out: &mut Writer);
    fn take(input: &mut Reader) -> Option<Self>;
}

pub fn to_bytes(value: &impl Stored) -> Vec<u8> {
    let mut out = Writer { bytes: SIGNATURE.into(), numbers: HashMap::new() };
    value.put(&mut out);
    out.bytes
}

/// `None` if the bytes are damaged, or of a later release.
pub fn from_bytes<T: Stored>(bytes: &[u8], drivers: Drivers) -> Option<T> {
    let mut input = Reader { rest: bytes.strip_prefix(SIGNATURE)?, shared: Vec::new(), drivers };
    T::take(&mut input).filter(|_| input.rest.is_empty())
}

pub struct Writer {
    bytes: Vec<u8>,
    numbers: HashMap<(TypeId, u64), usize>,
}

impl Writer {
    fn slice<T: bytemuck::Pod>(&mut self, values: &[T]) {
        size_of_val(values).put(self);
        self.bytes.extend_from_slice(bytemuck::cast_slice(values));
    }

    fn name(&mut self, name: &str) {
        self.bytes.push(name.len() as u8);
        self.bytes.extend_from_slice(name.as_bytes());
    }

    /// `identity` tells it from the others of its type.
    fn shared<T: 'static>(&mut self, identity: u64, put: impl FnOnce(&mut Self)) {
        let next = self.numbers.len();
        let number = *self.numbers.entry((TypeId::of::<T>(), identity)).or_insert(next);
        number.put(self);
        if number == next {
            put(self);
        }
    }
}

pub struct Reader<'a> {
    rest: &'a [u8],
    shared: Vec<Box<dyn Any>>,
    drivers: Drivers,
}

impl<'a> Reader<'a> {
    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = usize::take(self)?;
        self.rest.split_off(..length)
    }

    fn name(&mut self) -> Option<&'a str> {
        let length = u8::take(self)?;
        str::from_utf8(self.rest.split_off(..usize::from(length))?).ok()
    }

    fn shared<T: Clone + 'static>(&mut self, take: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let number = usize::take(self)?;
        if number == self.shared.len() {
            // It has its number before what it holds does.
            self.shared.push(Box::new(()));
            self.shared[number] = Box::new(take(self)?);
        }
        self.shared.get(number)?.downcast_ref().cloned()
    }
}

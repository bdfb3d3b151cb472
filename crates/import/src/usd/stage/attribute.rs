//! An attribute's value at a time.

use crate::assembly::motion;
use crate::usd::files::Layer;
use crate::usd::layer::{Offset, Property, Value};
use glam::{DMat4, DQuat, Vec3, Vec4};
use std::borrow::Cow;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub(super) property: &'a Property,
    /// Where it is written. The files that it names are looked for from there.
    pub layer: &'a Rc<Layer>,
    pub(super) offset: Offset,
    pub(super) time: f64,
}

impl<'a> Attribute<'a> {
    pub fn at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// The times of its samples; none if it never changes.
    pub fn times(self) -> impl Iterator<Item = f64> {
        let samples = &self.property.samples;
        samples.iter().filter(move |_| samples.len() > 1).map(move |(time, _)| self.offset.apply(*time))
    }

    /// The numbers in one of its vectors.
    pub fn width(self) -> Option<usize> {
        self.property.width
    }

    /// Two attributes with the same key have the same value.
    pub fn key(self) -> [u64; 2] {
        let time = if self.property.samples.len() > 1 { self.offset.undo(self.time) } else { 0.0 };
        [std::ptr::from_ref(self.property).addr() as u64, time.to_bits()]
    }

    /// The samples on either side of its time, and how far it is from the first to the second.
    fn around(self) -> (&'a Value, &'a Value, f64) {
        // The time of a sample must find that sample again, whatever the offset's rounding.
        const SLACK: f64 = 1e-7;
        let (samples, time) = (&self.property.samples, self.offset.undo(self.time));
        let Some(last) = samples.len().checked_sub(1) else {
            let value = self.property.default.as_ref().unwrap_or(&Value::Blocked);
            return (value, value, 0.0);
        };
        let passed = samples.partition_point(|(at, _)| *at <= time + SLACK);
        let ((start, before), (end, after)) = (&samples[passed.saturating_sub(1)], &samples[passed.min(last)]);
        (before, after, if end > start && time > *start { (time - start) / (end - start) } else { 0.0 })
    }

    /// The last sample up to its time, with no blending.
    pub fn held(self) -> &'a Value {
        self.around().0
    }

    pub fn doubles(self) -> Cow<'a, [f64]> {
        let (before, after, share) = self.around();
        let from = before.doubles();
        match (share > 0.0).then(|| after.doubles()).filter(|to| to.len() == from.len()) {
            Some(to) => from.iter().zip(&*to).map(|(from, to)| from + (to - from) * share).collect(),
            None => from,
        }
    }

    pub fn floats(self) -> Cow<'a, [f32]> {
        match self.around() {
            (value, _, 0.0) => value.floats(),
            _ => self.doubles().iter().map(|&number| number as f32).collect(),
        }
    }

    pub fn vectors(self) -> Vec<Vec3> {
        self.floats().as_chunks().0.iter().copied().map(Vec3::from).collect()
    }

    /// Up to four finite numbers. One alone fills all four, and otherwise the rest are 1.
    pub fn vector(self) -> Option<Vec4> {
        let numbers = self.floats();
        let rest = if numbers.len() > 1 { 1.0 } else { *numbers.first()? };
        Some(Vec4::from(std::array::from_fn(|at| numbers.get(at).copied().unwrap_or(rest))))
            .filter(|vector| vector.is_finite())
    }

    /// USD's rows are our columns, since it multiplies from the other side.
    pub fn matrices(self) -> Vec<DMat4> {
        self.doubles().as_chunks().0.iter().map(DMat4::from_cols_array).collect()
    }

    pub fn rotations(self) -> Vec<DQuat> {
        let (before, after, share) = self.around();
        let read = |value: &Value| -> Vec<DQuat> {
            value.doubles().as_chunks().0.iter().map(|&numbers| motion::unit(DQuat::from_array(numbers))).collect()
        };
        let from = read(before);
        match (share > 0.0).then(|| read(after)).filter(|to| to.len() == from.len()) {
            Some(to) => from.into_iter().zip(to).map(|(from, to)| from.slerp(to, share)).collect(),
            None => from,
        }
    }
}

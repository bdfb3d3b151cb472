//! Values that change with time.

use glam::{Quat, Vec4};
use std::sync::Arc;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

impl Interpolation {
    /// A spline's key has a slope on either side of its value.
    pub fn values_per_key(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}

/// Keys, laid out as in glTF.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Curve {
    pub interpolation: Interpolation,
    pub times: Arc<[f32]>,
    pub values: Arc<[f32]>,
}

/// A moment between two keys.
#[derive(Clone, Copy)]
struct Moment {
    before: usize,
    after: usize,
    fraction: f32,
}

impl Curve {
    /// One that holds still.
    pub fn constant(value: &[f32]) -> Self {
        Self { interpolation: Interpolation::Step, times: [0.0].into(), values: value.into() }
    }

    /// The time of its last key.
    pub(crate) fn end(&self) -> f32 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// `None` if it has no keys.
    pub(crate) fn at(&self, seconds: f32) -> Option<Vec<f32>> {
        let moment = self.moment(seconds)?;
        Some((0..self.width()).map(|component| self.value(moment, component)).collect())
    }

    /// The numbers in one value.
    fn width(&self) -> usize {
        self.values.len() / (self.times.len() * self.interpolation.values_per_key()).max(1)
    }

    fn moment(&self, seconds: f32) -> Option<Moment> {
        let passed = self.times.partition_point(|&time| time <= seconds);
        let (before, after) = (passed.saturating_sub(1), passed.min(self.times.len().checked_sub(1)?));
        let span = self.times[after] - self.times[before];
        let moving = span > 0.0 && self.interpolation != Interpolation::Step;
        Some(Moment { before, after, fraction: if moving { (seconds - self.times[before]) / span } else { 0.0 } })
    }

    fn value(&self, Moment { before, after, fraction: t }: Moment, component: usize) -> f32 {
        let width = self.width();
        let stored = |index: usize| self.values[index * width + component];
        if self.interpolation != Interpolation::CubicSpline {
            return stored(before) * (1.0 - t) + stored(after) * t;
        }
        // A key holds the slope coming in, the value and the slope going out.
        let (span, rest) = (self.times[after] - self.times[before], 1.0 - t);
        rest * rest * ((1.0 + 2.0 * t) * stored(3 * before + 1) + t * span * stored(3 * before + 2))
            + t * t * ((1.0 + 2.0 * rest) * stored(3 * after + 1) - rest * span * stored(3 * after))
    }

    /// For a curve of four numbers.
    pub(crate) fn rotation(&self, seconds: f32) -> Option<Quat> {
        let moment = self.moment(seconds)?;
        let unit = |moment| Vec4::from(std::array::from_fn(|axis| self.value(moment, axis))).normalize_or(Vec4::W);
        if self.interpolation != Interpolation::Linear {
            return Some(Quat::from_vec4(unit(moment)));
        }
        let [from, to] = [0.0, 1.0].map(|fraction| unit(Moment { fraction, ..moment }));
        Some(Quat::from_vec4(slerp(from, to, moment.fraction)))
    }
}

/// The short way round. glam's own takes its sines differently on each processor.
fn slerp(from: Vec4, to: Vec4, t: f32) -> Vec4 {
    let cosine = from.dot(to);
    let angle = libm::acosf(cosine.abs().min(1.0));
    let [keep, take] = [1.0 - t, t].map(|part| if angle < 1e-3 { part } else { libm::sinf(part * angle) });
    (from * keep + to * take.copysign(cosine)).normalize_or(from)
}

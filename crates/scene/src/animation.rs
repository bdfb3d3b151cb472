//! Animation clips.

use crate::{Node, NodeId, Scene};
use glam::{Quat, Vec3, Vec4};
use std::sync::Arc;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Property {
    Position,
    Rotation,
    Scale,
    MorphWeights,
}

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

/// The keys of one property of one node, laid out as in glTF.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Channel {
    pub node: NodeId,
    pub property: Property,
    pub interpolation: Interpolation,
    pub times: Arc<[f32]>,
    pub values: Arc<[f32]>,
}

/// One animation of a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Clip {
    /// For people.
    pub name: String,
    #[doc(hidden)]
    pub channels: Vec<Channel>,
}

impl Clip {
    /// The time of its last key, in seconds.
    pub fn duration(&self) -> f32 {
        self.channels.iter().filter_map(|channel| channel.times.last().copied()).fold(0.0, f32::max)
    }
}

impl Scene {
    /// Poses the nodes that one of [`clips`](Self::clips) moves, as they are after `seconds`.
    ///
    /// Before its first key and after its last the clip holds still. What it does not move stays as it is, and a clip
    /// that is not there moves nothing.
    pub fn animate(&mut self, clip: usize, seconds: f32) {
        let clips = std::mem::take(&mut self.clips);
        for channel in clips.get(clip).iter().flat_map(|clip| &clip.channels) {
            if let Some(node) = self.node_mut(channel.node) {
                channel.apply(seconds, node);
            }
        }
        self.clips = clips;
    }
}

/// A moment between two keys.
#[derive(Clone, Copy)]
struct Moment {
    before: usize,
    after: usize,
    fraction: f32,
}

impl Channel {
    fn apply(&self, seconds: f32, node: &mut Node) {
        let width = self.width();
        let Some(moment) = self.moment(seconds) else { return };
        let value = |component| self.value(moment, component);
        match (self.property, width) {
            (Property::Position, 3) => node.position = Vec3::from(std::array::from_fn(value)),
            (Property::Scale, 3) => node.scale = Vec3::from(std::array::from_fn(value)),
            (Property::Rotation, 4) => node.rotation = self.rotation(moment),
            (Property::MorphWeights, _) => node.morph_weights = (0..width).map(value).collect(),
            _ => {}
        }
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

    fn rotation(&self, moment: Moment) -> Quat {
        let unit = |moment| Vec4::from(std::array::from_fn(|axis| self.value(moment, axis))).normalize_or(Vec4::W);
        if self.interpolation != Interpolation::Linear {
            return Quat::from_vec4(unit(moment));
        }
        let [from, to] = [0.0, 1.0].map(|fraction| unit(Moment { fraction, ..moment }));
        Quat::from_vec4(slerp(from, to, moment.fraction))
    }
}

/// The short way round. glam's own takes its sines differently on each processor.
fn slerp(from: Vec4, to: Vec4, t: f32) -> Vec4 {
    let cosine = from.dot(to);
    let angle = libm::acosf(cosine.abs().min(1.0));
    let [keep, take] = [1.0 - t, t].map(|part| if angle < 1e-3 { part } else { libm::sinf(part * angle) });
    (from * keep + to * take.copysign(cosine)).normalize_or(from)
}

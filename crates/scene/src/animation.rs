//! Animation clips.

use crate::{Curve, Driver, Node, NodeId, Scene};
use glam::Vec3;

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Property {
    Position,
    Rotation,
    Scale,
    MorphWeights,
}

/// The keys of one property of one node.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Channel {
    pub node: NodeId,
    pub property: Property,
    pub curve: Curve,
}

/// One animation of a model.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Clip {
    /// For people.
    pub name: String,
    #[doc(hidden)]
    pub channels: Vec<Channel>,
    #[doc(hidden)]
    pub drivers: Vec<Driver>,
}

impl Clip {
    /// The time of its last key, in seconds.
    pub fn duration(&self) -> f32 {
        let driving = self.drivers.iter().flat_map(|driver| &driver.inputs);
        self.channels.iter().map(|channel| &channel.curve).chain(driving).map(Curve::end).fold(0.0, f32::max)
    }
}

impl Scene {
    /// Sets the nodes, materials, lights and cameras that one of [`clips`](Self::clips) moves, as they are after `seconds`.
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
        for driver in clips.get(clip).iter().flat_map(|clip| &clip.drivers) {
            if let Some(node) = self.node_mut(driver.node) {
                driver.apply(seconds, node);
            }
        }
        self.clips = clips;
    }
}

impl Channel {
    fn apply(&self, seconds: f32, node: &mut Node) {
        let Some(value) = self.curve.at(seconds) else { return };
        match (self.property, &value[..]) {
            (Property::Position, &[x, y, z]) => node.position = Vec3::new(x, y, z),
            (Property::Scale, &[x, y, z]) => node.scale = Vec3::new(x, y, z),
            (Property::Rotation, &[_, _, _, _]) => node.rotation = self.curve.rotation(seconds).unwrap_or_default(),
            (Property::MorphWeights, _) => node.morph_weights = value,
            _ => {}
        }
    }
}

//! Animation clips.

use crate::NodeId;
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

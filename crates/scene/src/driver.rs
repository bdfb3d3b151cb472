//! Animation of what is not a pose: materials, lights, cameras and visibility.

use crate::{Curve, Material, Node, NodeId, Slot};
use glam::{Affine2, Vec2};

/// What a driver sets from its numbers.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Driven {
    Node(fn(&mut Node, &[f32])),
    /// The material of the part with this index.
    Material(usize, fn(&mut Material, &[f32])),
    /// The transform of a part's map, from an offset, a rotation in radians and a scale.
    MapTransform(usize, Slot),
}

/// Sets one thing from one or more curves, as a glow is set from its colour and its strength.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Driver {
    pub node: NodeId,
    /// Tells it from the other things that can be driven in the node or the part.
    pub name: &'static str,
    pub driven: Driven,
    /// Their values in a row are its numbers.
    pub inputs: Vec<Curve>,
    /// Its numbers when no clip plays.
    pub at_rest: Vec<f32>,
}

impl Driver {
    /// Two drivers with the same target set the same thing.
    pub fn target(&self) -> (NodeId, usize, &'static str) {
        match self.driven {
            Driven::Node(_) => (self.node, 0, self.name),
            Driven::Material(part, _) | Driven::MapTransform(part, _) => (self.node, part, self.name),
        }
    }

    /// Undoes what it has set.
    pub fn rest(&self, node: &mut Node) {
        self.set(&self.at_rest, node);
    }

    pub(crate) fn apply(&self, seconds: f32, node: &mut Node) {
        self.set(&self.inputs.iter().filter_map(|input| input.at(seconds)).flatten().collect::<Vec<f32>>(), node);
    }

    fn set(&self, numbers: &[f32], node: &mut Node) {
        if numbers.len() != self.at_rest.len() || !numbers.iter().all(|number| number.is_finite()) {
            return;
        }
        match self.driven {
            Driven::Node(set) => set(node, numbers),
            Driven::Material(part, set) => {
                node.parts.get_mut(part).into_iter().for_each(|part| set(part.material_mut(), numbers))
            }
            Driven::MapTransform(part, slot) => {
                let Some(material) = node.parts.get_mut(part).map(|part| part.material_mut()) else { return };
                let (Some(mut map), &[u, v, radians, across, down]) = (material.map(slot).cloned(), numbers) else {
                    return;
                };
                // v runs down the picture, hence the angle's sign.
                map.transform =
                    Affine2::from_scale_angle_translation(Vec2::new(across, down), -radians, Vec2::new(u, v));
                material.set_map(slot, Some(map));
            }
        }
    }
}

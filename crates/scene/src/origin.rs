//! Scenes in map coordinates. Single precision is too coarse there, so they are framed and drawn around a point near them.

use crate::{Bounds, MeshData, PlacedNode, Scene};
use glam::{DMat4, DVec3, Vec3};

/// Beyond this many metres, single precision has steps of half a millimetre or more.
const FAR: f32 = 4096.0;
/// Objects that are within this many of their radii of the origin lose under a thousandth of that radius to rounding.
const MOST_RADII: f32 = 1024.0;

pub(crate) fn is_far(point: Vec3) -> bool {
    point.abs().max_element() > FAR
}

/// What single precision loses of a point that is far away.
#[doc(hidden)]
pub fn remainder(exact: DVec3) -> Vec3 {
    let rounded = exact.as_vec3();
    if is_far(rounded) && rounded.is_finite() { (exact - rounded.as_dvec3()).as_vec3() } else { Vec3::ZERO }
}

/// A point to work around, for a box that is small and far away.
fn point_near(bounds: Bounds) -> Option<Vec3> {
    let center = bounds.center();
    if !is_far(center) || center.length() < bounds.radius() * MOST_RADII {
        return None;
    }
    // On a coarse grid it holds still while things move, and so do the caches that depend on it.
    let step = libm::exp2f(libm::log2f((bounds.radius() * 16.0).max(16.0)).ceil());
    Some((center / step).round() * step).filter(|point| point.is_finite())
}

/// A mesh whose own vertices are far away, as it lies around a point near them, and that point.
pub(crate) fn recentred(data: &MeshData, bounds: Bounds) -> Option<(MeshData, Vec3)> {
    let point = point_near(bounds).filter(|_| data.influences.is_empty())?;
    let mut data = data.clone();
    data.positions.iter_mut().for_each(|position| *position -= point);
    Some((data, point))
}

impl Scene {
    /// The point to work around: the origin, unless all the objects are small and far from it.
    #[doc(hidden)]
    pub fn working_origin(&self) -> Vec3 {
        self.origin_of(&self.placed_nodes())
    }

    /// The [working origin](Self::working_origin), and every node as it is placed from there.
    #[doc(hidden)]
    pub fn placed_near_origin(&self) -> (Vec3, Vec<PlacedNode<'_>>) {
        let mut nodes = self.placed_nodes();
        let origin = self.origin_of(&nodes);
        self.place_around(origin, &mut nodes);
        (origin, nodes)
    }

    /// Makes the matrices of all nodes, parents first, again in double precision and without `origin`.
    pub(crate) fn place_around(&self, origin: Vec3, nodes: &mut [PlacedNode]) {
        if origin == Vec3::ZERO {
            return;
        }
        let top = DMat4::from_translation(-origin.as_dvec3());
        let mut worlds = vec![top; self.capacity()];
        for placed in nodes {
            let above = self.parent(placed.id).map_or(top, |parent| worlds[parent.index as usize]);
            let world = above
                * DMat4::from_translation(placed.node.remainder.as_dvec3())
                * placed.node.local_matrix().as_dmat4();
            worlds[placed.id.index as usize] = world;
            placed.world = world.as_mat4();
        }
    }

    fn origin_of(&self, nodes: &[PlacedNode]) -> Vec3 {
        let mut bounds = Bounds::EMPTY;
        for placed in nodes.iter().filter(|placed| placed.visible && !placed.node.parts.is_empty()) {
            bounds = bounds.union(self.rough_bounds(placed));
            if !bounds.is_empty() && point_near(bounds).is_none() {
                return Vec3::ZERO;
            }
        }
        point_near(bounds).unwrap_or_default()
    }

    /// Where a node's meshes are, without the work of posing them.
    fn rough_bounds(&self, placed: &PlacedNode) -> Bounds {
        let node = placed.node;
        let own = node.parts.iter().map(|part| part.mesh.bounds()).fold(Bounds::EMPTY, Bounds::union);
        let instances = node.instances.iter().map(|instance| own.transformed(instance));
        let first_joint = node.skin.as_ref().and_then(|skin| skin.joints.first());
        let world = first_joint.and_then(|(joint, bind)| Some(self.world_matrix(*joint)? * *bind));
        instances.reduce(Bounds::union).unwrap_or(own).transformed(&world.unwrap_or(placed.world))
    }
}

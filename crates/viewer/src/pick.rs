//! Finds the surface under a pixel.

use rimlight::glam::{Vec2, Vec3};
use rimlight::internal::View;
use rimlight::{Bounds, NodeId, Scene, Topology};

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub node: NodeId,
    /// Its place among the node's parts.
    pub part: usize,
    pub depth: f32,
}

/// `origin + way * depth`
struct Ray {
    origin: Vec3,
    way: Vec3,
}

/// The nearest triangle that the view draws at a pixel.
pub fn pick(scene: &Scene, view: &View, pixel: Vec2) -> Option<Hit> {
    let origin = view.point_at(pixel.extend(0.0));
    let way = View { eye: Vec3::ZERO, ..*view }.point_at(pixel.extend(1.0)) - (origin - view.eye);
    let parts = scene.placed_parts();
    let hits = parts.iter().filter_map(|placed| {
        let (data, ray) = (placed.mesh.data(), Ray { origin, way });
        if data.topology != Topology::Triangles || !ray.touches(&placed.bounds()) {
            return None;
        }
        let front = placed.world.determinant().signum();
        let depths = data.indices.chunks_exact(3).filter_map(|corners| {
            let corners = [0, 1, 2].map(|at| placed.world.transform_point3(data.positions[corners[at] as usize]));
            ray.meets(corners, if placed.material.double_sided { 0.0 } else { front })
        });
        Some(Hit { node: placed.node.id, part: placed.part, depth: depths.min_by(f32::total_cmp)? })
    });
    hits.min_by(|a, b| a.depth.total_cmp(&b.depth))
}

impl Ray {
    fn touches(&self, bounds: &Bounds) -> bool {
        let slack = bounds.radius() * 1e-4;
        let [a, b] = [bounds.min - slack, bounds.max + slack].map(|corner| (corner - self.origin) / self.way);
        a.min(b).max_element().max(0.0) <= a.max(b).min_element()
    }

    /// The depth of a triangle, by Möller and Trumbore. `front` is 1 or -1 for the winding that shows, or 0 for both.
    fn meets(&self, [a, b, c]: [Vec3; 3], front: f32) -> Option<f32> {
        let (ab, ac, from_a) = (b - a, c - a, self.origin - a);
        let (p, q) = (self.way.cross(ac), from_a.cross(ab));
        let facing = ab.dot(p);
        let [u, v, depth] = [from_a.dot(p), self.way.dot(q), ac.dot(q)].map(|value| value / facing);
        (facing * front >= 0.0 && u >= 0.0 && v >= 0.0 && u + v <= 1.0 && depth > 0.0).then_some(depth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight::{Camera, Material, Mesh, Node, Part, Projection};

    #[test]
    fn the_nearest_front_face_is_picked_with_its_part() {
        let mut scene = Scene::new();
        let wall = scene.add(Node::mesh(Mesh::cube(), Material::default()).with_position([0.0, 0.0, -3.0]));
        let ball = scene.add(Node::mesh(Mesh::plane(), Material::default()).with_scale([-0.5, 0.5, 0.5]));
        scene[ball].parts.push(Part::new(Mesh::sphere(), Material::default()));
        let facing_away = Node::mesh(Mesh::plane(), Material::default()).with_rotation([-90.0, 0.0, 0.0]);
        scene.add(facing_away.with_position([0.0, 0.0, 2.0]));
        for lens in [Projection::default(), Projection::Orthographic { height: 4.0 }] {
            let view = View::new(&Camera::look_at([0.0, 0.0, 5.0], Vec3::ZERO).with_projection(lens), [100, 100]);
            let at =
                |x| pick(&scene, &view, Vec2::new(x, 49.5)).map(|hit| (hit.node, hit.part, (hit.depth * 10.0).round()));
            assert_eq!([at(50.2), at(65.0), at(99.0)], [Some((ball, 1, 45.0)), Some((wall, 0, 70.0)), None]);
        }
    }
}

//! Finds the surface under a pixel.

use rimlight::glam::{Vec2, Vec3};
use rimlight::internal::{PlacedPart, View};
use rimlight::{AlphaMode, Bounds, Map, NodeId, Scene, Slot, Topology, Wrap};

/// A blended surface that is clearer than this lets a click through.
const FAINTEST: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub node: NodeId,
    /// Its place among the node's parts.
    pub part: usize,
    pub depth: f32,
}

/// `origin + way * depth`
#[derive(Clone, Copy)]
pub struct Ray {
    origin: Vec3,
    pub way: Vec3,
}

/// The nearest triangle that the view draws at a pixel.
pub fn pick(scene: &Scene, view: &View, pixel: Vec2) -> Option<Hit> {
    let (ray, parts) = (Ray::through(view, pixel), scene.placed_parts());
    let hits = parts.iter().filter_map(|placed| {
        let data = placed.mesh.data();
        if data.topology != Topology::Triangles || !ray.touches(&placed.bounds()) {
            return None;
        }
        let front = if placed.material.double_sided { 0.0 } else { placed.world.determinant().signum() };
        let depths = data.indices.as_chunks::<3>().0.iter().filter_map(|triangle| {
            let vertices = triangle.map(|vertex| vertex as usize);
            let corners = vertices.map(|vertex| placed.world.transform_point3(data.positions[vertex]));
            let (depth, weights) = ray.meets(corners, front)?;
            ((view.clip[0]..=view.clip[1]).contains(&depth) && is_drawn(placed, vertices, weights)).then_some(depth)
        });
        Some(Hit { node: placed.node.id, part: placed.part, depth: depths.min_by(f32::total_cmp)? })
    });
    hits.min_by(|a, b| a.depth.total_cmp(&b.depth))
}

/// Whether the material's opacity leaves anything at a point of a triangle.
fn is_drawn(placed: &PlacedPart, vertices: [usize; 3], weights: Vec3) -> bool {
    let (data, material) = (placed.mesh.data(), placed.material);
    let least = match material.alpha_mode {
        AlphaMode::Mask => material.alpha_cutoff,
        AlphaMode::Blend => FAINTEST,
        _ => return true,
    };
    let between = |value: &dyn Fn(usize) -> f32| weights.dot(vertices.map(value).into());
    let read = |map: &Map, channel: u8| {
        let uvs = &data.uvs[usize::from(map.uv_set.min(1))];
        let uv = [0, 1].map(|axis| between(&|vertex| uvs.get(vertex).map_or(0.0, |uv| uv[axis])));
        texel(map, uv.into(), channel)
    };
    let factors = [
        Some(between(&|vertex| data.colors.get(vertex).map_or(1.0, |color| color.w))),
        material.map(Slot::Color).map(|map| read(map, 3)),
        material.map(Slot::Opacity).map(|map| read(map, map.channel)),
    ];
    material.opacity * factors.into_iter().flatten().product::<f32>() >= least
}

/// One channel of the nearest texel, from 0 to 1.
fn texel(map: &Map, uv: Vec2, channel: u8) -> f32 {
    let (uv, size) = (map.transform.transform_point2(uv), map.texture.size().map(|side| side as usize));
    let [x, y] = [0, 1].map(|axis| {
        let wrapped = match map.wrap[axis] {
            Wrap::Clamp => uv[axis],
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
            _ => uv[axis].rem_euclid(1.0),
        };
        ((wrapped * size[axis] as f32) as usize).min(size[axis] - 1)
    });
    f32::from(map.texture.rgba()[4 * (y * size[0] + x) + usize::from(channel.min(3))]) / 255.0
}

impl Ray {
    pub fn through(view: &View, pixel: Vec2) -> Self {
        let origin = view.point_at(pixel.extend(0.0));
        Self { origin, way: View { eye: Vec3::ZERO, ..*view }.point_at(pixel.extend(1.0)) - (origin - view.eye) }
    }

    /// Where it meets a plane, from a point of that plane. `None` if that is behind it.
    pub fn on_plane(&self, point: Vec3, normal: Vec3) -> Option<Vec3> {
        let depth = (point - self.origin).dot(normal) / self.way.dot(normal);
        (depth > 0.0 && depth.is_finite()).then(|| self.origin - point + self.way * depth)
    }

    /// How far along a line of unit direction it passes closest.
    pub fn along_line(&self, point: Vec3, direction: Vec3) -> Option<f32> {
        Some(self.on_plane(point, self.way.reject_from_normalized(direction))?.dot(direction))
    }

    fn touches(&self, bounds: &Bounds) -> bool {
        let slack = bounds.radius() * 1e-4;
        let [a, b] = [bounds.min - slack, bounds.max + slack].map(|corner| (corner - self.origin) / self.way);
        a.min(b).max_element().max(0.0) <= a.max(b).min_element()
    }

    /// The depth of a triangle and the weights of its corners, by Möller and Trumbore.
    ///
    /// `front` is 1 or -1 for the winding that shows, or 0 for both.
    fn meets(&self, [a, b, c]: [Vec3; 3], front: f32) -> Option<(f32, Vec3)> {
        let (ab, ac, from_a) = (b - a, c - a, self.origin - a);
        let (p, q) = (self.way.cross(ac), from_a.cross(ab));
        let facing = ab.dot(p);
        let [u, v, depth] = [from_a.dot(p), self.way.dot(q), ac.dot(q)].map(|value| value / facing);
        (facing * front >= 0.0 && u >= 0.0 && v >= 0.0 && u + v <= 1.0 && depth > 0.0)
            .then_some((depth, Vec3::new(1.0 - u - v, u, v)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rimlight::{Camera, ColorSpace, Material, Mesh, Node, Part, Projection, Texture};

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

    #[test]
    fn a_click_goes_through_what_a_mask_cuts_away() {
        let left_half = Texture::from_rgba(2, 1, &[0, 0, 0, 255, 255, 0, 0, 0], ColorSpace::Linear).unwrap();
        let view = View::new(&Camera::look_at([0.0, 0.0, 5.0], Vec3::ZERO), [100, 100]);
        let cases = [
            (AlphaMode::Mask, Slot::Color, [true, false]),
            (AlphaMode::Blend, Slot::Color, [true, false]),
            (AlphaMode::Mask, Slot::Opacity, [false, true]),
            (AlphaMode::Opaque, Slot::Color, [true, true]),
        ];
        for (mode, slot, is_there) in cases {
            let (mut scene, mut material) = (Scene::new(), Material::default().with_map(slot, left_half.clone()));
            material.alpha_mode = mode;
            let leaf = scene.add(Node::mesh(Mesh::plane(), material).with_rotation([90.0, 0.0, 0.0]));
            scene.add(Node::mesh(Mesh::cube(), Material::default()).with_position([0.0, 0.0, -3.0]));
            assert_eq!([43.0, 57.0].map(|x| pick(&scene, &view, Vec2::new(x, 48.0)).unwrap().node == leaf), is_there);
        }
    }
}

//! Markers that show where the lights are: arrows for a sun, a dot for a point light, a cone for a spot, and for a
//! rect its outline with a line along its light. The viewer's guides are drawn in the same way.
//!
//! All but the outline keep their size in the picture. They are blended, so they take no part in shadows, occlusion
//! or the passes.

use crate::draws::DrawList;
use crate::materials::Vertices;
use crate::{Draw, Lamp, PlannedMaterial, Role, Shape, View};
use glam::{Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use rimlight_scene::{
    AlphaMode, Guide, Light, LightForm, Material, Mesh, MeshData, NodeId, PlacedNode, Shading, Terms,
};
use std::f32::consts::TAU;
use std::sync::Arc;

// Lengths are in pixels of a picture whose shorter side is 720.
const DOT_RADIUS: f32 = 8.0;
const LINE_RADIUS: f32 = 1.1;
const GUIDE_RADIUS: f32 = 0.6;
const OUTLINE: f32 = 1.2;
const CONE_LENGTH: f32 = 80.0;
const ARROW_LENGTH: f32 = 64.0;
const ARROW_SPACING: f32 = 13.0;
/// Suns lie within this distance of the picture's centre.
const SUN_ORBIT: f32 = 305.0;

const CIRCLE_STEPS: usize = 20;
const OUTLINE_COLOR: Vec4 = Vec4::new(0.0, 0.0, 0.0, 0.95);

/// Where a light shows in the picture.
#[derive(Clone, Copy, Debug)]
pub struct Marker {
    pub node: NodeId,
    pub light: Light,
    /// Whether its node is hidden. Such a marker is not drawn.
    pub muted: bool,
    /// Its pixel and its depth. A sun has no depth, and shows in front of everything.
    pub place: Vec3,
    /// The way that its light travels in the world.
    pub axis: Vec3,
    pub shape: Shape,
}

impl Marker {
    /// Of every light that has a place or a direction and is not behind the camera, farthest first.
    pub fn all(nodes: &[PlacedNode], view: &View) -> Vec<Self> {
        let mut markers: Vec<Self> = nodes.iter().filter_map(|placed| Self::new(placed, view)).collect();
        markers.sort_by(|a, b| b.place.z.total_cmp(&a.place.z));
        markers
    }

    fn new(placed: &PlacedNode, view: &View) -> Option<Self> {
        let light = placed.node.light?;
        let axis = placed.world.transform_vector3(light.direction).normalize_or(Vec3::NEG_Z);
        let place = match light.form() {
            LightForm::Ambient => return None,
            LightForm::Sun { .. } => {
                // The root keeps a sun that is nearly behind the camera off the middle of the picture.
                let (way, length) = across(view, -axis).normalize_and_length();
                (view.extent() * 0.5 + way * length.sqrt() * SUN_ORBIT * unit(view)).extend(0.0)
            }
            LightForm::Point { .. } | LightForm::Spot { .. } | LightForm::Rect { .. } => {
                Some(view.place_of(placed.world.transform_point3(light.position))).filter(|place| place.z > 0.0)?
            }
        };
        let shape = Lamp::new(&light, &placed.world, &Terms::default())?.shape;
        Some(Self { node: placed.id, light, muted: !placed.visible, place, axis, shape })
    }

    /// The axis that puts a sun's marker on a pixel. The sun stays in front of the camera or behind it.
    pub fn sun_axis_at(&self, view: &View, pixel: Vec2) -> Vec3 {
        let offset = ((pixel - view.extent() * 0.5) / (SUN_ORBIT * unit(view))).clamp_length_max(0.9999);
        let sideways = offset * offset.length();
        let back = (1.0 - sideways.length_squared()).sqrt().copysign(-self.axis.dot(view.axes.z_axis));
        -(view.axes * Vec3::new(sideways.x, -sideways.y, back))
    }

    /// The place of the point that lies one cone's length from a spot, in a direction.
    pub fn toward(&self, view: &View, direction: Vec3) -> Vec3 {
        let length = CONE_LENGTH * unit(view) * view.pixel_size(self.place.z);
        view.place_of(view.point_at(self.place) + direction * length)
    }
}

impl View {
    /// The pixel and the depth of a point in the world.
    pub fn place_of(&self, point: Vec3) -> Vec3 {
        let depth = self.depth_of(point);
        let w = if self.perspective { depth.max(1e-12) } else { 1.0 };
        (self.center + across(self, point - self.eye) * self.focal / w).extend(depth)
    }

    /// The point in the world at a pixel and a depth.
    pub fn point_at(&self, place: Vec3) -> Vec3 {
        self.eye + self.axes * self.in_view_space(place)
    }

    fn in_view_space(&self, place: Vec3) -> Vec3 {
        let offset = (place.xy() - self.center) / self.focal * if self.perspective { place.z } else { 1.0 };
        Vec3::new(offset.x, -offset.y, -place.z)
    }
}

/// The part of a vector that lies across the view: rightward and downward.
fn across(view: &View, vector: Vec3) -> Vec2 {
    Vec2::new(vector.dot(view.axes.x_axis), -vector.dot(view.axes.y_axis))
}

fn unit(view: &View) -> f32 {
    (view.extent().min_element() / 720.0).max(0.25)
}

/// Adds one draw with all the markers, to be blended last, and returns its index. `exposure` is a factor.
pub(crate) fn add(list: &mut DrawList, nodes: &[PlacedNode], view: &View, exposure: f32) -> Option<u32> {
    let mut sketch = Sketch::new(view);
    let margin = Vec2::splat(2.0 * CONE_LENGTH * sketch.unit);
    for marker in Marker::all(nodes, view).iter().filter(|marker| !marker.muted) {
        if marker.place.xy().clamp(-margin, view.extent() + margin) == marker.place.xy() {
            sketch.marker(marker);
        }
    }
    add_overlay(list, sketch.data, Vec3::splat(exposure.recip()), view)
}

/// Adds one draw with all the guides, as [`add`] does. `origin` is the point of the world that the view counts from.
pub(crate) fn add_guides(
    list: &mut DrawList,
    guides: &[Guide],
    origin: Vec3,
    view: &View,
    exposure: f32,
) -> Option<u32> {
    let mut sketch = Sketch::new(view);
    for guide in guides {
        if let Some(ends) = before_the_eye([guide.from - origin, guide.to - origin], view) {
            sketch.line(ends.map(|end| view.place_of(end)), GUIDE_RADIUS, guide.color);
        }
    }
    add_overlay(list, sketch.data, Vec3::splat(exposure.recip()), view)
}

/// The part of a line that has a place in the picture.
fn before_the_eye([from, to]: [Vec3; 2], view: &View) -> Option<[Vec3; 2]> {
    let (near, far) = if view.depth_of(from) < view.depth_of(to) { (from, to) } else { (to, from) };
    let (least, most) = (view.depth_of(near), view.depth_of(far));
    let limit = most * 0.01;
    let start = if least < limit { near.lerp(far, (limit - least) / (most - least)) } else { near };
    (most > 0.0).then_some([start, far])
}

/// Adds triangles in view space, unless there are none, as an unlit draw that is no part of the scene.
pub(crate) fn add_overlay(list: &mut DrawList, data: MeshData, color: Vec3, view: &View) -> Option<u32> {
    if data.indices.is_empty() {
        return None;
    }
    let mut material = Material::new(Shading::Unlit, color);
    (material.alpha_mode, material.double_sided) = (AlphaMode::Blend, true);
    let vertices = Vertices { have_normals: true, have_alpha: true };
    list.materials.push(PlannedMaterial::new(&Arc::new(material), vertices, 1.0).painted());
    let world = Mat4::from_translation(view.eye) * Mat4::from_mat3(view.axes);
    list.draws.push(Draw::new(Role::Marker, Mesh::from_checked(data), list.materials.len() as u32 - 1, world));
    Some(list.draws.len() as u32 - 1)
}

/// Flat shapes between places in the picture, gathered as a mesh in view space.
struct Sketch<'a> {
    view: &'a View,
    unit: f32,
    data: MeshData,
}

impl<'a> Sketch<'a> {
    fn new(view: &'a View) -> Self {
        Self { view, unit: unit(view), data: MeshData::new(Vec::new(), Vec::new()) }
    }

    fn marker(&mut self, marker: &Marker) {
        let color = marker.light.color;
        let color = (color / color.max_element().max(f32::MIN_POSITIVE)).extend(1.0);
        match marker.light.form() {
            LightForm::Ambient => {}
            LightForm::Sun { .. } => self.arrows(marker, color),
            LightForm::Spot { .. } => {
                self.cone(marker, color);
                self.dot(marker.place, DOT_RADIUS * 0.6, color);
            }
            LightForm::Point { .. } => self.dot(marker.place, DOT_RADIUS, color),
            LightForm::Rect { .. } => {
                self.panel(marker, color);
                self.dot(marker.place, DOT_RADIUS * 0.6, color);
            }
        }
    }

    fn dot(&mut self, place: Vec3, radius: f32, color: Vec4) {
        for (radius, color) in [(radius + OUTLINE, OUTLINE_COLOR), (radius, color)] {
            let rim = circle().map(|turn| place + (turn * radius * self.unit).extend(0.0));
            self.fan(&rim, color);
        }
    }

    fn arrows(&mut self, marker: &Marker, color: Vec4) {
        let (way, length) = across(self.view, marker.axis).normalize_and_length();
        let (way, half) = (way * self.unit, 0.5 * ARROW_LENGTH * length.max(0.5));
        let at = |along: f32, aside: f32| marker.place + (way * along + way.perp() * aside).extend(0.0);
        let lines = [-ARROW_SPACING, 0.0, ARROW_SPACING].map(|aside| {
            [(-half, 0.0), (half - 8.0, -4.0), (half - 8.0, 4.0)]
                .map(|(along, barb)| [at(along, aside + barb), at(half, aside)])
        });
        self.lines(lines.as_flattened(), color);
    }

    fn cone(&mut self, marker: &Marker, color: Vec4) {
        let (sin, cos) = libm::sincosf(marker.light.angle.to_radians());
        let (x, y) = marker.axis.any_orthonormal_pair();
        let rim = circle().map(|turn| marker.toward(self.view, marker.axis * cos + (x * turn.x + y * turn.y) * sin));
        self.fan(&[&[marker.place], &rim[..], &rim[..1]].concat(), color.with_w(0.15));
        let edges = (0..CIRCLE_STEPS).map(|step| [rim[step], rim[(step + 1) % CIRCLE_STEPS]]);
        let sides = rim.iter().step_by(CIRCLE_STEPS / 4).map(|&end| [marker.place, end]);
        self.lines(&edges.chain(sides).collect::<Vec<_>>(), color);
    }

    fn panel(&mut self, marker: &Marker, color: Vec4) {
        let Shape::Rect { half_width, half_height } = marker.shape else { return };
        let middle = self.view.point_at(marker.place);
        let corners =
            [half_width + half_height, half_height - half_width, -half_width - half_height, half_width - half_height]
                .map(|corner| self.view.place_of(middle + corner));
        let mut lines = vec![[marker.place, marker.toward(self.view, marker.axis * 0.5)]];
        // A corner behind the eye has no place in the picture.
        if corners.iter().all(|corner| corner.z > 0.0) {
            self.fan(&corners, color.with_w(0.15));
            lines.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
        }
        self.lines(&lines, color);
    }

    fn lines(&mut self, lines: &[[Vec3; 2]], color: Vec4) {
        for (radius, color) in [(LINE_RADIUS + OUTLINE * 0.7, OUTLINE_COLOR), (LINE_RADIUS, color)] {
            lines.iter().for_each(|&line| self.line(line, radius, color));
        }
    }

    fn line(&mut self, [from, to]: [Vec3; 2], radius: f32, color: Vec4) {
        let way = (to - from).xy().normalize_or(Vec2::X) * radius * self.unit;
        let (along, aside) = (way.extend(0.0) * 0.5, way.perp().extend(0.0));
        self.fan(&[from - along + aside, from - along - aside, to + along - aside, to + along + aside], color);
    }

    fn fan(&mut self, corners: &[Vec3], color: Vec4) {
        let (view, first) = (self.view, self.data.positions.len() as u32);
        for corner in corners {
            // Forward by a dot's radius, so that a lamp on a surface is not cut by it. All objects lie between near
            // and far, so what is moved there from outside still hides, or is hidden by, the same things.
            let depth = corner.z - DOT_RADIUS * self.unit * view.pixel_size(corner.z);
            let depth = depth.min(view.far * 0.995).max(view.near * 1.05).max(view.far * 1e-4);
            self.data.positions.push(view.in_view_space(corner.with_z(depth)));
            self.data.normals.push(Vec3::Z);
            self.data.colors.push(color);
        }
        self.data.indices.extend((2..corners.len() as u32).flat_map(|last| [first, first + last - 1, first + last]));
    }
}

fn circle() -> [Vec2; CIRCLE_STEPS] {
    std::array::from_fn(|step| Vec2::from(libm::sincosf(step as f32 / CIRCLE_STEPS as f32 * TAU)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Planner;
    use rimlight_scene::{Bounds, Camera, Node, Projection, Scene};

    fn scene_with(light: Light) -> (Scene, View) {
        let mut scene = Scene::new();
        scene.add(Node::mesh(Mesh::cube(), Material::default()));
        scene.add(light);
        let camera =
            Camera::look_at([0.0, 0.0, 10.0], Vec3::ZERO).with_projection(Projection::Perspective { fov: 90.0 });
        scene.camera = camera.into();
        (scene, View::new(&camera, [1280, 720]))
    }

    #[test]
    fn a_dot_lies_on_its_lamp() {
        let (scene, view) = scene_with(Light::point([5.0, 5.0, 0.0]));
        let place = Marker::all(&scene.placed_nodes(), &view)[0].place;
        assert!(place.abs_diff_eq(Vec3::new(820.0, 180.0, 10.0), 1e-3), "{place}");
    }

    #[test]
    fn a_sun_is_found_again_from_its_pixel() {
        for direction in [Vec3::new(-1.0, -2.0, -1.0), Vec3::new(1.0, -0.5, 3.0)] {
            let (scene, view) = scene_with(Light::sun(direction));
            let marker = Marker::all(&scene.placed_nodes(), &view)[0];
            assert!(marker.place.y < 360.0, "a sun that shines down is in the upper half");
            assert!(marker.sun_axis_at(&view, marker.place.xy()).abs_diff_eq(direction.normalize(), 1e-4));
        }
    }

    #[test]
    fn a_rect_is_outlined_at_its_true_size() {
        let (mut scene, _) = scene_with(Light::rect([0.0, 0.0, 2.0], Vec3::NEG_Z, [4.0, 2.0]));
        scene.settings.show_lights = true;
        let plan = Planner::new().plan(&scene).unwrap();
        let draw = plan.draws.last().unwrap();
        let pixel = |&corner: &Vec3| plan.view.place_of(draw.world.transform_point3(corner));
        let size = Bounds::around(draw.mesh.data().positions.iter().map(pixel)).size().truncate();
        // At a depth of 8, a metre is 45 pixels; the line adds 4.
        assert!(size.abs_diff_eq(Vec2::new(184.0, 94.0), 0.5), "{size}");
    }

    #[test]
    fn markers_add_a_blended_draw_and_change_nothing_else() {
        let (mut scene, _) = scene_with(Light::spot([0.0, 3.0, 5.0], [0.0, -3.0, -5.0], 30.0));
        let plain = Planner::new().plan(&scene).unwrap();
        scene.settings.show_lights = true;
        let marked = Planner::new().plan(&scene).unwrap();
        assert_eq!(
            (marked.view, &marked.opaque, marked.shadows.len()),
            (plain.view, &plain.opaque, plain.shadows.len())
        );
        let draw = &marked.draws[marked.blended[0] as usize];
        assert!(!draw.cast_shadows && draw.role == Role::Marker);
        assert!(-draw.mesh.bounds().max.z > marked.view.near, "a lamp in front of the near plane is not clipped");
    }
}

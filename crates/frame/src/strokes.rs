//! Widens points and lines into triangles that face the camera, so that back ends draw nothing but triangles.

use crate::{Draw, Role, View};
use glam::{Mat4, Vec2, Vec3};
use rimlight_scene::{Mesh, MeshData, Settings, Topology};

/// The usual widths, in pixels, in a picture up to 720 high; they grow with larger ones.
pub const LINE_WIDTH: f32 = 1.5;
pub const POINT_WIDTH: f32 = 3.0;

/// The last frame's triangles, which hold for as long as the camera and the object stand still.
#[derive(Debug, Default)]
pub(crate) struct StrokeCache {
    /// With the widths of points and of lines.
    view: Option<(View, [f32; 2])>,
    /// In the order of their draws: the source's id, its transform and the triangles.
    widened: Vec<(u64, Mat4, Mesh)>,
}

impl StrokeCache {
    pub fn widen(&mut self, draws: &mut [Draw], view: &View, settings: &Settings) {
        let growth = (view.extent().y / 720.0).max(1.0);
        let widths =
            [settings.point_size.unwrap_or(POINT_WIDTH * growth), settings.line_width.unwrap_or(LINE_WIDTH * growth)];
        if self.view.replace((*view, widths)) != Some((*view, widths)) {
            self.widened.clear();
        }
        let mut old = std::mem::take(&mut self.widened).into_iter();
        for draw in draws.iter_mut().filter(|draw| draw.mesh.data().topology != Topology::Triangles) {
            let kept = old.next().filter(|(id, world, _)| *id == draw.mesh.id() && *world == draw.world);
            let mesh = kept.map_or_else(|| quads(draw, view, widths), |(_, _, mesh)| mesh);
            self.widened.push((draw.mesh.id(), draw.world, mesh.clone()));
            *draw = Draw {
                id: draw.id,
                receive_shadows: draw.receive_shadows,
                ..Draw::new(Role::Stroke, mesh, draw.material, Mat4::IDENTITY)
            };
        }
    }
}

fn quads(draw: &Draw, view: &View, [point_size, line_width]: [f32; 2]) -> Mesh {
    let source = draw.mesh.data();
    let is_line = source.topology == Topology::Lines;
    let half_width = 0.5 * if is_line { line_width } else { point_size };
    let view_from_object = view.view_from_object(&draw.world);
    let mut data = MeshData::new(Vec::new(), Vec::new());
    for primitive in source.indices.chunks_exact(source.topology.corners()) {
        let vertices = [primitive[0] as usize, primitive[primitive.len() - 1] as usize];
        let Some(ends) =
            in_front(vertices.map(|vertex| view_from_object.transform_point3(source.positions[vertex])), view)
        else {
            continue;
        };
        let on_screen = ends.map(|end| end.truncate() / view.pixel_size(-end.z));
        let along = (on_screen[1] - on_screen[0]).normalize_or(Vec2::X) * half_width;
        let first = data.positions.len() as u32;
        data.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
        for (end, offset) in [
            (0, along.perp() - along),
            (0, -along.perp() - along),
            (1, along - along.perp()),
            (1, along + along.perp()),
        ] {
            let (vertex, pixel) = (vertices[end], view.pixel_size(-ends[end].z));
            // Toward the eye by a little more than its width, so that a line on a surface wins over the surface.
            let toward_eye = if view.perspective { -ends[end].normalize_or_zero() } else { Vec3::Z };
            let corner = ends[end]
                + (offset * pixel).extend(0.0)
                + toward_eye * (3.0 * half_width * pixel).min((-ends[end].z - view.near) * 0.5);
            data.positions.push(view.eye + view.axes * corner);
            data.normals
                .push(source.normals.get(vertex).map_or(view.axes.z_axis, |&normal| draw.normal_matrix * normal));
            data.colors.extend(source.colors.get(vertex));
            data.uvs[0].extend(source.uvs[0].get(vertex));
            data.uvs[1].extend(source.uvs[1].get(vertex));
        }
    }
    Mesh::from_checked(data)
}

/// The part of a segment, in view space, that lies beyond the near plane.
pub(crate) fn in_front([a, b]: [Vec3; 2], view: &View) -> Option<[Vec3; 2]> {
    let plane = -view.near * 1.01;
    let crossing = || a.lerp(b, (plane - a.z) / (b.z - a.z)).with_z(plane);
    match (a.z <= plane, b.z <= plane) {
        (true, true) => Some([a, b]),
        (true, false) => Some([a, crossing()]),
        (false, true) => Some([crossing(), b]),
        (false, false) => None,
    }
}

//! What the draws of a plan stand for in the scene, and where they go next.

use crate::Annotation;
use glam::{Mat3, Mat4, Vec2, Vec3};
use rimlight_frame::check_camera;
use rimlight_scene::{Bounds, Camera, Mesh, NodeId, Optics, PlacedPart, Scene, SceneError, Viewpoint};
use std::collections::HashMap;

/// Its matrices are of the plan's world, which may be shifted from the scene's.
pub struct Census {
    /// For each of the scene's own draws.
    pub(crate) sources: Vec<Source>,
    /// With no masks yet, and with each one's matrix from the world.
    pub(crate) things: Vec<(Annotation, Mat4)>,
    /// The camera's right, down and forward.
    pub(crate) axes: Mat3,
    pub(crate) later: Option<LaterView>,
}

pub(crate) struct Source {
    pub thing: u32,
    /// The triangles in its node's earlier parts.
    pub first_triangle: u32,
    pub motion: Motion,
}

pub(crate) enum Motion {
    /// It is not in the later scene, or has other triangles there.
    Lost,
    /// From where its points are to where they go.
    Rigid(Mat4),
    /// The same triangles in another shape or place.
    Triangles(Mesh, Mat4),
}

pub(crate) struct LaterView {
    pub optics: Optics,
    pub eye: Vec3,
    pub from_world: Mat3,
}

impl Census {
    pub fn new(scene: &Scene, camera: &Camera) -> Result<Self, SceneError> {
        let passes = scene.settings.passes;
        let (origin, nodes) = scene.placed_near_origin();
        let parts = scene.parts_of(&nodes);
        let worlds: HashMap<NodeId, Mat4> = nodes.iter().map(|placed| (placed.id, placed.world)).collect();
        let (mut sources, mut things, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        for part in &parts {
            let (node, label) = scene.labelled(part.node.id).unwrap_or((part.node.id, 0));
            let instance = if node == part.node.id { part.instance } else { 0 };
            let thing = *numbers.entry((node, instance)).or_insert_with(|| {
                let world = worlds[&node] * scene[node].instances.get(instance).copied().unwrap_or_default();
                let mut annotation = Annotation::new(node, instance, Mat4::from_translation(origin) * world);
                (annotation.name, annotation.label) = (name_of(scene, node), label);
                things.push((annotation, undone(&world)));
                things.len() - 1
            });
            if passes.annotations {
                let (annotation, from_world) = &mut things[thing];
                annotation.bounds = annotation.bounds.union(box_around(&part.mesh, &(*from_world * part.world)));
            }
            let earlier = part.node.node.parts[..part.part].iter().map(|earlier| earlier.mesh.triangles() as u32);
            sources.push(Source { thing: thing as u32, first_triangle: earlier.sum(), motion: Motion::Lost });
        }
        let mut census = Self { sources, things, axes: camera.opencv_axes(), later: None };
        if passes.flow {
            census.follow(scene, camera, &parts)?;
        }
        Ok(census)
    }

    fn follow(&mut self, scene: &Scene, camera: &Camera, parts: &[PlacedPart]) -> Result<(), SceneError> {
        let refuse = |cause: String| SceneError::Value { place: "flow_to".into(), cause };
        let later =
            scene.flow_to.as_ref().ok_or_else(|| refuse("the flow pass needs it: a later pose of the scene".into()))?;
        // Framing a pose anew would make all things move.
        let camera = if later.camera == Viewpoint::Framed { Ok(*camera) } else { later.resolved_camera() };
        let camera = camera.and_then(|camera| check_camera(&camera).map(|()| camera));
        let camera = camera.map_err(|error| refuse(error.to_string()))?;
        let (origin, nodes) = later.placed_near_origin();
        self.later = Some(LaterView {
            optics: Optics::new(&camera, scene.settings.size),
            eye: camera.shifted(-origin).position,
            from_world: camera.opencv_axes().transpose(),
        });

        let key = |part: &PlacedPart| (part.node.id, part.part, part.instance);
        let moved: HashMap<_, _> = later.parts_of(&nodes).into_iter().map(|part| (key(&part), part)).collect();
        for (source, part) in self.sources.iter_mut().zip(parts) {
            let Some(to) = moved.get(&key(part)).filter(|to| to.mesh.triangles() == part.mesh.triangles()) else {
                continue;
            };
            if part.mesh.triangles() > 0 {
                source.motion = Motion::Triangles(to.mesh.clone(), to.world);
            } else if to.mesh == part.mesh || to.mesh.data().positions == part.mesh.data().positions {
                source.motion = Motion::Rigid(to.world * undone(&part.world));
            }
        }
        Ok(())
    }
}

impl Motion {
    /// Where a point goes that lies in a triangle with these weights of its second and third corner.
    pub fn moved(&self, point: Vec3, triangle: u32, weights: Vec2) -> Option<Vec3> {
        match self {
            Self::Lost => None,
            Self::Rigid(matrix) => Some(matrix.transform_point3(point)),
            Self::Triangles(mesh, world) => {
                let corners = mesh.data().indices.as_chunks::<3>().0.get(triangle as usize)?;
                let [a, b, c] = corners.map(|vertex| mesh.data().positions[vertex as usize]);
                Some(world.transform_point3(a + (b - a) * weights.x + (c - a) * weights.y))
            }
        }
    }
}

fn name_of(scene: &Scene, node: NodeId) -> String {
    let mut names = std::iter::successors(Some(node), |&node| scene.parent(node)).map(|node| &scene[node].name);
    names.find(|name| !name.is_empty()).cloned().unwrap_or_default()
}

/// The inverse. An axis that a scale has flattened gets a unit's length back, so that the other two stay right.
fn undone(world: &Mat4) -> Mat4 {
    let mut whole = world.as_dmat4();
    for axis in (0..3).filter(|&axis| world.col(axis).truncate() == Vec3::ZERO) {
        let [next, last] = [1, 2].map(|step| whole.col((axis + step) % 3).truncate());
        *whole.col_mut(axis) = next.cross(last).normalize_or_zero().extend(0.0);
    }
    Some(whole.inverse().as_mat4()).filter(Mat4::is_finite).unwrap_or(Mat4::ZERO)
}

fn box_around(mesh: &Mesh, matrix: &Mat4) -> Bounds {
    let is_along_an_axis = |row: usize| {
        let row = matrix.row(row).truncate().abs();
        row.element_sum() <= row.max_element() * 1.000_01
    };
    // Only then is the box of its box tight.
    if (0..3).all(is_along_an_axis) {
        return mesh.bounds().transformed(matrix);
    }
    Bounds::around(mesh.data().positions.iter().map(|&position| matrix.transform_point3(position)))
}

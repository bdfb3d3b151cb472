//! Finds the camera of a scene, framing the objects where it has none.

use crate::room::{drop_backdrops, room_of};
use crate::{Background, Bounds, Camera, NodeId, PlacedPart, Projection, Scene, SceneError, Viewpoint};
use glam::{Mat3, Vec2, Vec3};
use rimlight_environment::{Environment, EnvironmentOrigin};

/// From the front right and a little above.
const THREE_QUARTER: Vec3 = Vec3::new(0.52, 0.32, 0.79);
/// A long lens, as in product photography: little distortion.
const FRAMING_FOV: f32 = 30.0;
/// Under the sky, the camera is lower and its lens wider, which brings the horizon and some blue into the picture.
const OUTDOOR_RISE: f32 = 0.1;
const OUTDOOR_FOV: f32 = 45.0;
/// The part of the picture's width or height that the objects fill.
const FILL: f32 = 0.84;
/// Framing looks at about this many vertices at most.
const MOST_POINTS: usize = 60_000;

/// The choice of side looks at about this many triangles at most.
const MOST_TRIANGLES: usize = 2000;

impl Scene {
    /// The camera that [`Scene::camera`] stands for at the picture's size.
    pub fn resolved_camera(&self) -> Result<Camera, SceneError> {
        match self.camera {
            Viewpoint::Camera(camera) => Ok(camera),
            Viewpoint::Framed => Ok(self.usual_view()),
            Viewpoint::Node(id) => self.camera_of(id),
        }
    }

    fn usual_view(&self) -> Camera {
        let is_sky = matches!(self.environment.as_ref().map(Environment::origin), Some(EnvironmentOrigin::Sky(_)));
        let side = self.visible_side();
        if is_sky && self.background == Background::Environment && self.background_picture.is_none() {
            self.framed(side.with_y(side.y.min(OUTDOOR_RISE)), Projection::Perspective { fov: OUTDOOR_FOV })
        } else {
            self.framed(side, Projection::Perspective { fov: FRAMING_FOV })
        }
    }

    fn camera_of(&self, id: NodeId) -> Result<Camera, SceneError> {
        let (origin, nodes) = self.placed_near_origin();
        let placed = nodes.iter().find(|placed| placed.id == id).ok_or(SceneError::NoSuchNode)?;
        let (node, world) = (placed.node, placed.world);
        let projection = node.camera.ok_or_else(|| SceneError::Value {
            place: format!("node {:?}", node.name),
            cause: "it is the scene's viewpoint but has no camera".into(),
        })?;
        let (position, forward) = (world.w_axis.truncate(), -world.z_axis.truncate().normalize_or(Vec3::Z));
        let bounds = room_of(&self.parts_of(&nodes)).into_iter().fold(Bounds::EMPTY, Bounds::union);
        let distance = if bounds.is_empty() { 1.0 } else { bounds.center().distance(position).max(bounds.radius()) };

        let mut camera = Camera::look_at(position, position + forward * distance);
        camera.up = world.y_axis.truncate();
        (camera.near, camera.far) = (node.camera_limits.near, node.camera_limits.far);
        (camera.lens, camera.distortion) = (node.camera_limits.lens, node.camera_limits.distortion);
        let too_wide = node.camera_limits.aspect.map(|aspect| aspect / self.aspect()).filter(|&factor| factor > 1.0001);
        camera.projection = too_wide.map_or(projection, |factor| projection.heightened(factor));
        Ok(camera.shifted(origin))
    }

    fn aspect(&self) -> f32 {
        let [width, height] = self.settings.size.map(|side| side.max(1) as f32);
        width / height
    }

    /// The three-quarter view, unless the objects are one-sided and turn their backs on it.
    fn visible_side(&self) -> Vec3 {
        let sides = [THREE_QUARTER, THREE_QUARTER * Vec3::new(-1.0, 1.0, -1.0), THREE_QUARTER.with_y(-0.7)];
        let parts: Vec<PlacedPart> =
            self.subject(self.working_origin(), |_| false).into_iter().map(|(part, _)| part).collect();
        let step = parts.iter().map(|part| part.mesh.triangles()).sum::<usize>().div_ceil(MOST_TRIANGLES).max(1);
        let mut areas = Vec3::ZERO;
        for part in parts.iter().filter(|part| part.mesh.triangles() > 0) {
            let (data, winding) = (part.mesh.data(), part.world.determinant().signum());
            // Each stands for the triangles that are skipped, and a small mesh has fewer of those.
            let step = step.min(part.mesh.triangles().div_ceil(16));
            for triangle in data.indices.as_chunks::<3>().0.iter().step_by(step) {
                let [a, b, c] = triangle.map(|vertex| part.world.transform_vector3(data.positions[vertex as usize]));
                let facing = Vec3::from(sides.map(|side| (b - a).cross(c - a).dot(side) * winding));
                areas += step as f32 * if part.material.double_sided { facing.abs() } else { facing.max(Vec3::ZERO) };
            }
        }
        sides[if areas.x < 0.02 * areas.max_element() { areas.max_position() } else { 0 }]
    }

    /// A camera that lies toward `from` of the objects and fills the picture with them.
    ///
    /// An orthographic lens gets the height that fits. Strays, what draws nothing, and floors that dwarf what stands on
    /// them may be out of view.
    pub fn framed(&self, from: Vec3, projection: Projection) -> Camera {
        let origin = self.working_origin();
        Camera::framing(&self.sample_points(MOST_POINTS, origin), from, projection, self.aspect()).shifted(origin)
    }

    /// The parts that a picture is of, each with the room that it takes, as they are placed from `origin`.
    fn subject(&self, origin: Vec3, is_left_out: impl Fn(&PlacedPart) -> bool) -> Vec<(PlacedPart<'_>, Bounds)> {
        let mut nodes = self.placed_nodes();
        self.place_around(origin, &mut nodes);
        let (left_out, kept): (Vec<_>, Vec<_>) = self.parts_of(&nodes).into_iter().partition(is_left_out);
        let parts = if kept.is_empty() { left_out } else { kept };
        let mut rooms = room_of(&parts);
        drop_backdrops(&parts, &mut rooms);
        parts.into_iter().zip(rooms).filter(|(_, room)| !room.is_empty()).collect()
    }

    /// About so many points, from `origin`, spread over the posed vertices of what a picture is of.
    #[doc(hidden)]
    pub fn sample_points(&self, about: usize, origin: Vec3) -> Vec<Vec3> {
        self.sample_points_without(about, origin, |_| false)
    }

    /// The same without some parts, unless there are no others.
    #[doc(hidden)]
    pub fn sample_points_without(
        &self,
        about: usize,
        origin: Vec3,
        is_left_out: impl Fn(&PlacedPart) -> bool,
    ) -> Vec<Vec3> {
        let parts = self.subject(origin, is_left_out);
        let vertices: usize = parts.iter().map(|(part, _)| part.mesh.data().positions.len()).sum();
        let step = vertices.div_ceil(about).max(1);
        let mut points = Vec::new();
        for (part, room) in &parts {
            let (positions, own_room) = (&part.mesh.data().positions, part.mesh.room());
            let before = points.len();
            let sampled = positions.iter().step_by(step).filter(|&&point| own_room.contains(point));
            points.extend(sampled.map(|&point| part.world.transform_point3(point)));
            // Sampling a mesh of few vertices, such as a floor, would lose its corners.
            if points.len() - before < 64 && step > 1 {
                points.truncate(before);
                points.extend(room.corners());
            }
        }
        points
    }
}

impl Camera {
    /// A camera that lies toward `from` of some points and fills a picture of this aspect (width over height).
    pub fn framing(points: &[Vec3], from: Vec3, projection: Projection, aspect: f32) -> Self {
        let from = from.normalize_or(Vec3::Z);
        let axes = Mat3::from_mat4(Self::look_at(from, Vec3::ZERO).world_from_view());
        let points: Vec<Vec3> = points.iter().map(|&point| axes.transpose() * point).collect();
        let bounds = Bounds::around(points.iter().copied());
        if bounds.is_empty() || bounds.radius() <= 0.0 {
            let target = if bounds.is_empty() { Vec3::ZERO } else { axes * bounds.center() };
            return Self::look_at(target + from * 3.0, target).with_projection(projection);
        }
        let (eye, projection) = match projection {
            Projection::Orthographic { .. } => {
                let height = bounds.size().y.max(bounds.size().x / aspect).max(bounds.radius() * 1e-3) / FILL;
                (bounds.center() + Vec3::Z * bounds.radius() * 3.0, Projection::Orthographic { height })
            }
            // Only a fisheye is so wide.
            Projection::Perspective { fov: 180.0.. } => (nearest_eye(&points, &bounds, 120.0, aspect), projection),
            Projection::Perspective { fov } => (nearest_eye(&points, &bounds, fov, aspect), projection),
            Projection::Calibrated(_) => (nearest_eye(&points, &bounds, FRAMING_FOV, aspect), projection),
        };
        Self::look_at(axes * eye, axes * eye.with_z(bounds.center().z)).with_projection(projection)
    }
}

/// Slides the four sides of the view in until they touch the points, which are in view axes.
fn nearest_eye(points: &[Vec3], bounds: &Bounds, fov: f32, aspect: f32) -> Vec3 {
    let slope = Vec2::new(aspect, 1.0) * libm::tanf(fov.to_radians() * 0.5) * FILL;
    let (low, high) = points.iter().fold((Vec2::INFINITY, Vec2::NEG_INFINITY), |(low, high), point| {
        (low.min(point.truncate() - slope * point.z), high.max(point.truncate() + slope * point.z))
    });
    let z = ((high - low) / (2.0 * slope)).max_element().max(bounds.max.z + bounds.radius() * 0.1);
    // The looser axis has room to spare: centre it by how the points appear from there.
    let mut eye = ((low + high) * 0.5).extend(z);
    for _ in 0..3 {
        let seen = Bounds::around(points.iter().map(|&point| (point - eye) / (z - point.z)));
        eye += seen.center().with_z(0.0) * (z - bounds.center().z) * 0.8;
    }
    eye
}

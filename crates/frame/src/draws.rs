//! The draws of a frame and their materials.

use crate::cutouts::{self, Cutouts};
use crate::materials::Vertices;
use crate::{Ground, Layer, Model, Object, PlannedMaterial, View, validate};
use glam::{Mat3, Mat4, Quat, Vec3};
use rimlight_scene::{AlphaMode, Bounds, Mesh, PlacedPart, SceneError, Topology, room_of};
use rimlight_shading::light::PackedLight;
use std::collections::{HashMap, hash_map::Entry};
use std::sync::Arc;

/// What a draw is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Triangles of the scene.
    Object,
    /// Points or lines of the scene, widened to face the camera.
    Stroke,
    /// The unseen floor.
    Ground,
    /// The signs that stand for lights, and the wires over objects.
    Marker,
    /// Parts of blended triangles of another draw, cut where they cross so that they can be put in order.
    Piece,
}

/// One instance of a mesh. Points and lines have been widened, so it is always triangles with normals.
#[derive(Clone, Debug)]
pub struct Draw {
    pub role: Role,
    pub mesh: Mesh,
    pub material: u32,
    pub world: Mat4,
    /// The inverse transpose of `world`, up to a positive factor.
    pub normal_matrix: Mat3,
    /// Whether `world` turns the winding round.
    pub mirrored: bool,
    pub bounds: Bounds,
    /// Its value in the id pass.
    pub id: u32,
    pub cast_shadows: bool,
    pub receive_shadows: bool,
    /// Whether it glows around a lamp, as a bulb does.
    pub is_fixture: bool,
}

impl Draw {
    pub(crate) fn new(role: Role, mesh: Mesh, material: u32, world: Mat4) -> Self {
        // Cofactors in place of an inverse, so that a flattened object keeps its normals.
        let linear = Mat3::from_mat4(world);
        let largest = linear.abs().to_cols_array().into_iter().fold(f32::MIN_POSITIVE, f32::max);
        let Mat3 { x_axis: x, y_axis: y, z_axis: z } = linear / largest;
        let mirrored = x.dot(y.cross(z)) < 0.0;
        let normal_matrix = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * if mirrored { -1.0 } else { 1.0 };
        let bounds = mesh.bounds().transformed(&world);
        Self {
            role,
            mesh,
            material,
            world,
            normal_matrix,
            mirrored,
            bounds,
            id: 0,
            cast_shadows: false,
            receive_shadows: true,
            is_fixture: false,
        }
    }

    /// Whether it blocks a light. A fixture's glow stands for the light of a lamp inside it, so it lets lamps through.
    #[inline]
    pub fn shadows(&self, light: &PackedLight) -> bool {
        self.cast_shadows && (!self.is_fixture || light.kind == PackedLight::KIND_SUN)
    }

    /// The world normal of its plane, if it has no thickness.
    pub(crate) fn flat_normal(&self) -> Option<Vec3> {
        let size = self.mesh.bounds().size();
        (size.min_element() <= size.max_element() * 1e-5)
            .then(|| self.normal_matrix.col(size.min_position()).normalize_or_zero())
    }

    /// About the least distance from a point to its box.
    pub(crate) fn distance_to(&self, point: Vec3) -> f32 {
        point.clamp(self.bounds.min, self.bounds.max).distance(point)
    }
}

#[derive(Default)]
pub(crate) struct DrawList {
    pub draws: Vec<Draw>,
    pub materials: Vec<PlannedMaterial>,
    pub objects: Vec<Object>,
    /// About the first material that is too bright.
    pub warning: Option<String>,
    /// The room that each of the scene's own draws takes, which is none for a stray.
    rooms: Vec<Bounds>,
}

impl DrawList {
    pub fn add_parts(
        &mut self,
        parts: &[PlacedPart],
        unlit_gain: f32,
        cutouts: &mut Cutouts,
    ) -> Result<(), SceneError> {
        self.rooms = room_of(parts);
        let (mut known, mut with_alpha) = (HashMap::new(), HashMap::new());
        let (mut first_id, mut last) = (0, None);
        self.draws.reserve(parts.len() + 1);
        for part in parts {
            let node = part.node;
            if self.objects.last().is_none_or(|object| object.node != node.id) {
                first_id = self.objects.len() + 1;
                let instances = 0..node.node.instances.len().max(1);
                self.objects.extend(instances.map(|instance| Object { node: node.id, instance }));
            }
            let data = part.mesh.data();
            let have_alpha = part.material.alpha_mode != AlphaMode::Opaque
                && *with_alpha.entry(part.mesh.id()).or_insert_with(|| data.colors.iter().any(|color| color.w < 1.0));
            let vertices = Vertices { have_normals: !data.normals.is_empty(), have_alpha };
            let key = (Arc::as_ptr(part.material), vertices);
            // Instances follow each other, and need not be looked up.
            if last.is_none_or(|(last, _)| last != key)
                && let Entry::Vacant(entry) = known.entry(key)
            {
                validate::material(part.material, node.node)?;
                self.warning = self.warning.take().or_else(|| validate::too_bright(part.material, node.node));
                entry.insert(self.materials.len() as u32);
                let mut planned = PlannedMaterial::new(part.material, vertices, unlit_gain);
                cutouts::apply(cutouts, &mut planned, have_alpha);
                self.materials.push(planned);
            }
            let material = last.filter(|(last, _)| *last == key).map_or_else(|| known[&key], |(_, material)| material);
            last = Some((key, material));
            self.draws.push(Draw {
                id: (first_id + part.instance) as u32,
                cast_shadows: node.cast_shadows && data.topology == Topology::Triangles,
                receive_shadows: node.receive_shadows,
                ..Draw::new(Role::Object, part.mesh.clone(), material, part.world)
            });
        }
        Ok(())
    }

    pub fn bounds(&self) -> Bounds {
        self.draws.iter().map(|draw| draw.bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    /// The box around the scene's own draws, without strays.
    fn room(&self) -> Bounds {
        self.rooms.iter().copied().fold(Bounds::EMPTY, Bounds::union)
    }

    /// The box around what the picture is of, which leaves floors and walls out unless there is nothing else.
    pub fn subject_bounds(&self) -> Bounds {
        let is_slab = |draw: &Draw, size: Vec3| draw.flat_normal().is_some() || size.y < 0.02 * size.x.min(size.z);
        let solids = self.draws.iter().zip(&self.rooms).filter(|(draw, room)| !is_slab(draw, room.size()));
        let solid = solids.map(|(_, room)| *room).fold(Bounds::EMPTY, Bounds::union);
        [solid, self.room()].into_iter().find(|bounds| !bounds.is_empty()).unwrap_or_else(|| self.bounds())
    }

    /// Lays the unseen floor just under the lowest vertex.
    pub fn add_ground(&mut self, swept: Option<Bounds>) -> Option<Ground> {
        let bounds = swept.unwrap_or_else(|| self.room());
        if !self.draws.iter().any(|draw| draw.cast_shadows) || bounds.is_empty() || bounds.radius() <= 0.0 {
            return None;
        }
        let height = self.lowest_point().min(swept.map_or(f32::INFINITY, |swept| swept.min.y)) - bounds.radius() * 1e-3;
        let ground = Ground::under(bounds, height, self.draws.len() as u32);
        self.materials.push(PlannedMaterial::ground());
        let world = Mat4::from_scale_rotation_translation(Vec3::splat(ground.radius), Quat::IDENTITY, ground.center);
        self.draws.push(Draw::new(Role::Ground, Mesh::plane(), self.materials.len() as u32 - 1, world));
        Some(ground)
    }

    /// The box of a turned mesh dips below the mesh itself, so those that might be lowest are looked at closely.
    fn lowest_point(&self) -> f32 {
        let mut draws: Vec<(&Draw, &Bounds)> = self.draws.iter().zip(&self.rooms).collect();
        draws.sort_by(|(_, a), (_, b)| a.min.y.total_cmp(&b.min.y));
        let mut lowest = f32::INFINITY;
        for (draw, room) in draws {
            let up = draw.world.row(1);
            let tilt = up.truncate().abs();
            if room.min.y >= lowest {
                break;
            } else if tilt.element_sum() <= tilt.max_element() * 1.0001 {
                lowest = room.min.y;
            } else {
                let own_room = draw.mesh.room();
                let points = draw.mesh.data().positions.iter().filter(|&&point| own_room.contains(point));
                lowest = points.map(|point| up.dot(point.extend(1.0))).fold(lowest, f32::min);
            }
        }
        lowest
    }

    pub fn material_of(&self, draw: &Draw) -> &PlannedMaterial {
        &self.materials[draw.material as usize]
    }

    /// Whether all that there is to see would be black without a light.
    pub fn needs_light(&self) -> bool {
        let glows = |planned: &PlannedMaterial| {
            matches!(planned.model, Model::Unlit | Model::Custom) || planned.factors.emissive != Vec3::ZERO
        };
        !self.materials.is_empty() && !self.materials.iter().any(glows)
    }

    /// The draws of a layer that a view may see, in the order to draw them.
    pub fn in_view(&self, view: &View, layer: Layer) -> Vec<u32> {
        let (frustum, order) = (view.frustum(), if layer == Layer::Blended { -1.0 } else { 1.0 });
        let mut found: Vec<(f32, u32)> = (self.draws.iter().zip(0..))
            .filter(|(draw, _)| self.material_of(draw).layer == layer && frustum.touches(&draw.bounds))
            .filter(|(draw, _)| draw.role != Role::Ground && !draw.mesh.data().indices.is_empty())
            .map(|(draw, index)| (view.depth_of(draw.bounds.center()) * order, index))
            .collect();
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found.into_iter().map(|(_, index)| index).collect()
    }
}

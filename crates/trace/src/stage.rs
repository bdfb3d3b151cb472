//! The plan's draws as rays see them.

use crate::media::Media;
use glam::{Mat3, Mat4, Vec3};
use rimlight_bvh::{Hierarchy, Instance, TreeCache};
use rimlight_frame::{Draw, Plan, PlannedMaterial, Role};
use rimlight_scene::{Mesh, MeshData};
use rimlight_simd::{load_records, outlined, prelude::*};
use rimlight_surface::Placement;
use std::collections::HashMap;

/// The bits of a ray's mask, and of an instance's.
pub mod seen_by {
    /// From the camera, straight or by way of mirrors and glass.
    pub const SIGHT: u32 = 1;
    /// From a rough surface.
    pub const BOUNCE: u32 = 2;
    /// Toward a distant light or a glowing surface: what stops it.
    pub const SHADOW: u32 = 4;
    /// The same toward a lamp, which its own fixture does not stop.
    pub const LAMP_SHADOW: u32 = 8;
    /// A shadow's bit, shifted by this, is what lets some of the light through.
    pub const FILTER_SHIFT: u32 = 2;
}

pub struct Stage {
    /// What rays are measured from: a point near the subject, which keeps their precision in map coordinates.
    pub origin: Vec3,
    /// Its instances are the plan's draws.
    pub hierarchy: Hierarchy,
    /// For each draw, the first one that has the same mesh and is shaded alike. Their hits share batches.
    pub groups: Vec<u32>,
    /// 0 for a miss, and then each of those plus 1.
    pub keys: Vec<u32>,
    pub media: Media,
    /// Whether any caster lets light through.
    pub has_filters: bool,
    /// Whether any ray may go on through what it meets.
    pub has_passages: bool,
    placements: Vec<Placed>,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Placed {
    linear: Mat3,
    translation: Vec3,
    normal_matrix: Mat3,
    /// -1 if it is mirrored.
    handedness: f32,
    _spare: [f32; 2],
}

impl Stage {
    pub fn new(plan: &Plan, trees: &mut TreeCache) -> Self {
        let origin = if plan.subject.is_empty() { plan.view.eye } else { plan.subject.center() };
        let (mut instances, mut placements, mut groups) = (Vec::new(), Vec::new(), Vec::new());
        // No ray meets a marker, and a wireframe would take long to sort.
        let nothing = Mesh::from_checked(MeshData::new(Vec::new(), Vec::new()));
        let mut firsts = HashMap::new();
        for (draw, number) in plan.draws.iter().zip(0..) {
            let planned = plan.material_of(number);
            let translation = draw.world.w_axis.truncate() - origin;
            instances.push(Instance {
                mesh: if draw.role == Role::Marker { &nothing } else { &draw.mesh },
                world: Mat4 { w_axis: translation.extend(1.0), ..draw.world },
                mask: mask_of(draw, planned),
                is_double_sided: planned.is_double_sided || planned.features.volume,
            });
            placements.push(Placed {
                linear: Mat3::from_mat4(draw.world),
                translation,
                normal_matrix: draw.normal_matrix,
                handedness: if draw.mirrored { -1.0 } else { 1.0 },
                _spare: [0.0; 2],
            });
            groups.push(*firsts.entry((draw.mesh.id(), draw.material, draw.receive_shadows)).or_insert(number));
        }
        let has_filters =
            instances.iter().any(|instance| instance.mask & seen_by::SHADOW << seen_by::FILTER_SHIFT != 0);
        let (hierarchy, media) = (Hierarchy::new(&instances, trees), Media::new(&plan.materials));
        let has_passages =
            plan.materials.iter().any(|planned| planned.layer != rimlight_frame::Layer::Opaque || planned.is_masked);
        let keys = [0].into_iter().chain(groups.iter().map(|group| group + 1)).collect();
        Self { origin, hierarchy, groups, keys, media, has_filters, has_passages, placements }
    }

    #[inline(always)]
    pub fn placement<S: Simd>(&self, draw: u32) -> Placements<'_, S> {
        Placements::One(&self.placements[draw as usize])
    }

    /// `room` is used where the lanes have different draws.
    #[inline(always)]
    pub fn placements<'a, S: Simd>(&'a self, draw: I<S>, room: &'a mut Option<[F<S>; 24]>) -> Placements<'a, S> {
        if draw.simd_eq(draw[0]).all_true() {
            return self.placement(draw[0] as u32);
        }
        gather_placements(draw.simd, &self.placements, &draw, room);
        room.as_ref().map_or(self.placement(0), Placements::Each)
    }
}

outlined! {
    fn gather_placements<S: Simd>(simd: S, all: &[Placed], draw: &I<S>, room: &mut Option<[F<S>; 24]>) {
        let words = room.insert([splat(simd, 0.0); 24]);
        for (part, words) in words.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            *words = load_records(all, *draw, part * 8);
        }
    }
}

fn mask_of(draw: &Draw, planned: &PlannedMaterial) -> u32 {
    let shadows = match (draw.cast_shadows, draw.is_fixture) {
        (false, _) => 0,
        (true, true) => seen_by::SHADOW,
        (true, false) => seen_by::SHADOW | seen_by::LAMP_SHADOW,
    };
    let filters = planned.has_opacity() || planned.features.transmission;
    match draw.role {
        Role::Object => seen_by::SIGHT | seen_by::BOUNCE | shadows << if filters { seen_by::FILTER_SHIFT } else { 0 },
        Role::Ground => seen_by::SIGHT | seen_by::BOUNCE,
        // Their width is the camera's doing, so they must not change the scene's light.
        Role::Stroke => seen_by::SIGHT,
        Role::Marker | Role::Piece => 0,
    }
}

/// The placement of each lane's draw.
pub enum Placements<'a, S: Simd> {
    One(&'a Placed),
    /// The words of a [`Placed`].
    Each(&'a [F<S>; 24]),
}

impl<S: Simd> Placements<'_, S> {
    #[inline(always)]
    pub fn translation(&self, simd: S) -> V3<S> {
        match self {
            Self::One(placed) => V3::splat(simd, placed.translation),
            Self::Each(words) => V3::new(words[9], words[10], words[11]),
        }
    }
}

#[inline(always)]
fn columns<S: Simd>(words: &[F<S>]) -> [V3<S>; 3] {
    [
        V3::new(words[0], words[1], words[2]),
        V3::new(words[3], words[4], words[5]),
        V3::new(words[6], words[7], words[8]),
    ]
}

impl<S: Simd> Placement<S> for Placements<'_, S> {
    #[inline(always)]
    fn point(&self, point: V3<S>) -> V3<S> {
        self.vector(point) + self.translation(point.simd())
    }

    #[inline(always)]
    fn vector(&self, vector: V3<S>) -> V3<S> {
        match self {
            Self::One(placed) => vector.transform(&placed.linear),
            Self::Each(words) => vector.in_terms_of(&columns(&words[..9])),
        }
    }

    #[inline(always)]
    fn normal(&self, normal: V3<S>) -> V3<S> {
        match self {
            Self::One(placed) => normal.transform(&placed.normal_matrix),
            Self::Each(words) => normal.in_terms_of(&columns(&words[12..21])),
        }
    }

    #[inline(always)]
    fn flipped_if_mirrored(&self, value: F<S>) -> F<S> {
        match self {
            Self::One(placed) => value * placed.handedness,
            Self::Each(words) => value * words[21],
        }
    }
}

/// The share of rays that a surface with this opacity stops.
#[inline(always)]
pub fn presence<S: Simd>(planned: &PlannedMaterial, opacity: F<S>) -> F<S> {
    if planned.is_masked {
        splat(opacity.simd, 1.0).only(opacity.simd_ge(planned.factors.alpha_cutoff))
    } else {
        opacity
    }
}

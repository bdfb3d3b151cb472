//! A [`World`] as numbers in a row, for shaders to read.

use crate::world::World;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};
use rimlight_bvh::{Quad, Quads, TopLevel};
use rimlight_frame::{Draw, Plan};

/// Stands for a list that a draw lacks.
const NOWHERE: u32 = u32::MAX;

/// Where a mesh's indices start among the words of all meshes, and then its positions, normals, tangents, two UV sets
/// and colours.
pub type MeshStarts = [Option<u32>; 7];

/// Where each list is, and what else a path reads. Places are measured from the stage's origin.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Contents {
    pub top: TopLevel,
    pub lamp_tree: Quad,
    pub glow_tree: Quad,
    pub sky: [u32; 8],
    /// Centre and radius.
    pub ground: Vec4,
    pub eye: Vec3,
    pub draws: u32,
    pub backing: Vec3,
    pub media: u32,
    pub clip: Vec2,
    /// Of the camera's view of the sky, and the angle of a pixel of the plan's.
    pub sky_focal: Vec2,
    pub sky_pixel: f32,
    pub lens_radius: f32,
    pub lens_focus: f32,
    pub lens_blur: f32,
    pub lamps: u32,
    pub few_lamps: u32,
    pub many_lamps: u32,
    pub ambient_lamps: u32,
    pub glowing: u32,
    pub _end: [u32; 3],
}

pub struct Tables {
    pub quads: Quads,
    pub contents: Contents,
}

impl Tables {
    pub fn new(plan: &Plan, world: &World, starts_of: impl Fn(&Draw) -> MeshStarts) -> Self {
        let World { stage, lamps, .. } = world;
        let (mut quads, top) = stage.hierarchy.flattened();
        let record = |(number, draw)| {
            let first_glow = world.glowing.as_ref().and_then(|glowing| glowing.first_of(number));
            record_of(draw, stage.origin, starts_of(draw), first_glow)
        };
        let draws: Vec<_> = plan.draws.iter().enumerate().map(record).collect();
        let (glow_tree, glowing) = world.glowing.as_ref().map(|it| it.flatten(&mut quads)).unwrap_or_default();
        let lens = plan.traced_lens().map_or([1.0; 3], |lens| [lens.radius, lens.focus, lens.blur]);
        let contents = Contents {
            top,
            lamp_tree: lamps.tree.as_ref().map(|tree| tree.flatten(&mut quads)).unwrap_or_default(),
            glow_tree,
            sky: world.sky.as_ref().map(|sky| sky.flatten(&mut quads)).unwrap_or_default(),
            ground: plan.ground.as_ref().map_or(Vec4::ONE, |it| (it.center - stage.origin).extend(it.radius)),
            eye: plan.view.eye - stage.origin,
            draws: quads.push(&draws),
            backing: plan.backing(),
            media: stage.media.flatten(&mut quads),
            clip: Vec2::from(plan.view.clip).min(Vec2::splat(1e30)),
            sky_focal: plan.view.of_sky().focal,
            sky_pixel: 1.0 / plan.sky_view().focal.y,
            lens_radius: lens[0],
            lens_focus: lens[1],
            lens_blur: lens[2],
            lamps: lamps.flatten(&mut quads),
            few_lamps: lamps.few.len() as u32,
            many_lamps: lamps.many.len() as u32,
            ambient_lamps: lamps.with_ambient.len() as u32,
            glowing,
            _end: [0; 3],
        };
        Self { quads, contents }
    }
}

/// As `subject_of` in tables.wgsl reads it.
fn record_of(draw: &Draw, origin: Vec3, starts: MeshStarts, first_glow: Option<u32>) -> [Quad; 8] {
    let quad = |vector: Vec3, word: u32| [vector.x.to_bits(), vector.y.to_bits(), vector.z.to_bits(), word];
    let [indices, positions, normals, rest @ ..] = starts.map(|start| start.unwrap_or(NOWHERE));
    [
        quad(draw.world.x_axis.truncate(), draw.material),
        quad(draw.world.y_axis.truncate(), draw.mirrored.into()),
        quad(draw.world.z_axis.truncate(), draw.receive_shadows.into()),
        quad(draw.world.w_axis.truncate() - origin, first_glow.unwrap_or(NOWHERE)),
        quad(draw.normal_matrix.x_axis, indices),
        quad(draw.normal_matrix.y_axis, positions),
        quad(draw.normal_matrix.z_axis, normals),
        rest,
    ]
}

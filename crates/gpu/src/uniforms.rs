//! The structs that the host and the shaders share. A test holds their layouts against naga's.

use crate::resources::{EnvironmentAtlas, RADIANCE_LEVELS, TABLE_LEVELS};
use crate::tile::Tile;
use bytemuck::Zeroable;
use glam::{Mat3, Mat4, UVec2, UVec3, Vec2, Vec3, Vec4};
use rimlight_frame::{Clusters, Draw, Factors, Finish, Plan, PlannedMaterial, Pyramid, PyramidLevel, ShadowMap};
use rimlight_scene::{Background, Map};
use rimlight_shading::ground::SoftShadow;

/// Declares structs whose members have the names of their WGSL twins'. Padding starts with an underscore.
macro_rules! shared {
    ($($(#[$about:meta])* pub struct $name:ident { $($(#[$doc:meta])* $member:ident: $kind:ty,)* })*) => {
        $(
            $(#[$about])*
            #[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
            #[repr(C)]
            pub struct $name { $($(#[$doc])* $member: $kind,)* }
        )*

        /// The name, the size and the members' offsets of each.
        #[cfg(test)]
        pub const LAYOUTS: &[crate::tests::Layout] = &[$(crate::tests::layout!($name: $($member),*)),*];
    };
}
pub(crate) use shared;

shared! {
    /// As [`rimlight_frame::View`].
    pub struct View {
        /// From an offset from the eye, in the world's axes.
        clip_from_offset: Mat4,
        axes: [Vec4; 3],
        eye: Vec3,
        perspective: u32,
        focal: Vec2,
        center: Vec2,
        extent: Vec2,
        near: f32,
        far: f32,
        /// The pixel at which the target starts. All but `clip_from_offset` is of the whole view.
        origin: Vec2,
        _end: Vec2,
    }

    pub struct ShadowView {
        view: View,
        /// Its first texel in the atlas, and its layer.
        corner: Vec3,
        /// Of its pyramid, if it has one.
        end_of_cells: u32,
        lag: UVec2,
        finest: u32,
        coarsest: u32,
    }

    /// One level of a pyramid, and the finer one that it is made from. That has no size if it is the map itself.
    pub struct PyramidStep {
        /// The map's first texel in the atlas, and its layer.
        corner: UVec3,
        is_whole: u32,
        size: UVec2,
        finer_size: UVec2,
        /// A cell is two to these powers of the finer cells, or of texels, wide and high.
        powers: UVec2,
        first: u32,
        finer_first: u32,
    }

    /// Of a [`rimlight_frame::Finish`].
    pub struct Finishing {
        white_balance: [Vec4; 3],
        focus: f32,
        blur: f32,
        background_blur: f32,
        widest_blur: f32,
        coarse_layers: i32,
        bloom_share: f32,
        bloom_weight: f32,
        spreads_light: u32,
        has_markers: u32,
        has_plate: u32,
        _end: Vec2,
    }

    pub struct Frame {
        contact_view: View,
        finish: Finishing,
        dome_eye: Vec3,
        /// 0 if there is no dome.
        dome_radius: f32,
        /// Zero if the skybox draws no sun.
        sun_direction: Vec3,
        dome_height: f32,
        sun_light: Vec3,
        /// The texels in a radian, in the middle of a face of the skybox's first level.
        sky_texels: f32,
        env_from_world: [Vec4; 3],
        /// Centre and radius.
        ground: Vec4,
        soft_shadow: SoftShadow,
        /// What lies behind the picture, premultiplied.
        backing: Vec4,
        ambient: Vec3,
        /// Of the environment's light.
        intensity: f32,
        gradient: Vec3,
        contact_radius: f32,
        cluster_grid: UVec3,
        sources_end: u32,
        /// For places in the picture from 0 to 1.
        cluster_scale: Vec3,
        ranged_start: u32,
        cluster_offset: Vec3,
        widest_search: f32,
        /// 1 or 0 for diffuse, specular and occlusion.
        terms: Vec3,
        exposure: f32,
        /// What exposed light is multiplied by to fit half floats.
        headroom: f32,
        sky_intensity: f32,
        /// A row of `cube_levels`.
        sky_level: f32,
        is_transparent: u32,
        /// Vertical, also in passes that have another view.
        picture_focal: f32,
        last_sky_level: f32,
        keeps_shadow_inside: u32,
        _gap: f32,
        cube_levels: [Vec4; TABLE_LEVELS],
    }

    /// A row of the table of a frame's materials. The rasteriser binds one row at a time, and reads only the factors.
    pub struct ListedMaterial {
        factors: Factors,
        /// Its part of the tracer's list of all maps.
        maps: UVec2,
        traits: u32,
        medium: u32,
        _end: [u32; 8],
    }

    pub struct UvTransform {
        along_u: Vec2,
        along_v: Vec2,
        translation: Vec2,
        has_mips: u32,
        _end: u32,
    }
}

/// The vertex attributes of one draw, each of three words.
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
#[repr(C)]
pub struct Instance {
    world: [Vec3; 4],
    normal_matrix: Mat3,
    facts: UVec3,
}

impl From<&Draw> for Instance {
    fn from(draw: &Draw) -> Self {
        Self {
            world: [0, 1, 2, 3].map(|column| draw.world.col(column).truncate()),
            normal_matrix: draw.normal_matrix,
            facts: UVec3::new(draw.id, draw.receive_shadows.into(), draw.mirrored.into()),
        }
    }
}

fn padded(matrix: Mat3) -> [Vec4; 3] {
    [0, 1, 2].map(|column| matrix.col(column).extend(0.0))
}

impl From<&rimlight_frame::View> for View {
    fn from(view: &rimlight_frame::View) -> Self {
        Self::new(view, Tile::whole(view.size))
    }
}

impl View {
    pub fn new(view: &rimlight_frame::View, tile: Tile) -> Self {
        Self {
            clip_from_offset: tile.clip_from_offset(view),
            axes: padded(view.axes),
            eye: view.eye,
            perspective: view.perspective.into(),
            focal: view.focal,
            center: view.center,
            extent: view.extent(),
            near: view.near,
            far: view.far,
            origin: tile.corner(),
            _end: Vec2::ZERO,
        }
    }
}

impl ShadowView {
    pub fn new(map: &ShadowMap, corner: [u32; 3], end_of_cells: u32) -> Self {
        let (lag, finest, coarsest) = map.pyramid.map(|it| (it.lag.into(), it.finest, it.coarsest)).unwrap_or_default();
        let corner = corner.map(|texel| texel as f32).into();
        Self { view: (&map.view).into(), corner, end_of_cells, lag, finest, coarsest }
    }
}

impl PyramidStep {
    /// `start` is the pyramid's first cell.
    pub fn new(pyramid: &Pyramid, level: &PyramidLevel, finer: &PyramidLevel, start: u32, corner: [u32; 3]) -> Self {
        Self {
            corner: corner.into(),
            is_whole: pyramid.is_whole.into(),
            size: level.size.into(),
            finer_size: finer.size.into(),
            powers: UVec2::from(level.powers) - UVec2::from(finer.powers),
            first: start + level.first,
            finer_first: start + finer.first,
        }
    }
}

impl Finishing {
    fn new(plan: &Plan, finish: &Finish) -> Self {
        let mut finishing = Self {
            white_balance: padded(finish.white_balance.unwrap_or(Mat3::IDENTITY)),
            spreads_light: plan.spreads_light().into(),
            has_markers: (!plan.late_markers().is_empty()).into(),
            has_plate: plan.plate.is_some().into(),
            ..Self::zeroed()
        };
        if let Some(defocus) = &finish.defocus {
            (finishing.focus, finishing.blur) = (defocus.lens.focus, defocus.lens.blur);
            (finishing.background_blur, finishing.widest_blur) = (defocus.background, defocus.widest);
            finishing.coarse_layers = defocus.coarse_layers();
        }
        if let Some(bloom) = &finish.bloom {
            (finishing.bloom_share, finishing.bloom_weight) = (bloom.share, bloom.weight());
        }
        finishing
    }
}

impl Frame {
    pub fn new(plan: &Plan, clusters: &Clusters, atlas: &EnvironmentAtlas) -> Self {
        let mut frame = Self {
            ground: plan.ground.as_ref().map_or(Vec4::ZERO, |ground| ground.center.extend(ground.radius)),
            soft_shadow: plan.ground.as_ref().map(|ground| ground.soft).unwrap_or_default(),
            backing: if let Background::Color(color) = plan.background { color.extend(1.0) } else { Vec4::ZERO },
            is_transparent: (plan.background == Background::Transparent).into(),
            keeps_shadow_inside: plan.ground.as_ref().is_some_and(|ground| ground.keeps_inside).into(),
            picture_focal: plan.view.focal.y,
            ambient: plan.lights.ambient,
            sources_end: plan.lights.sources_end as u32,
            ranged_start: plan.lights.ranged_start as u32,
            cluster_grid: clusters.grid,
            cluster_scale: clusters.scale * plan.view.extent().extend(1.0),
            cluster_offset: clusters.offset,
            terms: [plan.terms.diffuse, plan.terms.specular, plan.terms.occlusion].map(f32::from).into(),
            exposure: plan.exposure,
            headroom: headroom(plan, atlas),
            cube_levels: atlas.levels,
            ..Self::zeroed()
        };
        if let Some(environment) = &plan.environment {
            let first_row = if environment.blur > 0.0 { RADIANCE_LEVELS } else { 0 };
            frame.sky_level = first_row as f32 + environment.skybox(1.0 / plan.sky_view().focal.y).1;
            frame.env_from_world = padded(environment.env_from_world);
            (frame.intensity, frame.sky_intensity) = (environment.intensity, environment.sky_intensity);
            let levels = environment.baked.radiance().levels();
            (frame.sky_texels, frame.last_sky_level) = (0.5 * levels[0].size as f32, levels.len() as f32 - 1.0);
            (frame.sun_direction, frame.sun_light) =
                environment.sun.map_or_else(Default::default, |sun| (sun.direction, sun.radiance));
        }
        if let Some(dome) = plan.dome() {
            (frame.dome_eye, frame.dome_height, frame.dome_radius) = (dome.eye, dome.height, dome.radius);
        }
        if let Some(finish) = &plan.finish {
            frame.finish = Finishing::new(plan, finish);
        }
        if let Some(contact) = &plan.contact {
            frame.contact_view = (&contact.view).into();
            (frame.contact_radius, frame.widest_search) = (contact.radius, contact.widest_search);
            frame.gradient = contact.gradient;
        }
        frame
    }
}

/// A power of two that leaves room for highlights of a million, and for the brightest thing that shines by itself.
pub fn headroom(plan: &Plan, atlas: &EnvironmentAtlas) -> f32 {
    let sky = plan.environment.as_ref().map_or(0.0, |environment| {
        atlas.peak().max(environment.sun.map_or(0.0, |sun| sun.radiance.max_element())) * environment.sky_intensity
    });
    let glows = plan.materials.iter().map(|planned| (planned.factors.emissive + planned.factors.color).max_element());
    let stops = (glows.fold(sky, f32::max) * plan.exposure / 65_504.0).log2().ceil();
    // Dark tones pay for more room, and to the tone map all that is so bright is white.
    (-stops.clamp(4.0, if plan.passes.linear { 100.0 } else { 8.0 })).exp2()
}

impl From<&PlannedMaterial> for ListedMaterial {
    fn from(planned: &PlannedMaterial) -> Self {
        Self { factors: planned.factors, traits: rimlight_trace::traits::of(planned), ..Self::zeroed() }
    }
}

impl ListedMaterial {
    pub fn for_rays(self, maps: std::ops::Range<u32>, medium: u32) -> Self {
        Self { maps: UVec2::new(maps.start, maps.end), medium, ..self }
    }
}

impl From<&Map> for UvTransform {
    fn from(map: &Map) -> Self {
        let (turn, translation) = (map.transform.matrix2, map.transform.translation);
        Self {
            along_u: turn.x_axis,
            along_v: turn.y_axis,
            translation,
            has_mips: map.mip_filter.is_some().into(),
            _end: 0,
        }
    }
}

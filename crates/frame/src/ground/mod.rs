//! The unseen floor, and a map of the soft shadow that lies on it.
//!
//! The floor is flat, so all that shades it from one direction is the scene's outline, sheared. The objects are turned
//! into voxels, a bit each, and whole rows of those are shifted onto the floor at once. That answers what tens of
//! millions of rays would, with no noise, and the camera has no part in it: a still scene's map is made once.

mod directions;
mod map;
mod sweep;
mod triangles;
mod voxels;

use crate::casters_key::casters_key;
use crate::draws::{Draw, DrawList};
use crate::kept::Kept;
use crate::{Lights, PlannedEnvironment, mean_albedo};
use directions::Disc;
use glam::{Vec2, Vec3};
use rimlight_scene::{Bounds, Map, Settings, Slot, Texture, Wrap};
use rimlight_shading::ground::{BOUNCED, SoftShadow};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use voxels::{Grid, Voxels};

/// The unseen floor. Its shadow fades out between half of `radius` and `radius`.
#[derive(Clone, Debug)]
pub struct Ground {
    pub center: Vec3,
    pub radius: f32,
    /// Among the plan's. It is in none of their lists: it lies behind everything but the background.
    pub draw: u32,
    /// Its red is the share of even light that objects hide, and its green that of the environment's wide sources.
    /// `None` where there is no such light, or where rays find the shadow.
    pub map: Option<Texture>,
    pub soft: SoftShadow,
    /// Whether any light is not in that map.
    pub has_sharp_light: bool,
    /// Whether it fades before the picture's border too, as it does unless it falls on the picture of a place.
    pub keeps_inside: bool,
    /// Around what stands on it.
    bounds: Bounds,
}

/// Each by a hash of all that it depends on. The voxels serve again when only the light turns.
#[derive(Debug, Default)]
pub(crate) struct GroundMaps {
    voxels: Kept<u64, Arc<Voxels>>,
    maps: Kept<u64, Texture>,
}

impl GroundMaps {
    pub fn begin_frame(&mut self) {
        self.voxels.begin_frame();
        self.maps.begin_frame();
    }
}

impl Ground {
    pub(crate) fn under(bounds: Bounds, height: f32, draw: u32) -> Self {
        let (center, radius) = (bounds.center().with_y(height), bounds.radius() * 2.0 + bounds.size().y * 2.0);
        Self {
            center,
            radius,
            draw,
            map: None,
            soft: SoftShadow::default(),
            has_sharp_light: false,
            keeps_inside: true,
            bounds,
        }
    }

    /// Finds the shadow of all light but that of lamps and small sources, which have shadow maps.
    pub(crate) fn add_soft_shadow(
        &mut self,
        list: &mut DrawList,
        environment: Option<&PlannedEnvironment>,
        lights: &Lights,
        settings: &Settings,
        kept: &mut GroundMaps,
    ) {
        let discs: Vec<Disc> = lights.sources().iter().filter(|source| source.soft == 1).map(Disc::of).collect();
        let even = environment.map_or(Vec3::ZERO, PlannedEnvironment::light_from_above) + lights.ambient;
        (self.soft.even, self.soft.wide) = (even, discs.iter().map(|disc| disc.light).sum());
        self.has_sharp_light = lights.packed.len() > discs.len();
        let has_even = even != Vec3::ZERO || lights.has_local_ambient();
        let occludes = settings.ambient_occlusion && settings.terms.occlusion && has_even;
        if !occludes && self.soft.wide == Vec3::ZERO {
            return;
        }
        let numbers: Vec<u32> =
            (0..).zip(&list.draws).filter(|(_, draw)| draw.cast_shadows).map(|(at, _)| at).collect();
        let casters: Vec<&Draw> = numbers.iter().map(|&draw| &list.draws[draw as usize]).collect();
        let grid = Grid::around(&self.bounds, self.center.y, settings.size);
        let layout = map::Layout::new(&grid, self.radius);
        let of_voxels = voxels_key(&grid, casters_key(&numbers, list));
        let make = || {
            let voxels = kept.voxels.get(of_voxels, || Arc::new(Voxels::new(grid, &casters, &list.materials)));
            let even = if occludes { directions::even() } else { Vec::new() };
            map::draw(&voxels, &layout, [&even, &directions::toward(&discs)])
        };
        let map = kept.maps.get(map_key(of_voxels, self.radius, &discs, occludes), make);
        self.soft.bounce = BOUNCED * albedo_of(&casters, list);
        self.soft.texels_in_metre = 1.0 / grid.voxel;
        self.soft.fine_half = layout.fine_half();
        self.soft.size = Vec2::from(map.size().map(|side| side as f32));
        // A back end that draws the ground as a mesh finds the map among its material's.
        let material = list.draws[self.draw as usize].material;
        list.materials[material as usize].set_map(Slot::Emissive, Some(as_map(&map)));
        self.map = Some(map);
    }
}

fn as_map(texture: &Texture) -> Map {
    let mut map = Map::from(texture.clone());
    (map.wrap, map.mip_filter) = ([Wrap::Clamp; 2], None);
    map
}

fn luminance(color: Vec3) -> f32 {
    color.dot(Vec3::new(0.2126, 0.7152, 0.0722))
}

/// The mean share of light that the objects reflect, the larger ones counting for more.
fn albedo_of(casters: &[&Draw], list: &DrawList) -> f32 {
    let albedos: Vec<f32> = list.materials.iter().map(|planned| luminance(mean_albedo(&planned.source))).collect();
    let weighted = |draw: &&Draw| Vec2::new(albedos[draw.material as usize], 1.0) * draw.bounds.size().length_squared();
    let sums: Vec2 = casters.iter().map(weighted).sum();
    if sums.y.is_normal() { (sums.x / sums.y).min(1.0) } else { 0.0 }
}

fn voxels_key(grid: &Grid, casters: u64) -> u64 {
    let mut hasher = DefaultHasher::new();
    (casters, grid.size.to_array(), grid.voxel.to_bits(), bytemuck::bytes_of(&grid.origin)).hash(&mut hasher);
    hasher.finish()
}

fn map_key(voxels: u64, radius: f32, discs: &[Disc], occludes: bool) -> u64 {
    let mut hasher = DefaultHasher::new();
    (voxels, radius.to_bits(), occludes).hash(&mut hasher);
    hasher.write(bytemuck::cast_slice(discs));
    hasher.finish()
}

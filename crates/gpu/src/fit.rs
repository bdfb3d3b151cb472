//! Makes a frame fit a device's limits and memory: in tiles while that is enough, and then with less detail.

use crate::resources::{first_mip_within, radiance_side};
use crate::shadow_atlas;
use crate::tile::Tile;
use crate::trace::Film;
use crate::{GpuError, Result};
use rimlight_frame::Plan;
use rimlight_scene::Texture;
use std::borrow::Cow;
use std::collections::HashMap;

/// With four samples its targets take 0.9 GB, and a larger one would save little time.
const LARGEST_TILE: u32 = 4096;
/// A lack of memory shrinks nothing below this side.
const SMALLEST_SIDE: u32 = 256;

/// What a frame may give up to fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Nothing, for callers who can draw it elsewhere.
    Full,
    /// The finest levels of its textures, environment, shadow maps and backdrop.
    AsFits,
}

/// What takes memory and can be made smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Tile,
    Textures,
    Environment,
    Shadows,
    Backdrop,
}

const PARTS: [Part; 5] = [Part::Tile, Part::Textures, Part::Environment, Part::Shadows, Part::Backdrop];

/// The longest side that each part of one frame may have.
pub struct Fit<'a> {
    plan: &'a Plan,
    textures: Vec<&'a Texture>,
    limit: u32,
    sides: [u32; PARTS.len()],
    can_tile: bool,
}

impl<'a> Fit<'a> {
    /// `limit` is the longest side of the device's textures, and `memory` what the frame may take.
    pub fn new(plan: &'a Plan, limit: u32, memory: u64, can_tile: bool, detail: Detail) -> Result<Self> {
        // A lens, bloom and the denoiser carry light across the whole picture.
        let spreads = plan.finish.as_ref().is_some_and(|finish| finish.defocus.is_some() || finish.bloom.is_some());
        let can_tile = can_tile && !spreads && plan.tracing.is_none();
        check_whole_parts(plan, limit, can_tile)?;
        let maps = plan.materials.iter().flat_map(|planned| planned.maps());
        let textures: HashMap<_, _> = maps.map(|(_, map)| (map.texture.id(), &map.texture)).collect();
        let sides = PARTS.map(|part| match part {
            Part::Tile if can_tile => limit.min(LARGEST_TILE) / fineness(plan),
            // The smaller levels lie beside the first.
            Part::Environment => limit / 2,
            Part::Shadows => shadow_atlas::page_side(limit),
            Part::Tile | Part::Textures | Part::Backdrop => limit,
        });
        let mut fit = Self { plan, textures: textures.into_values().collect(), limit, sides, can_tile };
        while memory < u64::MAX && fit.bytes() > memory {
            let part = fit.next_to_shrink(memory).ok_or(GpuError::OutOfMemory)?;
            fit.limit(part, fit.side(part).next_power_of_two() / 2);
        }
        match fit.losses() {
            Some(losses) if detail == Detail::Full => Err(GpuError::Coarse(losses)),
            _ => Ok(fit),
        }
    }

    pub fn limit(&mut self, part: Part, side: u32) {
        self.sides[part as usize] = side;
    }

    /// Tiles cost only time, so they go first for as long as that helps.
    fn next_to_shrink(&self, memory: u64) -> Option<Part> {
        let can_shrink = |&part: &Part| self.side(part) > SMALLEST_SIDE && (self.can_tile || part != Part::Tile);
        if can_shrink(&Part::Tile) && self.bytes_of(Part::Tile) > memory / 16 {
            return Some(Part::Tile);
        }
        PARTS.into_iter().filter(can_shrink).max_by_key(|&part| self.bytes_of(part))
    }

    /// The longest side that a part would have with no limit.
    fn full_side(&self, part: Part) -> u32 {
        let plan = self.plan;
        let side = match part {
            Part::Tile => plan.picture_view().size.into_iter().max(),
            Part::Textures => self.textures.iter().flat_map(|texture| texture.size()).max(),
            Part::Environment => plan.environment.as_ref().map(|environment| radiance_side(environment, u32::MAX)),
            Part::Shadows => plan.shadows.iter().map(|map| map.view.size[0]).max(),
            Part::Backdrop => plan.view.size.into_iter().max().filter(|_| plan.needs_backdrop()),
        };
        side.unwrap_or(0)
    }

    fn side(&self, part: Part) -> u32 {
        self.full_side(part).min(self.most(part))
    }

    pub fn most(&self, part: Part) -> u32 {
        self.sides[part as usize]
    }

    pub fn tile_size(&self) -> [u32; 2] {
        Tile::size_for(self.plan.picture_view().size, self.most(Part::Tile))
    }

    /// Glass may show any part of the picture, so the backdrop is never cut into tiles.
    pub fn backdrop_divisor(&self) -> u32 {
        self.full_side(Part::Backdrop).div_ceil(self.most(Part::Backdrop)).max(1)
    }

    /// About how much memory the frame takes.
    pub fn bytes(&self) -> u64 {
        let meshes: HashMap<_, _> = self.plan.draws.iter().map(|draw| (draw.mesh.id(), draw.mesh.data())).collect();
        let of_meshes = meshes.into_values().map(|data| 48 * data.positions.len() + 4 * data.indices.len());
        of_meshes.sum::<usize>() as u64 + PARTS.into_iter().map(|part| self.bytes_of(part)).sum::<u64>()
    }

    fn bytes_of(&self, part: Part) -> u64 {
        let (plan, most) = (self.plan, self.most(part));
        let area = |[width, height]: [u32; 2]| u64::from(width) * u64::from(height);
        match part {
            Part::Tile => {
                let has_passes = plan.passes.linear || plan.pass_draws().is_some();
                let samples = u64::from(plan.samples * fineness(plan).pow(2));
                let finished = plan.finish.as_ref().map_or(0, |finish| {
                    16 * (2
                        + if finish.defocus.is_some() { 15 } else { 0 }
                        + if finish.bloom.is_some() { 3 } else { 0 })
                });
                let traced = plan.tracing.map_or(0, |_| Film::BYTES_IN_PIXEL);
                area(self.tile_size()) * (12 * samples + finished + traced + if has_passes { 56 } else { 8 })
            }
            Part::Textures => {
                let texels = |texture: &&Texture| {
                    let mips = texture.mips();
                    mips.texels.len() as u64 - u64::from(mips.levels[first_mip_within(texture, most)].offset)
                };
                4 * self.textures.iter().map(texels).sum::<u64>()
            }
            Part::Environment => plan.environment.as_ref().map_or(0, |it| 72 * area([radiance_side(it, most); 2])),
            Part::Shadows => plan.shadows.iter().map(|map| 4 * area([map.view.size[0].min(most); 2])).sum(),
            Part::Backdrop if plan.needs_backdrop() => 19 * area(plan.view.reduced(self.backdrop_divisor()).size),
            Part::Backdrop => 0,
        }
    }

    /// What is coarser than the plan says, in words.
    pub fn losses(&self) -> Option<String> {
        let names = [
            (Part::Textures, "the textures"),
            (Part::Environment, "the environment"),
            (Part::Shadows, "the shadow maps"),
            (Part::Backdrop, "what shows through glass"),
        ];
        let shrunk = names.into_iter().filter(|&(part, _)| self.full_side(part) > self.most(part));
        let contact = (self.contact_divisor() > 1).then_some("occlusion");
        let names: Vec<&str> = shrunk.map(|(_, name)| name).chain(contact).collect();
        (!names.is_empty()).then(|| names.join(" and "))
    }

    /// Only a long, thin picture has a contact pass that is over a limit.
    fn contact_divisor(&self) -> u32 {
        let sides = self.plan.contact.iter().flat_map(|contact| contact.view.size);
        sides.max().map_or(1, |side| side.div_ceil(self.limit))
    }

    /// The plan, with its shadow maps and its contact pass made to fit.
    pub fn plan(&self) -> Cow<'a, Plan> {
        let mut plan = Cow::Borrowed(self.plan);
        let most = self.most(Part::Shadows);
        if self.full_side(Part::Shadows) > most {
            plan.to_mut().shadows.iter_mut().for_each(|map| map.shrink_to(most));
        }
        let divisor = self.contact_divisor();
        if divisor > 1
            && let Some(contact) = &mut plan.to_mut().contact
        {
            contact.view = contact.view.reduced(divisor);
            contact.widest_search /= divisor as f32;
        }
        plan
    }
}

/// How many pixels of a plan's light lie along one of its picture.
pub fn fineness(plan: &Plan) -> u32 {
    plan.finish.as_ref().map_or(1, |finish| finish.fineness)
}

/// Refuses what is neither cut into tiles nor made smaller, if it is over the limit.
fn check_whole_parts(plan: &Plan, limit: u32, can_tile: bool) -> Result<()> {
    let check = |[width, height]: [u32; 2], what: &str| {
        GpuError::unless_within(width.max(height).into(), limit.into(), || format!("{what} of {width}x{height}"))
    };
    if !can_tile {
        check(plan.view.size, "with traced light, a lens, bloom or a texture to draw into, a side of the light")?;
    }
    plan.plate.iter().try_for_each(|plate| check(plate.0.size(), "a side of a background picture"))
}

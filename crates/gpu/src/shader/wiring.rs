//! Which textures and samplers a material binds, and the WGSL that reads its maps through them.

use crate::resources::Pool;
use rimlight_frame::PlannedMaterial;
use rimlight_scene::{Map, Sampler, Slot, Texture};

/// The bindings of a material's group before its textures: a spare one, a custom shader's parameters, and the
/// transforms of its maps. No shader reads the spare one, since Mesa 22.3's lavapipe crashes if a branch depends on a
/// stage's fourth uniform.
pub const MATERIAL_UNIFORMS: usize = 3;

/// How many textures and samplers a material binds, and whether a pool follows them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bindings {
    pub textures: usize,
    pub samplers: usize,
    pub has_pool: bool,
}

/// Where a map is read from.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    Bound {
        texture: usize,
        sampler: usize,
    },
    /// The words of its `PooledMap`.
    Pooled([u32; 4]),
}

/// Maps that share a texture, a footprint or a whole fetch share the work too.
pub struct Wiring<'a> {
    pub textures: Vec<&'a Texture>,
    pub samplers: Vec<Sampler>,
    /// The maps that no binding is left for. Those are the last, which the rarer layers have.
    pub pool: Pool<'a>,
    /// The first map with each size, UV set, transform and use of mips.
    pub footprints: Vec<&'a Map>,
    /// Each with its footprint.
    fetches: Vec<(Source, usize)>,
    /// The WGSL that finds the footprints, and that which hands the texels to the slots.
    before: String,
    after: String,
}

/// The place of the first item that is like `item`, and whether it had to be added.
fn place<T>(items: &mut Vec<T>, item: T, is_like: impl Fn(&T, &T) -> bool) -> (usize, bool) {
    let found = items.iter().position(|held| is_like(held, &item));
    items.extend(found.is_none().then_some(item));
    (found.unwrap_or(items.len() - 1), found.is_none())
}

/// The slot's name in snake case.
pub fn member(slot: Slot) -> String {
    let spell = |(at, letter): (usize, char)| {
        (at > 0 && letter.is_uppercase()).then_some('_').into_iter().chain(letter.to_lowercase())
    };
    format!("{slot:?}").chars().enumerate().flat_map(spell).collect()
}

impl<'a> Wiring<'a> {
    /// `room` is how many textures and samplers may be bound. Mips with a side over `most` are left out.
    pub fn new(planned: &'a PlannedMaterial, room: [usize; 2], most: u32) -> Self {
        let within = |room: [usize; 2]| {
            let (textures, samplers, footprints, fetches, before, after) = Default::default();
            let mut wiring = Self { textures, samplers, pool: Pool::new(most), footprints, fetches, before, after };
            planned.maps().for_each(|(slot, map)| wiring.add(slot, map, planned.coverage_map == Some(slot), room));
            wiring
        };
        let wiring = within(room);
        // The pool itself takes a binding.
        if wiring.pool.is_empty() { wiring } else { within([room[0].saturating_sub(1), room[1]]) }
    }

    pub fn bindings(&self) -> Bindings {
        Bindings { textures: self.textures.len(), samplers: self.samplers.len(), has_pool: !self.pool.is_empty() }
    }

    fn source(&mut self, map: &'a Map, [textures, samplers]: [usize; 2]) -> Source {
        let has_texture = self.textures.len() < textures || self.textures.contains(&&map.texture);
        let has_sampler = self.samplers.len() < samplers || self.samplers.contains(&map.sampler());
        if has_texture && has_sampler {
            let (texture, _) = place(&mut self.textures, &map.texture, PartialEq::eq);
            let (sampler, _) = place(&mut self.samplers, map.sampler(), PartialEq::eq);
            return Source::Bound { texture, sampler };
        }
        Source::Pooled(self.pool.entry(&map.texture).words(map))
    }

    fn add(&mut self, slot: Slot, map: &'a Map, is_coverage: bool, room: [usize; 2]) {
        let source = self.source(map, room);
        let shape = |map: &Map| (map.texture.size(), map.uv_set, map.transform, map.mip_filter.is_some());
        let (area, is_new) = place(&mut self.footprints, map, |a, b| shape(a) == shape(b));
        if is_new {
            let uv = if map.uv_set == 0 { "first" } else { "second" };
            let size = match source {
                Source::Bound { texture, .. } => format!("textureDimensions(map_{texture})"),
                Source::Pooled([width, height, ..]) => format!("vec2({width}u, {height}u)"),
            };
            self.before += &format!("let area_{area} = footprint({uv}, transforms[{area}], {size});\n");
        }
        let (texel, _) = place(&mut self.fetches, (source, area), PartialEq::eq);
        let channel = if slot.is_vector() { "" } else { [".r", ".g", ".b", ".a"][usize::from(map.channel.min(3))] };
        self.after += &format!("maps.{} = texel_{texel}{channel};\n", member(slot));
        if is_coverage {
            let value =
                if slot.is_vector() { format!("maps.{}.a", member(slot)) } else { format!("maps.{}", member(slot)) };
            self.after += &format!("{value} = covered_in_pixel({value}, area_{area}.longer, area_{area}.shorter);\n");
        }
    }

    /// The WGSL that reads all maps of a footprint. The bound ones share a loop over its taps.
    fn read(&self, area: usize) -> String {
        let (mut before, mut in_loop) = (String::new(), String::new());
        for (texel, &(source, _)) in self.fetches.iter().enumerate().filter(|(_, fetch)| fetch.1 == area) {
            match source {
                Source::Bound { texture, sampler } => {
                    before += &format!("var texel_{texel} = vec4(0.0);\n");
                    in_loop +=
                        &format!("texel_{texel} += tap_of(map_{texture}, map_sampler_{sampler}, area_{area}, tap);\n");
                }
                Source::Pooled([width, height, first_texel, sampling]) => {
                    let map = format!("PooledMap(vec2({width}u, {height}u), {first_texel}u, {sampling}u)");
                    before += &format!("let texel_{texel} = sample_pooled(map_pool, {map}, area_{area});\n");
                }
            }
        }
        let next = format!("continuing {{ tap += 1.0; break if !(tap < area_{area}.taps); }}");
        format!("{before}{{\nvar tap = 0.0;\nloop {{\n{in_loop}{next}\n}}\n}}\n")
    }

    /// Its bindings and `read_maps`.
    pub fn wgsl(&self) -> String {
        let textures = (0..self.textures.len()).map(|index| format!("map_{index}: texture_2d<f32>"));
        let samplers = (0..self.samplers.len()).map(|index| format!("map_sampler_{index}: sampler"));
        let pool = (!self.pool.is_empty()).then(|| "map_pool: texture_2d_array<f32>".into());
        let declare = |(variable, binding)| format!("@group(1) @binding({binding}) var {variable};\n");
        let bindings: String = textures.chain(samplers).chain(pool).zip(MATERIAL_UNIFORMS..).map(declare).collect();
        let reads: String = (0..self.footprints.len()).map(|area| self.read(area)).collect();
        let body = [&*self.before, &reads, &self.after].concat();
        format!(
            "{bindings}fn read_maps(first: Uv, second: Uv) -> Maps {{\nvar maps = no_maps();\n{body}return maps;\n}}\n"
        )
    }
}

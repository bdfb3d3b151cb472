//! Runs each way of sampling in rimlight-trace's WGSL, against its Rust twin on the same world and the same numbers.

use super::traced::{everything, paths_wgsl};
use super::twins::{Outcome, results_of};
use crate::fit::{Detail, Fit};
use crate::pass::Fixtures;
use crate::resources::Resources;
use crate::trace::{Kernels, Supplies, TableTexture, bind_scene};
use glam::Vec3;
use rimlight_bvh::{Caster, Query, Ray};
use rimlight_frame::Plan;
use rimlight_scene::{Quality, Scene};
use rimlight_simd::{SimdLevel, prelude::*};
use rimlight_surface::{Beam, Fetches, MaterialMaps, Subject, Surface, Triangle};
use rimlight_trace::bsdf::{Arrival, Bsdf, Toward};
use rimlight_trace::directions::{Basis, Cone, cosine_weighted, share};
use rimlight_trace::emitters::{LightSample, light_along, sample_lamp};
use rimlight_trace::random::{Choice, Random, z_order};
use rimlight_trace::{World, WorldMaker, maps_of};

const DRAWS: usize = 1024;

/// A ray from above toward the row of balls, what it meets, and some numbers.
const HARNESS: &str = "
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        contents = stored_contents;
        let random = Random(reverseBits(id.x), 7u);
        let a = random_pair(random, CHOICE_DIRECTION);
        let b = random_pair(random, CHOICE_FATE);
        let c = random_pair(random, CHOICE_LIGHT);
        let point = vec3(c.x * 18.0 - 9.0, 1.5, c.y - 0.5);
        let ray = Ray(point, 0.0, unit(vec3(b.y - 0.5, -4.0, 0.1)), ENDLESS);
        let hit = cast_ray(contents.top, ray, SEEN_BY_BOUNCE, true);
        let subject = subject_of(hit.instance);
        let met = meet(subject, triangle_of(subject, hit.triangle), ray, 0.1, true);
        let surface = read_surface(subject, met, read_maps(subject, met, ALL_MAPS));
        let bsdf = bsdf_of(surface, subject.material, subject.traits, Arrival(0.6 + b.y, 0.0));
        let chances = chances_of(bsdf, b.y > 0.5);
        let way = scatter(bsdf, chances, a, b.x);
        let toward = on_sphere(b.x * 2.0, a.y);
        let response = respond(bsdf, chances, Toward(toward, a.x, b.y < 0.3, true, true));
        let within = cone_around(toward, a.x);
        let picked = pick_light(contents.lamp_tree, point, b.x);
        let lamp = lamp_numbered(id.x % (contents.few_lamps + contents.many_lamps));
        let of_lamp = sample_lamp(lamp, point, a);
        let along = lamp_along(lamp, point, of_lamp.direction);
        let of_sky = sample_sky(a);
        let of_glow = sample_glowing(point, b.x, a);
        let stack = id.x % 3u | (id.x / 3u % 3u) << 10u;
        let crossing = cross_face(stack, subject.medium, b.x < 0.5, id.x % 3u);";

/// Each case as WGSL, with what Rust makes of it.
fn cases<S: Simd>(simd: S, plan: &Plan, maps: &[MaterialMaps], world: &World, id: u32) -> Vec<(&'static str, Vec3)> {
    let random = Random { reversed_index: U::splat(simd, id.reverse_bits()), seed: 7 };
    let [a, b, c] = [Choice::Direction, Choice::Fate, Choice::Light].map(|choice| random.pair(choice));
    let (zero, yes, stage) = (splat(simd, 0.0), Mask::splat(simd, true), &world.stage);
    let point = V3::new(c[0] * 18.0 - 9.0, zero + 1.5, c[1] - 0.5);
    let direction = V3::new(b[1] - 0.5, zero - 4.0, zero + 0.1).normalize();
    let ray = Ray { origin: point.lane(0), near: 0.0, direction: direction.lane(0), far: f32::INFINITY };
    let (query, mut hits) = (Query { rays: &[ray], masks: &[2], is_coherent: false }, [rimlight_bvh::Hit::MISS]);
    Caster::default().nearest(simd, &stage.hierarchy, query, &mut hits);
    let [hit] = hits;

    let (subject, placement) = (Subject::new(plan, maps, hit.instance), stage.placement(hit.instance));
    let triangle = Triangle::new(subject.mesh(), &placement, I::splat(simd, hit.triangle as i32));
    let Basis([right, down, _]) = Basis::around(triangle.normal);
    let beam = Beam { origin: point, direction, axes: [right, down], width: zero + 0.1, spread: zero };
    let (met, mut layers, mut fetches) = (triangle.meet(&beam, &placement), None, Fetches::default());
    let surface = Surface::new(&subject, &placement, &met, met.side, &mut fetches, &mut layers);
    let mut bsdf = Bsdf::matte(&surface, layers.as_ref());
    bsdf.add_layers(&surface, layers.as_ref(), &Arrival { ratio: b[1] + 0.6, least_alpha: zero });
    let chances = bsdf.chances(b[1].simd_gt(0.5));
    let way = bsdf.scatter(&chances, a, b[0]);
    let toward = rimlight_trace::directions::on_sphere(b[0] * 2.0, a[1]);
    let is_lamp = b[1].simd_lt(0.3);
    let aimed = Toward { direction: toward, density: a[0], is_lamp, shows_in_smooth: yes, shows_in_glass: yes };
    let response = bsdf.respond(&chances, &aimed);
    let [back, through] = bsdf.sharp_pair();

    let (lamps, sky, glowing) = (&world.lamps, world.sky.as_ref().unwrap(), world.glowing.as_ref().unwrap());
    let (within, tree) = (Cone::new(toward, a[0]), lamps.tree.as_ref().unwrap());
    let (light, chance) = tree.pick(point, b[0]);
    let lamp = lamps.few.iter().chain(&lamps.many).cycle().nth(id as usize).unwrap();
    let of_lamp = sample_lamp(simd, lamp, &point, &a);
    let along = light_along(simd, lamp, &point, &of_lamp.direction).map_or(LightSample::dark(simd), |(_, it)| it);
    let of_sky = sky.sample(a);
    let of_glow = glowing.sample(stage, |draw| Subject::new(plan, maps, draw), point, (b[0], a), &mut fetches);
    let stack = (id % 3) | ((id / 3 % 3) << 10);
    let crossing = stage.media.cross(stack, subject.draw.material, b[0][0] < 0.5, id as usize % 3);
    macro_rules! apart {
        ($($wgsl:literal => $rust:expr),* $(,)?) => { vec![$(($wgsl, $rust.vector())),*] };
    }
    apart![
        "vec3(a, b.x) * 1e4 % 1.0" => V3::new((a[0] * 1e4).fract(), (a[1] * 1e4).fract(), (b[0] * 1e4).fract()),
        "f32(z_order(vec2(id.x, id.x * 7u)) % 97u)" => (z_order(id, id * 7) % 97) as f32,
        "cosine_weighted(a)" => cosine_weighted(a),
        "sample_cone(within, b)" => within.sample(b),
        "cone_density(within)" => within.density(),
        "own_share(a.x, a.y)" => share(a[0], a[1]),
        "hit.distance" => hit.distance,
        "f32((hit.instance + hit.triangle) % 97u)" => ((hit.instance + hit.triangle) % 97) as f32,
        "surface.normal" => surface.normal,
        "surface.color" => surface.color,
        "surface.bulge * 100.0" => surface.bulge * 100.0,
        "surface.turn_squared" => surface.turn_squared,
        "way.direction" => way.direction,
        "way.weight" => way.weight,
        "way.density" => way.density,
        "way.lamp_gain" => way.lamp_gain,
        "response.diffuse" => response.diffuse,
        "response.glossy" => response.glossy,
        "sharp_way(bsdf, false).weight" => back.weight,
        "sharp_way(bsdf, true).weight" => through.weight,
        "sharp_way(bsdf, true).direction" => through.direction,
        "f32(picked.light)" => light[0] as f32,
        "picked.chance" => chance,
        "chance_of_light(contents.lamp_tree, point, picked.light)" => tree.chance(point, light),
        "of_lamp.direction" => of_lamp.direction,
        "of_lamp.color" => of_lamp.color,
        "of_lamp.density" => of_lamp.density,
        "min(of_lamp.distance, 1e3)" => of_lamp.distance.min(1e3),
        "along.color" => along.color,
        "along.density" => along.density,
        "of_sky.direction" => of_sky.direction,
        "of_sky.color" => of_sky.color,
        "of_sky.density" => of_sky.density,
        "sky_along(toward).rgb" => sky.along(toward).0,
        "sky_within(toward, a.x)" => sky.within(toward, a[0]),
        "of_glow.direction" => of_glow.direction,
        "of_glow.color" => of_glow.color,
        "of_glow.density" => of_glow.density,
        "crossing.ratio" => crossing.ratio,
        "f32(crossing.beyond % 97u)" => (crossing.beyond % 97) as f32,
    ]
}

fn compare(gpu: &crate::Gpu, scene: &Scene) {
    // Outside a dispatch nothing is inlined for a wider instruction set, which keeps this quick to build.
    let level = rimlight_simd::fearless_simd::Level::new();
    #[cfg(target_arch = "x86_64")]
    let simd = level.as_sse2().unwrap();
    #[cfg(target_arch = "aarch64")]
    let simd = level.as_neon().unwrap();
    let plan = &super::plan(scene);
    let (world, maps) = (WorldMaker::default().make(SimdLevel::best(), plan), maps_of(plan));
    let expected: Vec<_> = (0..DRAWS as u32).map(|id| cases(simd, plan, &maps, &world, id)).collect();

    let count = expected[0].len();
    let store = |(nth, (case, _)): (usize, &(&str, _))| format!("results[id.x * {count}u + {nth}u] = vec3f({case});\n");
    let harness = format!("{HARNESS}\n{}}}", expected[0].iter().enumerate().map(store).collect::<String>());
    let found = gpu.guarded(|| {
        let (fit, layout) = (&Fit::new(plan, 8192, u64::MAX, false, Detail::Full)?, Kernels::new(gpu).scene_layout);
        let (resources, fixtures) = (&mut Resources::default(), &Fixtures::new(gpu));
        let supplies = Supplies { gpu, plan, fit, resources, fixtures, paint: None };
        let group = bind_scene(supplies, &world, &mut TableTexture::default(), &layout)?;
        results_of(gpu, paths_wgsl(scene) + &harness, (&layout, &group), DRAWS, count)
    });
    let found = found.unwrap();
    let mut faults = Vec::new();
    for (nth, (case, _)) in expected[0].iter().enumerate() {
        let pairs = || expected.iter().zip(found.chunks(count)).map(|(rust, wgsl)| (rust[nth].1, wgsl[nth].truncate()));
        assert!(pairs().any(|(rust, _)| rust != expected[0][nth].1), "{case} is always the same");
        // The device's tables are of half floats, so a number at the border of two choices may fall either way.
        let is_close = |&(rust, wgsl): &(Vec3, Vec3)| (wgsl - rust).abs().cmple(rust.abs() * 0.01 + 2e-3).all();
        let apart: Vec<_> = pairs().filter(|pair| !is_close(pair)).collect();
        faults.extend((apart.len() > DRAWS / 100).then(|| format!("{case}: {} as {:?}", apart.len(), apart[0])));
    }
    assert!(faults.is_empty(), "in Rust and in WGSL:\n{}", faults.join("\n"));
}

#[test]
fn wgsl_samples_as_rust_does() {
    let (Some(gpu), mut scene) = (super::gpu(), everything()) else { return };
    for quality in [Quality::Exact, Quality::High] {
        scene.settings.quality = quality;
        compare(&gpu, &scene);
    }
}

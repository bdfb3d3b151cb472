//! Runs each WGSL function of rimlight-shading in a compute shader, against its Rust twin on the same inputs.

use crate::pipelines::STORAGE;
use crate::{Gpu, compute};
use glam::{Vec3, Vec4};
use rimlight_shading::{
    area::*, brdf::*, contact::*, ground::*, iridescence::*, layers::*, light::*, pbr::*, penumbra::*, phong::*,
    sampling::*, shadow::*, tone::*,
};
use rimlight_simd::{SimdLevel, dispatch, prelude::*};
use wgpu::BufferUsages;

const DRAWS: usize = 512;

/// Four numbers in 0..1, two colours in 0..1, three unit vectors with z above 0, and a light.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Random {
    vectors: [Vec4; 6],
    light: PackedLight,
}

const HARNESS: &str = "
    struct Random { vectors: array<vec4f, 6>, light: PackedLight }
    @group(0) @binding(0) var<storage> draws: array<Random>;
    fn shown(ray: Incoming, n: vec3f) -> f32 { return min(ray.strength * max(dot(n, ray.direction), 0.0), 1e3); }
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
        let all = draws[id.x].vectors;
        let light = draws[id.x].light;
        let a = all[0].x; let b = all[0].y; let c = all[0].z; let d = all[0].w;
        let p = all[1].xyz; let q = all[2].xyz; let n = all[3].xyz; let v = all[4].xyz; let l = all[5].xyz;
        let at = angles(dot(n, l), dot(n, v), dot(l, v));
        let glowing = glow_of(light, p);
        let lobe = lobe_of_ggx(n, any_tangent(n), v, vec2(a, b) * 0.5 + 0.1);
        let window = with_layers(CellWindow(2.0, 0.0, 0.0, 0.0), vec2(a, b), q.xy * 2.0, vec2(c, d));
        let descent = stepped_down(Descent(p.x, p.y * 0.5, p.z * 0.5, q.z), window, a * 0.5, b);
        let cut = slice(n.x, n.z);
        let factors = lobes(Inputs(p, a, p, q * 0.2, b), 0.3 + c * 0.5, d * 0.2);";

pub trait Outcome {
    fn vector(self) -> Vec3;
}

impl Outcome for f32 {
    fn vector(self) -> Vec3 {
        Vec3::splat(self)
    }
}

impl<S: Simd> Outcome for F<S> {
    fn vector(self) -> Vec3 {
        Vec3::splat(self[0])
    }
}

impl<S: Simd> Outcome for V3<S> {
    fn vector(self) -> Vec3 {
        self.lane(0)
    }
}

/// Each case as WGSL, with what Rust makes of it. Most are the same text in both languages.
fn cases<S: Simd>(simd: S, Random { vectors, light }: &Random) -> Vec<(&'static str, Vec3)> {
    let [a, b, c, d] = vectors[0].to_array().map(|value| splat(simd, value));
    let [_, p, q, n, v, l] = vectors.map(|vector| V3::splat(simd, vector.truncate()));
    let at = angles(n.dot(l), n.dot(v), l.dot(v));
    let cut = slice(n.x, n.z);
    let inputs = Inputs { color: p, metallic: a, metal_f0: p, dielectric_f0: q * 0.2, dielectric_f90: b };
    let factors = lobes(inputs, c * 0.5 + 0.3, d * 0.2);
    let (ior, blinn) = (1.0 + d[0], a[0] > 0.5);
    let (is_behind, [right, down]) = seam_behind([a, a + b, a + c, a + b + c + d * 0.03], [n.x * 2.0, n.y * 2.0], q.x);
    let seam = V3::select(is_behind, V3::new(right, down, splat(simd, 1.0)), V3::zero(simd));
    let each = |curve: fn(F<S>) -> F<S>, color: V3<S>| V3::new(curve(color.x), curve(color.y), curve(color.z));
    let glowing = Glow::new(light, p);
    let lobe = CosineLobe::of_ggx(n, any_tangent(n), v, [a * 0.5 + 0.1, b * 0.5 + 0.1]);
    let phong_lobe = CosineLobe::of_phong(n, v, b[0] * 20.0, blinn);
    let zero = splat(simd, 0.0);
    let mut window = Window::new(zero + 2.0);
    window.add(a, q.x * 2.0, c);
    window.add(b, q.y * 2.0, d);
    let mut descent = Descent { left: p.x, shade: p.y * 0.5, low_shade: p.z * 0.5, last: q.z };
    descent.step(&window, a * 0.5, b);
    let shown = |ray: Incoming<S>| (ray.strength * n.dot(ray.direction).max(0.0)).min(1e3);
    macro_rules! same {
        ($($case:expr),* $(,)?) => { [$((stringify!($case), $case.vector())),*] };
    }
    macro_rules! apart {
        ($($wgsl:literal => $rust:expr),* $(,)?) => { [$(($wgsl, $rust.vector())),*] };
    }
    let same = same![
        at.n_dot_l,
        at.n_dot_v,
        at.n_dot_h,
        at.v_dot_h,
        schlick(a),
        alpha_squared(a),
        ggx(at, alpha_squared(a)),
        ggx_anisotropic(l, v, a + 0.01, b + 0.01),
        charlie(at, a),
        filtered_roughness(a, b * 0.2),
        cut.weight,
        any_tangent(n),
        round_cosine(n.x, a + 0.001),
        for_solid_casters(a),
        descent.left,
        descent.shade,
        descent.low_shade,
        mutual_bounce(a, b),
        specular_visibility(a, n.x, c),
        clearcoat_fresnel(a, n.x),
        stretched_alpha(a, b),
        anisotropic_normal(n, v, l, a, b),
        share_from_map(a),
        factors.f0,
        factors.f90,
        factors.base,
        factors.specular_albedo,
        factors.diffuse_albedo,
        factors.entering_albedo,
        covered_in_pixel(a, b * 2.0, b * c),
        terminator_lift(a, n.x),
        lobe_direction(n, v, a),
        lobe_roughness(a, n.x),
        neutral(p * q * 4.0),
        agx(p * q * 4.0),
        aces(p * q * 4.0),
    ];
    let apart = apart![
        "reflectance(1.0 + d)" => reflectance(ior),
        "slice_share(cut, a, v.x)" => slice_share(&cut, a, v.x),
        "film_f0(p, a, 1.0 + d, b * 900.0 - 100.0, c)" => film_f0(p, a, ior, b * 900.0 - 100.0, c),
        "refracted(n, v, 1.0 + d)" => refracted(n, v, ior),
        "transmission_blur(a, 1.0 + d)" => transmission_blur(a, ior),
        "transmitted_roughness(a, 1.0 + d)" => transmitted_roughness(a, ior),
        "seam_behind(a + vec4(0.0, b, c, b + c + d * 0.03), n.xy * 2.0, q.x)" => seam,
        "map_place(p.x * 300.0, 40.0)" => map_place(p.x * 300.0, 40.0),
        "ground_presence(a)" => ground_presence(a),
        "given_back(a, 0.5)" => given_back(a, 0.5),
        "inside_border(a, p.xy * 9.0, vec2(12.0, 9.0))" => inside_border(a, [p.x * 9.0, p.y * 9.0], [12.0, 9.0].into()),
        "attenuation(a, p * -9.0)" => attenuation(a, p.lane(0) * -9.0),
        "incoming(light, p).direction" => incoming(light, p).direction,
        "incoming(light, p).fall" => incoming(light, p).fall,
        "incoming(light, p).strength" => incoming(light, p).strength,
        "shown(for_matte(glowing, light, n), n)" => shown(glowing.for_matte(light, n)),
        "shown(for_lobe(glowing, light, lobe), n)" => shown(glowing.for_lobe(light, &lobe)),
        "mean_radiance(glowing, light, lobe_of_phong(n, v, b * 20.0, a > 0.5))" => glowing.mean_radiance(light, &phong_lobe),
        "mean_radiance(glowing, light, lobe_of_mirror(n, v, a))" => glowing.mean_radiance(light, &CosineLobe::of_mirror(n, v, a)),
        "f32(may_light(glowing, n))" => (zero + 1.0).only(glowing.may_light(n)),
        "cell_weights(a).xyz" => V3::new(cell_weights(a)[0], cell_weights(a)[1], cell_weights(a)[2]),
        "seen_after(descent)" => descent.seen(),
        "sin_radius(light)" => light.sin_radius(),
        "widest_kernel(light)" => light.widest_kernel(),
        "spread(light)" => light.spread(),
        "heading(a * 9.0).x" => (a * 9.0).cos_turns(),
        "heading(a * 9.0).y" => (a * 9.0 - 0.25).cos_turns(),
        "luminance(p)" => p.luminance(),
        "disc_cosine(n.x, a)" => disc_cosine(n.x, a[0]),
        "disc_widening(a)" => disc_widening(a[0]),
        "reflection_weight(n.x, a)" => reflection_weight(n.x, a[0]),
        "fresnel(factors, c).rgb" => fresnel(&factors, c).0,
        "fresnel(factors, c).a" => fresnel(&factors, c).1,
        "phong_highlight(n, v, l, b * 20.0, a > 0.5)" => phong_highlight(n, v, l, b[0] * 20.0, blinn),
        "encode_srgb(p * p * q * 1.5)" => each(encode_srgb, p * p * q * 1.5),
        "decode_srgb(p * 255.0)" => each(decode_srgb, p * 255.0),
    ];
    [&same[..], &apart].concat()
}

fn seeded_draws() -> Vec<Random> {
    let mut state = 7_u64;
    let mut random = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let upward = |vector: Vec4| (vector.truncate() - Vec3::new(0.5, 0.5, 0.0)).normalize();
    let draw = |index: usize| {
        let [numbers, p, q, n, v, l, place, axis, shape] = [(); 9].map(|()| Vec4::from([(); 4].map(|()| random())));
        let light = PackedLight {
            kind: index as u32 % 3,
            position: place.truncate() + Vec3::Z,
            axis: upward(axis),
            inverse_range: place.w,
            cone_edge: axis.w * 0.8,
            cone_scale: 1.0 + shape.w * 5.0,
            exponent: (index % 5) as f32,
            attenuation: shape.truncate(),
            radius: p.w,
            soft: (p.w > 0.5).into(),
            linear_fade: index as u32 % 2,
            across: upward(axis).any_orthonormal_vector(),
            shape: if index % 6 == 2 { PackedLight::SHAPE_RECT } else { PackedLight::SHAPE_ROUND },
            half_size: glam::Vec2::new(0.05 + q.w * 0.9, 0.05 + n.w),
            ..PackedLight::default()
        };
        let [n, v, l] = [n, v, l].map(|vector| upward(vector).extend(0.0));
        Random { vectors: [numbers, p, q, n, v, l], light }
    };
    (0..DRAWS).map(draw).collect()
}

fn rust_cases(draw: &Random) -> Vec<(&'static str, Vec3)> {
    dispatch!(SimdLevel::best(), simd => cases(simd, draw))
}

/// The body of the compute shader.
fn harness() -> String {
    let cases = rust_cases(&seeded_draws()[0]);
    let store = |(index, (case, _))| format!("results[id.x * {}u + {index}u] = vec3f({case});\n", cases.len());
    format!("{HARNESS}\n{}}}", cases.iter().copied().enumerate().map(store).collect::<String>())
}

fn run(gpu: &Gpu, draws: &[Random], cases: usize) -> crate::Result<Vec<Vec4>> {
    let inputs = gpu.buffer("draws", BufferUsages::STORAGE, bytemuck::cast_slice(draws));
    let layout = compute::layout(gpu, [(STORAGE, 0)]);
    let wgsl = rimlight_shading::wgsl() + &harness();
    results_of(gpu, wgsl, (&layout, &gpu.bind(&layout, [inputs.as_entire_binding()])), draws.len(), cases)
}

/// Runs a shader's `main`, which reads group 0 and writes so many `results` for each draw.
pub fn results_of(
    gpu: &Gpu,
    wgsl: String,
    (layout, inputs): (&wgpu::BindGroupLayout, &wgpu::BindGroup),
    draws: usize,
    cases: usize,
) -> crate::Result<Vec<Vec4>> {
    let module = compute::module(gpu, wgsl + "@group(1) @binding(9) var<storage, read_write> results: array<vec3f>;");
    let of_results = compute::layout(gpu, [(compute::WRITABLE, 9)]);
    let pipeline = compute::pipeline(gpu, &module, Some("main"), &[layout, &of_results]);
    let zeros = vec![0; draws * cases * size_of::<Vec4>()];
    let results = gpu.buffer("results", BufferUsages::STORAGE | BufferUsages::COPY_SRC, &zeros);
    let readable = gpu.buffer("results", BufferUsages::MAP_READ, &zeros);
    let entries = &[wgpu::BindGroupEntry { binding: 9, resource: results.as_entire_binding() }];
    let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout: &of_results, entries });

    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, inputs, &[]);
    pass.set_bind_group(1, &group, &[]);
    pass.dispatch_workgroups(draws as u32 / 64, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&results, 0, &readable, 0, results.size());
    gpu.queue.submit([encoder.finish()]);
    gpu.map(&readable, wgpu::MapMode::Read, None)?;
    Ok(bytemuck::pod_collect_to_vec(&readable.get_mapped_range(..).unwrap()))
}

#[test]
fn wgsl_agrees_with_rust() {
    let Some(gpu) = super::gpu() else { return };
    let draws = seeded_draws();
    let count = rust_cases(&draws[0]).len();
    let results = gpu.guarded(|| run(&gpu, &draws, count)).unwrap();
    for (draw, results) in draws.iter().zip(results.chunks(count)) {
        for ((case, rust), wgsl) in rust_cases(draw).into_iter().zip(results.iter().map(|found| found.truncate())) {
            // The CPU takes a series for outlines that are far off.
            let tolerance = if case.contains("glowing") { rust.abs() * 0.02 + 2e-3 } else { rust.abs() * 2e-3 + 5e-5 };
            let is_close = (wgsl - rust).abs().cmple(tolerance).all();
            assert!(is_close, "{case} is {wgsl} in WGSL and {rust} in Rust, for {draw:?}");
        }
    }
}

#[test]
fn every_function_has_a_case_or_a_caller() {
    let (library, harness) = (rimlight_shading::wgsl(), harness());
    for declaration in library.split("\nfn ").skip(1) {
        let call = &declaration[..=declaration.find('(').unwrap()];
        assert!(harness.contains(call) || library.matches(call).count() > 1, "nothing tests {call})");
    }
}

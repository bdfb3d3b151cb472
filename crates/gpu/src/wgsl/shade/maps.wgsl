// A material's factors, and the filter of its maps. The rasteriser and the tracer each bring a `read_maps`.

struct UvTransform {
    @align(16) along_u: vec2f,
    along_v: vec2f,
    translation: vec2f,
    has_mips: u32,
}

// As `rimlight_frame::Factors`.
struct Factors {
    color: vec3f,
    opacity: f32,
    emissive: vec3f,
    alpha_cutoff: f32,
    specular_color: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    absorption: vec3f,
    thickness: f32,
    iors: vec3f,
    reflectance: f32,
    diffuse_transmission_color: vec3f,
    diffuse_transmission: f32,
    anisotropy_turn: vec2f,
    iridescence_thickness: vec2f,
    normal_scale: f32,
    occlusion_strength: f32,
    metallic: f32,
    roughness: f32,
    shininess: f32,
    specular_tint: f32,
    blinn: u32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    transmission: f32,
    anisotropy: f32,
    iridescence: f32,
    iridescence_ior: f32,
    ior: f32,
    shadow_density: f32,
    unlit_gain: f32,
}

// A member for each `Slot`.
struct Maps {
    color: vec4f,
    normal: vec4f,
    occlusion: f32,
    emissive: vec4f,
    metallic: f32,
    roughness: f32,
    opacity: f32,
    specular: f32,
    specular_color: vec4f,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec4f,
    sheen_color: vec4f,
    sheen_roughness: f32,
    transmission: f32,
    thickness: f32,
    anisotropy: vec4f,
    iridescence: f32,
    iridescence_thickness: f32,
    diffuse_transmission: f32,
    diffuse_transmission_color: vec4f,
}

// What changes nothing.
fn no_maps() -> Maps {
    let white = vec4(1.0);
    let level = vec4(0.5, 0.5, 1.0, 1.0);
    let along_tangent = vec4(1.0, 0.5, 1.0, 1.0);
    return Maps(
        white, level, 1.0, white, 1.0, 1.0, 1.0, 1.0, white,
        1.0, 1.0, level, white, 1.0, 1.0, 1.0, along_tangent, 1.0, 1.0, 1.0, white,
    );
}

// Texture coordinates, and what they gain in a step right and in a step down.
struct Uv {
    at: vec2f,
    right: vec2f,
    down: vec2f,
}

struct Footprint {
    first: vec2f,
    stride: vec2f,
    taps: f32,
    level: f32,
    // The squares of the texels that the pixel spans along its two axes.
    longer: f32,
    shorter: f32,
}

fn footprint(uv: Uv, transform: UvTransform, size: vec2u) -> Footprint {
    let turn = mat2x2f(transform.along_u, transform.along_v);
    let right = turn * uv.right;
    let down = turn * uv.down;
    let right_squared = dot(right * vec2f(size), right * vec2f(size));
    let down_squared = dot(down * vec2f(size), down * vec2f(size));
    let major = min(max(right_squared, down_squared), 1e30);
    let minor = min(right_squared, down_squared);
    let taps = clamp(floor(sqrt(major / max(minor, 1.0))), 1.0, select(1.0, f32(MOST_TAPS), transform.has_mips == 1u));
    let stride = select(down, right, right_squared > down_squared) / taps;
    // A sampler takes level 0 to mean that the map is magnified.
    let level = select(0.0, max(log2(major / square(taps)) * 0.5 * f32(transform.has_mips), 0.005), major > 1.0);
    let first = turn * uv.at + transform.translation + stride * (0.5 - 0.5 * taps);
    return Footprint(first, stride, taps, level, major, minor);
}

// One tap's share of a map's mean over a footprint.
fn tap_of(picture: texture_2d<f32>, filtering: sampler, area: Footprint, tap: f32) -> vec4f {
    return textureSampleLevel(picture, filtering, area.first + area.stride * tap, area.level) * (1.0 / area.taps);
}

// What every pass of a frame can read. The structs are described in uniforms.rs.

struct View {
    clip_from_offset: mat4x4f,
    axes: mat3x3f,
    eye: vec3f,
    perspective: u32,
    focal: vec2f,
    center: vec2f,
    extent: vec2f,
    near: f32,
    far: f32,
    origin: vec2f,
}

struct ShadowView {
    view: View,
    corner: vec3f,
    end_of_cells: u32,
    lag: vec2u,
    finest: u32,
    coarsest: u32,
}

struct Finishing {
    white_balance: mat3x3f,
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
}

struct Frame {
    contact_view: View,
    finish: Finishing,
    dome_eye: vec3f,
    dome_radius: f32,
    sun_direction: vec3f,
    dome_height: f32,
    sun_light: vec3f,
    sky_texels: f32,
    env_from_world: mat3x3f,
    ground: vec4f,
    soft_shadow: SoftShadow,
    backing: vec4f,
    ambient: vec3f,
    intensity: f32,
    gradient: vec3f,
    contact_radius: f32,
    cluster_grid: vec3u,
    sources_end: u32,
    cluster_scale: vec3f,
    ranged_start: u32,
    cluster_offset: vec3f,
    widest_search: f32,
    terms: vec3f,
    exposure: f32,
    headroom: f32,
    sky_intensity: f32,
    sky_level: f32,
    is_transparent: u32,
    picture_focal: f32,
    last_sky_level: f32,
    keeps_shadow_inside: u32,
    cube_levels: array<vec4f, TABLE_LEVELS>,
}

@group(0) @binding(0) var<uniform> camera: View;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage> packed_lights: array<PackedLight>;
// The clusters' lists, and then the bits of the shares of the lights' profiles.
@group(0) @binding(3) var<storage> clusters: array<u32>;
@group(0) @binding(4) var<storage> shadow_views: array<ShadowView>;
@group(0) @binding(5) var smooth_sampler: sampler;
@group(0) @binding(6) var block_sampler: sampler;
@group(0) @binding(7) var brdf_tables: texture_2d<f32>;
@group(0) @binding(8) var cube_atlas: texture_2d_array<f32>;
@group(0) @binding(9) var shadow_atlas: texture_depth_2d_array;
@group(0) @binding(10) var contact_result: texture_2d<u32>;
@group(0) @binding(11) var backdrop: texture_2d<f32>;
@group(0) @binding(12) var<storage> pyramid_cells: array<vec4u>;

const LARGEST_HALF = 65504.0;

// Premultiplied light as the half-float targets hold it. A NaN becomes black.
fn as_halves(light: vec4f) -> vec4f {
    let scaled = min(light.rgb * (frame.exposure * frame.headroom), vec3(LARGEST_HALF));
    let clean = vec4(select(vec3(0.0), scaled, luminance(light.rgb) >= 0.0), light.a);
    // Rounded here, because most devices cut the last digits off, which darkens the picture.
    return bitcast<vec4f>((bitcast<vec4u>(clean) + 0x1000u) & vec4(0xffffe000u));
}

// Stands for `vector[index] = value`, which Direct3D's FXC cannot compile inside a loop.
fn with_component(vector: vec4f, index: u32, value: f32) -> vec4f {
    return select(vector, vec4(value), vec4(index) == vec4(0u, 1u, 2u, 3u));
}

// A pixel's point in view space.
fn unproject(view: View, pixel: vec2f, depth: f32) -> vec3f {
    let across = (pixel - view.center) / view.focal * select(1.0, depth, view.perspective == 1u);
    return vec3(across.x, -across.y, -depth);
}

// The height of a pixel in metres.
fn pixel_size(view: View, depth: f32) -> f32 {
    return select(1.0, max(depth, 1e-30), view.perspective == 1u) / view.focal.y;
}

fn depth_of(offset: vec3f) -> f32 {
    return -dot(offset, camera.axes[2]);
}

// Which of +X, -X, +Y, -Y, +Z and -Z a direction is nearest to.
fn cube_face(direction: vec3f) -> u32 {
    let size = abs(direction);
    let faces = vec3(0u, 2u, 4u) + vec3u(direction < vec3(0.0));
    return select(select(faces.z, faces.y, size.y >= size.z), faces.x, size.x >= max(size.y, size.z));
}

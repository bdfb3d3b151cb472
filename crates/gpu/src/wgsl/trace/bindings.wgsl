// The scene, as paths read it. trace/scene.rs uploads it.

struct ListedMaterial {
    factors: Factors,
    maps: vec2u,
    traits: u32,
    @size(36) medium: u32,
}

// This and `turn` are no uniforms, since Mesa 22.3's lavapipe overruns an array if a branch depends on a fourth one.
@group(0) @binding(20) var<storage> stored_contents: Contents;
// A texture may be far larger than a storage buffer, and lavapipe reads this kind the fastest.
@group(0) @binding(21) var tables: texture_storage_2d<rgba32uint, read>;
@group(0) @binding(22) var<storage> geometry: array<u32>;
@group(0) @binding(23) var<storage> materials: array<ListedMaterial>;
@group(0) @binding(24) var map_pool: texture_2d_array<f32>;
@group(0) @binding(25) var plate: texture_2d<f32>;
// What custom shaders drew: premultiplied, after exposure.
@group(0) @binding(26) var paint: texture_2d<f32>;

// Read once, by the entry point.
var<private> contents: Contents;

fn quad(address: u32) -> vec4u {
    return textureLoad(tables, vec2(address % TABLE_WIDTH, address / TABLE_WIDTH));
}

// Of a list of words.
fn word(list: u32, nth: u32) -> u32 {
    let words = quad(list + nth / 4u);
    let pair = select(words.xy, words.zw, (nth & 2u) != 0u);
    return select(pair.x, pair.y, (nth & 1u) != 0u);
}

fn texel_within(picture: texture_2d<f32>, pixel: vec2f) -> vec4f {
    return textureLoad(picture, vec2u(clamp(pixel, vec2(0.0), vec2f(textureDimensions(picture)) - 1.0)), 0);
}

fn plate_at(pixel: vec2f) -> vec3f {
    return texel_within(plate, pixel).rgb;
}

fn painted_at(pixel: vec2f) -> vec4f {
    return texel_within(paint, pixel) / vec4(vec3(frame.exposure), 1.0);
}

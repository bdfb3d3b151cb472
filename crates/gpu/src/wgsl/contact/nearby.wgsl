// What the contact pass keeps for each of its pixels, and how finer pixels read it.

// What the surroundings of a point do to it.
struct Nearby {
    // The share of ambient and environment light that is blocked.
    occlusion: f32,
    // What the blockers send in its place.
    bounce: vec3f,
    // How much is seen of each of the environment's sources.
    sources: vec4f,
}

const NOTHING_NEARBY = Nearby(0.0, vec3(0.0), vec4(1.0));

// Depth, sources in 8 bits, occlusion up to 2 in 16, and the bounce as the top halves of floats.
fn pack_nearby(nearby: Nearby, depth: f32) -> vec4u {
    let bounce = (bitcast<vec3u>(nearby.bounce) + 0x8000u) & vec3(0xffff0000u);
    let occlusion = pack2x16unorm(vec2(nearby.occlusion * 0.5, 0.0));
    return vec4(bitcast<u32>(depth), pack4x8unorm(nearby.sources), bounce.r | occlusion, bounce.g | (bounce.b >> 16u));
}

// Adds `weight` times a packed one.
fn add_nearby(sum: Nearby, words: vec4u, weight: f32) -> Nearby {
    let bounce = bitcast<vec3f>(vec3(words.z & 0xffff0000u, words.w & 0xffff0000u, words.w << 16u));
    let occlusion = unpack2x16unorm(words.z).x * 2.0;
    let sources = unpack4x8unorm(words.y);
    return Nearby(sum.occlusion + occlusion * weight, sum.bounce + bounce * weight, sum.sources + sources * weight);
}

fn mean_nearby(sum: Nearby, total: f32) -> Nearby {
    return Nearby(sum.occlusion / total, sum.bounce / total, sum.sources / total);
}

// What the prepass knows of a pixel. Normals are in view space.
struct Guide {
    face: vec3f,
    smooth_normal: vec3f,
    albedo: f32,
    sources: vec4f,
}

fn pack_normal(normal: vec3f) -> u32 {
    return dot(vec3u(normal * 511.0 + 511.5), vec3(1u, 1u << 10u, 1u << 20u));
}

fn unpack_normal(word: u32) -> vec3f {
    return vec3f((vec3(word) >> vec3(0u, 10u, 20u)) & vec3(1023u)) / 511.0 - 1.0;
}

fn pack_guide(guide: Guide) -> vec4u {
    let normals = vec2(pack_normal(guide.face), pack_normal(guide.smooth_normal));
    return vec4(normals, bitcast<u32>(guide.albedo), pack4x8unorm(guide.sources));
}

fn unpack_guide(words: vec4u) -> Guide {
    return Guide(unpack_normal(words.x), unpack_normal(words.y), bitcast<f32>(words.z), unpack4x8unorm(words.w));
}

// A pixel's number, 0 to 15, in its block of four by four.
fn contact_pattern(pixel: vec2f) -> f32 {
    let place = vec2u(pixel) & vec2(3u);
    let word = select(PATTERN_TOP, PATTERN_BOTTOM, place.y >= 2u);
    return f32((word >> (((place.y & 1u) * 4u + place.x) * 4u)) & 15u);
}

// Bilinear, among the pixels that lie near the plane of a point in view space.
fn upsample(point: vec3f, face: vec3f, fine_pixel: vec2f) -> Nearby {
    let view = frame.contact_view;
    let inverse_pixel = 1.0 / pixel_size(view, -point.z);
    let at = fine_pixel * (view.focal.y / camera.focal.y) - 0.5;
    var sum: Nearby;
    var total = 1e-20;
    for (var tap = 0u; tap < 4u; tap++) {
        let corner = vec2f(vec2(tap & 1u, tap >> 1u));
        let pixel = clamp(floor(at) + corner, vec2(0.0), view.extent - 1.0);
        let words = textureLoad(contact_result, vec2u(pixel), 0);
        let depth = bitcast<f32>(words.x);
        let off_plane = dot(unproject(view, pixel + 0.5, depth) - point, face) * inverse_pixel;
        let shares = 1.0 - abs(corner - fract(at));
        let fit = select(1e-9, 1.0, depth > 0.0) / (min(square(off_plane), 1e6) * 16.0 + 1.0);
        let weight = (shares.x * shares.y + 0.01) * fit;
        sum = add_nearby(sum, words, weight);
        total += weight;
    }
    return mean_nearby(sum, total);
}

// Builds one level of the pyramid of a shadow map. `Pyramid` in rimlight-frame says what it holds.
//
// A cell is the bits of the depths of its upper and its lower layer, their shares in 16 bits each, and the bits of the
// greatest depth in the four by four cells that start there.

// Described in uniforms.rs.
struct PyramidStep {
    corner: vec3u,
    is_whole: u32,
    size: vec2u,
    finer_size: vec2u,
    powers: vec2u,
    first: u32,
    finer_first: u32,
}

@group(0) @binding(0) var<uniform> level: PyramidStep;
@group(0) @binding(1) var<storage, read_write> cells: array<vec4u>;
@group(0) @binding(2) var block_sampler: sampler;
@group(0) @binding(3) var shadow_atlas: texture_depth_2d_array;

const BORDER = i32(PYRAMID_BORDER);

struct Parts {
    depths: vec4f,
    shares: vec4f,
}

fn is_finest() -> bool {
    return level.finer_size.x == 0u;
}

fn inner_size() -> vec2i {
    return vec2i(level.size) - 2 * BORDER;
}

// Two by two texels, counted in such blocks.
fn texel_block(block: vec2u) -> vec4f {
    let between = vec2f(level.corner.xy + 2u * block + 1u) / vec2f(textureDimensions(shadow_atlas));
    return textureGather(shadow_atlas, block_sampler, between, level.corner.z);
}

fn finer_cell(place: vec2i) -> vec4u {
    let at = vec2u(clamp(place + BORDER, vec2(0), vec2i(level.finer_size) - 1));
    return cells[level.finer_first + at.y * level.finer_size.x + at.x];
}

// A cell is made of this many parts along each axis: blocks of texels, or finer cells.
fn parts_along() -> vec2u {
    return vec2(1u) << (level.powers - u32(is_finest()));
}

fn parts_at(place: vec2u, nth: u32) -> Parts {
    let along = parts_along();
    let at = place * along + vec2(nth % along.x, nth / along.x);
    if is_finest() {
        let depths = texel_block(at);
        return Parts(depths, select(vec4(0.0), vec4(0.25), depths > vec4(0.0)));
    }
    let cell = finer_cell(vec2i(at));
    return Parts(vec4(bitcast<vec2f>(cell.xy), 0.0, 0.0), vec4(unpack2x16unorm(cell.z), 0.0, 0.0));
}

fn layers_at(place: vec2u) -> vec3u {
    let count = parts_along().x * parts_along().y;
    var highest = vec4(0.0);
    var lowest = vec4(2.0);
    for (var nth = 0u; nth < count; nth++) {
        let parts = parts_at(place, nth);
        highest = max(highest, parts.depths);
        lowest = select(lowest, min(lowest, parts.depths), parts.depths > vec4(0.0));
    }
    let top = max(max(highest.x, highest.y), max(highest.z, highest.w));
    let middle = (top + min(min(min(lowest.x, lowest.y), min(lowest.z, lowest.w)), top)) * 0.5;
    var sums = vec2(0.0);
    var covered = vec2(0.0);
    for (var nth = 0u; nth < select(0u, count, top > 0.0); nth++) {
        let parts = parts_at(place, nth);
        let heights = parts.depths - middle;
        let upper = select(vec4(0.0), parts.shares, heights >= vec4(0.0));
        let lower = parts.shares - upper;
        sums += vec2(dot(upper, heights), dot(lower, heights));
        covered += vec2(dot(upper, vec4(1.0)), dot(lower, vec4(1.0)));
    }
    let depths = select(vec2(0.0), sums / max(covered, vec2(1e-20)) + middle, covered > vec2(0.0));
    return vec3(bitcast<vec2u>(depths), pack2x16unorm(covered / f32(count)));
}

// Depths are not negative, so they sort as their bits do.
fn top_from(place: vec2i) -> u32 {
    if !is_finest() {
        // A window is two by two windows of the finer level.
        let first = place * vec2i(parts_along());
        let second = first + 4 * vec2i(level.powers);
        let upper = max(finer_cell(first).w, finer_cell(vec2(second.x, first.y)).w);
        return max(upper, max(finer_cell(vec2(first.x, second.y)).w, finer_cell(second).w));
    }
    let first = vec2u(clamp(place, vec2(0), inner_size() - 1)) * parts_along();
    let end = vec2u(clamp(place + 3, vec2(0), inner_size() - 1) + 1) * parts_along();
    var top = vec4(0.0);
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            top = max(top, texel_block(vec2(x, y)));
        }
    }
    return bitcast<u32>(max(max(top.x, top.y), max(top.z, top.w)));
}

@compute @workgroup_size(PYRAMID_GROUP, PYRAMID_GROUP)
fn build_level(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= level.size) {
        return;
    }
    let place = vec2i(id.xy) - BORDER;
    let inside = clamp(place, vec2(0), inner_size() - 1);
    var layers = vec3(0u);
    if level.is_whole == 0u || all(inside == place) {
        layers = layers_at(vec2u(inside));
    }
    cells[level.first + id.y * level.size.x + id.x] = vec4(layers, top_from(place));
}

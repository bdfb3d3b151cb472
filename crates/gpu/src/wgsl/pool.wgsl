// Reads maps from a pool as a sampler would from their own textures. resources/pool.rs lays the pool out.

struct PooledMap {
    size: vec2u,
    first_texel: u32,
    // Two bits for the wrap across and two for the wrap down, then the switches below.
    sampling: u32,
}

const WRAP_CLAMPS = 1u;
const WRAP_MIRRORS = 2u;
const MAGNIFIES_SMOOTHLY = 16u;
const MINIFIES_SMOOTHLY = 32u;
const BLENDS_MIPS = 64u;
const HOLDS_SRGB = 128u;

fn wrapped_texel(texel: vec2f, size: vec2f, sampling: u32) -> vec2u {
    let wrap = vec2(sampling, sampling >> 2u) & vec2(3u);
    let period = select(size, size * 2.0, wrap == vec2(WRAP_MIRRORS));
    let repeated = texel - floor((texel + 0.5) / period) * period;
    let folded = select(repeated, period - 1.0 - repeated, repeated >= size);
    return vec2u(clamp(select(folded, texel, wrap == vec2(WRAP_CLAMPS)), vec2(0.0), size - 1.0));
}

// In linear values. The pool's sides are powers of two.
fn pooled_texel(pool: texture_2d_array<f32>, mip: PooledMap, texel: vec2f) -> vec4f {
    let inside = wrapped_texel(texel, vec2f(mip.size), mip.sampling);
    let index = mip.first_texel + inside.y * mip.size.x + inside.x;
    let sides = textureDimensions(pool);
    let bits = firstTrailingBit(sides);
    let row = index >> bits.x;
    let stored = textureLoad(pool, vec2(index, row) & (sides - 1u), row >> bits.y, 0);
    return vec4(select(stored.rgb, decode_srgb(stored.rgb * 255.0), (mip.sampling & HOLDS_SRGB) != 0u), stored.a);
}

// A mip as a map of its own, or else the last.
fn pooled_mip(map: PooledMap, level: u32) -> PooledMap {
    var mip = map;
    for (var passed = 0u; passed < level && any(mip.size > vec2(1u)); passed++) {
        mip.first_texel += mip.size.x * mip.size.y;
        mip.size = max(mip.size >> vec2(1u), vec2(1u));
    }
    return mip;
}

fn sample_pooled_mip(pool: texture_2d_array<f32>, mip: PooledMap, uv: vec2f, is_smooth: bool) -> vec4f {
    let at = uv * vec2f(mip.size);
    let between = select(floor(at), at - 0.5, is_smooth);
    let first = floor(between);
    let share = between - first;
    let upper = mix(pooled_texel(pool, mip, first), pooled_texel(pool, mip, first + vec2(1.0, 0.0)), share.x);
    let lower = mix(pooled_texel(pool, mip, first + vec2(0.0, 1.0)), pooled_texel(pool, mip, first + 1.0), share.x);
    return mix(upper, lower, share.y);
}

// The map's mean over a footprint.
fn sample_pooled(pool: texture_2d_array<f32>, map: PooledMap, area: Footprint) -> vec4f {
    let is_smooth = (map.sampling & select(MAGNIFIES_SMOOTHLY, MINIFIES_SMOOTHLY, area.level > 0.0)) != 0u;
    let level = select(round(area.level), area.level, (map.sampling & BLENDS_MIPS) != 0u);
    var sum = vec4(0.0);
    for (var nth = u32(level); nth <= u32(ceil(level)); nth++) {
        let mip = pooled_mip(map, nth);
        let weight = 1.0 - abs(f32(nth) - level);
        for (var tap = 0.0; tap < area.taps; tap += 1.0) {
            sum += sample_pooled_mip(pool, mip, area.first + area.stride * tap, is_smooth) * weight;
        }
    }
    return sum / area.taps;
}

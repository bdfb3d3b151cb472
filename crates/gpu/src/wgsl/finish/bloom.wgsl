// The twin of cpu/src/finish/bloom.rs.

@group(1) @binding(0) var larger_copy: texture_2d<f32>;

@fragment
fn halve_light(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    var sum = vec4(0.0);
    for (var tap = 0; tap < 16; tap++) {
        let offset = vec2(tap % 4, tap / 4) - 1;
        let weights = 0.5 - 0.25 * abs(vec2f(offset) - 0.5);
        sum += texel_of(larger_copy, 2 * vec2i(clip.xy) + offset) * (weights.x * weights.y);
    }
    return sum;
}

// Between the texels of `source` from `first` to `last`. `at` counts from the first one's corner.
fn bilinear(source: texture_2d<f32>, first: vec2i, last: vec2i, at: vec2f) -> vec4f {
    let low = clamp(first + vec2i(floor(at - 0.5)), first, last);
    let high = clamp(first + vec2i(floor(at + 0.5)), first, last);
    let share = fract(at - 0.5);
    let upper = mix(textureLoad(source, low, 0), textureLoad(source, vec2(high.x, low.y), 0), share.x);
    let lower = mix(textureLoad(source, vec2(low.x, high.y), 0), textureLoad(source, high, 0), share.x);
    return mix(upper, lower, share.y);
}

@group(1) @binding(0) var smaller_glow: texture_2d<f32>;
@group(1) @binding(1) var unbloomed_light: texture_2d<f32>;
@group(1) @binding(2) var unbloomed_bright: texture_2d<f32>;

fn doubled(pixel: vec2f) -> vec4f {
    return bilinear(smaller_glow, vec2(0), vec2i(textureDimensions(smaller_glow)) - 1, pixel * 0.5);
}

@fragment
fn double_glow(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    return doubled(clip.xy);
}

@fragment
fn double_and_add_glow(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    return doubled(clip.xy) + texel_of(unbloomed_light, vec2i(clip.xy));
}

@fragment
fn add_bloom(@builtin(position) clip: vec4f) -> Parts {
    let glow = doubled(clip.xy) * frame.finish.bloom_weight;
    let kept = 1.0 - frame.finish.bloom_share;
    let bright = texel_of(unbloomed_bright, vec2i(clip.xy));
    let light = texel_of(unbloomed_light, vec2i(clip.xy)) * kept + glow;
    return Parts(light, vec4(bright.rgb * kept + glow.rgb * bright.a, bright.a));
}

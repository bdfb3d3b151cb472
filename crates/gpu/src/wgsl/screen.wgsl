// Passes over every pixel: the backdrop's mips, and the way from light to the picture.

// One triangle over the whole target, as far away as can be.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

// Each texel is a tent of four by four of `backdrop`, which is the level before.
@fragment
fn shrink_backdrop(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let texel = 1.0 / vec2f(textureDimensions(backdrop));
    let low = (clip.xy * 2.0 - 0.75) * texel;
    let high = (clip.xy * 2.0 + 0.75) * texel;
    return 0.25 * (textureSampleLevel(backdrop, smooth_sampler, low, 0.0)
        + textureSampleLevel(backdrop, smooth_sampler, vec2(high.x, low.y), 0.0)
        + textureSampleLevel(backdrop, smooth_sampler, vec2(low.x, high.y), 0.0)
        + textureSampleLevel(backdrop, smooth_sampler, high, 0.0));
}

// Each variant brings `SAMPLES`, and `drawn`, which has that many in a pixel.

// Premultiplied, after exposure.
fn read_drawn(pixel: vec2f, sample: u32) -> vec4f {
    let texel = textureLoad(drawn, vec2u(pixel), i32(sample));
    // Blending in half floats leaves what is opaque a little short of it.
    return vec4(texel.rgb / frame.headroom, select(texel.a, 1.0, texel.a > 0.9988));
}

// Premultiplied, before and after.
fn toned(light: vec4f) -> vec3f {
    return saturate(tone_map(light.rgb / max(light.a, 1e-6))) * light.a;
}

@fragment
fn develop_linear(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    var sum = vec4(0.0);
    for (var sample = 0u; sample < SAMPLES; sample++) {
        sum += read_drawn(clip.xy, sample) / f32(SAMPLES);
    }
    return sum + frame.backing * (1.0 - sum.a);
}

@fragment
fn develop_color(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    var bright = vec4(0.0);
    var rest = vec4(0.0);
    for (var sample = 0u; sample < SAMPLES; sample++) {
        let light = read_drawn(clip.xy, sample);
        let is_bright = SAMPLES > 1u && max_element(light.rgb) > BRIGHT;
        bright += select(vec4(0.0), light / f32(SAMPLES), is_bright);
        rest += select(light / f32(SAMPLES), vec4(0.0), is_bright);
    }
    var color = vec4(toned(rest), rest.a + bright.a);
    if bright.a > 0.0 {
        color += vec4(toned(bright), 0.0);
    }
    return encoded(color, frame.backing);
}

// A tone mapped, premultiplied colour as the target takes it.
fn encoded(color: vec4f, behind: vec4f) -> vec4f {
    let straight = vec4(color.rgb / max(color.a, 1e-6), color.a);
    let shown = select(color + behind * (1.0 - color.a), straight, frame.is_transparent == 1u);
    return vec4(select(encode_srgb(shown.rgb), shown.rgb, TARGET_ENCODES), shown.a);
}

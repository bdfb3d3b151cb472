// Passes over every pixel: the skybox, the backdrop's mips, and the way from light to the picture.

// One triangle over the whole target, as far away as can be.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4(vec2f(vec2(corner & 1u, corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

// `camera` is in perspective here, whatever the picture's is.
@fragment
fn skybox(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let point = face_point(camera.axes * unproject(camera, clip.xy, 1.0));
    var light = cube_level(point, u32(frame.sky_level));
    if IS_BLURRED {
        light = cube_levels(point, frame.sky_level);
    }
    return as_halves(vec4(light * frame.sky_intensity, 1.0));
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

// The mean of the picture's samples.
@group(1) @binding(0) var drawn: texture_2d<f32>;

// Premultiplied, after exposure.
fn read_drawn(pixel: vec2f) -> vec4f {
    let texel = textureLoad(drawn, vec2u(pixel), 0);
    // Blending in half floats leaves what is opaque a little short of it.
    return vec4(texel.rgb / frame.headroom, select(texel.a, 1.0, texel.a > 0.9988));
}

fn over_backing(color: vec4f) -> vec4f {
    return color + frame.backing * (1.0 - color.a);
}

@fragment
fn develop_linear(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    return over_backing(read_drawn(clip.xy));
}

@fragment
fn develop_color(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let light = read_drawn(clip.xy);
    let toned = saturate(tone_map(light.rgb / max(light.a, 1e-6)));
    let shown = select(over_backing(vec4(toned, 1.0) * light.a), vec4(toned, light.a), frame.is_transparent == 1u);
    return vec4(select(encode_srgb(shown.rgb), shown.rgb, TARGET_ENCODES), shown.a);
}

// The first and the last pass of the finish. Light is premultiplied and exposed, and comes with its bright part.
//
// A pass binds what it reads in the order in which the file lists it.

struct Parts {
    @location(0) light: vec4f,
    @location(1) bright: vec4f,
}

// Beyond a texture, its border goes on.
fn texel_of(source: texture_2d<f32>, at: vec2i) -> vec4f {
    return textureLoad(source, clamp(at, vec2(0), vec2i(textureDimensions(source)) - 1), 0);
}

// The mean of `drawn`'s samples, of which a pixel may have `FINENESS` pixels each way.
@fragment
fn keep_light(@builtin(position) clip: vec4f) -> Parts {
    var sum = Parts();
    for (var part = 0u; part < FINENESS * FINENESS; part++) {
        let pixel = floor(clip.xy) * f32(FINENESS) + vec2f(vec2(part % FINENESS, part / FINENESS));
        for (var sample = 0u; sample < SAMPLES; sample++) {
            let light = read_drawn(pixel, sample);
            sum.light += light;
            sum.bright += select(vec4(0.0), light, max_element(light.rgb) > BRIGHT);
        }
    }
    let share = 1.0 / f32(FINENESS * FINENESS * SAMPLES);
    return Parts(sum.light * share, sum.bright * share);
}

@group(1) @binding(0) var plate_alone: texture_2d<f32>;

// Starts the backdrop of glass.
@fragment
fn lay_plate(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let at = clip.xy / camera.extent * vec2f(textureDimensions(plate_alone));
    return as_halves(vec4(texel_of(plate_alone, vec2i(at)).rgb / frame.exposure, 0.0));
}

@group(1) @binding(0) var kept_light: texture_2d<f32>;
@group(1) @binding(1) var kept_bright: texture_2d<f32>;
// Where the plan lacks one of these, any texture is bound.
@group(1) @binding(2) var late_markers: texture_2d<f32>;
@group(1) @binding(3) var plate: texture_2d<f32>;

fn balanced(light: vec4f) -> vec4f {
    return vec4(max(frame.finish.white_balance * light.rgb, vec3(0.0)), light.a);
}

fn finished(pixel: vec2i) -> Parts {
    let markers = select(vec4(0.0), texel_of(late_markers, pixel), frame.finish.has_markers == 1u);
    let bright = texel_of(kept_bright, pixel);
    let is_in_part = bright.a > 0.0 && bright.a < 1.0;
    let clear = 1.0 - markers.a;
    return Parts(markers + balanced(texel_of(kept_light, pixel)) * clear, select(vec4(0.0), balanced(bright) * clear, is_in_part));
}

fn behind_picture(pixel: vec2i) -> vec4f {
    return select(frame.backing, texel_of(plate, pixel + vec2i(camera.origin)), frame.finish.has_plate == 1u);
}

@fragment
fn finish_linear(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let light = finished(vec2i(clip.xy)).light;
    return light + behind_picture(vec2i(clip.xy)) * (1.0 - light.a);
}

@fragment
fn finish_color(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    let parts = finished(vec2i(clip.xy));
    let rest = max(parts.light.rgb - parts.bright.rgb, vec3(0.0));
    var filled = min(parts.light.a, 1.0);
    if frame.finish.spreads_light == 1u {
        filled = clamp(parts.bright.a + max_element(rest), filled, 1.0);
    }
    var color = vec4(toned(vec4(parts.light.rgb, filled)), filled);
    if parts.bright.a > 0.0 && parts.bright.a < filled {
        color = vec4(toned(parts.bright) + toned(vec4(rest, filled - parts.bright.a)), filled);
    }
    return encoded(color, behind_picture(vec2i(clip.xy)));
}

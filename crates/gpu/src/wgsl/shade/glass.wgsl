// The layers of the backdrop: what is blended or transmissive behind the nearest glass. While they are drawn,
// `backdrop` holds the bits of that glass's depth.

@fragment
fn nearest_glass(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    if is_masked_out(read_surface(fragment, is_front, 0u)) {
        discard;
    }
    return unpack4x8unorm(bitcast<u32>(fragment.clip.z));
}

fn is_left_out(clip: vec4f) -> bool {
    let nearest = bitcast<f32>(pack4x8unorm(textureLoad(backdrop, vec2u(clip.xy), 0)));
    return nearest > 0.0 && clip.z >= nearest * BEHIND_GLASS;
}

@fragment
fn backdrop_layer(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let light = lit(read_surface(fragment, is_front, 0u));
    if is_left_out(fragment.clip) {
        discard;
    }
    return as_halves(light);
}

// Glass multiplies what is behind it by a colour and adds its own light, and one blend cannot do both. So a first
// draw gives what is behind the hue, and a second dims it and adds the light.
fn glass_layer(surface: Surface) -> Shaded {
    let shaded = shaded_pbr(surface);
    let opacity = select(1.0, surface.opacity, IS_BLENDED);
    return Shaded(shaded.light * opacity, mix(vec3(1.0), shaded.passing, opacity));
}

// Gives the share that is taken away.
@fragment
fn glass_tint(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = read_surface(fragment, is_front, 0u);
    if is_masked_out(surface) || is_left_out(fragment.clip) {
        discard;
    }
    let passing = glass_layer(surface).passing;
    let hue = passing / max(max_element(passing), 1e-20);
    return 1.0 - vec4(hue, min_element(hue));
}

@fragment
fn glass_light(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = read_surface(fragment, is_front, 0u);
    if is_masked_out(surface) || is_left_out(fragment.clip) {
        discard;
    }
    let layer = glass_layer(surface);
    return as_halves(vec4(layer.light, 1.0 - max_element(layer.passing)));
}

// The shadow on the unseen floor.

struct SoftShadow {
    even: vec3f,
    bounce: f32,
    wide: vec3f,
    texels_in_metre: f32,
    size: vec2f,
    fine_half: vec2f,
}

fn map_place(fine_texels: f32, fine_half: f32) -> f32 {
    let beyond = max(abs(fine_texels) - fine_half, 0.0);
    let coarse = (sqrt(beyond * (2.0 / WIDENING) + 1.0) - 1.0) * WIDENING;
    return (min(abs(fine_texels), fine_half) + coarse) * sign(fine_texels);
}

fn ground_presence(out: f32) -> f32 {
    return 1.0 - smoothstep(0.5, 1.0, out);
}

fn given_back(hidden: f32, bounce: f32) -> f32 {
    return hidden * (1.0 - square(hidden)) * bounce;
}

fn inside_border(shadow: f32, pixel: vec2f, extent: vec2f) -> f32 {
    let widest = BORDER_FADE * min(extent.x, extent.y);
    let into_fade = max(abs(pixel - extent * 0.5) - (extent * 0.5 - widest), vec2(0.0)) / widest;
    let out = min(dot(into_fade, into_fade), 1.0);
    let faded = mix(out, square(square(out)), min(shadow * 1.5, 1.0));
    return shadow * square(1.0 - faded);
}

// What arrives from a light. The members of `PackedLight` are described in light.rs.

struct PackedLight {
    position: vec3f,
    kind: u32,
    axis: vec3f,
    inverse_range: f32,
    color: vec3f,
    cone_edge: f32,
    specular: vec3f,
    cone_scale: f32,
    ambient: vec3f,
    exponent: f32,
    attenuation: vec3f,
    linear_fade: u32,
    first_shadow: u32,
    shadow_count: u32,
    radius: f32,
    soft: u32,
    across: vec3f,
    shape: u32,
    half_size: vec2f,
    first_share: u32,
    profile_steps: u32,
}

fn sin_radius(light: PackedLight) -> f32 {
    return light.radius * (1.0 - square(light.radius) / 6.0);
}

fn widest_kernel(light: PackedLight) -> f32 {
    return select(1.0 / 24.0, 0.75, light.soft == 1u);
}

fn spread(light: PackedLight) -> f32 {
    return light.radius * (1.0 + square(light.radius) / 3.0);
}

struct Incoming {
    direction: vec3f,
    fall: f32,
    strength: f32,
}

fn incoming(light: PackedLight, position: vec3f) -> Incoming {
    if light.kind == KIND_SUN {
        return Incoming(light.axis, 1.0, 1.0);
    }
    let offset = light.position - position;
    let squared = max(dot(offset, offset), 1e-20);
    let span = sqrt(squared);
    let direction = offset / span;
    let fall = fall_at(light, span, squared);
    if light.kind == KIND_SPOT {
        return Incoming(direction, fall, fall * cone(light, dot(direction, light.axis)));
    }
    return Incoming(direction, fall, fall);
}

fn fall_at(light: PackedLight, span: f32, squared: f32) -> f32 {
    let part = span * light.inverse_range;
    let window = max(1.0 - select(square(square(part)), part, light.linear_fade == 1u), 0.0);
    return window / max(dot(light.attenuation, vec3(1.0, span, squared)), 1e-20);
}

fn cone(light: PackedLight, cosine: f32) -> f32 {
    return square(saturate((cosine - light.cone_edge) * light.cone_scale)) * power(cosine, light.exponent);
}

fn disc_cosine(n_dot_l: f32, sin_radius: f32) -> f32 {
    let size = max(sin_radius, 1e-4);
    return select(n_dot_l, square(max(n_dot_l + size, 0.0)) * 0.25 / size, n_dot_l < size);
}

fn disc_widening(radius: f32) -> f32 {
    return 0.125 * radius * radius;
}

fn share_from_map(roughness: f32) -> f32 {
    return 1.0 - smoothstep(0.2, 0.45, roughness);
}

fn reflection_weight(reflected_dot_source: f32, radius: f32) -> f32 {
    return 1.0 / square(1.01 + 0.5 * radius * radius - reflected_dot_source);
}

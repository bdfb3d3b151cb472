// Photometric profiles. The rasteriser and the tracer each bring a `profile_value`.

// How much of a light its profile, if it has one, sends to a point that sees it in `direction`.
fn profile_share(light: PackedLight, direction: vec3f) -> f32 {
    if !HAS_PROFILES || light.profile_steps == 0u {
        return 1.0;
    }
    let steps = vec2(light.profile_steps & 0xffffu, light.profile_steps >> 16u);
    let aside = -vec2(dot(direction, light.across), dot(direction, cross(light.axis, light.across)));
    // `atan2` is undefined on the axes.
    let ahead = vec2(dot(direction, light.axis), aside.x);
    let angles = atan2(vec2(length(aside), aside.y), select(ahead, vec2(1e-9), abs(ahead) < vec2(1e-9)));
    let place = vec2(angles.x / PI, fract(angles.y / TAU)) * vec2f(steps);
    let cell = min(vec2u(place), steps - 1u);
    let part = place - vec2f(cell);
    let first = cell.y * (steps.x + 1u) + cell.x;
    let next = first + steps.x + 1u;
    let inner = vec2(profile_value(light, first), profile_value(light, next));
    let in_planes = mix(inner, vec2(profile_value(light, first + 1u), profile_value(light, next + 1u)), part.x);
    return max(mix(in_planes.x, in_planes.y, part.y), 0.0);
}

// What arrives from a light's middle.
fn arriving_from(light: PackedLight, position: vec3f) -> Incoming {
    let ray = incoming(light, position);
    return Incoming(ray.direction, ray.fall, ray.strength * profile_share(light, ray.direction));
}

// Finds the suns, points and spots that may reach a point: those that reach everywhere, then those of its cluster.

struct LightList {
    count: u32,
    // Where the cluster's list starts.
    first_word: u32,
}

fn lights_near(surface: Surface) -> LightList {
    let everywhere = frame.ranged_start - frame.sources_end;
    if !HAS_RANGED_LIGHTS {
        return LightList(select(0u, everywhere, HAS_LIGHTS), 0u);
    }
    let depth = depth_of(surface.offset);
    let place = vec3(surface.pixel / camera.extent, select(depth, log2(depth), camera.perspective == 1u));
    let grid = frame.cluster_grid;
    let cell = min(vec3u(max(place * frame.cluster_scale + frame.cluster_offset, vec3(0.0))), grid - 1u);
    let index = (cell.z * grid.y + cell.y) * grid.x + cell.x;
    return LightList(everywhere + clusters[index + 1u] - clusters[index], clusters[index]);
}

fn listed_light(list: LightList, nth: u32) -> PackedLight {
    var index = frame.sources_end + nth;
    if HAS_RANGED_LIGHTS && index >= frame.ranged_start {
        index = clusters[list.first_word + (index - frame.ranged_start)];
    }
    return packed_lights[index];
}

// The environment's sources are the first of `packed_lights`.
fn source_count() -> u32 {
    return select(0u, frame.sources_end, HAS_SOURCES);
}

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
    let grid = frame.cluster_grid;
    let first = clusters[grid.x * grid.y * grid.z] + light.first_share + cell.y * (steps.x + 1u) + cell.x;
    let next = first + steps.x + 1u;
    let inner = bitcast<vec2f>(vec2(clusters[first], clusters[next]));
    let in_planes = mix(inner, bitcast<vec2f>(vec2(clusters[first + 1u], clusters[next + 1u])), part.x);
    return max(mix(in_planes.x, in_planes.y, part.y), 0.0);
}

// What arrives from a light's middle.
fn arriving_from(light: PackedLight, position: vec3f) -> Incoming {
    let ray = incoming(light, position);
    return Incoming(ray.direction, ray.fall, ray.strength * profile_share(light, ray.direction));
}

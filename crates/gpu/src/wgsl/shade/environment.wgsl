// The light from all around a surface: the environment, its bright sources, ambient light and the contact pass.

struct Surroundings {
    // Ambient light; the lights' own ambient terms are added as they are met.
    fill: vec3f,
    nearby: Nearby,
}

fn nearby_surface(surface: Surface) -> Nearby {
    if !HAS_CONTACT {
        return NOTHING_NEARBY;
    }
    return upsample(surface.offset * camera.axes, surface.face * camera.axes, surface.pixel);
}

fn seen_of_source(index: u32, surface: Surface, nearby: Nearby) -> f32 {
    let source = packed_lights[index];
    if HAS_CONTACT && (!HAS_HARD_SOURCES || source.soft == 1u) {
        return select(1.0, nearby.sources[index], surface.receives_shadows);
    }
    return visibility(source, surface, FULL_TAPS);
}

fn surroundings(surface: Surface) -> Surroundings {
    var nearby = nearby_surface(surface);
    for (var index = 0u; index < source_count(); index++) {
        nearby.sources = with_component(nearby.sources, index, seen_of_source(index, surface, nearby));
    }
    return Surroundings(frame.ambient, nearby);
}

// What a white matte surface shows of the environment without its sources.
fn irradiance(normal: vec3f) -> vec3f {
    if !HAS_ENVIRONMENT {
        return vec3(0.0);
    }
    return cube_level(face_point(normal), IRRADIANCE) * frame.intensity;
}

// What a white matte surface shows of the environment's sources.
fn from_sources(normal: vec3f, seen: vec4f) -> vec3f {
    var sum = vec3(0.0);
    for (var index = 0u; index < source_count(); index++) {
        let source = packed_lights[index];
        sum += source.color * (disc_cosine(dot(normal, source.axis), sin_radius(source)) * seen[index]);
    }
    return sum;
}

// The map and the contact pass see the same creases, so they do not multiply.
fn openness(around: Surroundings, surface: Surface) -> f32 {
    return min(surface.occlusion, 1.0 - around.nearby.occlusion);
}

// What a white matte surface shows of all this light.
fn diffuse_around(around: Surroundings, surface: Surface) -> vec3f {
    let direct = from_sources(surface.normal, around.nearby.sources) + around.nearby.bounce;
    return (irradiance(surface.normal) + around.fill) * openness(around, surface) + direct * surface.occlusion;
}

// How much is seen of the sources that a reflection looks toward.
fn seen_along(direction: vec3f, seen: vec4f) -> f32 {
    var sums = vec2(0.0);
    for (var index = 0u; index < source_count(); index++) {
        let source = packed_lights[index];
        sums += vec2(seen[index], 1.0) * reflection_weight(dot(unit(direction), source.axis), source.radius);
    }
    return sums.x / sums.y;
}

// The light in a specular lobe, less the part of the sources that is left to be added as discs.
fn reflection(around: Surroundings, surface: Surface, direction: vec3f, roughness: f32) -> vec3f {
    let n_dot_v = dot(surface.normal, surface.view);
    var even = around.fill;
    var sources = vec3(0.0);
    if HAS_ENVIRONMENT {
        let point = face_point(direction);
        let blur = lobe_roughness(roughness, n_dot_v);
        let rest = cube_levels(point, specular_row(REST_SPECULAR, blur));
        even += rest * frame.intensity;
        let share = share_from_map(roughness);
        if HAS_SOURCES && share > 0.0 {
            let whole = cube_levels(point, specular_row(WHOLE_SPECULAR, blur));
            let seen = seen_along(direction, around.nearby.sources);
            sources = max(whole - rest, vec3(0.0)) * (share * seen * frame.intensity);
        }
    }
    // Where the lobe is blocked by something near, it shows that thing's light.
    let open = openness(around, surface);
    let blocker = around.nearby.bounce * (surface.occlusion / max(1.0 - open, 0.05));
    return mix(blocker, even, specular_visibility(open, n_dot_v, roughness))
        + sources * specular_visibility(surface.occlusion, n_dot_v, roughness);
}

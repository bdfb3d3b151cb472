// What a custom shader may call. Users rely on these names and meanings.

struct Light {
    direction: vec3f,
    color: vec3f,
    specular: vec3f,
    ambient: vec3f,
    shadow: f32,
}

fn light_count(surface: Surface) -> u32 {
    return source_count() + lights_near(surface).count;
}

fn light_at(surface: Surface, index: u32) -> Light {
    if index < source_count() {
        let source = packed_lights[index];
        let color = source.color * surface.occlusion;
        return Light(source.axis, color, color, vec3(0.0), seen_of_source(index, surface, nearby_surface(surface)));
    }
    let light = listed_light(lights_near(surface), index - source_count());
    var arriving = arriving_from(light, surface.position);
    if is_sized(light) {
        let share = profile_share(light, arriving.direction);
        arriving = for_matte(glow_of(light, surface.position), light, surface.normal);
        arriving.strength *= share;
    }
    let shadow = visibility(light, surface, HARD_TAPS);
    let ambient = light.ambient * arriving.fall;
    let color = light.color * arriving.strength;
    return Light(arriving.direction, color, light.specular * arriving.strength, ambient, shadow);
}

fn ambient_light(surface: Surface) -> vec3f {
    var around = Surroundings(frame.ambient, nearby_surface(surface));
    around.nearby.sources = vec4(0.0);
    return diffuse_around(around, surface);
}

fn environment_light(direction: vec3f, roughness: f32) -> vec3f {
    return cube_levels(face_point(direction), specular_row(WHOLE_SPECULAR, saturate(roughness))) * frame.intensity;
}

fn shade_pbr(surface: Surface) -> vec3f {
    return lit_pbr(surface).rgb;
}

fn shade_phong(surface: Surface) -> vec3f {
    return lit_phong(surface);
}

// Every way to light a surface but the physically based one.

fn lit_phong(surface: Surface) -> vec3f {
    var around = surroundings(surface);
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    let blinn = material.blinn == 1u;
    let list = lights_near(surface);
    for (var nth = 0u; nth < list.count; nth++) {
        let light = listed_light(list, nth);
        let arriving = arriving_from(light, surface.position);
        around.fill += light.ambient * arriving.fall;
        let n_dot_l = dot(surface.normal, arriving.direction);
        if is_sized(light) {
            let shares = sized_on_phong(surface, light);
            diffuse += light.color * shares.x;
            specular += light.specular * shares.y;
        } else if n_dot_l * arriving.strength > 0.0 {
            let seen = arriving.strength * seen_of_unsized(light, surface, HARD_TAPS);
            let gleam = phong_highlight(surface.normal, surface.view, arriving.direction, material.shininess, blinn);
            diffuse += light.color * (n_dot_l * seen);
            specular += light.specular * (gleam * seen);
        }
    }
    // Ambient light is a term of its own, which stays when the diffuse one is off.
    let ambient = around.fill * openness(around, surface);
    let matte = select(ambient, diffuse + diffuse_around(around, surface), frame.terms.x > 0.0);
    let tint = mix(vec3(1.0), surface.color, material.specular_tint) * surface.specular_color * surface.specular;
    return matte * surface.color + specular * tint * frame.terms.y + surface.emissive;
}

fn lit_mirror(surface: Surface) -> vec3f {
    var seen = frame.ambient;
    if HAS_SIZED_LIGHTS {
        seen += sized_in_mirror(surface);
    }
    if HAS_ENVIRONMENT {
        let own_turn = select(0.0, 1.0 / square(camera.focal.y), camera.perspective == 1u);
        let texels = sqrt(surface.turn_squared * 2.0 + own_turn) * frame.cube_levels[0].z;
        let level = clamp(log2(max(texels, 1.0)) - 0.5, 0.0, f32(RADIANCE_LEVELS - 1u));
        seen += cube_levels(face_point(mirrored(surface.view, surface.normal)), level) * frame.intensity;
    }
    return seen * surface.color * frame.terms.y + surface.emissive;
}

fn greatest_n_dot_l(surface: Surface) -> f32 {
    var most = 0.0;
    for (var index = 0u; index < source_count(); index++) {
        most = max(most, dot(surface.normal, packed_lights[index].axis));
    }
    let list = lights_near(surface);
    for (var nth = 0u; nth < list.count; nth++) {
        let arriving = arriving_from(listed_light(list, nth), surface.position);
        most = max(most, select(0.0, dot(surface.normal, arriving.direction), arriving.strength > 0.0));
    }
    return most;
}

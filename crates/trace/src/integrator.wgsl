// One step of the rendering equation (Kajiya 1986), for one path:
//
//     light leaving = light given off + light straight from sources + light from the next surface
//                     `emission_of`     `aim_at_lights`               `go_on`

// Light that a path has run into: a glow, the environment or the background.
struct Found {
    // As the path then is.
    status: u32,
    throughput: vec3f,
    color: vec3f,
    route: u32,
    // The share of the pixel that it leaves clear.
    clear: f32,
}

fn take_step(path: Path) {
    let hit = cast_ray(contents.top, path.ray, mask_of(path), true);
    var found: Found;
    if hit.instance == NOWHERE {
        found = escape(path);
    } else {
        found = shade_hit(path, hit);
    }
    give(found.status, found.color, found.route);
    if !SHOWS_SKY {
        give(found.status, vec3(found.clear), ROUTE_CLEAR);
    }
    // Very bright things that the camera sees are kept apart, so that their edges come out smooth.
    let is_bright = max_element(found.color) * frame.exposure > BRIGHT;
    if is_bright && !is_flagged(path, FLAG_SCATTERED | FLAG_TURNED) && is_in_focus(path.ray, hit.distance) {
        give(found.status, found.color, ROUTE_BRIGHT);
        give(found.status, vec3(max_element(found.throughput)), ROUTE_BRIGHT_SHARE);
    }
}

fn is_in_focus(ray: Ray, span: f32) -> bool {
    let depth = span * depth_of(ray.direction);
    let part = select(depth / contents.lens_focus - 1.0, 1.0 - contents.lens_focus / depth, camera.perspective == 1u);
    return !HAS_LENS || abs(contents.lens_blur * part) < 0.75;
}

// Each colour bends by its own index, so a path that is still white becomes one of the three.
fn keep_one_color(path: ptr<function, Path>) {
    if !is_flagged(*path, FLAG_COLOR) {
        let color = u32(random_pair(random_of(*path), CHOICE_COLOR).x * 3.0);
        (*path).throughput *= select(vec3(0.0), vec3(3.0), vec3(color) == vec3(0u, 1u, 2u));
        (*path).status |= (color + 1u) << FLAG_COLOR_SHIFT;
    }
}

// The camera's own ray shows a custom shader as it was rasterised, all its layers at once.
fn take_paint(path: ptr<function, Path>, subject: ptr<function, Subject>, surface: ptr<function, Surface>) {
    let local = ((*surface).offset - contents.eye) * camera.axes;
    let pixel = vec2(local.x, -local.y) / select(1.0, -local.z, camera.perspective == 1u) * camera.focal + camera.center;
    let paint = select(painted_at(pixel), vec4(0.0), is_flagged(*path, FLAG_PAINTED));
    // Where it is not blended, the rasteriser's alpha is only that of an edge, which rays find for themselves.
    (*surface).opacity = select(f32(paint.a > 0.0), paint.a, has((*subject).traits, TRAIT_BLENDED));
    (*surface).color = paint.rgb / max(paint.a, 1e-6);
    (*surface).emissive = vec3(0.0);
    (*subject).traits = PAINTED_TRAITS;
    (*path).status |= FLAG_PAINTED;
}

fn emission_of(path: Path, subject: Subject, number: u32, met: Meeting, given_off: vec3f) -> vec3f {
    if met.side < 0.0 && !has(subject.traits, TRAIT_DOUBLE_SIDED) {
        return vec3(0.0);
    }
    var color = max(given_off, vec3(0.0));
    if HAS_GLOWING && path.density > 0.0 && max_element(color) > 0.0 {
        color *= own_share(path.density, glowing_density(path.ray.origin, subject, number, met));
    }
    return color * path.throughput;
}

fn shade_hit(arriving: Path, hit: Hit) -> Found {
    var path = arriving;
    var subject = subject_of(hit.instance);
    let is_sight = !is_flagged(path, FLAG_SCATTERED);
    if scene_has(TRAIT_VOLUME) {
        // Beer's law.
        path.throughput *= attenuation(hit.distance - path.ray.near, floats(innermost_medium(path.media) + 1u).rgb);
    }
    let width = path.spread * hit.distance + path.width;
    let met = meet(subject, triangle_of(subject, hit.triangle), path.ray, width, !is_sight);
    var surface = read_surface(subject, met, read_maps(subject, met, ALL_MAPS));
    if has(subject.traits, TRAIT_CUSTOM) && !is_flagged(path, FLAG_TURNED) {
        take_paint(&path, &subject, &surface);
    }
    var passing = path;
    if has(subject.traits, TRAIT_DISPERSION) {
        keep_one_color(&path);
    }
    let crossing = crossing_of(path, subject, met.side);
    var bsdf = bsdf_of(surface, subject.material, subject.traits, Arrival(crossing.ratio, least_alpha_for(path, subject)));

    var opacity = surface.opacity;
    if has(subject.traits, TRAIT_MASKED) {
        // A mask is cut for the ray itself, and not for its cone.
        var thin = met;
        thin.right = vec2(0.0);
        thin.down = vec2(0.0);
        opacity = presence(subject, opacity_of(subject, thin, read_maps(subject, thin, OPACITY_MAPS)));
    }
    var straight = 1.0 - opacity + straight_through(bsdf) * opacity;
    let catches_shadow = has(subject.traits, TRAIT_GROUND) && is_sight && !is_flagged(path, FLAG_MIRRORED);
    if has(subject.traits, TRAIT_GROUND) {
        opacity = select(0.0, ground_at(met.offset), met.side > 0.0);
        straight = vec3(select(1.0 - opacity, 1.0, catches_shadow));
    }
    if catches_shadow {
        bsdf.diffuse = vec3(1.0 / open_light(met.offset));
    }
    path.throughput *= opacity;
    let ground_share = select(0.0, luminance(path.throughput), catches_shadow);
    if is_sight && is_flagged(path, FLAG_MIRRORED) {
        path.throughput *= f32(REFLECTS);
        path.status |= FLAG_IN_MIRROR;
    }
    var found = Found(path.status, path.throughput, vec3(0.0), route_of(path.status, ROUTE_REFLECTION), 0.0);
    let is_unlit = has(subject.traits, TRAIT_UNLIT);
    if has(subject.traits, TRAIT_EMISSIVE | TRAIT_UNLIT) {
        let given_off = select(surface.emissive * bsdf.uncoated, surface.color + surface.emissive, is_unlit);
        found.color = emission_of(path, subject, hit.triangle, met, given_off);
    }
    if HAS_PASSAGES && max_element(straight) > 0.0 {
        // The same ray goes on past a hole, a blend or a thin clear wall.
        let staying = max_element(diffuse_albedo(bsdf) + reflected_albedo(bsdf) + bent_albedo(bsdf)) * opacity;
        let numbers = random_pair(random_of(path), CHOICE_PASSAGE);
        let factors = fork(staying, max_element(straight), is_sight, numbers.x);
        path.throughput *= factors.x;
        passing.throughput *= straight * factors.y;
        passing.ray.near = hit.distance;
        roulette(passing, wave.faintest_sight, 1.0, numbers.y);
    }
    if !is_unlit && max_element(path.throughput) > 0.0 {
        let is_first_rough = is_sight && !is_sharp(bsdf);
        let margin = margin_of(subject, met.triangle);
        let retreat = min(margin * 8.0, (hit.distance - path.ray.near) * 0.5);
        let chances = chances_of(bsdf, is_first_rough);
        let vertex = Vertex(
            path, surface, bsdf, chances, margin, retreat, width, is_sight, is_first_rough, catches_shadow, crossing.beyond,
        );
        if HAS_AMBIENT && is_first_rough && !catches_shadow {
            add_ambient(vertex);
        }
        if DENOISES && is_first_rough {
            describe(vertex, hit.instance, ground_share);
        }
        aim_at_lights(vertex);
        go_on(vertex);
    }
    return found;
}

// Ambient light is a fill that nothing blocks and that does not bounce.
fn add_ambient(vertex: Vertex) {
    var fill = frame.ambient;
    for (var nth = 0u; nth < contents.ambient_lamps; nth++) {
        let lamp = lamp_numbered(contents.few_lamps + contents.many_lamps + nth);
        fill += lamp.ambient * incoming(lamp, vertex.surface.offset).fall;
    }
    fill *= vertex.path.throughput * vertex.surface.occlusion;
    // Phong's ambient term is one of its own, which stays when the diffuse one is off.
    let route = select(ROUTE_SHARP_DIFFUSE, ROUTE_SEEN, has(vertex.bsdf.traits, TRAIT_PHONG));
    give(vertex.path.status, fill * diffuse_albedo(vertex.bsdf), route);
    give(vertex.path.status, fill * reflected_albedo(vertex.bsdf), ROUTE_SHARP_SPECULAR);
}

// For a ray that met nothing.
fn escape(path: Path) -> Found {
    var found = Found(path.status, path.throughput, vec3(0.0), route_of(path.status, ROUTE_SKY_GLOSS), 0.0);
    if is_flagged(path, FLAG_SCATTERED) {
        if HAS_SKY {
            let seen = sky_along(path.ray.direction);
            let is_counted = is_flagged(path, FLAG_HAS_SKY) || (is_flagged(path, FLAG_CAUSTIC) && sky_passes_glass(seen.a));
            found.color = seen.rgb * path.throughput * select(own_share(path.density, seen.a), 0.0, is_counted);
        }
    } else if scene_has(HAS_FACETS) && is_flagged(path, FLAG_MIRRORED) {
        found.color = (frame.ambient + select(vec3(0.0), sky_within(path.ray.direction, path.spread), HAS_SKY)) * path.throughput;
    } else {
        let behind = background(path);
        found.color = behind.rgb;
        found.clear = behind.a;
    }
    return found;
}

// What a line of sight shows of the background, and the share of the pixel that it leaves clear.
fn background(path: Path) -> vec4f {
    let offset = path.ray.origin - contents.eye;
    let is_turned = is_flagged(path, FLAG_TURNED);
    let is_parallel = camera.perspective == 0u && frame.dome_radius == 0.0;
    let fanned = path.ray.direction + select(vec3(0.0), offset * (camera.focal.y / contents.sky_focal.y), is_parallel);
    if SHOWS_SKY {
        let ray = SkyRay(offset, unit(select(fanned, path.ray.direction, is_turned)));
        return vec4(sky_light(ray, contents.sky_pixel) * path.throughput, 0.0);
    }
    // Alpha has no colour: the grey part of a tint goes into it, and the rest is shown as if over the background.
    var behind = contents.backing;
    var grey = select(min_element(path.throughput), dot(path.throughput, vec3(1.0 / 3.0)), is_flagged(path, FLAG_COLOR));
    if HAS_PLATE {
        // A ray that glass has bent shows another place of the picture than its own pixel.
        grey = select(grey, 0.0, is_turned);
        let local = fanned * camera.axes;
        let across = vec2(local.x, -local.y) / select(1.0, max(-local.z, 0.1), camera.perspective == 1u);
        behind = plate_at(across * contents.sky_focal + camera.center) / frame.exposure;
    }
    return vec4((path.throughput - grey) * behind, grey);
}

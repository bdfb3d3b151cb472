// Lights a physically based surface.

// What is the same for every light.
struct Reflector {
    factors: Lobes,
    n_dot_v: f32,
    roughness: f32,
    coat_roughness: f32,
    // What white sheen reflects of even light.
    sheen_albedo: f32,
}

// The light that leaves through each lobe. The coat's is without its Fresnel factor and the sheen's without its colour.
struct Sums {
    diffuse: vec3f,
    specular: vec3f,
    coat: vec3f,
    sheen: vec3f,
    // From behind, without the colour: what is diffused, and what shows through the microfacets.
    diffused_through: vec3f,
    shining_through: vec3f,
}

struct Shaded {
    light: vec3f,
    // The share of what is behind glass that is still to be added.
    passing: vec3f,
}

fn reflector(surface: Surface) -> Reflector {
    let layers = surface.layers;
    let n_dot_v = dot(surface.normal, surface.view);
    let roughness = filtered_roughness(surface.roughness, surface.turn_squared);
    let inputs = reflectances(surface, material, n_dot_v, HAS_IRIDESCENCE);
    let albedo = read_tables(n_dot_v, roughness);
    let coat_roughness = filtered_roughness(layers.clearcoat_roughness, surface.turn_squared);
    let sheen_albedo = read_tables(n_dot_v, layers.sheen_roughness).b;
    return Reflector(lobes(inputs, albedo.r, albedo.g), n_dot_v, roughness, coat_roughness, sheen_albedo);
}

// GGX for a light, with `widening` added to alpha squared.
fn highlight(surface: Surface, of_surface: Reflector, light: vec3f, at: Angles, widening: f32) -> f32 {
    let alpha2 = min(alpha_squared(of_surface.roughness) + widening, 1.0);
    if !HAS_ANISOTROPY {
        return ggx(at, alpha2);
    }
    let grain = mat2x3f(surface.layers.along, surface.layers.across);
    let alpha = sqrt(alpha2);
    let along = stretched_alpha(alpha, surface.layers.anisotropy);
    return ggx_anisotropic(vec3(light * grain, at.n_dot_l), vec3(surface.view * grain, at.n_dot_v), along, alpha);
}

// The clear coat's GGX times the cosine at its normal.
fn coat_highlight(surface: Surface, of_surface: Reflector, light: vec3f, widening: f32) -> f32 {
    let normal = surface.layers.clearcoat_normal;
    let at = angles(dot(normal, light), dot(normal, surface.view), dot(light, surface.view));
    return ggx(at, min(alpha_squared(of_surface.coat_roughness) + widening, 1.0)) * max(dot(normal, light), 0.0);
}

// A thin wall passes a light as it would reflect its mirror image. This is what it adds to `diffused_through` and to
// `shining_through`.
fn seen_from_behind(surface: Surface, of_surface: Reflector, ray: Incoming) -> vec2f {
    let cosine = -dot(surface.normal, ray.direction);
    let at = angles(cosine, of_surface.n_dot_v, dot(ray.direction + surface.normal * (2.0 * cosine), surface.view));
    let entered = ray.strength * fresnel(of_surface.factors, at.v_dot_h).a * max(cosine, 0.0);
    let roughness = transmitted_roughness(of_surface.roughness, material.ior);
    return vec2(1.0 - surface.metallic, ggx(at, alpha_squared(roughness))) * entered;
}

fn sum_lights(surface: Surface, of_surface: Reflector, around: ptr<function, Surroundings>) -> Sums {
    var sums: Sums;
    let list = lights_near(surface);
    for (var nth = 0u; nth < list.count; nth++) {
        let light = listed_light(list, nth);
        let arriving = arriving_from(light, surface.position);
        (*around).fill += light.ambient * arriving.fall;
        let n_dot_l = dot(surface.normal, arriving.direction);
        if is_sized(light) {
            add_sized(surface, of_surface, light, &sums);
        } else if arriving.strength > 0.0 && (n_dot_l > 0.0 || HAS_CLEARCOAT || is_lit_from_behind(light)) {
            let seen = arriving.strength * seen_of_unsized(light, surface, HARD_TAPS);
            let strength = seen * max(n_dot_l, 0.0);
            let at = angles(n_dot_l, of_surface.n_dot_v, dot(arriving.direction, surface.view));
            let split = fresnel(of_surface.factors, at.v_dot_h);
            sums.diffuse += light.color * (split.a * strength);
            let gleam = highlight(surface, of_surface, arriving.direction, at, 0.0);
            sums.specular += split.rgb * light.specular * (gleam * strength);
            sums.coat += light.specular * (coat_highlight(surface, of_surface, arriving.direction, 0.0) * seen);
            sums.sheen += light.specular * (charlie(at, surface.layers.sheen_roughness) * strength);
            if is_lit_from_behind(light) {
                let through = seen_from_behind(surface, of_surface, Incoming(arriving.direction, arriving.fall, seen));
                sums.diffused_through += light.color * through.x;
                sums.shining_through += light.color * through.y;
            }
        }
    }
    sums.diffuse *= of_surface.factors.base;
    return sums;
}

// The highlights of the environment's sources, as far as the prefiltered map does not give them.
fn add_discs(surface: Surface, of_surface: Reflector, seen: vec4f, sums: ptr<function, Sums>) {
    let share = 1.0 - share_from_map(of_surface.roughness);
    let coat_share = 1.0 - share_from_map(of_surface.coat_roughness);
    for (var index = 0u; index < source_count(); index++) {
        let source = packed_lights[index];
        let widening = disc_widening(source.radius);
        let color = source.color * (seen[index] * surface.occlusion);
        let n_dot_l = dot(surface.normal, source.axis);
        let cosine = disc_cosine(n_dot_l, sin_radius(source));
        var at = angles(n_dot_l, of_surface.n_dot_v, dot(source.axis, surface.view));
        at.n_dot_l = max(cosine, 1e-4);
        let reflected = fresnel(of_surface.factors, at.v_dot_h).rgb * color;
        (*sums).specular += reflected * (highlight(surface, of_surface, source.axis, at, widening) * cosine * share);
        (*sums).coat += color * (coat_highlight(surface, of_surface, source.axis, widening) * coat_share);
    }
}

fn add_surroundings(surface: Surface, of_surface: Reflector, around: Surroundings, sums: ptr<function, Sums>) {
    let layers = surface.layers;
    let diffuse = diffuse_around(around, surface);
    (*sums).diffuse += diffuse * of_surface.factors.diffuse_albedo;
    (*sums).sheen += diffuse * of_surface.sheen_albedo;
    if DIFFUSES_THROUGH {
        let arriving = irradiance(-surface.normal) + around.fill + from_sources(-surface.normal, around.nearby.sources);
        (*sums).diffused_through += arriving * (of_surface.factors.entering_albedo * surface.occlusion);
    }
    var normal = surface.normal;
    if HAS_ANISOTROPY {
        normal = anisotropic_normal(normal, surface.view, layers.across, layers.anisotropy, of_surface.roughness);
    }
    let direction = lobe_direction(normal, surface.view, of_surface.roughness);
    let reflected = reflection(around, surface, direction, of_surface.roughness);
    (*sums).specular += reflected * of_surface.factors.specular_albedo;
    if HAS_CLEARCOAT {
        let off_coat = lobe_direction(layers.clearcoat_normal, surface.view, of_surface.coat_roughness);
        (*sums).coat += reflection(around, surface, off_coat, of_surface.coat_roughness);
    }
    add_discs(surface, of_surface, around.nearby.sources, sums);
}

// Stacks the lobes: what is transmitted takes the place of diffuse light, then come sheen and the coat. A sum that
// the variant has no use for is never read, so the compiler drops its terms.
fn shaded_pbr(surface: Surface) -> Shaded {
    let layers = surface.layers;
    let of_surface = reflector(surface);
    var around = surroundings(surface);
    var sums = sum_lights(surface, of_surface, &around);
    add_surroundings(surface, of_surface, around, &sums);

    let left = attenuation(layers.thickness, material.absorption);
    if DIFFUSES_THROUGH {
        let diffused = sums.diffused_through * layers.diffuse_transmission_color * left;
        sums.diffuse = mix(sums.diffuse, diffused, layers.diffuse_transmission);
    }
    if TRANSMITS {
        sums.specular += sums.shining_through * of_surface.factors.base * left * layers.transmission;
    }
    var color = sums.diffuse * (frame.terms.x * (1.0 - layers.transmission)) + sums.specular * frame.terms.y;
    var passing = layers.transmission;
    if HAS_SHEEN {
        let under_sheen = max(1.0 - max_element(layers.sheen_color) * of_surface.sheen_albedo, 0.0);
        color = color * under_sheen + sums.sheen * layers.sheen_color * frame.terms.y;
        passing *= under_sheen;
    }
    color += surface.emissive;
    if HAS_CLEARCOAT {
        let coat = clearcoat_fresnel(layers.clearcoat, dot(layers.clearcoat_normal, surface.view));
        color = mix(color, sums.coat * frame.terms.y, coat);
        passing *= 1.0 - coat;
    }
    return Shaded(color, of_surface.factors.diffuse_albedo * left * passing);
}

fn lit_pbr(surface: Surface) -> vec4f {
    let shaded = shaded_pbr(surface);
    if TRANSMITS {
        return behind(surface, shaded.passing, shaded.light);
    }
    return vec4(shaded.light, 1.0);
}

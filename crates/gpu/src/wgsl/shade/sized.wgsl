// Lights a surface with the lamps that have a size. Each lobe gets a light of its own from `Glow`.

fn is_sized(light: PackedLight) -> bool {
    return HAS_SIZED_LIGHTS && light.shape != SHAPE_POINT;
}

// The share of a lamp that its profile and the shadows leave.
fn seen_of_glow(light: PackedLight, glowing: Glow, surface: Surface) -> f32 {
    return profile_share(light, glowing.from_middle.direction) * seen_of_sized(light, surface);
}

fn round_lobe(normal: vec3f, view: vec3f, roughness: f32) -> CosineLobe {
    return lobe_of_ggx(normal, any_tangent(normal), view, vec2(sqrt(alpha_squared(roughness))));
}

fn base_lobe(surface: Surface, roughness: f32) -> CosineLobe {
    if !HAS_ANISOTROPY {
        return round_lobe(surface.normal, surface.view, roughness);
    }
    let alpha = sqrt(alpha_squared(roughness));
    let tangent = unit(surface.layers.along - surface.normal * dot(surface.normal, surface.layers.along));
    let alphas = vec2(stretched_alpha(alpha, surface.layers.anisotropy), alpha);
    return lobe_of_ggx(surface.normal, tangent, surface.view, alphas);
}

// What a white matte surface would show of a light.
fn on_white(ray: Incoming, normal: vec3f) -> f32 {
    return ray.strength * max(dot(normal, ray.direction), 0.0);
}

fn add_sized(surface: Surface, of_surface: Reflector, light: PackedLight, sums: ptr<function, Sums>) {
    let glowing = glow_of(light, surface.position);
    if !(may_light(glowing, surface.normal) || HAS_CLEARCOAT || is_lit_from_behind(light)) {
        return;
    }
    let seen = seen_of_glow(light, glowing, surface);
    if seen <= 0.0 {
        return;
    }
    let matte = for_matte(glowing, light, surface.normal);
    var at = angles(dot(surface.normal, matte.direction), of_surface.n_dot_v, dot(matte.direction, surface.view));
    let strength = on_white(matte, surface.normal) * seen;
    (*sums).diffuse += light.color * (fresnel(of_surface.factors, at.v_dot_h).a * strength);
    (*sums).sheen += light.specular * (charlie(at, surface.layers.sheen_roughness) * strength);
    if max_element(of_surface.factors.specular_albedo) > 0.0 {
        let ray = for_lobe(glowing, light, base_lobe(surface, of_surface.roughness));
        at = angles(dot(surface.normal, ray.direction), of_surface.n_dot_v, dot(ray.direction, surface.view));
        let gleam = highlight(surface, of_surface, ray.direction, at, 0.0) * on_white(ray, surface.normal) * seen;
        (*sums).specular += fresnel(of_surface.factors, at.v_dot_h).rgb * light.specular * gleam;
    }
    if HAS_CLEARCOAT {
        let lobe = round_lobe(surface.layers.clearcoat_normal, surface.view, of_surface.coat_roughness);
        let ray = for_lobe(glowing, light, lobe);
        (*sums).coat += light.specular * (coat_highlight(surface, of_surface, ray.direction, 0.0) * ray.strength * seen);
    }
    if DIFFUSES_THROUGH {
        let ray = for_matte(glowing, light, -surface.normal);
        (*sums).diffused_through += light.color * (seen_from_behind(surface, of_surface, ray).x * seen);
    }
    if TRANSMITS {
        let image = surface.view - surface.normal * (2.0 * of_surface.n_dot_v);
        let lobe = round_lobe(-surface.normal, image, transmitted_roughness(of_surface.roughness, material.ior));
        let ray = for_lobe(glowing, light, lobe);
        (*sums).shining_through += light.color * (seen_from_behind(surface, of_surface, ray).y * seen);
    }
}

// The factors of its diffuse and its specular colour.
fn sized_on_phong(surface: Surface, light: PackedLight) -> vec2f {
    let glowing = glow_of(light, surface.position);
    if !may_light(glowing, surface.normal) {
        return vec2(0.0);
    }
    let blinn = material.blinn == 1u;
    let ray = for_lobe(glowing, light, lobe_of_phong(surface.normal, surface.view, material.shininess, blinn));
    let gleam = phong_highlight(surface.normal, surface.view, ray.direction, material.shininess, blinn);
    let matte = on_white(for_matte(glowing, light, surface.normal), surface.normal);
    return vec2(matte, gleam * ray.strength) * seen_of_glow(light, glowing, surface);
}

// What a white mirror shows of them.
fn sized_in_mirror(surface: Surface) -> vec3f {
    let lobe = lobe_of_mirror(surface.normal, surface.view, surface.turn_squared);
    let list = lights_near(surface);
    var shown = vec3(0.0);
    for (var nth = 0u; nth < list.count; nth++) {
        let light = listed_light(list, nth);
        let glowing = glow_of(light, surface.position);
        if is_sized(light) && may_light(glowing, surface.normal) {
            shown += light.specular * (mean_radiance(glowing, light, lobe) * seen_of_glow(light, glowing, surface));
        }
    }
    return shown;
}

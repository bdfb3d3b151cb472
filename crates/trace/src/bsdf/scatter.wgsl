// What a surface makes of light from a direction, and the choice of a direction to look in. scatter.rs describes the
// members of the structs.

struct Chances {
    diffuse: f32,
    translucent: f32,
    specular: f32,
    coat: f32,
    bent: f32,
}

struct Toward {
    direction: vec3f,
    density: f32,
    is_lamp: bool,
    shows_in_smooth: bool,
    shows_in_glass: bool,
}

struct Response {
    diffuse: vec3f,
    glossy: vec3f,
}

struct Scattered {
    direction: vec3f,
    weight: vec3f,
    density: f32,
    spread: f32,
    is_diffuse: bool,
    is_through: bool,
    is_glass: bool,
    lamp_gain: f32,
}

fn glossy_way(direction: vec3f, weight: vec3f, density: f32, angle: f32) -> Scattered {
    return Scattered(direction, weight, density, angle, false, false, false, 1.0);
}

fn flipped(local: vec3f) -> vec3f {
    return vec3(local.xy, -local.z);
}

fn chances_of(bsdf: Bsdf, evens_out: bool) -> Chances {
    if !has(bsdf.traits, HAS_FACETS) {
        return Chances(1.0, 0.0, 0.0, 0.0, 0.0);
    }
    let translucent = max_element(bsdf.translucent);
    var wide = max_element(diffuse_albedo(bsdf)) - translucent;
    if has(bsdf.traits, TRAIT_SHEEN) {
        wide = max(wide, max_element(bsdf.diffuse) + max_element(bsdf.sheen_color) * bsdf.sheen_albedo);
    }
    let bent = select(max_element(bent_albedo(bsdf)), bsdf.glass_weight, has(bsdf.traits, TRAIT_VOLUME));
    var diffuse = max(vec2(wide, translucent), vec2(0.0));
    var glossy = max(vec3(max_element(bsdf.factors.specular_albedo) * bsdf.weight, 1.0 - bsdf.uncoated, bent), vec3(0.0));
    if evens_out {
        diffuse = sqrt(diffuse);
        glossy = sqrt(glossy);
    }
    let scale = 1.0 / (1e-20 + diffuse.x + diffuse.y + glossy.x + glossy.y + glossy.z);
    return Chances(diffuse.x * scale, diffuse.y * scale, glossy.x * scale, glossy.y * scale, glossy.z * scale);
}

fn sheen_toward(bsdf: Bsdf, light: vec3f) -> vec3f {
    if !has(bsdf.traits, TRAIT_SHEEN) {
        return vec3(0.0);
    }
    return bsdf.sheen_color * charlie(angles(light.z, bsdf.view.z, dot(light, bsdf.view)), bsdf.sheen_roughness);
}

fn respond(bsdf: Bsdf, chances: Chances, toward: Toward) -> Response {
    let view = bsdf.view;
    let light = toward.direction * bsdf.basis;
    let cosine = max(light.z, 0.0);
    let is_above = light.z > 0.0;
    let shows_in_smooth = toward.shows_in_smooth && toward.density == 0.0 && !has(bsdf.traits, TRAIT_MIRROR);
    var diffuse = bsdf.diffuse;
    var glossy = vec3(0.0);
    if has(bsdf.traits, HAS_FACETS) {
        let halfway = unit(light + view);
        let split = fresnel(bsdf.factors, saturate(dot(view, halfway)));
        diffuse = select(diffuse, bsdf.base * split.a, toward.is_lamp);
        let density = reflection_density(bsdf.facets, halfway);
        var amount = facets_reflected(bsdf.facets, light);
        if has(bsdf.traits, TRAIT_ANISOTROPY) && !toward.is_lamp {
            amount = select(0.0, density * bsdf.even_share * PI, is_above);
        }
        amount *= bsdf.weight * own_share(toward.density, density * chances.specular);
        glossy = select(vec3(0.0), split.rgb * amount, !bsdf.facets.is_smooth || shows_in_smooth);
    }
    diffuse = (diffuse + sheen_toward(bsdf, light)) * (cosine * own_share(toward.density, cosine * chances.diffuse / PI));
    if has(bsdf.traits, TRAIT_DIFFUSE_TRANSMISSION) {
        let behind = max(-light.z, 0.0);
        diffuse += bsdf.translucent * (behind * own_share(toward.density, behind * chances.translucent / PI));
    }
    if has(bsdf.traits, TRAIT_CLEARCOAT) && (!bsdf.coat_facets.is_smooth || shows_in_smooth) {
        let on_coat = toward.direction * bsdf.coat_basis;
        let density = reflection_density(bsdf.coat_facets, unit(on_coat + bsdf.coat_facets.view));
        let own = own_share(toward.density, density * chances.coat);
        glossy += facets_reflected(bsdf.coat_facets, on_coat) * bsdf.coat_weight * own;
    }
    if has(bsdf.traits, TRAIT_THIN_WALL) && !is_above && !bsdf.wall_facets.is_smooth && toward.shows_in_glass {
        let density = reflection_density(bsdf.wall_facets, unit(flipped(light) + view));
        glossy += bsdf.wall_passing * (density * own_share(toward.density, density * chances.bent) * PI);
    }
    if has(bsdf.traits, TRAIT_VOLUME) && (!bsdf.facets.is_smooth || (shows_in_smooth && is_above)) && toward.shows_in_glass {
        let sent = glass_toward(bsdf.glass, bsdf.facets, light);
        let own = own_share(toward.density, sent.density * sent.side_chance * chances.bent);
        glossy += sent.color * (sent.density * bsdf.glass_weight * own * PI);
    }
    if has(bsdf.traits, TRAIT_PHONG) && toward.is_lamp && toward.shows_in_smooth {
        glossy = bsdf.gleam * phong_highlight(vec3(0.0, 0.0, 1.0), view, light, bsdf.shininess, bsdf.blinn);
    }
    return Response(diffuse, glossy);
}

fn diffuse_way(bsdf: Bsdf, chance: f32, light: vec3f) -> Scattered {
    let sheen = sheen_toward(bsdf, light);
    let color = bsdf.diffuse + sheen;
    var way = Scattered(light, color / chance, light.z * chance / PI, 1.0, true, false, false, 1.0);
    if has(bsdf.traits, HAS_FACETS) {
        let entering = fresnel(bsdf.factors, saturate(dot(bsdf.view, unit(light + bsdf.view)))).a;
        way.lamp_gain = luminance(sheen + bsdf.base * entering) / max(luminance(color), 1e-20);
    }
    return way;
}

fn specular_way(bsdf: Bsdf, chance: f32, halfway: vec3f) -> Scattered {
    let light = mirrored(bsdf.view, halfway);
    let color = fresnel(bsdf.factors, saturate(dot(bsdf.view, halfway))).rgb;
    let open = unshadowed(bsdf.facets, light);
    let returned = select(open, bsdf.even_share, has(bsdf.traits, TRAIT_ANISOTROPY));
    let density = select(0.0, reflection_density(bsdf.facets, halfway) * chance, !bsdf.facets.is_smooth && light.z > 0.0);
    let weight = color * (returned * bsdf.weight / chance);
    var way = glossy_way(vec3(light.xy, abs(light.z)), weight, density, facets_spread(bsdf.facets));
    way.lamp_gain = open / max(returned, 1e-20);
    return way;
}

fn coat_way(bsdf: Bsdf, chance: f32, numbers: vec2f) -> Scattered {
    let facets = bsdf.coat_facets;
    let halfway = sample_facet(facets, numbers);
    let light = mirrored(facets.view, halfway);
    let weight = vec3(unshadowed(facets, light) * bsdf.coat_weight / chance);
    let density = select(reflection_density(facets, halfway) * chance, 0.0, facets.is_smooth);
    return glossy_way((bsdf.coat_basis * light) * bsdf.basis, weight, density, facets_spread(facets));
}

fn way_through_wall(bsdf: Bsdf, chance: f32, numbers: vec2f) -> Scattered {
    let halfway = sample_facet(bsdf.wall_facets, numbers);
    let light = mirrored(bsdf.view, halfway);
    let density = select(0.0, reflection_density(bsdf.wall_facets, halfway) * chance, light.z > 0.0);
    let direction = vec3(light.xy, -abs(light.z));
    return Scattered(direction, bsdf.wall_passing / chance, density, facets_spread(bsdf.wall_facets), false, true, true, 1.0);
}

fn way_of_glass(bsdf: Bsdf, chance_of_glass: f32, halfway: vec3f, side: f32) -> Scattered {
    let split = split_by_glass(bsdf.glass, dot(bsdf.view, halfway));
    let of_reflection = chance_of_reflection(split);
    let is_through = side >= of_reflection;
    let light = select(mirrored(bsdf.view, halfway), refracted_by_glass(bsdf.glass, bsdf.view, halfway), is_through);
    let direction = vec3(light.xy, select(abs(light.z), -abs(light.z), is_through));
    let chance = select(of_reflection, 1.0 - of_reflection, is_through) * chance_of_glass;
    let weight = select(split.reflected, split.passed, is_through) * (bsdf.glass_weight / chance);
    let through = refraction_density(bsdf.facets, light, bsdf.glass.ratio).x;
    let of_facet = select(reflection_density(bsdf.facets, halfway), through, is_through);
    let density = select(0.0, of_facet * chance, !bsdf.facets.is_smooth && direction.z == light.z);
    return Scattered(direction, weight, density, facets_spread(bsdf.facets), false, is_through, true, 1.0);
}

// Each lobe takes its part of the first number in turn, which then serves again within that part.
fn scatter(bsdf: Bsdf, chances: Chances, numbers: vec2f, side: f32) -> Scattered {
    let in_translucent = numbers.x - chances.diffuse;
    let in_specular = in_translucent - chances.translucent;
    let in_coat = in_specular - chances.specular;
    let in_bent = in_coat - chances.coat;
    var way = glossy_way(vec3(0.0, 0.0, 1.0), vec3(0.0), 0.0, 1.0);
    if in_translucent < 0.0 {
        way = diffuse_way(bsdf, chances.diffuse, cosine_weighted(vec2(numbers.x / chances.diffuse, numbers.y)));
    } else if has(bsdf.traits, TRAIT_DIFFUSE_TRANSMISSION) && in_specular < 0.0 {
        let light = cosine_weighted(vec2(in_translucent / chances.translucent, numbers.y));
        let density = light.z * chances.translucent / PI;
        way = Scattered(flipped(light), bsdf.translucent / chances.translucent, density, 1.0, true, true, false, 1.0);
    } else if has(bsdf.traits, HAS_FACETS) && in_coat < 0.0 {
        way = specular_way(bsdf, chances.specular, sample_facet(bsdf.facets, vec2(in_specular / chances.specular, numbers.y)));
    } else if has(bsdf.traits, TRAIT_CLEARCOAT) && in_bent < 0.0 {
        way = coat_way(bsdf, chances.coat, vec2(in_coat / chances.coat, numbers.y));
    } else if has(bsdf.traits, TRAIT_THIN_WALL) && in_bent < chances.bent {
        way = way_through_wall(bsdf, chances.bent, vec2(in_bent / chances.bent, numbers.y));
    } else if has(bsdf.traits, TRAIT_VOLUME) && in_bent < chances.bent {
        way = way_of_glass(bsdf, chances.bent, sample_facet(bsdf.facets, vec2(in_bent / chances.bent, numbers.y)), side);
    }
    way.direction = bsdf.basis * way.direction;
    return way;
}

// One of the two ways that are all that a sharp surface shows.
fn sharp_way(bsdf: Bsdf, is_through: bool) -> Scattered {
    let view = bsdf.basis * bsdf.view;
    var way = glossy_way(mirrored(view, bsdf.basis[2]), select(reflected_albedo(bsdf), vec3(0.0), is_through), 0.0, 0.0);
    way.is_through = is_through;
    if has(bsdf.traits, TRAIT_VOLUME) {
        let split = split_by_glass(bsdf.glass, bsdf.view.z);
        way.weight += select(split.reflected, split.passed, is_through) * bsdf.glass_weight;
        way.direction = select(way.direction, refracted_by_glass(bsdf.glass, view, bsdf.basis[2]), is_through);
    }
    return way;
}

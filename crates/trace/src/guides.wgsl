// Describes the first rough surface of a path, for the denoiser. tally.rs says where each word goes.

// How much brighter a normal map makes a point than its smooth surface.
fn relief(vertex: Vertex) -> f32 {
    if !has(vertex.bsdf.traits, TRAIT_NORMAL_MAP) {
        return 1.0;
    }
    let normals = mat2x3f(vertex.surface.normal, vertex.surface.smooth_normal);
    var lights = 1e-20 + vec2(luminance(sky_irradiance(normals[0])), luminance(sky_irradiance(normals[1])));
    for (var number = 0u; HAS_LAMPS && number < contents.few_lamps; number++) {
        let lamp = lamp_numbered(number);
        let arriving = arriving_from(lamp, vertex.surface.offset);
        lights += luminance(lamp.color) * arriving.strength * (max(arriving.direction * normals, vec2(0.0)) + 0.2);
    }
    return lights.x / lights.y;
}

// What the glossy lobes show of the open environment, and of even light.
fn glosses(vertex: Vertex) -> mat2x3f {
    let bsdf = vertex.bsdf;
    let albedo = reflected_albedo(bsdf) + bent_albedo(bsdf);
    if !HAS_SKY || !has(bsdf.traits, HAS_FACETS) {
        return mat2x3f(vec3(0.0), albedo + bsdf.gleam * 0.05);
    }
    let view = vertex.surface.view;
    let turn = vertex.surface.turn_squared * 0.05;
    let roughness = sqrt(sqrt(min(square(mean_alpha(bsdf.facets)) + turn, 1.0)));
    let seen = sky_reflection(lobe_direction(bsdf.basis[2], view, roughness), lobe_roughness(roughness, bsdf.view.z));
    var open = seen * bsdf.factors.specular_albedo * bsdf.weight;
    if has(bsdf.traits, TRAIT_CLEARCOAT) {
        let of_coat = sqrt(sqrt(min(square(facets_spread(bsdf.coat_facets)) + turn, 1.0)));
        open += sky_reflection(lobe_direction(bsdf.coat_basis[2], view, of_coat), of_coat) * (1.0 - bsdf.uncoated);
    }
    return mat2x3f(sky_irradiance(bsdf.basis[2]) * (albedo * 0.05 + bent_albedo(bsdf)) + open, albedo);
}

// `ground` is the share of the pixel that is the unseen floor.
fn describe(vertex: Vertex, draw: u32, ground: f32) {
    let throughput = select(vertex.path.throughput, vec3(0.0), vertex.catches_shadow);
    let weight = square(max_element(throughput) + ground);
    let place = vertex.surface.offset * weight;
    let normal = vertex.surface.smooth_normal * weight;
    let diffuse = diffuse_albedo(vertex.bsdf) * throughput * relief(vertex);
    let both = glosses(vertex);
    let glossy_share = luminance(both[1]) / max(luminance(both[1] + vertex.bsdf.diffuse), 1e-6);
    let crispness = glossy_share * square(1.0 - vertex.surface.roughness);
    let sky_gloss = both[0] * throughput;
    let gloss = both[1] * throughput;
    if is_real(1.0 + size_of_color(place + normal + diffuse + sky_gloss + gloss)) {
        add_to_tally(WORD_PLACE / 4u, vec4(place, normal.x));
        add_to_tally(WORD_PLACE / 4u + 1u, vec4(normal.yz, vertex.width * weight, weight));
        add_to_tally(WORD_DIFFUSE / 4u, vec4(diffuse, ground));
        add_to_tally(WORD_SKY_GLOSS / 4u, vec4(sky_gloss, gloss.r));
        add_to_tally(WORD_SKY_GLOSS / 4u + 1u, vec4(gloss.gb, vec2(crispness, f32((draw * 40503u) & 1023u)) * weight));
    }
}

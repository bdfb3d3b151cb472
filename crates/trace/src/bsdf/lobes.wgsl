// A surface as a sum of lobes. Its material's traits say which of them it has; lobes.rs describes each.

struct Bsdf {
    traits: u32,
    basis: mat3x3f,
    view: vec3f,
    diffuse: vec3f,
    translucent: vec3f,
    base: vec3f,
    uncoated: f32,

    facets: Microfacets,
    factors: Lobes,
    weight: f32,
    even_share: f32,

    coat_basis: mat3x3f,
    coat_facets: Microfacets,
    coat_weight: f32,

    sheen_color: vec3f,
    sheen_roughness: f32,
    sheen_albedo: f32,

    wall_facets: Microfacets,
    wall_passing: vec3f,

    glass: Glass,
    glass_weight: f32,

    gleam: vec3f,
    shininess: f32,
    blinn: bool,
}

struct Arrival {
    ratio: f32,
    least_alpha: f32,
}

const HAS_FACETS = TRAIT_MICROFACETS | TRAIT_MIRROR;

fn facing_view(normal: vec3f, view: vec3f) -> vec3f {
    let lack = LEAST_FACING - dot(normal, view);
    return select(normal, unit(view * lack + normal), lack > 0.0);
}

fn grooved(normal: vec3f, along: vec3f) -> mat3x3f {
    let given = cross(normal, along);
    let across = select(basis_around(normal)[1], unit(given), dot(given, given) > 1e-8);
    return mat3x3f(cross(across, normal), across, normal);
}

fn bsdf_of(surface: Surface, material: Factors, traits: u32, arrival: Arrival) -> Bsdf {
    let normal = facing_view(surface.normal, surface.view);
    var bsdf: Bsdf;
    bsdf.traits = traits;
    bsdf.basis = basis_around(normal);
    if has(traits, TRAIT_ANISOTROPY) {
        bsdf.basis = grooved(normal, surface.layers.along);
    }
    bsdf.view = surface.view * bsdf.basis;
    bsdf.diffuse = surface.color;
    bsdf.base = surface.color;
    bsdf.uncoated = 1.0;
    if has(traits, TRAIT_MICROFACETS) {
        add_microfacets(&bsdf, surface, material, arrival);
    } else if has(traits, TRAIT_PHONG) {
        bsdf.gleam = mix(vec3(1.0), surface.color, material.specular_tint) * surface.specular_color * surface.specular;
        bsdf.shininess = material.shininess;
        bsdf.blinn = material.blinn == 1u;
    } else if has(traits, TRAIT_MIRROR) {
        bsdf.factors = lobes(Inputs(surface.color, 1.0, surface.color, vec3(0.0), 1.0), 1.0, 0.0);
        bsdf.factors.f90 = surface.color;
        bsdf.facets = microfacets(bsdf.view, vec2(arrival.least_alpha));
        bsdf.weight = 1.0;
        bsdf.diffuse = vec3(0.0);
        bsdf.base = vec3(0.0);
    }
    return bsdf;
}

fn add_microfacets(bsdf: ptr<function, Bsdf>, surface: Surface, material: Factors, arrival: Arrival) {
    let traits = (*bsdf).traits;
    let layers = surface.layers;
    let view = (*bsdf).view;
    let alpha = max(square(min(surface.roughness, MOST_ROUGHNESS)), arrival.least_alpha);
    var inputs = reflectances(surface, material, view.z, has(traits, TRAIT_IRIDESCENCE));
    var weight = add_top_layers(bsdf, surface, arrival);
    let along = select(alpha, stretched_alpha(alpha, layers.anisotropy), has(traits, TRAIT_ANISOTROPY));
    let facets = microfacets(view, vec2(along, alpha));
    if has(traits, TRAIT_VOLUME) {
        let share = layers.transmission * (1.0 - inputs.metallic);
        let gain = inputs.dielectric_f0 / max(material.reflectance, 1e-6);
        (*bsdf).glass = Glass(arrival.ratio, gain, inputs.dielectric_f90, sqrt(max(surface.color, vec3(0.0))));
        (*bsdf).glass_weight = weight * share;
        inputs.metallic = min(inputs.metallic / max(1.0 - share, 1e-6), 1.0);
        weight *= 1.0 - share;
    }
    let table = read_tables(view.z, sqrt(alpha)).rg;
    let grazing = schlick(saturate(view.z));
    let albedo = select(table, vec2(1.0 - grazing, grazing), facets.is_smooth);
    let factors = lobes(inputs, albedo.x, albedo.y);
    (*bsdf).facets = facets;
    (*bsdf).factors = factors;
    (*bsdf).weight = weight;
    (*bsdf).even_share = albedo.x + albedo.y;

    var left_to_base = weight;
    if has(traits, TRAIT_THIN_WALL) {
        let blur = alpha * saturate(material.ior * 2.0 - 2.0);
        (*bsdf).wall_facets = microfacets(view, vec2(select(0.0, blur, surface.roughness > 0.0)));
        (*bsdf).wall_passing = factors.diffuse_albedo * (weight * layers.transmission);
        left_to_base *= 1.0 - layers.transmission;
    }
    if has(traits, TRAIT_DIFFUSE_TRANSMISSION) {
        inputs.color = layers.diffuse_transmission_color;
        (*bsdf).translucent = lobes(inputs, table.x, table.y).diffuse_albedo * (left_to_base * layers.diffuse_transmission);
        left_to_base *= 1.0 - layers.diffuse_transmission;
    }
    (*bsdf).diffuse = factors.diffuse_albedo * left_to_base;
    (*bsdf).base = factors.base * left_to_base;
}

// Adds the clear coat and the sheen, and gives what they leave to the base.
fn add_top_layers(bsdf: ptr<function, Bsdf>, surface: Surface, arrival: Arrival) -> f32 {
    let layers = surface.layers;
    if has((*bsdf).traits, TRAIT_CLEARCOAT) {
        let basis = basis_around(facing_view(layers.clearcoat_normal, surface.view));
        let view = surface.view * basis;
        let alpha = max(square(min(layers.clearcoat_roughness, MOST_ROUGHNESS)), arrival.least_alpha);
        let facets = microfacets(view, vec2(alpha));
        let reflected = clearcoat_fresnel(layers.clearcoat, view.z);
        let table = read_tables(view.z, sqrt(facets_spread(facets)));
        (*bsdf).coat_basis = basis;
        (*bsdf).coat_facets = facets;
        (*bsdf).coat_weight = select(reflected / (table.r + table.g), reflected, facets.is_smooth);
        (*bsdf).uncoated = 1.0 - reflected;
    }
    if !has((*bsdf).traits, TRAIT_SHEEN) {
        return (*bsdf).uncoated;
    }
    (*bsdf).sheen_color = layers.sheen_color * (*bsdf).uncoated;
    (*bsdf).sheen_roughness = layers.sheen_roughness;
    (*bsdf).sheen_albedo = read_tables((*bsdf).view.z, layers.sheen_roughness).b;
    return (*bsdf).uncoated * max(1.0 - max_element(layers.sheen_color) * (*bsdf).sheen_albedo, 0.0);
}

// A lobe that it lacks is black, so these sums need not ask.
fn diffuse_albedo(bsdf: Bsdf) -> vec3f {
    return bsdf.diffuse + bsdf.sheen_color * bsdf.sheen_albedo + bsdf.translucent;
}

fn reflected_albedo(bsdf: Bsdf) -> vec3f {
    return bsdf.factors.specular_albedo * bsdf.weight + (1.0 - bsdf.uncoated);
}

fn bent_albedo(bsdf: Bsdf) -> vec3f {
    return bsdf.glass.tint * bsdf.glass_weight + select(bsdf.wall_passing, vec3(0.0), bsdf.wall_facets.is_smooth);
}

fn straight_through(bsdf: Bsdf) -> vec3f {
    return select(vec3(0.0), bsdf.wall_passing, bsdf.wall_facets.is_smooth);
}

fn lets_light_through(bsdf: Bsdf) -> bool {
    return has(bsdf.traits, TRAIT_VOLUME | TRAIT_THIN_WALL | TRAIT_DIFFUSE_TRANSMISSION);
}

fn is_sharp(bsdf: Bsdf) -> bool {
    let coat_is_sharp = bsdf.coat_facets.is_smooth && dot(bsdf.coat_basis[2], bsdf.basis[2]) > 0.9999;
    let base_is_sharp = bsdf.facets.is_smooth && max_element(diffuse_albedo(bsdf)) <= 0.0;
    return has(bsdf.traits, HAS_FACETS) && base_is_sharp && (coat_is_sharp || !has(bsdf.traits, TRAIT_CLEARCOAT));
}

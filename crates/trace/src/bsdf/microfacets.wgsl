// GGX's facets, as seen from one direction. Vectors are local: z is the normal.

struct Microfacets {
    view: vec3f,
    alpha: vec2f,
    is_smooth: bool,
    view_masking: f32,
}

fn smith_masking(alpha: vec2f, direction: vec3f) -> f32 {
    return length(direction * vec3(alpha, 1.0));
}

fn microfacets(view: vec3f, given: vec2f) -> Microfacets {
    let least = MIN_ROUGHNESS * MIN_ROUGHNESS;
    let alpha = max(given, vec2(least));
    return Microfacets(view, alpha, given.x < least, smith_masking(alpha, view));
}

fn facets_spread(facets: Microfacets) -> f32 {
    return select(facets.alpha.y, 0.0, facets.is_smooth);
}

fn mean_alpha(facets: Microfacets) -> f32 {
    return select(sqrt(facets.alpha.x * facets.alpha.y), 0.0, facets.is_smooth);
}

// Dupuy and Benyoub 2023.
fn sample_facet(facets: Microfacets, numbers: vec2f) -> vec3f {
    let alpha = select(facets.alpha, vec2(0.0), facets.is_smooth);
    let stretched = unit(facets.view * vec3(alpha, 1.0));
    let halfway = on_sphere((stretched.z + 1.0) * numbers.x, numbers.y) + stretched;
    return unit(vec3(halfway.xy * alpha, max(halfway.z, 1e-9)));
}

// Heitz 2018.
fn density_over_cosine(facets: Microfacets, halfway: vec3f) -> f32 {
    let area = facets.alpha.x * facets.alpha.y;
    let slope = vec3(facets.alpha.yx, area) * halfway;
    let distribution = area * square(area / max(dot(slope, slope), 1e-24)) / PI;
    return distribution * 2.0 / (facets.view.z + facets.view_masking);
}

fn reflection_density(facets: Microfacets, halfway: vec3f) -> f32 {
    return density_over_cosine(facets, halfway) * 0.25;
}

// With the view's cosine at that facet (Walter et al. 2007).
fn refraction_density(facets: Microfacets, light: vec3f, ratio: f32) -> vec2f {
    let sum = light * ratio + facets.view;
    let length_squared = max(dot(sum, sum), 1e-12);
    let halfway = sum * inverseSqrt(length_squared) * select(1.0, -1.0, sum.z < 0.0);
    let before = dot(facets.view, halfway);
    let beyond = -dot(light, halfway);
    let density = density_over_cosine(facets, halfway) * before * beyond * square(ratio) / length_squared;
    return vec2(select(0.0, density, min(before, beyond) > 0.0), before);
}

fn facets_reflected(facets: Microfacets, light: vec3f) -> f32 {
    return ggx_anisotropic(light, facets.view, facets.alpha.x, facets.alpha.y) * max(light.z, 0.0);
}

fn unshadowed(facets: Microfacets, light: vec3f) -> f32 {
    let n_dot_l = max(light.z, 0.0);
    let both = n_dot_l * facets.view_masking + facets.view.z * smith_masking(facets.alpha, light);
    return select(n_dot_l * (facets.view.z + facets.view_masking) / both, 1.0, facets.is_smooth);
}

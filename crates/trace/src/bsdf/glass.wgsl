// The face of a solid dielectric. Vectors are local, and the view is above the surface.

struct Glass {
    ratio: f32,
    // At normal and at grazing incidence.
    gain: vec3f,
    grazing_gain: f32,
    tint: vec3f,
}

struct Split {
    reflected: vec3f,
    passed: vec3f,
}

struct FromGlass {
    color: vec3f,
    density: f32,
    side_chance: f32,
}

fn cosine_beyond(cosine: f32, ratio: f32) -> f32 {
    return sqrt(max(1.0 - (1.0 - square(cosine)) / square(ratio), 0.0));
}

fn exact_fresnel(cosine: f32, ratio: f32) -> f32 {
    let before = max(cosine, 1e-6);
    let beyond = cosine_beyond(before, ratio);
    let across = (before - ratio * beyond) / (before + ratio * beyond);
    let along = (ratio * before - beyond) / (ratio * before + beyond);
    // A shader's division need not give exactly 1.
    return select((square(across) + square(along)) * 0.5, 1.0, beyond == 0.0);
}

fn split_by_glass(glass: Glass, cosine: f32) -> Split {
    let plain = exact_fresnel(cosine, glass.ratio);
    let gain = mix(glass.gain, vec3(glass.grazing_gain), schlick(saturate(cosine)));
    let reflected = select(min(gain * plain, vec3(1.0)), vec3(plain), plain >= 1.0);
    return Split(reflected, glass.tint * (1.0 - max_element(reflected)));
}

fn chance_of_reflection(split: Split) -> f32 {
    return max_element(split.reflected) / max(max_element(split.reflected) + max_element(split.passed), 1e-20);
}

fn refracted_by_glass(glass: Glass, view: vec3f, facet: vec3f) -> vec3f {
    let cosine = dot(view, facet);
    return facet * (cosine / glass.ratio - cosine_beyond(cosine, glass.ratio)) - view / glass.ratio;
}

fn glass_toward(glass: Glass, facets: Microfacets, light: vec3f) -> FromGlass {
    let halfway = unit(light + facets.view);
    let is_above = light.z > 0.0;
    let through = refraction_density(facets, light, glass.ratio);
    let split = split_by_glass(glass, select(through.y, dot(facets.view, halfway), is_above));
    let chance = chance_of_reflection(split);
    if is_above {
        return FromGlass(split.reflected, reflection_density(facets, halfway), chance);
    }
    return FromGlass(split.passed, through.x, 1.0 - chance);
}

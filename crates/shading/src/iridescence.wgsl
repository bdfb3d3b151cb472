// The colours of a thin film.

fn sensitivity(path: f32) -> vec3f {
    // `cos` is only exact between -pi and pi.
    let turns = path * GAUSSIAN_CENTRES;
    let waves = cos((turns - round(turns)) * TAU) * exp(square(path * TAU) * -GAUSSIAN_VARIANCES) * GAUSSIAN_HEIGHTS;
    return RGB_FROM_XYZ * vec3(waves.x + waves.w, waves.y, waves.z);
}

fn film_reflectance(base_f0: vec3f, ior: f32, top: f32, inner_grazing: f32, path: f32) -> vec3f {
    let root = sqrt(clamp(base_f0, vec3(0.0), vec3(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let ratio = (base_ior - ior) / (base_ior + ior);
    let bottom = mix(ratio * ratio, vec3(1.0), inner_grazing);
    let round_trip = clamp(top * bottom, vec3(1e-5), vec3(0.9999));
    let through = 1.0 - top;
    let returned = square(through) * bottom / (1.0 - round_trip);
    let trip = select(sqrt(round_trip), -sqrt(round_trip), base_ior < vec3(ior));
    let interference = (returned - through) * 2.0 * trip * (sensitivity(path) - sensitivity(path * 2.0) * trip);
    return saturate(top + returned - interference);
}

fn film_f0(base_f0: vec3f, n_dot_v: f32, film_ior: f32, thickness: f32, strength: f32) -> vec3f {
    let ior = max(film_ior, 1.0);
    let cosine = saturate(n_dot_v);
    let inner_cosine = sqrt(max(1.0 - (1.0 - square(cosine)) / (ior * ior), 0.0));
    let grazing = min(schlick(cosine), 0.9999);
    let top = mix(reflectance(ior), 1.0, grazing);
    let seen = film_reflectance(base_f0, ior, top, schlick(inner_cosine), thickness * inner_cosine * 2.0 * ior);
    let f0 = max((seen - grazing) / (1.0 - grazing), vec3(0.0));
    return mix(base_f0, f0, select(0.0, strength, thickness > 0.0));
}

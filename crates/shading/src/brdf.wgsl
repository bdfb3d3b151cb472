// The terms of the microfacet BRDFs. Reasons for the clamps are in brdf.rs.

struct Angles {
    n_dot_l: f32,
    n_dot_v: f32,
    n_dot_h: f32,
    v_dot_h: f32,
}

fn angles(n_dot_l: f32, n_dot_v: f32, l_dot_v: f32) -> Angles {
    let sum = max(l_dot_v + 1.0, 1e-7);
    let inverse_length = inverseSqrt(sum + sum);
    return Angles(
        max(n_dot_l, 1e-4),
        max(n_dot_v, 1e-4),
        saturate((n_dot_l + n_dot_v) * inverse_length),
        min(sum * inverse_length, 1.0),
    );
}

fn schlick(cosine: f32) -> f32 {
    let away = 1.0 - cosine;
    return square(square(away)) * away;
}

fn alpha_squared(roughness: f32) -> f32 {
    return square(square(max(roughness, MIN_ROUGHNESS)));
}

fn ggx(at: Angles, alpha2: f32) -> f32 {
    let rest = 1.0 - alpha2;
    // The `max` keeps a compiler from folding the sum into a form that cancels.
    let spread = square(at.n_dot_h) * alpha2 + max(1.0 - square(at.n_dot_h), 0.0);
    let masking = at.n_dot_l * sqrt(square(at.n_dot_v) * rest + alpha2)
        + at.n_dot_v * sqrt(square(at.n_dot_l) * rest + alpha2);
    return alpha2 * 0.5 / (square(spread) * masking);
}

fn ggx_anisotropic(light: vec3f, view: vec3f, along: f32, across: f32) -> f32 {
    let halfway = unit(light + view);
    let area = along * across;
    let slope = vec3(across, along, area) * halfway;
    let distribution = area * square(area / max(dot(slope, slope), 1e-24));
    let n_dot_l = max(light.z, 1e-4);
    let n_dot_v = max(view.z, 1e-4);
    let masking = n_dot_l * length(vec3(along * view.x, across * view.y, n_dot_v))
        + n_dot_v * length(vec3(along * light.x, across * light.y, n_dot_l));
    return distribution * 0.5 / masking;
}

fn charlie(at: Angles, roughness: f32) -> f32 {
    let inverse_alpha = 1.0 / square(max(roughness, 0.1));
    let distribution = (inverse_alpha + 2.0) * 0.5 * power(1.0 - square(at.n_dot_h), inverse_alpha * 0.5);
    return distribution * min(0.25 / (at.n_dot_l + at.n_dot_v - at.n_dot_l * at.n_dot_v), 1.0);
}

fn filtered_roughness(roughness: f32, turn_squared: f32) -> f32 {
    return sqrt(sqrt(min(square(square(roughness)) + min(turn_squared / 12.0, 0.01), 1.0)));
}

fn reflectance(ior: f32) -> f32 {
    return square((ior - 1.0) / (ior + 1.0));
}

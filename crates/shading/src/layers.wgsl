// Clear coat, anisotropy and transmission.

fn clearcoat_fresnel(strength: f32, n_dot_v: f32) -> f32 {
    return strength * (schlick(saturate(n_dot_v)) * 0.96 + 0.04);
}

fn stretched_alpha(alpha: f32, strength: f32) -> f32 {
    return mix(alpha, 1.0, square(strength));
}

fn anisotropic_normal(normal: vec3f, view: vec3f, across: vec3f, strength: f32, roughness: f32) -> vec3f {
    let facing = unit(cross(cross(across, view), across));
    return unit(mix(facing, normal, square(square(1.0 - strength * (1.0 - roughness)))));
}

fn refracted(normal: vec3f, view: vec3f, ior: f32) -> vec3f {
    let ratio = 1.0 / max(ior, 1.0);
    let cosine = dot(normal, view);
    let inside = sqrt(max(1.0 - (1.0 - square(cosine)) * ratio * ratio, 0.0));
    return normal * (cosine * ratio - inside) - view * ratio;
}

fn transmission_blur(roughness: f32, ior: f32) -> f32 {
    return square(roughness) * 0.5 * saturate(ior * 2.0 - 2.0);
}

fn transmitted_roughness(roughness: f32, ior: f32) -> f32 {
    return roughness * sqrt(saturate(ior * 2.0 - 2.0));
}

fn attenuation(path: f32, absorption: vec3f) -> vec3f {
    return exp2(path * absorption);
}

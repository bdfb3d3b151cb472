// The metallic-roughness model. The members of the structs are described in pbr.rs.

struct Inputs {
    color: vec3f,
    metallic: f32,
    metal_f0: vec3f,
    dielectric_f0: vec3f,
    dielectric_f90: f32,
}

struct Lobes {
    f0: vec3f,
    f90: vec3f,
    base: vec3f,
    entering0: f32,
    entering90: f32,
    specular_albedo: vec3f,
    diffuse_albedo: vec3f,
    entering_albedo: f32,
}

fn lobes(inputs: Inputs, scale: f32, bias: f32) -> Lobes {
    let lost = 1.0 / (scale + bias) - 1.0;
    let metal_gain = inputs.metal_f0 * lost + 1.0;
    let dielectric_gain = inputs.dielectric_f0 * lost + 1.0;
    let clear_f0 = inputs.dielectric_f0 * dielectric_gain;
    let clear_f90 = inputs.dielectric_f90 * dielectric_gain;
    let f0 = mix(clear_f0, inputs.metal_f0 * metal_gain, inputs.metallic);
    let f90 = mix(clear_f90, metal_gain, inputs.metallic);
    let base = inputs.color * (1.0 - inputs.metallic);
    let reflected = max_element(clear_f0) * scale + max_element(clear_f90) * bias;
    return Lobes(
        f0,
        f90,
        base,
        1.0 - max_element(inputs.dielectric_f0),
        1.0 - inputs.dielectric_f90,
        f0 * scale + f90 * bias,
        base * max(1.0 - reflected, 0.0),
        (1.0 - inputs.metallic) * max(1.0 - reflected, 0.0),
    );
}

// The specular colour, and in `a` the share of the light that reaches the base.
fn fresnel(factors: Lobes, v_dot_h: f32) -> vec4f {
    return mix(vec4(factors.f0, factors.entering0), vec4(factors.f90, factors.entering90), schlick(v_dot_h));
}

fn lobe_direction(normal: vec3f, view: vec3f, roughness: f32) -> vec3f {
    let alpha = square(roughness);
    let gloss = 1.0 - alpha;
    let grazing = 1.0 - saturate(dot(normal, view));
    let lean = 1.0 - gloss * (sqrt(max(gloss, 0.0)) + alpha);
    return mix(mirrored(view, normal), normal, lean * (2.0 * grazing * gloss + alpha));
}

fn lobe_roughness(roughness: f32, n_dot_v: f32) -> f32 {
    return roughness * (1.0 - 0.45 * square(1.0 - roughness) * (1.0 - saturate(n_dot_v)));
}

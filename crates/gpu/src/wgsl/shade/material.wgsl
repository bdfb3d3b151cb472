// What a material says at a point, whether that was rasterised or hit by a ray.

struct Layers {
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
    sheen_color: vec3f,
    sheen_roughness: f32,
    transmission: f32,
    diffuse_transmission: f32,
    diffuse_transmission_color: vec3f,
    // In metres.
    thickness: f32,
    anisotropy: f32,
    // The way that highlights stretch, and the way across it.
    along: vec3f,
    across: vec3f,
    iridescence: f32,
    film_thickness: f32,
}

// Custom shaders rely on the members down to `occlusion`.
struct Surface {
    position: vec3f,
    normal: vec3f,
    view: vec3f,
    uv: vec2f,
    pixel: vec2f,
    color: vec3f,
    opacity: f32,
    emissive: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,

    // From the eye.
    offset: vec3f,
    // The triangle's normal on the eye's side, and the interpolated one without the normal map.
    face: vec3f,
    smooth_normal: vec3f,
    // |dN/dx|^2 + |dN/dy|^2 of `smooth_normal`.
    turn_squared: f32,
    // How far the surface that the normals describe lies above the triangle.
    bulge: f32,
    specular: f32,
    specular_color: vec3f,
    receives_shadows: bool,
    layers: Layers,
}

// Tangent, bitangent and normal. The back gets the front's, reversed.
fn tangent_frame(given: vec4f, is_given: bool, front: vec3f, side: f32) -> mat3x3f {
    let tangent = unit(select(cross(vec3(0.0, 1.0, 0.0), front), given.xyz, is_given)) * side;
    return mat3x3f(tangent, cross(front, tangent) * select(1.0, -1.0, given.w < 0.0), front * side);
}

fn mapped_normal(basis: mat3x3f, texel: vec4f, scale: f32) -> vec3f {
    let local = texel.xyz * 2.0 - 1.0;
    return unit(basis * vec3(local.xy * scale, max(local.z, 1e-3)));
}

fn read_layers(material: Factors, maps: Maps, basis: mat3x3f, normal: vec3f, scale: f32) -> Layers {
    let way = maps.anisotropy.xy * 2.0 - 1.0;
    let turn = material.anisotropy_turn;
    let across = unit(cross(normal, basis * vec3(way.x * turn + way.y * vec2(-turn.y, turn.x), 0.0)));
    return Layers(
        saturate(material.clearcoat * maps.clearcoat),
        saturate(material.clearcoat_roughness * maps.clearcoat_roughness),
        mapped_normal(basis, maps.clearcoat_normal, material.clearcoat_normal_scale),
        material.sheen_color * maps.sheen_color.rgb,
        saturate(material.sheen_roughness * maps.sheen_roughness),
        saturate(material.transmission * maps.transmission),
        saturate(material.diffuse_transmission * maps.diffuse_transmission),
        material.diffuse_transmission_color * maps.diffuse_transmission_color.rgb,
        material.thickness * maps.thickness * scale,
        material.anisotropy * maps.anisotropy.z,
        cross(across, normal),
        across,
        saturate(material.iridescence * maps.iridescence),
        mix(material.iridescence_thickness.x, material.iridescence_thickness.y, maps.iridescence_thickness),
    );
}

fn opacity_in(material: Factors, maps: Maps, tint: vec4f) -> f32 {
    return saturate(material.opacity * maps.color.a * tint.a * maps.opacity);
}

// All but the normal and the layers. `tint` is the colour of the vertices.
fn dress(surface: ptr<function, Surface>, material: Factors, maps: Maps, tint: vec4f, has_opacity: bool, has_facets: bool) {
    (*surface).color = material.color * maps.color.rgb * tint.rgb;
    (*surface).opacity = select(1.0, opacity_in(material, maps, tint), has_opacity);
    (*surface).emissive = material.emissive * maps.emissive.rgb;
    (*surface).occlusion = saturate(mix(1.0, maps.occlusion, material.occlusion_strength * frame.terms.z));
    (*surface).metallic = select(0.0, saturate(material.metallic * maps.metallic), has_facets);
    (*surface).roughness = select(1.0, saturate(material.roughness * maps.roughness), has_facets);
    (*surface).specular = material.specular * maps.specular;
    (*surface).specular_color = material.specular_color * maps.specular_color.rgb;
}

// What the physically based model reflects at normal and at grazing incidence.
fn reflectances(surface: Surface, material: Factors, n_dot_v: f32, has_film: bool) -> Inputs {
    let tinted = min(surface.specular_color * material.reflectance, vec3(1.0));
    let specular = saturate(surface.specular);
    var inputs = Inputs(surface.color, surface.metallic, surface.color, tinted * specular, specular);
    if has_film {
        let layers = surface.layers;
        let ior = material.iridescence_ior;
        inputs.metal_f0 = film_f0(inputs.metal_f0, n_dot_v, ior, layers.film_thickness, layers.iridescence);
        inputs.dielectric_f0 = film_f0(inputs.dielectric_f0, n_dot_v, ior, layers.film_thickness, layers.iridescence);
    }
    return inputs;
}

fn read_tables(n_dot_v: f32, roughness: f32) -> vec4f {
    return textureSampleLevel(brdf_tables, smooth_sampler, vec2(n_dot_v, roughness), 0.0);
}

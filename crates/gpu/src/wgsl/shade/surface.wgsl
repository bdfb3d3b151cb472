// What a mesh and its material say at a point.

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
fn tangent_frame(given: vec4f, front: vec3f, side: f32) -> mat3x3f {
    let tangent = unit(select(cross(vec3(0.0, 1.0, 0.0), front), given.xyz, HAS_TANGENTS)) * side;
    return mat3x3f(tangent, cross(front, tangent) * select(1.0, -1.0, given.w < 0.0), front * side);
}

fn mapped_normal(basis: mat3x3f, texel: vec4f, scale: f32) -> vec3f {
    let local = texel.xyz * 2.0 - 1.0;
    return unit(basis * vec3(local.xy * scale, max(local.z, 1e-3)));
}

fn read_layers(maps: Maps, basis: mat3x3f, normal: vec3f, scale: f32) -> Layers {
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

// |dN/dx|^2 + |dN/dy|^2, from normals of any length.
fn turn_in_pixel(at_center: vec3f, normal: vec3f) -> f32 {
    let inverse_length = inverseSqrt(max(dot(normal, normal), 1e-30));
    let right = cross(dpdxFine(at_center) * inverse_length, normal * inverse_length);
    let down = cross(dpdyFine(at_center) * inverse_length, normal * inverse_length);
    return dot(right, right) + dot(down, down);
}

// From the pixel's centre, which may be off the triangle, to the mean of the covered samples. Devices differ in where
// they put a `centroid`, and some leave the triangle's plane.
fn to_centroid(samples: u32) -> vec2f {
    let covered = vec4f((vec4(samples) & vec4(1u, 2u, 4u, 8u)) != vec4(0u));
    let sum = covered * mat2x4f(vec4f(SAMPLE_COLUMNS) / 256.0 - 0.5, vec4f(SAMPLE_ROWS) / 256.0 - 0.5);
    return sum / max(dot(covered, covered), 1.0);
}

fn at_centroid(value: vec4f, shift: vec2f) -> vec4f {
    return select(value, value + dpdxFine(value) * shift.x + dpdyFine(value) * shift.y, IS_MULTISAMPLED);
}

// `samples` has a bit for each that is covered.
fn read_surface(fragment: Fragment, is_front: bool, samples: u32) -> Surface {
    let shift = to_centroid(samples);
    let uvs = at_centroid(fragment.uvs, shift);
    let right = dpdxFine(fragment.uvs);
    let down = dpdyFine(fragment.uvs);
    let maps = read_maps(Uv(uvs.xy, right.xy, down.xy), Uv(uvs.zw, right.zw, down.zw));

    var surface: Surface;
    surface.uv = uvs.xy;
    surface.pixel = fragment.clip.xy + camera.origin;
    surface.offset = at_centroid(vec4(fragment.offset, 0.0), shift).xyz;
    surface.position = surface.offset + camera.eye;
    surface.view = select(camera.axes[2], -unit(surface.offset), camera.perspective == 1u);
    surface.receives_shadows = fragment.facts.y == 1u;
    let face = unit(cross(unit(dpdyFine(fragment.offset)), unit(dpdxFine(fragment.offset))));
    surface.face = select(face, -face, dot(face, surface.view) < 0.0);

    let side = select(1.0, -1.0, IS_DOUBLE_SIDED && !is_front);
    let normal = at_centroid(vec4(fragment.normal, 0.0), shift).xyz;
    let front = select(surface.face * side, unit(normal), dot(normal, normal) > 1e-30);
    let basis = tangent_frame(at_centroid(fragment.tangent, shift), front, side);
    surface.smooth_normal = front * side;
    surface.turn_squared = turn_in_pixel(fragment.normal, normal);
    let normal_dots = at_centroid(fragment.normal_dots, shift) * inverseSqrt(max(dot(normal, normal), 1e-30));
    surface.bulge = max((normal_dots.w - dot(unit(normal), surface.offset)) * 0.5 * side, 0.0);
    surface.normal = surface.smooth_normal;
    if HAS_NORMAL_MAP && HAS_TANGENTS && !IS_UNLIT {
        surface.normal = mapped_normal(basis, maps.normal, material.normal_scale);
    }

    let tint = select(vec4(1.0), max(at_centroid(fragment.color, shift), vec4(0.0)), HAS_COLORS);
    let color = vec4(material.color, material.opacity) * maps.color * tint;
    surface.color = color.rgb;
    surface.opacity = select(1.0, saturate(color.a * maps.opacity), IS_MASKED || IS_BLENDED);
    surface.emissive = material.emissive * maps.emissive.rgb;
    surface.occlusion = saturate(mix(1.0, maps.occlusion, material.occlusion_strength * frame.terms.z));
    let has_microfacets = !IS_PHONG && !IS_UNLIT;
    surface.metallic = select(0.0, saturate(material.metallic * maps.metallic), has_microfacets);
    surface.roughness = select(1.0, saturate(material.roughness * maps.roughness), has_microfacets);
    surface.specular = material.specular * maps.specular;
    surface.specular_color = material.specular_color * maps.specular_color.rgb;
    if HAS_CLEARCOAT || HAS_SHEEN || HAS_ANISOTROPY || HAS_IRIDESCENCE || TRANSMITS || DIFFUSES_THROUGH {
        surface.layers = read_layers(maps, basis, surface.normal, length(normal_dots.xyz));
    }
    return surface;
}

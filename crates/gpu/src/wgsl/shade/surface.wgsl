// The surface of a rasterised fragment.

@group(0) @binding(13) var<uniform> material: Factors;
// One for each footprint of its maps.
@group(1) @binding(2) var<uniform> transforms: array<UvTransform, SLOTS>;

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
    let basis = tangent_frame(at_centroid(fragment.tangent, shift), HAS_TANGENTS, front, side);
    surface.smooth_normal = front * side;
    surface.turn_squared = turn_in_pixel(fragment.normal, normal);
    let normal_dots = at_centroid(fragment.normal_dots, shift) * inverseSqrt(max(dot(normal, normal), 1e-30));
    surface.bulge = max((normal_dots.w - dot(unit(normal), surface.offset)) * 0.5 * side, 0.0);
    surface.normal = surface.smooth_normal;
    if HAS_NORMAL_MAP && HAS_TANGENTS && !IS_UNLIT {
        surface.normal = mapped_normal(basis, maps.normal, material.normal_scale);
    }

    let tint = select(vec4(1.0), max(at_centroid(fragment.color, shift), vec4(0.0)), HAS_COLORS);
    dress(&surface, material, maps, tint, IS_MASKED || IS_BLENDED, !IS_PHONG && !IS_UNLIT);
    if HAS_CLEARCOAT || HAS_SHEEN || HAS_ANISOTROPY || HAS_IRIDESCENCE || TRANSMITS || DIFFUSES_THROUGH {
        surface.layers = read_layers(material, maps, basis, surface.normal, length(normal_dots.xyz));
    }
    return surface;
}

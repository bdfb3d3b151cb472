// What a mesh and its material say where a ray meets them: the twin of rimlight-surface.

struct Triangle {
    corners: vec3u,
    first: vec3f,
    edges: mat2x3f,
    normal: vec3f,
    inverse_area: f32,
}

// As `Hit` there.
struct Meeting {
    triangle: Triangle,
    weights: vec2f,
    right: vec2f,
    down: vec2f,
    offset: vec3f,
    view: vec3f,
    face: vec3f,
    side: f32,
}

fn vec2_at(list: u32, vertex: u32) -> vec2f {
    let first = list + 2u * vertex;
    return bitcast<vec2f>(vec2(geometry[first], geometry[first + 1u]));
}

fn words_at(list: u32, nth: u32) -> vec3u {
    let first = list + 3u * nth;
    return vec3(geometry[first], geometry[first + 1u], geometry[first + 2u]);
}

fn vec4_at(list: u32, vertex: u32) -> vec4f {
    return vec4(vec2_at(list, 2u * vertex), vec2_at(list, 2u * vertex + 1u));
}

// The first corner's value, and the way from there to the others.
fn vec3s_of(list: u32, corners: vec3u) -> mat3x3f {
    let first = bitcast<vec3f>(words_at(list, corners.x));
    return mat3x3f(first, bitcast<vec3f>(words_at(list, corners.y)) - first, bitcast<vec3f>(words_at(list, corners.z)) - first);
}

fn vec4_in(list: u32, met: Meeting) -> vec4f {
    let corners = met.triangle.corners;
    let values = mat3x4f(vec4_at(list, corners.x), vec4_at(list, corners.y), vec4_at(list, corners.z));
    return values * vec3(1.0 - met.weights.x - met.weights.y, met.weights);
}

fn uv_in(list: u32, met: Meeting) -> Uv {
    if list == NOWHERE {
        return Uv();
    }
    let corners = met.triangle.corners;
    let first = vec2_at(list, corners.x);
    let edges = mat2x2f(vec2_at(list, corners.y) - first, vec2_at(list, corners.z) - first);
    return Uv(first + edges * met.weights, edges * met.right, edges * met.down);
}

fn triangle_of(subject: Subject, number: u32) -> Triangle {
    let corners = words_at(subject.indices, number);
    let placed = subject.linear * vec3s_of(subject.positions, corners);
    let normal = cross(placed[1], placed[2]);
    let inverse_area = inverseSqrt(max(dot(normal, normal), 1e-36));
    return Triangle(corners, placed[0] + subject.translation, mat2x3f(placed[1], placed[2]), normal * inverse_area, inverse_area);
}

// `is_round` takes the cone's mark on the surface for a disc, which is quicker to filter than its true ellipse.
fn meet(subject: Subject, triangle: Triangle, ray: Ray, width: f32, is_round: bool) -> Meeting {
    let normal = triangle.normal;
    // A vector in the plane gives its weights as its dot products with these.
    let duals = mat2x3f(cross(triangle.edges[1], normal), cross(normal, triangle.edges[0])) * triangle.inverse_area;
    let from_first = ray.origin - triangle.first;
    let slant = dot(ray.direction, normal);
    let facing = select(-1.0, 1.0, slant < 0.0);
    let toward_plane = ray.direction * (facing / max(abs(slant), 1e-6));
    let axes = basis_around(select(ray.direction, normal, is_round));
    let right = (axes[0] + toward_plane * dot(normal, axes[0])) * width;
    let down = (axes[1] + toward_plane * dot(normal, axes[1])) * width;
    // Rounding can leave the point just outside a sliver, where its weights would run wild.
    var weights = max((from_first + toward_plane * dot(from_first, normal)) * duals, vec2(0.0));
    weights /= max(weights.x + weights.y, 1.0);
    let offset = triangle.first + triangle.edges * weights;
    let side = facing * subject.handedness;
    return Meeting(triangle, weights, right * duals, down * duals, offset, -unit(ray.direction), normal * facing, side);
}

// Those of the slots that are `wanted`. A map is three quads, as `listed_maps` in trace/scene.rs has them.
fn read_maps(subject: Subject, met: Meeting, wanted: u32) -> Maps {
    var maps = no_maps();
    if !HAS_MAPS || subject.maps.x == subject.maps.y {
        return maps;
    }
    var uv: Uv;
    var uv_set = NOWHERE;
    var address = subject.maps.x;
    loop {
        let pooled = quad(address);
        let turn = floats(address + 1u);
        let words = quad(address + 2u);
        if (words.z & wanted) != 0u {
            if uv_set != (words.w & 1u) {
                uv_set = words.w & 1u;
                uv = uv_in(select(subject.uvs.x, subject.uvs.y, uv_set == 1u), met);
            }
            let area = footprint(uv, UvTransform(turn.xy, turn.zw, bitcast<vec2f>(words.xy), (words.w >> 1u) & 1u), pooled.xy);
            let texel = sample_pooled(map_pool, PooledMap(pooled.xy, pooled.z, pooled.w), area);
            hand_out(&maps, words.zw, texel, area);
        }
        address += 3u;
        if address == subject.maps.y {
            break;
        }
    }
    return maps;
}

// `uses` has a bit for each slot that reads the texel. Its second word has from bit 2 on whether that is a mask's
// coverage, and from bit 4 on the channels of up to four slots that read only one.
fn hand_out(maps: ptr<function, Maps>, uses: vec2u, given: vec4f, area: Footprint) {
    var texel = given;
    let is_coverage = HAS_COVERAGE && (uses.y & 4u) != 0u;
    var slots = uses.x;
    var channels = uses.y >> 4u;
    loop {
        let pair = select(given.xy, given.zw, (channels & 2u) != 0u);
        var value = select(pair.x, pair.y, (channels & 1u) != 0u);
        if is_coverage {
            value = covered_in_pixel(value, area.longer, area.shorter);
            texel.a = covered_in_pixel(given.a, area.longer, area.shorter);
        }
        fill_slots(maps, slots & (~slots + 1u), texel, value);
        slots &= slots - 1u;
        channels >>= 2u;
        if slots == 0u {
            break;
        }
    }
}

fn tint_of(subject: Subject, met: Meeting) -> vec4f {
    if !HAS_COLORS || subject.colors == NOWHERE {
        return vec4(1.0);
    }
    return vec4_in(subject.colors, met);
}

fn opacity_of(subject: Subject, met: Meeting, maps: Maps) -> f32 {
    return select(1.0, opacity_in(subject.material, maps, tint_of(subject, met)), has(subject.traits, TRAIT_MASKED | TRAIT_BLENDED));
}

// Rays shade whichever side they come to.
fn read_surface(subject: Subject, met: Meeting, maps: Maps) -> Surface {
    var surface: Surface;
    surface.offset = met.offset;
    surface.view = met.view;
    surface.face = met.face;
    surface.receives_shadows = subject.receives_shadows;
    let normals = subject.normal_matrix * vec3s_of(subject.normals, met.triangle.corners);
    let changes = mat2x3f(normals[1], normals[2]);
    let normal = normals[0] + changes * met.weights;
    let has_normal = dot(normal, normal) > 1e-30;
    let inverse_length = inverseSqrt(max(dot(normal, normal), 1e-30));
    let front = select(met.face * met.side, normal * inverse_length, has_normal);
    let right = cross(changes * met.right * inverse_length, front);
    let down = cross(changes * met.down * inverse_length, front);
    surface.turn_squared = dot(right, right) + dot(down, down);
    // The corners' tangent planes, weighted as the corners are, lie twice as high as a parabola between them.
    let edges = met.triangle.edges;
    let at_corners = dot(vec2(dot(changes[0], edges[0]), dot(changes[1], edges[1])), met.weights);
    let bulge = (at_corners - dot(changes * met.weights, edges * met.weights)) * inverse_length * 0.5;
    surface.bulge = select(0.0, max(bulge * met.side, 0.0), has_normal);
    surface.smooth_normal = front * met.side;
    surface.normal = surface.smooth_normal;

    let has_opacity = has(subject.traits, TRAIT_MASKED | TRAIT_BLENDED);
    dress(&surface, subject.material, maps, tint_of(subject, met), has_opacity, !has(subject.traits, TRAIT_PHONG | TRAIT_GROUND));
    let has_tangents = HAS_TANGENTS && subject.tangents != NOWHERE;
    var tangent = vec4(1.0);
    if has_tangents && has(subject.traits, TRAIT_NORMAL_MAP | TRAIT_CLEARCOAT | TRAIT_ANISOTROPY) {
        let given = vec4_in(subject.tangents, met);
        tangent = vec4(subject.linear * given.xyz, given.w * subject.handedness);
    }
    let basis = tangent_frame(tangent, has_tangents, front, met.side);
    if has_tangents && has(subject.traits, TRAIT_NORMAL_MAP) {
        surface.normal = mapped_normal(basis, maps.normal, subject.material.normal_scale);
    }
    // Rays find a solid's thickness for themselves. A compiler drops the layers that no material has.
    surface.layers = read_layers(subject.material, maps, basis, surface.normal, 0.0);
    return surface;
}

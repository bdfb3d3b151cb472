// Compares receivers with the texels of one shadow map.

// A surface, from the side that a light's shadow falls on.
struct Receiver {
    offset: vec3f,
    view: vec3f,
    face: vec3f,
    smooth_normal: vec3f,
}

fn is_lit_from_behind(light: PackedLight) -> bool {
    return DIFFUSES_THROUGH || (TRANSMITS && light.radius == 0.0);
}

fn receiver_of(surface: Surface, light: PackedLight) -> Receiver {
    let to_light = select(unit(light.position - camera.eye - surface.offset), light.axis, light.kind == KIND_SUN);
    let side = select(1.0, -1.0, is_lit_from_behind(light) && dot(surface.smooth_normal, to_light) < 0.0);
    let lift = terminator_lift(max(surface.bulge * side, 0.0), dot(surface.face, to_light) * side);
    let smooth_normal = surface.smooth_normal * side;
    return Receiver(surface.offset + smooth_normal * lift, surface.view, surface.face * side, smooth_normal);
}

// A receiver in a map.
struct Lookup {
    corner: vec3f,
    side: f32,
    at: vec2f,
    stored: f32,
    slope: vec2f,
    height_scale: f32,
    smooth_normal: vec3f,
    // The long axis of the pixel, in texels.
    footprint: vec2f,
    // The point before it was lifted: from `at`, and its stored depth.
    on_plane: vec3f,
    // Texels of height in a unit of stored depth, or 0 where no seam is looked for; and what its plane gains of them.
    texels_in_depth: f32,
    plane_rise: vec2f,
}

fn look_up(map: u32, surface: Receiver) -> Lookup {
    let view = shadow_views[map].view;
    let focal = view.focal.x;
    let face = surface.face * view.axes;
    let smooth_normal = (surface.smooth_normal * view.axes) * vec3(1.0, -1.0, 1.0);
    var local = (surface.offset + (camera.eye - view.eye)) * view.axes;
    let facing = dot(surface.face, surface.view);
    let pixel = select(1.0, length(surface.offset), camera.perspective == 1u) * focal / frame.picture_focal;
    var long_axis = ((surface.view - surface.face * facing) * view.axes) * (pixel / max(abs(facing), 0.01));
    var stored: f32;
    var rise: f32;
    var on_plane: vec3f;
    var texels_in_depth: f32;
    var facing_light = face.z;
    if view.perspective == 1u {
        on_plane = vec3(local.xy, view.near * (1.0 + 5e-7)) / max(-local.z, view.near);
        texels_in_depth = -local.z * focal / view.near;
        facing_light = -dot(face, local) / max(-local.z, view.near);
        local -= face * (local.z / focal);
        let inverse_depth = 1.0 / max(-local.z, view.near);
        stored = inverse_depth * view.near * (1.0 + 0.5 / focal);
        rise = view.near / focal / max(max(-dot(face, local), length(local) * STEEPEST), 1e-30);
        local *= inverse_depth;
        long_axis = (long_axis + local * long_axis.z) * inverse_depth;
    } else {
        let scale = 1.0 / (view.far - view.near);
        on_plane = vec3(local.xy, local.z * scale + (view.far * scale + 3e-7));
        texels_in_depth = focal / scale;
        local += face / focal;
        stored = local.z * scale + ((view.far + 0.5 / focal) * scale + 3e-7);
        rise = scale / focal / max(max(face.z, min(smooth_normal.z, 0.1)), STEEPEST);
    }
    let at = local.xy * vec2(focal, -focal) + view.center;
    let slope = vec2(-face.x, face.y) * rise;
    let footprint = long_axis.xy * vec2(1.0, -1.0) * (LONGEST_FOOTPRINT / max(length(long_axis.xy), LONGEST_FOOTPRINT));
    let height_scale = (view.far - view.near) * focal;
    on_plane = vec3((on_plane.xy - local.xy) * vec2(focal, -focal), on_plane.z);
    let is_followed = f32(facing_light > STEEPEST_AT_SEAM);
    let plane_rise = vec2(-face.x, face.y) * (is_followed / max(facing_light, STEEPEST_AT_SEAM));
    return Lookup(
        shadow_views[map].corner, view.extent.x, at, stored, slope, height_scale, smooth_normal, footprint,
        on_plane, texels_in_depth * is_followed, plane_rise,
    );
}

fn from_middle(lookup: Lookup) -> f32 {
    let apart = abs(lookup.at - lookup.side * 0.5);
    return max(apart.x, apart.y);
}

// Two by two texels from `first` on: bottom left, bottom right, top right, top left.
fn gather_depths(lookup: Lookup, first: vec2f) -> vec4f {
    let between = (lookup.corner.xy + first + 1.0) / vec2f(textureDimensions(shadow_atlas));
    return textureGather(shadow_atlas, block_sampler, between, u32(lookup.corner.z));
}

// The tent's weight of the blockers among two by two texels, the first of which is `apart` from the receiver, and then
// their `seam_behind`.
fn blocked_under_tent(lookup: Lookup, first: vec2f, apart: vec2f) -> vec4f {
    let right = apart.x + vec4(0.0, 1.0, 1.0, 0.0);
    let down = apart.y + vec4(1.0, 1.0, 0.0, 0.0);
    let threshold = max(lookup.slope.x * right + lookup.slope.y * down, vec4(0.0)) + lookup.stored;
    let texels = gather_depths(lookup, first);
    let plane = lookup.plane_rise.x * (right - lookup.on_plane.x) + lookup.plane_rise.y * (down - lookup.on_plane.y);
    let heights = (texels - lookup.on_plane.z) * lookup.texels_in_depth - plane;
    let blocked = dot(select(vec4(0.0), 2.0 - abs(right), texels > threshold), 2.0 - abs(down));
    return vec4(blocked, seam_behind(heights.wzxy, apart - lookup.on_plane.xy, length(lookup.footprint)));
}

// Whether the map shows anything over the receiver's plane, some way from the receiver.
fn is_over_plane(lookup: Lookup, way: vec2f) -> bool {
    let point = lookup.at + lookup.on_plane.xy;
    let texel = floor(point + way);
    let stored = gather_depths(lookup, clamp(texel, vec2(0.0), vec2(lookup.side - 1.0))).w;
    let plane = dot(lookup.plane_rise, texel + 0.5 - point);
    return (stored - lookup.on_plane.z) * lookup.texels_in_depth - plane > LEAST_FOOT;
}

// Four by four texels under a tent, and above 0 if the receiver lies just behind a wall among them.
fn hard_shadow(lookup: Lookup) -> vec2f {
    let first = clamp(floor(lookup.at - 1.5), vec2(0.0), vec2(lookup.side - 4.0));
    let apart = -1.0 - fract(lookup.at - 1.5);
    let quarters = mat4x4f(
        blocked_under_tent(lookup, first, apart),
        blocked_under_tent(lookup, first + vec2(2.0, 0.0), apart + vec2(2.0, 0.0)),
        blocked_under_tent(lookup, first + vec2(0.0, 2.0), apart + vec2(0.0, 2.0)),
        blocked_under_tent(lookup, first + 2.0, apart + 2.0),
    );
    let upper = select(quarters[0], quarters[1], quarters[1].w > 0.0);
    let lower = select(quarters[2], quarters[3], quarters[3].w > 0.0);
    let seam = select(upper, lower, lower.w > 0.0);
    let blocked = quarters[0].x + quarters[1].x + quarters[2].x + quarters[3].x;
    return vec2(saturate(1.0 - blocked / 16.0), f32(seam.w > 0.0 && is_over_plane(lookup, seam.yz)));
}

fn depths_around(lookup: Lookup, apart: vec2f) -> vec4f {
    return gather_depths(lookup, clamp(floor(lookup.at + apart - 0.5), vec2(0.0), vec2(lookup.side - 2.0)));
}

// The stored depth over which `depths_around` block.
fn threshold_around(lookup: Lookup, apart: vec2f) -> f32 {
    return max(dot(lookup.slope, apart), 0.0) + lookup.stored + abs(lookup.slope.x) + abs(lookup.slope.y);
}

fn blocked_around(lookup: Lookup, apart: vec2f) -> f32 {
    return dot(vec4f(depths_around(lookup, apart) > vec4(threshold_around(lookup, apart))), vec4(0.25));
}

// An offset along the footprint that `tap` spreads evenly.
fn along_footprint(lookup: Lookup, tap: u32) -> vec2f {
    return lookup.footprint * (f32((tap * 13u + 16u) % 32u) / 32.0 - 0.5);
}

// `hard_shadow`, or where the footprint is longer than that filter, taps along it.
fn sharp_shadow(lookup: Lookup) -> vec2f {
    let stretch = saturate(length(lookup.footprint) * 0.25 - 1.0);
    var blocked = 0.0;
    for (var tap = 0u; tap < select(0u, FOOTPRINT_TAPS, stretch > 0.0); tap++) {
        blocked += blocked_around(lookup, lookup.footprint * ((f32(tap) + 0.5) / f32(FOOTPRINT_TAPS) - 0.5));
    }
    let hard = hard_shadow(lookup);
    return vec2(mix(hard.x, 1.0 - blocked / f32(FOOTPRINT_TAPS), stretch), hard.y);
}

fn search_radius(lookup: Lookup, light: PackedLight, widening: f32) -> f32 {
    return min(max((1.0 - lookup.stored) * lookup.height_scale * widening, 2.0), lookup.side * widest_kernel(light));
}

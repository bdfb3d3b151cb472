// How much of a light a surface sees: the choice of shadow map, and the penumbra of a source with a size.

// How the shadow of a source with a size is sampled.
struct Taps {
    // 0 is as if it had none.
    for_search: u32,
    for_filter: u32,
    // Which sixteenth of the pattern.
    part: f32,
}

const HARD_TAPS = Taps(0u, 0u, 0.0);
const FULL_TAPS = Taps(TAPS_ALONE.x, TAPS_ALONE.y, 0.0);

fn interleaved_taps(part: f32) -> Taps {
    return Taps(TAPS_IN_PATTERN.x, TAPS_IN_PATTERN.y, part);
}

// How far along a sunflower's spiral a tap is, in 0..1.
fn spiral_part(taps: Taps, tap: u32, count: u32) -> f32 {
    return (f32(tap) + (taps.part + 0.5) / 16.0) / f32(count);
}

fn next_on_spiral(way: vec2f) -> vec2f {
    return mat2x2f(GOLDEN_TURN, vec2(-GOLDEN_TURN.y, GOLDEN_TURN.x)) * way;
}

struct Blockers {
    // Of the penumbra, in texels.
    radius: f32,
    // Whether every tap found one.
    are_all_around: bool,
}

fn find_blockers(lookup: Lookup, widest: f32, widening: f32, taps: Taps) -> Blockers {
    var are_all_around = true;
    var way = heading(taps.part * (7.0 / 16.0));
    var count = 0.0;
    var inverse_heights = 0.0;
    for (var tap = 0u; tap < taps.for_search; tap++) {
        let part = spiral_part(taps, tap, taps.for_search);
        let span = widest * part * sqrt(part);
        let apart = way * span + along_footprint(lookup, tap);
        let texels = depths_around(lookup, apart);
        let nearest = max(max_element(texels.xyz), texels.w);
        let width = (nearest - lookup.stored) * lookup.height_scale * widening + 2.0;
        let threshold = threshold_around(lookup, apart);
        are_all_around &= all(texels > vec4(threshold));
        if nearest > threshold && width > span {
            count += 1.0;
            inverse_heights += 1.0 / width;
        }
        way = next_on_spiral(way);
    }
    return Blockers(min(select(0.0, count / max(inverse_heights, 1e-20) - 2.0, count > 0.0), widest), are_all_around);
}

fn soft_shadow(lookup: Lookup, radius: f32, widening: f32, taps: Taps) -> f32 {
    var way = heading(taps.part * (7.0 / 16.0));
    var total = 1e-6;
    var blocked = 0.0;
    for (var tap = 0u; tap < taps.for_filter; tap++) {
        let on_disc = way * sqrt(spiral_part(taps, tap, taps.for_filter));
        let weight = max(dot(lookup.smooth_normal, vec3(on_disc * widening, 1.0)), 1e-3);
        total += weight;
        blocked += blocked_around(lookup, on_disc * radius + along_footprint(lookup, tap)) * weight;
        way = next_on_spiral(way);
    }
    return saturate(1.0 - blocked / total);
}

fn filtered_shadow(lookup: Lookup, light: PackedLight, widening: f32, taps: Taps) -> f32 {
    let widest = select(0.0, search_radius(lookup, light, widening), widening > 0.0);
    if from_middle(lookup) - widest > lookup.side * 0.5 {
        return 1.0;
    }
    let sharp = sharp_shadow(lookup);
    // A wide source may truly reach behind a wall.
    if sharp.y > 0.0 && light.soft == 0u && from_middle(lookup) <= lookup.side * 0.5 {
        return 0.0;
    }
    var seen = sharp.x;
    if widening > 0.0 {
        let blockers = find_blockers(lookup, widest, widening, taps);
        // A part of the pattern alone cannot tell that a point is in the umbra.
        if blockers.are_all_around && taps.for_search == FULL_TAPS.for_search {
            seen = 0.0;
        } else if blockers.radius > NARROWEST_PENUMBRA {
            seen = mix(seen, soft_shadow(lookup, blockers.radius, widening, taps), saturate(blockers.radius - NARROWEST_PENUMBRA));
        }
    }
    return seen;
}

fn seen_in_maps(light: PackedLight, surface: Surface, taps: Taps) -> f32 {
    let widening = select(spread(light), 0.0, taps.for_search == 0u);
    let receiver = receiver_of(surface, light);
    var map = light.first_shadow;
    var last = map + light.shadow_count - 1u;
    if light.kind != KIND_SUN && light.shadow_count == 6u {
        map += cube_face(receiver.offset + (camera.eye - light.position));
        last = map;
    }
    var sum = 0.0;
    var left = 1.0;
    loop {
        let lookup = look_up(map, receiver);
        // A cascade hands over to the next before its kernel would leave it.
        let outward = (from_middle(lookup) + search_radius(lookup, light, widening)) / lookup.side;
        let weight = select(left * (1.0 - smoothstep(HANDOVER.x, HANDOVER.y, outward)), left, map == last);
        if weight > 0.0 {
            sum += filtered_shadow(lookup, light, widening, taps) * weight;
            left -= weight;
        }
        continuing {
            map++;
            break if map > last || left <= 0.0;
        }
    }
    return sum;
}

// How much of a light a surface sees.
fn visibility(light: PackedLight, surface: Surface, taps: Taps) -> f32 {
    if taps.for_search == 0u && is_sized(light) {
        return seen_of_sized(light, surface);
    }
    return seen_of_unsized(light, surface, taps);
}

// For any light but a lamp with a size.
fn seen_of_unsized(light: PackedLight, surface: Surface, taps: Taps) -> f32 {
    if !HAS_SHADOWS || light.shadow_count == 0u || !surface.receives_shadows {
        return 1.0;
    }
    // A source that has set is hidden by the surface itself, whatever a normal map says.
    let height = dot(surface.smooth_normal, light.axis) + light.radius;
    let risen = select(saturate((height + 0.05) * 10.0), 1.0, light.radius == 0.0 || is_lit_from_behind(light));
    if risen == 0.0 {
        return 0.0;
    }
    return risen * seen_in_maps(light, surface, taps);
}

// How much of a lamp with a size a surface sees. penumbra.rs describes the method, and pyramid.wgsl a cell.

// A receiver in a pyramid. Normals are (right, down, toward the light), where the last runs along the receiver's ray.
struct Site {
    at: vec2f,
    stored: f32,
    face: vec3f,
    smooth_normal: vec3f,
    // What a unit of stored depth is in texels of height, and in texels of a penumbra's half-width.
    texels_in_depth: f32,
    widening: f32,
}

// Half the lamp's side in metres, as a point of a map sees it, if it were a square and the cells were too.
fn apparent_size(light: PackedLight, map: u32, off_axis: vec2f) -> f32 {
    if light.shape != SHAPE_RECT {
        let slant = 1.0 + off_axis * off_axis;
        return sqrt(sqrt(slant.x * slant.y)) * light.half_size.x * DISC_AS_SQUARE;
    }
    let axes = shadow_views[map].view.axes;
    let wide = (light.across * light.half_size.x) * axes;
    let high = (cross(light.axis, light.across) * light.half_size.y) * axes;
    let leaning = off_axis * vec2(1.0, -1.0);
    let sides = mat2x2f(wide.xy + leaning * wide.z, high.xy + leaning * high.z);
    let extent = sqrt(sides[0] * sides[0] + sides[1] * sides[1]) * vec2f(vec2(1u) << shadow_views[map].lag);
    return max(sqrt(extent.x * extent.y), max(extent.x, extent.y) * 0.35);
}

fn site_of(light: PackedLight, map: u32, lookup: Lookup, receiver: Receiver) -> Site {
    let view = shadow_views[map].view;
    var face = (receiver.face * view.axes) * vec3(1.0, -1.0, 1.0);
    var smooth_normal = lookup.smooth_normal;
    var texels_in_depth = lookup.height_scale;
    let sine = light.half_size.x;
    var widening = texels_in_depth * sine / sqrt(max(1.0 - square(sine), 0.1)) * DISC_AS_SQUARE;
    if view.perspective == 1u {
        let off_axis = (lookup.at - view.center) / view.focal.x;
        face.z -= dot(face.xy, off_axis);
        smooth_normal.z -= dot(smooth_normal.xy, off_axis);
        texels_in_depth = view.focal.x / lookup.stored;
        widening = apparent_size(light, map, off_axis) * view.focal.x / view.near;
    }
    face.z = max(face.z, min(smooth_normal.z, 0.1));
    widening = for_solid_casters(widening / texels_in_depth) * texels_in_depth;
    return Site(lookup.at, lookup.stored, face, smooth_normal, texels_in_depth, widening);
}

// The four by four cells around a receiver.
struct Neighbourhood {
    first: u32,
    stride: u32,
    // A cell's size in texels, and how far the receiver is past the second's middle.
    size: vec2f,
    part: vec2f,
}

struct WindowRead {
    window: CellWindow,
    // Whether all in it is too high to suit a finer level.
    is_all_high: bool,
}

fn read_window(site: Site, cells: Neighbourhood, radius: f32) -> WindowRead {
    let sharpness = 4.0 / min(cells.size.x, cells.size.y);
    let rise = site.texels_in_depth * sharpness;
    let to_height = site.widening / (rise * radius);
    let tilts = site.face.xy * cells.size * sharpness;
    let plane = -dot(tilts, cells.part + 1.0) - (abs(tilts.x) + abs(tilts.y)) * 0.5;
    let leans = site.smooth_normal.xy * cells.size * (to_height * sharpness);
    let cosine = site.smooth_normal.z - dot(leans, cells.part + 1.0);
    let columns = cell_weights(cells.part.x);
    let rows = cell_weights(cells.part.y);
    var window: CellWindow;
    var lowest = bitcast<u32>(1.0f);
    for (var nth = 0u; nth < 16u; nth++) {
        let place = vec2(nth % 4u, nth / 4u);
        let cell = pyramid_cells[cells.first + place.y * cells.stride + place.x];
        let weight = columns[place.x] * rows[place.y] * max(cosine + dot(leans, vec2f(place)), 0.0);
        let over = (bitcast<vec2f>(cell.xy) - site.stored) * rise;
        let over_plane = over * site.face.z + (plane + dot(tilts, vec2f(place)));
        window.known += weight;
        let blocks = saturate(min(over, over_plane));
        window = with_layers(window, weight * unpack2x16unorm(cell.z), over * to_height, blocks);
        // An empty layer has a depth of 0, which wraps round.
        lowest = min(lowest, min(cell.x - 1u, cell.y - 1u));
    }
    return WindowRead(window, (bitcast<f32>(lowest) - site.stored) * site.widening > radius);
}

struct Descended {
    // Where it was at the level that hands over to a finer cascade.
    at_handover: Descent,
    seen: f32,
}

// Goes down a map's levels, and gives what is left to its texels. Unless `goes_on`, it stops at the handover.
fn descend(light: PackedLight, map: u32, receiver: Receiver, start: Descent, goes_on: bool) -> Descended {
    let lookup = look_up(map, receiver);
    let site = site_of(light, map, lookup, receiver);
    let finest = shadow_views[map].finest;
    let coarsest = shadow_views[map].coarsest;
    let side = u32(lookup.side);
    let handover = max(max(firstLeadingBit(side), CASCADE_LEVELS) - CASCADE_LEVELS, finest + 1u);
    // The map's own filter cannot tell the light that passes a surface which faces away from the lamp's middle.
    let grazing = 1.0 - smoothstep(0.03, 0.1, site.face.z);
    var descent = start;
    var at_handover = start;
    var is_busy = seen_after(start) > 0.0;
    var first = shadow_views[map].end_of_cells;
    for (var level = coarsest; is_busy && level >= select(handover, finest, goes_on); level--) {
        let powers = max(vec2(level), shadow_views[map].lag + finest) - shadow_views[map].lag;
        let count = (vec2(side) >> powers) + 2u * PYRAMID_BORDER;
        first -= count.x * count.y;
        let size = vec2f(vec2(1u) << powers);
        let place = site.at / size + (f32(PYRAMID_BORDER) - 1.5);
        let corner = vec2u(clamp(floor(place), vec2(0.0), vec2f(count - 4u)));
        let cells = Neighbourhood(first + corner.y * count.x + corner.x, count.x, size, fract(place));
        let top = bitcast<f32>(pyramid_cells[cells.first].w) - site.stored;
        let radius = KERNEL_RADIUS * f32(1u << level);
        let least = select(0.0, grazing, level == finest);
        is_busy = top > 0.0;
        if is_busy && (top * site.widening > radius * 0.5 || least > 0.0) {
            let found = read_window(site, cells, radius);
            let most = 1.0 - smoothstep(4.0, 8.0, length(lookup.footprint) / radius);
            descent = stepped_down(descent, found.window, least, select(most, 1.0, level == coarsest));
            is_busy = !(descent.left <= 0.0 && found.is_all_high) && seen_after(descent) > 0.0;
            if level >= handover {
                at_handover = descent;
            }
        }
    }
    if goes_on && is_busy && (descent.left > 0.0 || grazing > 0.0) {
        let sharp = sharp_shadow(lookup);
        descent.shade += select(descent.left * (1.0 - sharp.x), 1.0, sharp.y > 0.0);
    }
    return Descended(at_handover, seen_after(descent));
}

fn in_map_view(map: u32, receiver: Receiver) -> vec3f {
    return (receiver.offset + (camera.eye - shadow_views[map].view.eye)) * shadow_views[map].view.axes;
}

// A sun's coarsest cascade has the widest penumbrae, and hands the narrow ones to the next. The faces of a cube overlap,
// and are mixed where they meet.
fn seen_of_sized(light: PackedLight, surface: Surface) -> f32 {
    if !HAS_SHADOWS || light.shadow_count == 0u || !surface.receives_shadows {
        return 1.0;
    }
    let receiver = receiver_of(surface, light);
    var start = Descent(1.0, 0.0, 0.0, 1.0);
    var share = 1.0;
    var shade = 0.0;
    var total = 1e-20;
    for (var left = light.shadow_count; left > 0u && share > 0.0; left--) {
        let map = light.first_shadow + left - 1u;
        var weight = share;
        if light.kind != KIND_SUN {
            let local = in_map_view(map, receiver);
            let tangent = max(abs(local.x), abs(local.y)) / max(-local.z, 1e-20);
            let in_face = 1.0 - smoothstep(FACE_HANDOVER.x, FACE_HANDOVER.y, tangent);
            weight = select(in_face, f32(local.z < 0.0), light.shadow_count == 1u);
        } else if left > 1u {
            let local = abs(in_map_view(map - 1u, receiver).xy);
            let finer = shadow_views[map - 1u].view;
            let outward = max(local.x, local.y) * finer.focal.x / finer.extent.x;
            weight *= smoothstep(CASCADE_HANDOVER.x, CASCADE_HANDOVER.y, outward);
        }
        if weight > 0.0 || light.kind == KIND_SUN {
            let found = descend(light, map, receiver, start, weight > 0.0);
            shade += weight * (1.0 - found.seen);
            total += weight;
            if light.kind == KIND_SUN {
                start = found.at_handover;
                share -= weight;
            }
        }
    }
    return 1.0 - shade / total;
}

// Looks along the picture from each pixel for what hides its sky, and for the light that this sends back.

// What `contact_prepass` wrote.
@group(1) @binding(0) var senders: texture_2d<f32>;
@group(1) @binding(1) var guides: texture_2d<u32>;

// The sectors under `share` of a slice.
fn sectors(share: f32, dither: f32) -> u32 {
    return (1u << u32(share * SECTORS + dither)) - 1u;
}

// The bounce from one half-plane, and in `a` its occlusion.
fn search_slice(pixel: vec2f, depth: f32, guide: Guide, index: u32) -> vec4f {
    let point = unproject(camera, pixel, depth);
    let to_eye = select(vec3(0.0, 0.0, 1.0), -unit(point), camera.perspective == 1u);
    let search_pixels = min(frame.contact_radius / pixel_size(camera, depth), frame.widest_search);
    let inverse_radius = 1.0 / (search_pixels * pixel_size(camera, depth));
    let order = contact_pattern(pixel);
    let along = heading((order + 0.5 + 16.0 * f32(index)) / f32(16u * SLICES));
    let way = vec3(along.x, -along.y, 0.0);
    let side = unit(way - to_eye * dot(way, to_eye));
    let cut = slice(dot(guide.smooth_normal, side), dot(guide.smooth_normal, to_eye));
    let jitter = fract(order * (7.0 / 16.0) + 0.03 + f32(index) / f32(SLICES));

    var hidden = 0u;
    var sum = vec4(0.0);
    for (var nth = 0u; nth < STEPS; nth++) {
        let there = floor(pixel + along * (square((jitter + f32(nth)) / f32(STEPS)) * search_pixels + 1.0));
        let inside = clamp(there, vec2(0.0), camera.extent - 1.0);
        let sender = textureLoad(senders, vec2u(inside), 0);
        let offset = unproject(camera, there + 0.5, abs(sender.a)) - point;
        let span = length(offset);
        let rises = min(dot(offset, guide.face), dot(offset, guide.smooth_normal)) > span * LEAST_ELEVATION;
        let nearness = saturate(3.0 - 2.0 * span * inverse_radius);
        if all(there == inside) && sender.a != 0.0 && rises && nearness > 0.0 {
            let aside = max(dot(offset, side), span * 1e-3);
            let toward = dot(offset, to_eye);
            let front = slice_share(cut, aside, toward);
            let back = slice_share(cut, aside, toward - aside * THICKNESS);
            let covered = sectors(back, jitter) & ~sectors(front, jitter);
            let sky = max(dot(offset, frame.gradient) / max(span, 1e-30) + 1.0, 0.1);
            sum += vec4(sender.rgb, sky) * (f32(countOneBits(covered & ~hidden)) * nearness);
            hidden |= covered;
        }
    }
    return sum * cut.weight;
}

@fragment
fn contact_search(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let depth = depth_at(clip.xy);
    if depth == 0.0 {
        return pack_nearby(NOTHING_NEARBY, 0.0);
    }
    let guide = guide_at(clip.xy);
    var sum = vec4(0.0);
    for (var index = 0u; index < select(0u, SLICES, frame.contact_radius > 0.0); index++) {
        sum += search_slice(clip.xy, depth, guide, index) * (2.0 / (SECTORS * f32(SLICES)));
    }
    let open_sky = max(dot(guide.smooth_normal, frame.gradient) * (2.0 / 3.0) + 1.0, 0.1);
    return pack_nearby(Nearby(min(sum.a / open_sky, 1.5), sum.rgb, guide.sources), depth);
}

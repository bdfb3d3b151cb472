// Adds up the sixteen parts of the pattern within a surface, then blurs more widely
// for the blockers' mean colour and against faint blotches.
// Each pass finds the one before it in `contact_result`.

fn depth_at(pixel: vec2f) -> f32 {
    return max(textureLoad(senders, vec2u(pixel), 0).a, 0.0);
}

fn guide_at(pixel: vec2f) -> Guide {
    return unpack_guide(textureLoad(guides, vec2u(pixel), 0));
}

fn words_at(pixel: vec2f) -> vec4u {
    return textureLoad(contact_result, vec2u(pixel), 0);
}

fn blurred(pixel: vec2f, way: vec2f) -> Nearby {
    let depth = depth_at(pixel);
    let guide = guide_at(pixel);
    let point = unproject(camera, pixel, depth);
    let inverse_tolerance = 1.0 / (PLANE_TOLERANCE * pixel_size(camera, depth));
    var sum = add_nearby(Nearby(), words_at(pixel), 1.0);
    var total = 1.0;
    for (var tap = 0u; tap < select(0u, 4u, depth > 0.0); tap++) {
        // Every fourth pixel has the same part of the pattern, so the ends share a weight.
        let apart = f32(tap + tap / 2u) - 2.0;
        let there = pixel + way * apart;
        let inside = clamp(there, vec2(0.5), camera.extent - 0.5);
        let other_depth = depth_at(inside);
        let offset = unproject(camera, there, other_depth) - point;
        let in_plane = saturate(2.0 - 2.0 * abs(dot(offset, guide.face)) * inverse_tolerance);
        let alike = saturate(dot(guide_at(inside).smooth_normal, guide.smooth_normal) * 4.0 - 2.0);
        let weight = select(0.0, in_plane * alike / abs(apart), all(there == inside) && other_depth > 0.0);
        sum = add_nearby(sum, words_at(inside), weight);
        total += weight;
    }
    return mean_nearby(sum, total);
}

@fragment
fn contact_blur_across(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    return pack_nearby(blurred(clip.xy, vec2(1.0, 0.0)), 0.0);
}

@fragment
fn contact_blur_down(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    return pack_nearby(blurred(clip.xy, vec2(0.0, 1.0)), 0.0);
}

// The wide blur as far as it stays near the narrow one, so that edges stay. Full light and the umbra are exact.
fn smoothed(narrow: vec4f, wide: vec4f) -> vec4f {
    let most = min(min(narrow, 1.0 - narrow) * 0.5, vec4(MOST_SHADOW_SMOOTHING));
    return clamp(wide, narrow - most, narrow + most);
}

// The sharper occlusion goes along in the place of the depth.
@fragment
fn contact_widen_across(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let own = add_nearby(Nearby(), words_at(clip.xy), 1.0);
    let wide = blurred(clip.xy, vec2(f32(WIDE_STEP), 0.0));
    return pack_nearby(Nearby(wide.occlusion, wide.bounce, smoothed(own.sources, wide.sources)), own.occlusion);
}

@fragment
fn contact_widen_down(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let own = words_at(clip.xy);
    let wide = blurred(clip.xy, vec2(0.0, f32(WIDE_STEP)));
    let narrow = bitcast<f32>(own.x);
    let occlusion = clamp(wide.occlusion, narrow - MOST_OCCLUSION_SMOOTHING, narrow + MOST_OCCLUSION_SMOOTHING);
    let sources = smoothed(unpack4x8unorm(own.y), wide.sources);
    let share = mutual_bounce(occlusion, guide_at(clip.xy).albedo) * occlusion / max(wide.occlusion, 1e-5);
    return pack_nearby(Nearby(saturate(occlusion), wide.bounce * share, sources), depth_at(clip.xy));
}

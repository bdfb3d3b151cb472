// Adds up the sixteen parts of the pattern within a surface, as contact/blur.rs of the CPU back end does.

const PLANE_TOLERANCE = 3.0;

fn blurred(pixel: vec2f, own: vec4u, guide: Guide, way: vec2f) -> Nearby {
    let depth = bitcast<f32>(own.x);
    let point = unproject(camera, pixel, depth);
    let inverse_tolerance = 1.0 / (PLANE_TOLERANCE * pixel_size(camera, depth));
    var sum = add_nearby(Nearby(), own, 1.0);
    var total = 1.0;
    for (var tap = 0u; tap < select(0u, 4u, depth > 0.0); tap++) {
        // Every fourth pixel has the same part of the pattern, so the ends share a weight.
        let apart = f32(tap + tap / 2u) - 2.0;
        let there = pixel + way * apart;
        let inside = clamp(there, vec2(0.5), camera.extent - 0.5);
        let other = textureLoad(contact_result, vec2u(inside), 0);
        let offset = unproject(camera, there, bitcast<f32>(other.x)) - point;
        let in_plane = saturate(2.0 - 2.0 * abs(dot(offset, guide.face)) * inverse_tolerance);
        let alike = saturate(dot(unpack_guide(textureLoad(guides, vec2u(inside), 0)).rounded, guide.rounded) * 4.0 - 2.0);
        let weight = select(0.0, in_plane * alike / abs(apart), all(there == inside) && other.x != 0u);
        sum = add_nearby(sum, other, weight);
        total += weight;
    }
    return mean_nearby(sum, total);
}

@fragment
fn contact_blur_across(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let own = textureLoad(contact_result, vec2u(clip.xy), 0);
    let guide = unpack_guide(textureLoad(guides, vec2u(clip.xy), 0));
    return pack_nearby(blurred(clip.xy, own, guide, vec2(1.0, 0.0)), bitcast<f32>(own.x));
}

@fragment
fn contact_blur_down(@builtin(position) clip: vec4f) -> @location(0) vec4u {
    let own = textureLoad(contact_result, vec2u(clip.xy), 0);
    let guide = unpack_guide(textureLoad(guides, vec2u(clip.xy), 0));
    let mean = blurred(clip.xy, own, guide, vec2(0.0, 1.0));
    let bounce = mean.bounce * mutual_bounce(mean.occlusion, guide.albedo);
    return pack_nearby(Nearby(saturate(mean.occlusion), bounce, mean.sources), bitcast<f32>(own.x));
}

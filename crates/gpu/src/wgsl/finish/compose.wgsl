// The twin of cpu/src/finish/compose.rs. `layer_light` and `layer_facts` are the spots.

@group(1) @binding(2) var veil_light: texture_2d<f32>;
@group(1) @binding(3) var veil_opacity: texture_2d<f32>;
@group(1) @binding(4) var sharp_bright: texture_2d<f32>;

const OPAQUE = 0.9999;

fn over(front: Veil, back: Veil) -> Veil {
    let clear = 1.0 - front.opacity;
    return Veil(front.light + back.light * clear, front.opacity + back.opacity * clear);
}

fn veil_at(layer: i32, pixel: vec2f) -> Veil {
    let sheet = sheet_of(layer);
    if sheet.scale == 1 {
        return gather_discs(sheet, vec2i(pixel), i32(SHARP * f32(1 << u32(abs(layer)))));
    }
    let at = pixel / f32(sheet.scale);
    return Veil(bilinear(veil_light, sheet.first, sheet.last, at), bilinear(veil_opacity, sheet.first, sheet.last, at).x);
}

// `own` are the facts of the pixel's spot.
fn hidden(pixel: vec2i, own: vec4f, back: Veil) -> Veil {
    let radius = abs(own.y) + 2.0 * f32(sheet_of(i32(own.z)).scale);
    let blurred = back.light / max(back.opacity, 1e-6);
    var total = select(0.0, 1e-4, back.opacity > 0.0);
    var sum = blurred * total;
    for (var tap = 0u; tap < SEARCH_TAPS; tap++) {
        let apart = f32(tap + 1u) * (radius / f32(SEARCH_TAPS));
        let at = pixel + vec2i(floor(heading(f32(tap) * 0.381966) * apart + 0.5));
        let other = texel_of(layer_facts, at);
        if other.z > own.z {
            let reaches = back.opacity > 0.0 && abs(other.y) > 0.75 * apart;
            let weight = 1.0 / (apart + 1.0);
            sum += select(texel_of(layer_light, at) / other.x, blurred, reaches) * weight;
            total += weight;
        }
    }
    return Veil(sum / max(total, 1e-9), f32(total > 0.0));
}

@fragment
fn compose_layers(@builtin(position) clip: vec4f) -> Parts {
    let own = texel_of(layer_facts, vec2i(clip.xy));
    let outermost = FINE_LAYERS + frame.finish.coarse_layers;
    var front = Veil();
    var back = Veil();
    var unveiled = 0.0;
    for (var layer = -outermost; layer <= outermost && max(front.opacity, back.opacity) <= OPAQUE; layer++) {
        let veil = veil_at(layer, clip.xy);
        if layer == i32(own.z) {
            unveiled = 1.0 - front.opacity;
        }
        if layer <= i32(own.z) {
            front = over(front, veil);
        } else {
            back = over(back, veil);
        }
    }
    if front.opacity <= OPAQUE {
        front = over(front, hidden(vec2i(clip.xy), own, back));
    }
    let light = front.light / max(front.opacity, 1e-6);
    let bright = texel_of(sharp_bright, vec2i(clip.xy));
    let sharpness = saturate(2.0 - 2.0 * abs(own.y)) * unveiled;
    let fits = min(max_element(light.rgb) / max(max_element(bright.rgb), 1e-20), 1.0);
    return Parts(vec4(light.rgb, min(light.a, 1.0)), bright * (sharpness * fits));
}

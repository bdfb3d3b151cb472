// Tone maps, from linear light to linear values in 0..1, and the sRGB curve.

fn neutral(light: vec3f) -> vec3f {
    let least = min(min_element(light), 0.08);
    let color = light - (least - 6.25 * square(least));
    let peak = max(max_element(color), NEUTRAL_START);
    let new_peak = 1.0 - NEUTRAL_ROOM * NEUTRAL_ROOM / (peak + (NEUTRAL_ROOM - NEUTRAL_START));
    let kept = 1.0 / ((peak - new_peak) * 0.15 + 1.0);
    return color * (new_peak / peak * kept) + new_peak * (1.0 - kept);
}

fn agx(light: vec3f) -> vec3f {
    return pow(max(AGX_OUTSET * agx_contrast(AGX_INSET * light), vec3(1e-10)), vec3(2.2));
}

fn agx_contrast(light: vec3f) -> vec3f {
    let x = saturate((log2(max(light, vec3(1e-10))) - AGX_DARKEST) / AGX_STOPS);
    return -0.00232 + x * (0.1191 + x * (0.4298 + x * (-6.868 + x * (31.96 + x * (-40.14 + x * 15.5)))));
}

fn aces(light: vec3f) -> vec3f {
    let v = ACES_INPUT * min(light / 0.6, vec3(1e4));
    return ACES_OUTPUT * ((v * (v + 0.0245786) - 0.000090537) / (v * (v * 0.983729 + 0.432951) + 0.238081));
}

fn encode_srgb(color: vec3f) -> vec3f {
    let light = saturate(color);
    let x = sqrt(light);
    let curve = -0.0401113 + x * (1.5179761 + x * (-1.402857 + x * (2.031819 + x * (-1.6238777 + x * 0.5173742))));
    return select(curve, light * 12.92, light < vec3(0.0031308));
}

// From levels in 0..255.
fn decode_srgb(x: vec3f) -> vec3f {
    let curve = 1.0794256e-3 + x * (1.0831626e-4 + x * (8.695123e-6 + x * (3.110515e-8 + x * -2.5984037e-11)));
    return select(curve, x / (12.92 * 255.0), x < vec3(10.5));
}

// Tone maps, from linear light to linear values in 0..1, and the sRGB curve.

fn neutral(light: vec3f) -> vec3f {
    const START = 0.76;
    const ROOM = 1.0 - START;
    let least = min(min_element(light), 0.08);
    let color = light - (least - 6.25 * square(least));
    let peak = max(max_element(color), START);
    let new_peak = 1.0 - ROOM * ROOM / (peak + (ROOM - START));
    let kept = 1.0 / ((peak - new_peak) * 0.15 + 1.0);
    return color * (new_peak / peak * kept) + new_peak * (1.0 - kept);
}

fn agx(light: vec3f) -> vec3f {
    const INSET = mat3x3f(
        0.84247905, 0.04232824, 0.042375654,
        0.0784336, 0.87846863, 0.0784336,
        0.079223745, 0.07916613, 0.879143,
    );
    const OUTSET = mat3x3f(
        1.196879, -0.052896854, -0.052971635,
        -0.09802088, 1.1519032, -0.09804345,
        -0.09902974, -0.098961174, 1.1510737,
    );
    return pow(max(OUTSET * agx_contrast(INSET * light), vec3(1e-10)), vec3(2.2));
}

fn agx_contrast(light: vec3f) -> vec3f {
    const DARKEST = -12.47393;
    const STOPS = 16.5;
    let x = saturate((log2(max(light, vec3(1e-10))) - DARKEST) / STOPS);
    return -0.00232 + x * (0.1191 + x * (0.4298 + x * (-6.868 + x * (31.96 + x * (-40.14 + x * 15.5)))));
}

fn aces(light: vec3f) -> vec3f {
    const INPUT = mat3x3f(0.59719, 0.076, 0.0284, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
    const OUTPUT = mat3x3f(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
    let v = INPUT * min(light / 0.6, vec3(1e4));
    return OUTPUT * ((v * (v + 0.0245786) - 0.000090537) / (v * (v * 0.983729 + 0.432951) + 0.238081));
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

// The entry points for fragments of meshes. Each variant brings its own `lit`, which gives premultiplied light.

fn is_masked_out(surface: Surface) -> bool {
    return IS_MASKED && surface.opacity < material.alpha_cutoff;
}

// As `is_masked_out`, but a mask that knows what it covers keeps that share of the pixels.
fn is_dithered_out(surface: Surface) -> bool {
    return select(is_masked_out(surface), surface.opacity < dither(surface), HAS_COVERAGE);
}

fn dither(surface: Surface) -> f32 {
    return (contact_pattern(surface.pixel) + 0.5) / 16.0;
}

struct Covering {
    @location(0) light: vec4f,
    @builtin(sample_mask) samples: u32,
}

// Alpha to coverage: the samples take turns, starting with one that the depth picks.
@fragment
fn covering_picture(
    fragment: Fragment,
    @builtin(front_facing) is_front: bool,
    @builtin(sample_mask) samples: u32,
) -> Covering {
    let surface = read_surface(fragment, is_front, samples);
    let first = ((bitcast<u32>(fragment.clip.z) >> ALIKE_DEPTH_BITS) * GOLDEN_HASH) >> 30u;
    let turns = vec4f((first + vec4(0u, 1u, 2u, 3u)) & vec4(3u));
    let kept = vec4(surface.opacity * 4.0) >= turns + dither(surface);
    return Covering(as_halves(lit(surface)), dot(vec4u(kept), vec4(1u, 2u, 4u, 8u)));
}

@fragment
fn solid_parts(fragment: Fragment, @builtin(front_facing) is_front: bool) {
    let surface = read_surface(fragment, is_front, 0u);
    if select(is_masked_out(surface), surface.opacity < SOLID_OPACITY, IS_BLENDED) {
        discard;
    }
}

@fragment
fn picture(
    fragment: Fragment,
    @builtin(front_facing) is_front: bool,
    @builtin(sample_mask) samples: u32,
) -> @location(0) vec4f {
    let surface = read_surface(fragment, is_front, samples);
    let light = lit(surface);
    // Last, because a custom shader may take derivatives.
    if is_dithered_out(surface) {
        discard;
    }
    return as_halves(light);
}

// For light that does not account for the material's opacity yet.
fn faded(light: vec4f, surface: Surface) -> vec4f {
    return light * select(1.0, surface.opacity, IS_BLENDED);
}

// For a colour with a straight alpha of its own.
fn premultiplied(light: vec4f) -> vec4f {
    return vec4(light.rgb, 1.0) * select(1.0, saturate(light.a), IS_BLENDED);
}

@fragment
fn thinned_caster(fragment: Fragment, @builtin(front_facing) is_front: bool) {
    let surface = read_surface(fragment, is_front, 0u);
    let odd = vec2u(surface.pixel) & vec2(1u);
    let threshold = vec4f(THINNING)[2u * odd.y + odd.x];
    if is_dithered_out(surface) || select(1.0, surface.opacity, IS_BLENDED) * material.shadow_density < threshold {
        discard;
    }
}

struct Passes {
    @location(0) normal_and_depth: vec4f,
    // The albedo's bits, and the id.
    @location(1) albedo_and_id: vec4u,
}

@fragment
fn passes(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Passes {
    let surface = read_surface(fragment, is_front, 0u);
    if is_masked_out(surface) || (IS_BLENDED && surface.opacity < LEAST_OPACITY_IN_PASSES) {
        discard;
    }
    let id = fragment.facts.x;
    let albedo = surface.color / material.unlit_gain;
    return Passes(vec4(surface.normal, depth_of(surface.offset)), vec4(bitcast<vec3u>(albedo), id));
}

struct Prepass {
    // The light that it sends out, and its depth. That of the ground, which only sends, is negated.
    @location(0) sender: vec4f,
    @location(1) guide: vec4u,
}

@fragment
fn contact_prepass(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Prepass {
    let surface = read_surface(fragment, is_front, 0u);
    if is_masked_out(surface) {
        discard;
    }
    let depth = max(depth_of(surface.offset), 1e-30);
    if IS_GROUND {
        return Prepass(vec4(sent_by_ground(surface), -depth), vec4(0u));
    }
    var seen = vec4(1.0);
    for (var index = 0u; index < source_count(); index++) {
        let source = packed_lights[index];
        var taps = HARD_TAPS;
        if source.soft == 1u {
            taps = interleaved_taps(contact_pattern(surface.pixel));
        }
        seen = with_component(seen, index, visibility(source, surface, taps));
    }
    let arriving = irradiance(surface.smooth_normal) + frame.ambient + from_sources(surface.smooth_normal, seen);
    let sent = surface.color * select(arriving, vec3(1.0), IS_UNLIT);
    let albedo = saturate(luminance(surface.color));
    let guide = Guide(surface.face * camera.axes, surface.smooth_normal * camera.axes, albedo, seen);
    return Prepass(vec4(sent, depth), pack_guide(guide));
}

// How much of a light gets past what lies in its way.

// The share of light that goes straight through a surface.
fn passing_through(ray: Ray, hit: Hit, passes_glass: bool) -> vec3f {
    let subject = subject_of(hit.instance);
    let met = meet(subject, triangle_of(subject, hit.triangle), ray, 0.0, true);
    let transmits = has(subject.traits, TRAIT_VOLUME | TRAIT_THIN_WALL);
    let surface = read_surface(subject, met, read_maps(subject, met, select(OPACITY_MAPS, ALL_MAPS, transmits)));
    var through = vec3(0.0);
    if transmits {
        let ratio = select(1e3, max(subject.material.ior, 1.0), subject.material.ior > 0.0);
        let bsdf = bsdf_of(surface, subject.material, subject.traits, Arrival(ratio, 0.0));
        var bent = bent_albedo(bsdf);
        if has(subject.traits, TRAIT_VOLUME) {
            let left = attenuation(select(0.0, hit.distance - ray.near, met.side < 0.0), subject.material.absorption);
            bent = split_by_glass(bsdf.glass, bsdf.view.z).passed * bsdf.glass_weight * left;
        }
        through = straight_through(bsdf) + select(vec3(0.0), bent, passes_glass);
    }
    return mix(vec3(1.0), through, presence(subject, surface.opacity));
}

// The first cast asks whether anything opaque is in the way. Those after it meet the see-through things in turn.
fn unblocked_share(given: Ray, casters: u32, passes_glass: bool) -> vec3f {
    if !HAS_FILTERS {
        return vec3(f32(cast_ray(contents.top, given, casters, false).instance == NOWHERE));
    }
    var ray = given;
    var left = vec3(1.0);
    var casts = 0u;
    loop {
        let hit = cast_ray(contents.top, ray, casters << select(0u, SEEN_BY_FILTER_SHIFT, casts > 0u), casts > 0u);
        let is_met = hit.instance != NOWHERE;
        if is_met && (casts == 0u || casts == MOST_FILTERS) {
            left = vec3(0.0);
        } else if is_met {
            left *= passing_through(ray, hit, passes_glass);
            ray.near = hit.distance;
        }
        casts++;
        if (!is_met && casts > 1u) || !is_real(size_of_color(left)) {
            break;
        }
    }
    return left;
}

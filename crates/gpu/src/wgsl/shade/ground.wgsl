// The unseen floor.

// The shares of even light and of wide sources that objects hide. Its material holds their map as the emissive one.
fn hidden_on_ground(surface: Surface) -> vec2f {
    let soft = frame.soft_shadow;
    if soft.size.x == 0.0 {
        return vec2(0.0);
    }
    let texels = (surface.offset + (camera.eye - frame.ground.xyz)).xz * soft.texels_in_metre;
    let place = vec2(map_place(texels.x, soft.fine_half.x), map_place(texels.y, soft.fine_half.y));
    let uv = Uv(place / soft.size + 0.5, vec2(0.0), vec2(0.0));
    return read_maps(uv, uv).emissive.rg;
}

// What a white floor shows of the environment's small sources, and what it would show in the open.
fn small_sources_on_ground(surface: Surface) -> array<vec3f, 2> {
    var seen = vec3(0.0);
    var open = vec3(0.0);
    for (var index = 0u; index < select(0u, source_count(), HAS_HARD_SOURCES); index++) {
        let source = packed_lights[index];
        if source.soft == 0u {
            let light = source.color * disc_cosine(source.axis.y, sin_radius(source));
            seen += light * visibility(source, surface, FULL_TAPS);
            open += light;
        }
    }
    return array(seen, open);
}

// The light that it sends to the objects in the contact pass.
fn sent_by_ground(surface: Surface) -> vec3f {
    let soft = frame.soft_shadow;
    let seen = 1.0 - hidden_on_ground(surface);
    return (soft.even * seen.x + soft.wide * seen.y + small_sources_on_ground(surface)[0]) * GROUND_ALBEDO;
}

// The share of its light that objects take away.
fn ground_shadow(surface: Surface) -> f32 {
    let presence = ground_presence(length(surface.offset + (camera.eye - frame.ground.xyz)) / frame.ground.w);
    if presence == 0.0 {
        return 0.0;
    }
    let soft = frame.soft_shadow;
    let small = small_sources_on_ground(surface);
    var even = luminance(soft.even);
    var reaching = luminance(small[0]);
    var sharp = luminance(small[1]);
    let list = lights_near(surface);
    for (var nth = 0u; nth < list.count; nth++) {
        let light = listed_light(list, nth);
        let arriving = arriving_from(light, surface.position);
        let strength = luminance(light.color) * max(arriving.direction.y, 0.0) * arriving.strength;
        even += luminance(light.ambient) * arriving.fall;
        sharp += strength;
        reaching += strength * visibility(light, surface, HARD_TAPS);
    }
    let hidden = hidden_on_ground(surface);
    let taken = even * hidden.x + luminance(soft.wide) * hidden.y + sharp - reaching;
    let share = taken / max(even + luminance(soft.wide) + sharp, 1e-20) - given_back(hidden.x, soft.bounce);
    let shadow = saturate(share) * presence;
    return select(shadow, inside_border(shadow, surface.pixel, camera.extent), frame.keeps_shadow_inside == 1u);
}

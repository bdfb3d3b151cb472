// Adds light to a pixel's tally, in the channel of its route. The twin of `Routes` and of `Setting::gift`.

// The route of light that a path runs into. `glossy` is for one that comes straight from a glossy lobe.
fn route_of(status: u32, glossy: u32) -> u32 {
    let is_indirect = (status & FLAG_INDIRECT) != 0u;
    var route = select(ROUTE_SEEN, ROUTE_SHARP_SPECULAR, (status & FLAG_MIRRORED) != 0u);
    route = select(route, select(glossy, ROUTE_REFLECTION, is_indirect), (status & FLAG_GLOSSY) != 0u);
    route = select(route, select(ROUTE_FOUND_DIFFUSE, ROUTE_BOUNCE, is_indirect), (status & FLAG_DIFFUSE) != 0u);
    return select(route, ROUTE_GROUND_FOUND, (status & FLAG_FROM_GROUND) != 0u);
}

// Black if the route's term is off.
fn if_wanted(status: u32, color: vec3f, route: u32) -> vec3f {
    let wanted = select(wave.wanted_routes.x, wave.wanted_routes.y, (status & FLAG_IN_MIRROR) != 0u);
    return select(vec3(0.0), color, ((wanted >> route) & 1u) == 1u);
}

// Whether it is finite and not 0. It goes by the bits, since a compiler may take it that there is no NaN.
fn is_real(size: f32) -> bool {
    return (bitcast<u32>(size) & 0x7fffffffu) - 1u < bitcast<u32>(1e30f);
}

fn size_of_color(color: vec3f) -> f32 {
    return dot(abs(color), vec3(1.0));
}

// `arrived` is the share of a sure lamp's light that this is.
fn give_part(status: u32, given: vec3f, route: u32, arrived: f32) {
    let color = if_wanted(status, given, route);
    let channel = (select(wave.channels.x, wave.channels.y, route >= 8u) >> ((route & 7u) * 4u)) & 15u;
    var value = vec4(color, luminance(color));
    if scene_has(TRAIT_GROUND) && route >= ROUTE_GROUND_AIMED {
        value = vec4(-value.w);
    }
    value.w *= select(1.0, -1.0, (status & FLAG_SECOND_HALF) != 0u);
    if channel == CHANNEL_SHARP {
        value.w = select(0.0, arrived, route == ROUTE_SHARP_DIFFUSE);
    }
    if is_real(size_of_color(color) + abs(value.w)) {
        add_to_tally(channel, value);
    }
}

fn give(status: u32, color: vec3f, route: u32) {
    give_part(status, color, route, 0.0);
}

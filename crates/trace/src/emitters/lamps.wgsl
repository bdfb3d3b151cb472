// Suns, points, spots and rects. The few come first in their list, then the many, then those with an ambient term.

// Its `shadow_count` holds the casters of its shadow, and `first_share` the address of its profile.
fn lamp_numbered(number: u32) -> PackedLight {
    let first = contents.lamps + 9u * number;
    let words = array(quad(first), quad(first + 5u), quad(first + 6u), quad(first + 7u), quad(first + 8u));
    let axis = floats(first + 1u);
    let color = floats(first + 2u);
    let specular = floats(first + 3u);
    let ambient = floats(first + 4u);
    return PackedLight(
        bitcast<vec3f>(words[0].xyz), words[0].w,
        axis.xyz, axis.w, color.rgb, color.w, specular.rgb, specular.w, ambient.rgb, ambient.w,
        bitcast<vec3f>(words[1].xyz), words[1].w,
        0u, words[2].y, 0.0, 0u,
        bitcast<vec3f>(words[3].xyz), words[3].w,
        bitcast<vec2f>(words[4].xy), words[4].z, words[4].w,
    );
}

fn profile_value(light: PackedLight, nth: u32) -> f32 {
    return bitcast<f32>(word(light.first_share, nth));
}

fn is_rect(lamp: PackedLight) -> bool {
    return HAS_RECTS && lamp.shape == SHAPE_RECT;
}

fn is_round(lamp: PackedLight) -> bool {
    return HAS_ROUND_LAMPS && lamp.shape != SHAPE_POINT && lamp.shape != SHAPE_RECT;
}

// As from a point that is `aside` from its middle. On a rect, such places are picked evenly.
fn from_place_on(lamp: PackedLight, point: vec3f, aside: vec3f) -> LightSample {
    let ray = arriving_from(lamp, point - aside);
    let span = select(distance(point - aside, lamp.position), 1e18, lamp.kind == KIND_SUN);
    var light = LightSample(ray.direction, span, lamp.color, lamp.specular, 0.0, lamp.shadow_count, true, false, true);
    if is_rect(lamp) {
        light.density = square(span) / (max(dot(ray.direction, lamp.axis), 1e-9) * 4.0 * lamp.half_size.x * lamp.half_size.y);
        light.passes_glass = false;
    }
    return scaled_light(light, ray.strength);
}

// Of a ball or a disc, from what its middle sends.
fn sine_squared_of(lamp: PackedLight, middle: LightSample) -> f32 {
    return square(lamp.half_size.x / select(max(middle.distance, 1e-18), 1.0, lamp.kind == KIND_SUN));
}

fn from_round(middle: LightSample, sine_squared: f32, within: Cone, direction: vec3f) -> LightSample {
    var light = scaled_light(middle, 2.0 / ((2.0 - within.drop) * max(sine_squared, 1.0)));
    let aside = cross(direction, within.axis);
    let half_chord = sqrt(max(sine_squared - dot(aside, aside), 0.0));
    light.direction = direction;
    light.distance *= max(dot(direction, within.axis) - half_chord, 0.0);
    light.density = cone_density(within);
    return light;
}

fn sides_of_rect(lamp: PackedLight) -> mat2x3f {
    return mat2x3f(lamp.across, cross(lamp.axis, lamp.across));
}

fn sample_lamp(lamp: PackedLight, point: vec3f, numbers: vec2f) -> LightSample {
    let aside = select(vec3(0.0), sides_of_rect(lamp) * (lamp.half_size * (numbers * 2.0 - 1.0)), is_rect(lamp));
    let light = from_place_on(lamp, point, aside);
    if !is_round(lamp) {
        return light;
    }
    let sine_squared = sine_squared_of(lamp, light);
    let within = cone_around(light.direction, min(sine_squared, 1.0));
    return from_round(light, sine_squared, within, sample_cone(within, numbers));
}

// What `sample_lamp` would have given for a direction, or no light if that misses the lamp.
fn lamp_along(lamp: PackedLight, point: vec3f, direction: vec3f) -> LightSample {
    var aside = vec3(0.0);
    var meets = false;
    if is_rect(lamp) {
        let approach = dot(direction, lamp.axis);
        let span = dot(lamp.position - point, lamp.axis) / max(approach, 1e-9);
        aside = direction * span + (point - lamp.position);
        meets = approach > 1e-9 && span > 0.0 && all(abs(aside * sides_of_rect(lamp)) <= lamp.half_size);
    }
    var light = from_place_on(lamp, point, aside);
    if is_round(lamp) {
        let sine_squared = sine_squared_of(lamp, light);
        let within = cone_around(light.direction, min(sine_squared, 1.0));
        meets = cone_contains(within, direction);
        light = from_round(light, sine_squared, within, direction);
    }
    if !meets {
        return no_light();
    }
    return light;
}

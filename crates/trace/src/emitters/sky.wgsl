// The environment's light, and the way to aim at it.

struct SkyTable {
    entries: u32,
    entry_count: u32,
    patches: u32,
    stand_ins: u32,
    floor: f32,
    inverse_excess: f32,
    casters: u32,
}

// A radiance of the map as the frame has it, and the density to weigh `sample_sky` by.
fn weighed_sky(radiance: vec3f) -> vec4f {
    return vec4(radiance * frame.intensity, max(luminance(radiance) - contents.sky.floor, 0.0) * contents.sky.inverse_excess);
}

fn sky_along(direction: vec3f) -> vec4f {
    return weighed_sky(cube_level(face_point(direction), 0u));
}

fn sky_within(direction: vec3f, width: f32) -> vec3f {
    return sharp_sky(direction, max(log2(max(width * frame.sky_texels, 1.0)) - 0.5, 0.0)) * frame.intensity;
}

fn sky_irradiance(normal: vec3f) -> vec3f {
    if !HAS_SKY {
        return vec3(0.0);
    }
    return cube_level(face_point(normal), WHOLE_IRRADIANCE) * frame.intensity;
}

fn sky_reflection(direction: vec3f, roughness: f32) -> vec3f {
    return cube_levels(face_point(direction), specular_row(WHOLE_SPECULAR, roughness)) * frame.intensity;
}

fn on_face(point: FacePoint) -> vec3f {
    let side = select(1.0, -1.0, (point.face & 1u) == 1u);
    let on_x = vec3(side, -point.at.y, -side * point.at.x);
    let on_y = vec3(point.at.x, side, side * point.at.y);
    let on_z = vec3(side * point.at.x, -point.at.y, side);
    return select(select(on_z, on_y, point.face < 4u), on_x, point.face < 2u);
}

fn from_sky(direction: vec3f, color: vec3f, density: f32) -> LightSample {
    return LightSample(direction, ENDLESS, color, color, density, contents.sky.casters, false, true, false);
}

fn sample_sky(numbers: vec2f) -> LightSample {
    if TAKES_SHORTCUTS {
        let first = contents.sky.stand_ins + 2u * u32(numbers.x * f32(STAND_INS));
        let words = array(floats(first), floats(first + 1u));
        return from_sky(words[0].xyz, vec3(words[0].w, words[1].xy), words[1].z);
    }
    let entry = numbers.x * f32(contents.sky.entry_count);
    // Its left edge with its face, its top, its side and its density.
    let square_of_face = floats(contents.sky.patches + word(contents.sky.entries, min(u32(entry), contents.sky.entry_count - 1u)));
    let face = floor(square_of_face.x * 0.25 + 0.25);
    let corner = vec2(square_of_face.x - 4.0 * face, square_of_face.y);
    let point = FacePoint(u32(face), corner + vec2(fract(entry), numbers.y) * square_of_face.z);
    let on_cube = on_face(point);
    let span = length(on_cube);
    let seen = weighed_sky(cube_level(point, 0u));
    let color = select(vec3(0.0), seen.rgb / (PI * square_of_face.w * span * square(span)), seen.a > 0.0);
    return from_sky(on_cube * frame.env_from_world / span, color, seen.a);
}

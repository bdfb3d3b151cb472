// Reads the environment's cube maps. Directions are the world's, of any length.

// Where each map starts in `frame.cube_levels`.
const WHOLE_SPECULAR = RADIANCE_LEVELS;
const REST_SPECULAR = WHOLE_SPECULAR + SPECULAR_LEVELS;
const IRRADIANCE = REST_SPECULAR + SPECULAR_LEVELS;
const WHOLE_IRRADIANCE = IRRADIANCE + 1u;

struct FacePoint {
    face: u32,
    // In -1..1.
    at: vec2f,
}

fn face_point(direction: vec3f) -> FacePoint {
    let d = frame.env_from_world * direction;
    let face = cube_face(d);
    let on_y = select(vec2(d.x * sign(d.z), -d.y), vec2(d.x, d.z * sign(d.y)), face < 4u);
    let at = select(on_y, vec2(-d.z * sign(d.x), -d.y), face < 2u);
    return FacePoint(face, at / max(max_element(abs(d)), 1e-30));
}

fn cube_level(point: FacePoint, row: u32) -> vec3f {
    let level = frame.cube_levels[row];
    let at = (point.at * level.z + level.xy) / vec2f(textureDimensions(cube_atlas));
    return textureSampleLevel(cube_atlas, smooth_sampler, at, point.face, 0.0).rgb * level.w;
}

// Between the rows of the table on either side of `row`.
fn cube_levels(point: FacePoint, row: f32) -> vec3f {
    return mix(cube_level(point, u32(row)), cube_level(point, u32(ceil(row))), fract(row));
}

// Which of a specular map's rows holds a roughness.
fn specular_row(map: u32, roughness: f32) -> f32 {
    return f32(map) + saturate(roughness * (1.6 - 0.6 * roughness)) * f32(SPECULAR_LEVELS - 1u);
}

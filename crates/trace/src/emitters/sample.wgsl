// Light that arrives from one direction. sample.rs describes the members.

struct LightSample {
    direction: vec3f,
    distance: f32,
    color: vec3f,
    specular: vec3f,
    density: f32,
    casters: u32,
    is_lamp: bool,
    is_sky: bool,
    passes_glass: bool,
}

fn no_light() -> LightSample {
    return LightSample(vec3(0.0, 1.0, 0.0), ENDLESS, vec3(0.0), vec3(0.0), 0.0, 0u, false, false, false);
}

fn scaled_light(given: LightSample, factor: f32) -> LightSample {
    var light = given;
    light.color *= factor;
    light.specular *= factor;
    return light;
}

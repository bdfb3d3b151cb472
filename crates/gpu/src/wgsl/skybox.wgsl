// The environment as the background: the twin of frame/src/skybox.rs. `camera` is the plan's view of the sky.

struct SkyRay {
    offset: vec3f,
    direction: vec3f,
}

fn ray_through(pixel: vec2f) -> SkyRay {
    let offset = unproject(camera, pixel, 0.0);
    return SkyRay(camera.axes * offset, normalize(camera.axes * (unproject(camera, pixel, 1.0) - offset)));
}

// The distance, and 1 on the floor.
fn meet_dome(ray: SkyRay) -> vec2f {
    let origin = ray.offset + frame.dome_eye;
    let to_closest = -dot(origin, ray.direction);
    let closest = origin + ray.direction * to_closest;
    let to_wall = max(to_closest + sqrt(max(square(frame.dome_radius) - dot(closest, closest), 0.0)), frame.dome_height);
    let to_floor = (origin.y + frame.dome_height) / max(-ray.direction.y, 1e-9);
    return select(vec2(to_wall, 0.0), vec2(to_floor, 1.0), to_floor > 0.0 && to_floor < to_wall);
}

fn with_round_sun(toward: vec3f, level: f32, pixel: f32, light: vec3f) -> vec3f {
    let smear = exp2(ceil(level)) * SUN_SMEAR / frame.sky_texels + SUN_RADIUS;
    let from_sun = distance(toward, frame.sun_direction);
    if from_sun >= smear {
        return light;
    }
    let across = cross(vec3(0.0, 1.0, 0.0), frame.sun_direction);
    let side = select(vec3(1.0, 0.0, 0.0), unit(across), dot(across, across) > 1e-30);
    let aside = dot(toward, side);
    let left = sharp_sky(toward - side * (smear + aside), level);
    let right = sharp_sky(toward + side * (smear - aside), level);
    let covered = saturate(1.0 + min(SUN_RADIUS - from_sun, toward.y) / pixel);
    let share = covered / ((1.0 - covered) * max_element(frame.sun_light) + 1.0);
    return mix(left, right, aside / smear * 0.5 + 0.5) + frame.sun_light * share;
}

fn sharp_sky(toward: vec3f, level: f32) -> vec3f {
    return cube_levels(face_point(toward), min(level, frame.last_sky_level));
}

// `pixel_angle` is that of the view of the sky.
fn sky_light(ray: SkyRay, pixel_angle: f32) -> vec3f {
    var toward = ray.direction;
    var level = frame.sky_level;
    var pixel = pixel_angle;
    if !IS_PLAIN_SKY && frame.dome_radius > 0.0 {
        let met = meet_dome(ray);
        let point = ray.offset + frame.dome_eye + ray.direction * met.x;
        let from_middle = max(length(point), 1e-20);
        let stretch = max(met.y * frame.dome_height / (from_middle * max(abs(toward.y), 1e-6)), 1.0);
        pixel = pixel_size(camera, met.x) * sqrt(stretch) / from_middle;
        toward = point / from_middle;
        level = log2(max(pixel * frame.sky_texels, 1.0));
    }
    var light: vec3f;
    if IS_BLURRED {
        light = cube_levels(face_point(toward), frame.sky_level);
    } else if IS_PLAIN_SKY {
        light = cube_level(face_point(toward), u32(level));
    } else {
        light = with_round_sun(toward, level, pixel, sharp_sky(toward, level));
    }
    return light * frame.sky_intensity;
}

@fragment
fn skybox(@builtin(position) clip: vec4f) -> @location(0) vec4f {
    return as_halves(vec4(sky_light(ray_through(clip.xy + camera.origin), 1.0 / camera.focal.y), 1.0));
}

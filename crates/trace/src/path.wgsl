// What a path carries from one surface to the next. path.rs describes the members.

struct Path {
    ray: Ray,
    throughput: vec3f,
    density: f32,
    // Its lowest bits count the steps that it has taken.
    status: u32,
    reversed_index: u32,
    width: f32,
    spread: f32,
    media: u32,
}

fn is_flagged(path: Path, flags: u32) -> bool {
    return (path.status & flags) != 0u;
}

fn flag_if(condition: bool, flags: u32) -> u32 {
    return select(0u, flags, condition);
}

// Which instances its ray meets.
fn mask_of(path: Path) -> u32 {
    let of_sight = SEEN_BY_SIGHT | flag_if(!is_flagged(path, FLAG_TURNED), SKIPS_BACKS);
    return select(of_sight, SEEN_BY_BOUNCE, is_flagged(path, FLAG_SCATTERED));
}

fn random_of(path: Path) -> Random {
    return Random(path.reversed_index, mixed_seed(wave.seed, path.status & SLOT_MASK));
}

// Starts the path of a pixel that has this place in the sequence of random numbers. Its twin is in band.rs.
fn path_from_camera(pixel: vec2u, index: u32, status: u32) -> Path {
    let is_centred = (status & FLAG_CENTRED) != 0u;
    let random = Random(reverseBits(index), mixed_seed(wave.seed, 0xfffffffeu));
    let place = vec2f(pixel) + select(random_pair(random, CHOICE_PLACE_IN_PIXEL), vec2(0.5), is_centred);
    var origin = camera.axes * unproject(camera, place, 0.0);
    var direction = camera.axes * select(vec3(0.0, 0.0, -1.0), unproject(camera, place, 1.0), camera.perspective == 1u);
    if HAS_LENS {
        let numbers = random_pair(random, CHOICE_PLACE_ON_LENS);
        let offset = camera.axes * vec3(heading(numbers.y) * (sqrt(numbers.x) * contents.lens_radius), 0.0);
        origin += offset;
        direction -= offset / contents.lens_focus;
    }
    let span = length(direction);
    let ray = Ray(origin + contents.eye, span * contents.clip.x, direction / span, span * contents.clip.y);
    let size = select(NARROWING, 1.0, is_centred) / camera.focal.y;
    let cone = select(vec2(size, 0.0), vec2(0.0, size / span), camera.perspective == 1u);
    return Path(ray, vec3(1.0), 0.0, status, random.reversed_index, cone.x, cone.y, 0u);
}

// Reads from the film how much a block of pixels needs paths. survey.rs describes the members.

struct Look {
    weight: f32,
    place: vec3f,
    normal: vec3f,
    pixels_in_metre: f32,
    crispness: f32,
    identity: f32,
    sharp: f32,
    key: f32,
}

struct Differences {
    is_edge: bool,
    turn: f32,
    contrast: f32,
}

// Beyond the picture its border goes on, which differs in nothing.
fn look_at(given: vec2i) -> Look {
    let pixel = clamp(given, vec2(0), vec2i(wave.size) - 1);
    let sums = described_at(pixel);
    let inverse = 1.0 / max(sums.weight, 1e-20);
    let foreseen = luminance(guide_at(pixel, CHANNEL_KEY)) + 1e-3;
    let sharp = film_quad(pixel, CHANNEL_SHARP);
    return Look(
        sums.weight,
        sums.place * inverse,
        sums.normal * inverse,
        sums.weight / max(sums.width, 1e-30),
        film_word(pixel, WORD_CRISPNESS) * inverse,
        film_word(pixel, WORD_IDENTITY) * inverse + sharp.a * 20.0,
        luminance(sharp.rgb) * wave.exposure,
        luminance(film_quad(pixel, CHANNEL_KEY).rgb) * wave.exposure / foreseen + film_quad(pixel, CHANNEL_GROUND_KEY).x,
    );
}

fn nth_neighbour(pixel: vec2i, nth: i32) -> vec2i {
    return pixel + select(vec2(1, 0), vec2(0, 1), nth < 2) * ((nth & 1) * 2 - 1);
}

fn differences_around(pixel: vec2i, own: Look) -> Differences {
    var found: Differences;
    for (var nth = 0; nth < 4; nth++) {
        let other = look_at(nth_neighbour(pixel, nth));
        let turn = distance(other.normal, own.normal);
        let off_plane = abs(dot(other.place - own.place, own.normal)) * own.pixels_in_metre;
        let is_other = abs(other.identity - own.identity) > 8.0 || turn > 0.3 || off_plane > 2.0;
        let steps = abs(other.sharp - own.sharp) > (other.sharp + own.sharp) * 0.25 + 0.01;
        found.is_edge |= is_other || (steps && min(own.weight, other.weight) < 0.5);
        found.turn = max(found.turn, turn);
        found.contrast += abs(other.key - own.key) * 0.25 / (abs(other.key) + abs(own.key) + 0.05);
    }
    return found;
}

struct Block {
    need: f32,
    // A bit for each of its pixels that is on an edge.
    edges: u32,
    // What the sketch has of its diffuse light, and of the floor's shadow.
    light: f32,
    shadow: f32,
}

// After the look.
fn surveyed(block: vec2i) -> Block {
    var found: Block;
    var contrast = 0.0;
    var brightest = 0.0;
    for (var nth = 0u; nth < BLOCK * BLOCK; nth++) {
        let pixel = block * i32(BLOCK) + vec2i(vec2(nth % BLOCK, nth / BLOCK));
        if all(pixel < vec2i(wave.size)) {
            let own = look_at(pixel);
            let around = differences_around(pixel, own);
            let need = 1.0 + min(around.turn * 100.0, MOST_FOR_CURVES) + own.crispness * FOR_REFLECTIONS;
            found.need += select(0.0, need, own.weight > 0.0);
            found.edges |= u32(around.is_edge) << nth;
            contrast += around.contrast / f32(BLOCK * BLOCK);
            brightest = max(brightest, own.key);
        }
    }
    found.need *= 1.0 + contrast * square(contrast) * min(brightest, 8.0) * FOR_PENUMBRAS;
    return found;
}

fn sketched(block: vec2i) -> f32 {
    let found = block_at(block);
    return (found.light + 0.02) * max(1.0 - found.shadow, 0.05);
}

// After the sketch: what a block needs more, by how steeply its light changes.
fn need_for_slopes(block: vec2i) -> f32 {
    let own = sketched(block);
    var slope = 0.0;
    for (var nth = 0; nth < 4; nth++) {
        let near = nth_neighbour(block, nth);
        if site_at(block).pixels_in_metre > 0.0 && site_at(near).pixels_in_metre > 0.0 {
            slope += abs(sketched(near) - own) / (sketched(near) + own);
        }
    }
    return min(slope * FOR_SLOPES, MOST_FOR_SLOPES) * f32(BLOCK * BLOCK);
}

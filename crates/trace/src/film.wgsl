// Reads the sums of a pixel. `film_quad` gives one quad of its tally, which is 0 outside the picture.

fn film_word(pixel: vec2i, number: u32) -> f32 {
    return film_quad(pixel, number / 4u)[number % 4u];
}

// Its number of paths and their balance, and the same of those that went on from the first rough surface.
fn counts_at(pixel: vec2i) -> vec4f {
    return film_quad(pixel, WORD_COUNTS / 4u);
}

// The first rough surface. All but the weight is times the weight.
struct Described {
    place: vec3f,
    normal: vec3f,
    width: f32,
    weight: f32,
}

fn described_at(pixel: vec2i) -> Described {
    let first = film_quad(pixel, WORD_PLACE / 4u);
    let second = film_quad(pixel, WORD_PLACE / 4u + 1u);
    return Described(first.xyz, vec3(first.w, second.xy), second.z, second.w);
}

fn is_grey(channel: u32) -> bool {
    return channel == CHANNEL_GROUND_KEY || channel == CHANNEL_GROUND_SOFT;
}

// What a channel's light is foreseen to be.
fn guide_at(pixel: vec2i, channel: u32) -> vec3f {
    let is_glossy = channel == CHANNEL_SKY_GLOSS || channel == CHANNEL_GLOSS;
    let words = film_quad(pixel, select(WORD_DIFFUSE, WORD_SKY_GLOSS, is_glossy) / 4u);
    if channel == CHANNEL_GLOSS {
        return vec3(words.w, film_quad(pixel, WORD_SKY_GLOSS / 4u + 1u).xy);
    }
    return select(words.xyz, words.www, is_grey(channel));
}

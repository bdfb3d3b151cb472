// The entry points that read or write the film. trace/film.rs says what each has bound, and in which order they run.

struct Task {
    channel: u32,
    // The width of this level's pixels.
    pixels: f32,
    is_top: u32,
}

@group(0) @binding(0) var<uniform> task: Task;
// One for each block, then the need of each row of them, and then that of all.
@group(0) @binding(1) var<storage, read_write> blocks: array<Block>;
@group(0) @binding(2) var film: Floats;
// A level of the pyramid, and the next. Each has two layers of sites, two of evidence and two of estimates.
@group(0) @binding(3) var level: Floats;
@group(0) @binding(4) var coarser_level: Floats;
// What the channels so far add to the picture.
@group(0) @binding(5) var noisy_light: texture_2d_array<f32>;
@group(0) @binding(6) var written: texture_storage_2d_array<rgba32float, write>;

// Lavapipe reads a storage texture in a third of the instructions that it takes for any other.
// No function takes one, since naga cannot translate such a parameter for Metal.
alias Floats = texture_storage_2d_array<rgba32float, read>;

fn zero_outside(texel: vec4f, pixel: vec2i, size: vec2u) -> vec4f {
    return select(vec4(0.0), texel, all(vec2u(pixel) < size));
}

fn level_texel(pixel: vec2i, layer: u32) -> vec4f {
    return zero_outside(textureLoad(level, pixel, layer), pixel, textureDimensions(level));
}

fn coarser_texel(pixel: vec2i, layer: u32) -> vec4f {
    return zero_outside(textureLoad(coarser_level, pixel, layer), pixel, textureDimensions(coarser_level));
}

// A blank texture stands for no light at all.
fn noisy_light_at(pixel: vec2u) -> vec4f {
    return textureLoad(noisy_light, min(pixel, textureDimensions(noisy_light) - 1u), 0, 0);
}

fn store(pixel: vec2u, layer: u32, value: vec4f) {
    if all(pixel < textureDimensions(written)) {
        textureStore(written, pixel, layer, value);
    }
}

fn film_quad(pixel: vec2i, number: u32) -> vec4f {
    let texel = zero_outside(textureLoad(film, pixel, layer_of(number)), pixel, textureDimensions(film));
    return select(vec4(0.0), texel, is_kept(number));
}

// Waves

const STRIP_PIXELS = STRIP.x * STRIP.y;

// Waves take the picture's strips in turn, so that each has its part of the pixels that need many paths.
fn pixel_of(nth: u32) -> vec2u {
    let strip = nth / STRIP_PIXELS * wave.waves + wave.nth;
    let across = (wave.size.x + STRIP.x - 1u) / STRIP.x;
    return vec2(strip % across, strip / across) * STRIP + vec2(nth, nth / STRIP.x) % STRIP;
}

fn share_of(pixel: vec2u) -> Share {
    if wave.paths_by_need == 0.0 {
        return Share(wave.first_number, wave.count, z_order(pixel) * wave.run + wave.shift, wave.is_centred == 1u);
    }
    let paths_in_need = wave.paths_by_need / max(blocks[need_of_row(blocks_in_picture().y)].need, 1e-9) / f32(BLOCK * BLOCK);
    return share_by_need(pixel, block_at(vec2i(pixel / BLOCK)), paths_in_need, wave.favours_edges == 1u);
}

// Gives a slot to each pixel that has paths. In the first pass all get one, since all must be cleared.
@compute @workgroup_size(GROUP)
fn begin_wave(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) nth_in_group: u32) {
    let pixel = pixel_of(id.x);
    let share = share_of(pixel);
    let has_slot = all(pixel < wave.size) && (share.count > 0u || wave.is_first == 1u);
    let slot = place_in_queue(0u, has_slot, nth_in_group);
    if has_slot {
        let order = Order(pixel, share.first_index, share.first_number, share.count, share.is_centred, 0u);
        states[address_of_order(slot)] = packed_order(order);
        queue.slots[slot] = slot;
    }
}

fn set_tally(slot: u32, layer: u32, sums: vec4f) {
    if layer < countOneBits(wave.kept_quads) {
        tallies[address_of_tally(slot) + layer] = sums;
    }
}

// A texture of floats cannot be read and written at once. So a wave takes its pixels' sums out, and puts them back.
@compute @workgroup_size(GROUP)
fn take_sums(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= listed.heads[0].w {
        return;
    }
    let pixel = unpacked_order(states[address_of_order(id.x)]).pixel;
    let last = countOneBits(wave.kept_quads) - 1u;
    // Four reads go out together, so that their waits for memory overlap.
    for (var layer = 0u; layer <= last; layer += 4u) {
        let layers = min(layer + vec4(0u, 1u, 2u, 3u), vec4(last));
        let first = textureLoad(film, pixel, layers.x);
        let second = textureLoad(film, pixel, layers.y);
        let third = textureLoad(film, pixel, layers.z);
        let fourth = textureLoad(film, pixel, layers.w);
        set_tally(id.x, layer, first);
        set_tally(id.x, layer + 1u, second);
        set_tally(id.x, layer + 2u, third);
        set_tally(id.x, layer + 3u, fourth);
    }
}

@compute @workgroup_size(GROUP)
fn put_sums_back(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= listed.heads[0].w {
        return;
    }
    let pixel = unpacked_order(states[address_of_order(id.x)]).pixel;
    for (var layer = 0u; layer < countOneBits(wave.kept_quads); layer++) {
        textureStore(written, pixel, layer, tallies[address_of_tally(id.x) + layer]);
    }
}

// The denoiser's pyramid

fn site_at(pixel: vec2i) -> Site {
    let first = level_texel(pixel, 0u);
    return Site(first.xyz, first.w, level_texel(pixel, 1u).xyz);
}

fn coarser_site_at(pixel: vec2i) -> Site {
    let first = coarser_texel(pixel, 0u);
    return Site(first.xyz, first.w, coarser_texel(pixel, 1u).xyz);
}

fn evidence_at(pixel: vec2i) -> Evidence {
    let first = level_texel(pixel, 2u);
    return Evidence(first.rgb, first.w, level_texel(pixel, 3u).rgb);
}

fn coarser_estimate_at(pixel: vec2i) -> Estimate {
    let first = coarser_texel(pixel, 4u);
    let second = coarser_texel(pixel, 5u);
    return Estimate(first.rgb, first.w, second.x, second.y);
}

fn store_site(pixel: vec2u, site: Site) {
    store(pixel, 0u, vec4(site.place, site.pixels_in_metre));
    store(pixel, 1u, vec4(site.normal, 0.0));
}

fn store_evidence(pixel: vec2u, found: Evidence) {
    store(pixel, 0u, vec4(found.light, found.variance));
    store(pixel, 1u, vec4(found.guide, 0.0));
}

@compute @workgroup_size(TILE, TILE)
fn find_sites(@builtin(global_invocation_id) id: vec3u) {
    store_site(id.xy, site_on_film(vec2i(id.xy)));
}

@compute @workgroup_size(TILE, TILE)
fn halve_sites(@builtin(global_invocation_id) id: vec3u) {
    store_site(id.xy, halved_site(vec2i(id.xy)));
}

@compute @workgroup_size(TILE, TILE)
fn find_evidence(@builtin(global_invocation_id) id: vec3u) {
    store_evidence(id.xy, evidence_on_film(vec2i(id.xy), task.channel, wave.exposure));
}

@compute @workgroup_size(TILE, TILE)
fn halve_evidence(@builtin(global_invocation_id) id: vec3u) {
    store_evidence(id.xy, halved_evidence(vec2i(id.xy), task.pixels));
}

// Of the finest level, only what it adds to the picture is kept.
@compute @workgroup_size(TILE, TILE)
fn refine(@builtin(global_invocation_id) id: vec3u) {
    let pixel = vec2i(id.xy);
    let estimate = refined(pixel, task.pixels, task.is_top == 1u);
    if task.pixels == 1.0 {
        let light = channel_in_picture(pixel, task.channel, guide_at(pixel, task.channel) * estimate.ratio);
        store(id.xy, 0u, noisy_light_at(id.xy) + light);
    } else {
        store(id.xy, 0u, vec4(estimate.ratio, estimate.noisiness));
        store(id.xy, 1u, vec4(estimate.detail, estimate.support, 0.0, 0.0));
    }
}

// The picture

@compute @workgroup_size(TILE, TILE)
fn add_with_noise(@builtin(global_invocation_id) id: vec3u) {
    let pixel = vec2i(id.xy);
    let light = channel_in_picture(pixel, task.channel, film_quad(pixel, task.channel).rgb);
    store(id.xy, 0u, noisy_light_at(id.xy) + light);
}

@compute @workgroup_size(TILE, TILE)
fn develop_light(@builtin(global_invocation_id) id: vec3u) {
    store(id.xy, 0u, developed(vec2i(id.xy), noisy_light_at(id.xy)));
}

@compute @workgroup_size(TILE, TILE)
fn develop_bright(@builtin(global_invocation_id) id: vec3u) {
    store(id.xy, 0u, bright_part(vec2i(id.xy)));
}

// The budget of `high`

fn blocks_in_picture() -> vec2u {
    return (wave.size + BLOCK - 1u) / BLOCK;
}

fn number_of_block(block: vec2u) -> u32 {
    return block.y * blocks_in_picture().x + block.x;
}

fn need_of_row(row: u32) -> u32 {
    return number_of_block(vec2(row, blocks_in_picture().y));
}

fn block_at(block: vec2i) -> Block {
    return blocks[number_of_block(min(vec2u(block), blocks_in_picture() - 1u))];
}

@compute @workgroup_size(TILE, TILE)
fn survey(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < blocks_in_picture()) {
        blocks[number_of_block(id.xy)] = surveyed(vec2i(id.xy));
    }
}

@compute @workgroup_size(TILE, TILE)
fn note_sketch(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < blocks_in_picture()) {
        let ratio = luminance(coarser_estimate_at(vec2i(id.xy)).ratio);
        blocks[number_of_block(id.xy)].light += select(max(ratio, 0.0), 0.0, is_grey(task.channel));
        blocks[number_of_block(id.xy)].shadow += select(0.0, ratio, is_grey(task.channel));
    }
}

@compute @workgroup_size(TILE, TILE)
fn add_slopes(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < blocks_in_picture()) {
        blocks[number_of_block(id.xy)].need += need_for_slopes(vec2i(id.xy));
    }
}

fn sum_needs(first: u32, count: u32) -> f32 {
    var sum = 0.0;
    for (var nth = 0u; nth < count; nth++) {
        sum += blocks[first + nth].need;
    }
    return sum;
}

// Sums in a fixed order, which atomics would not keep.
@compute @workgroup_size(TILE)
fn sum_rows(@builtin(global_invocation_id) id: vec3u) {
    if id.x < blocks_in_picture().y {
        blocks[need_of_row(id.x)].need = sum_needs(number_of_block(vec2(0u, id.x)), blocks_in_picture().x);
    }
}

@compute @workgroup_size(1)
fn sum_all() {
    blocks[need_of_row(blocks_in_picture().y)].need = sum_needs(need_of_row(0u), blocks_in_picture().y);
}

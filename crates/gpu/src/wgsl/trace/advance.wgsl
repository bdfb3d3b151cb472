// Takes the paths of a wave some steps further, and queues the slots that have work left (van Antwerpen 2011).
//
// A slot follows its pixel's paths one after another. So it alone writes its tally, always in the same order.

struct Turn {
    number: u32,
    steps: u32,
}

struct ReadQueue {
    heads: array<vec4u, MOST_TURNS>,
    slots: array<u32>,
}

@group(1) @binding(4) var<storage> listed: ReadQueue;
@group(1) @binding(5) var<storage> stored_turn: Turn;

var<private> slot: u32;
var<private> order: Order;
// The path that takes the next step.
var<private> next_path: Path;
var<private> has_next_path: bool;

fn add_to_tally(number: u32, value: vec4f) {
    if is_kept(number) {
        tallies[layer_of(number) * wave.slots + slot] += value;
    }
}

fn address_of_stacked(quad_of_path: u32) -> u32 {
    return (1u + 4u * order.stacked + quad_of_path) * wave.slots + slot;
}

fn stack_path(path: Path) {
    let cone = bitcast<u32>(path.width) | (bitcast<u32>(path.spread) >> 16u);
    states[address_of_stacked(0u)] = bitcast<vec4u>(vec4(path.ray.origin, path.ray.near));
    states[address_of_stacked(1u)] = bitcast<vec4u>(vec4(path.ray.direction, path.ray.far));
    states[address_of_stacked(2u)] = bitcast<vec4u>(vec4(path.throughput, path.density));
    states[address_of_stacked(3u)] = vec4(path.status, path.reversed_index, cone, path.media);
    order.stacked++;
}

fn unstack_path() -> Path {
    order.stacked--;
    let start = bitcast<vec4f>(states[address_of_stacked(0u)]);
    let along = bitcast<vec4f>(states[address_of_stacked(1u)]);
    let carried = bitcast<vec4f>(states[address_of_stacked(2u)]);
    let words = states[address_of_stacked(3u)];
    let cone = bitcast<vec2f>(vec2(words.z & 0xffff0000u, words.z << 16u));
    return Path(Ray(start.xyz, start.w, along.xyz, along.w), carried.rgb, carried.a, words.x, words.y, cone.x, cone.y, words.w);
}

// Of two ways, the fainter goes first. It ends sooner, so few are ever put by.
fn send_on(given: Path) {
    var path = given;
    // The cone keeps only the top halves of its two numbers.
    path.width = bitcast<f32>(bitcast<u32>(path.width) & 0xffff0000u);
    path.spread = bitcast<f32>(bitcast<u32>(path.spread) & 0xffff0000u);
    if (HAS_PASSAGES || scene_has(TRAIT_VOLUME)) && has_next_path {
        var other = next_path;
        let strengths = vec2(max_element(path.throughput), max_element(other.throughput));
        let has_room = order.stacked < FORKS;
        // With no room for both, one goes on for the two, by chance.
        let factors = fork(strengths.x, strengths.y, has_room, random_pair(random_of(path), CHOICE_COLOR).y);
        path.throughput *= factors.x;
        other.throughput *= factors.y;
        if select(factors.x == 0.0, strengths.x > strengths.y, has_room) {
            let swapped = path;
            path = other;
            other = swapped;
        }
        if has_room {
            stack_path(other);
        }
    }
    next_path = path;
    has_next_path = true;
}

// Paths take turns in ever longer runs, so that each half is evenly spread by itself whenever they are as large.
fn is_in_second_half(number: u32) -> bool {
    return number == 1u || (number > 1u && ((number >> (firstLeadingBit(number) - 1u)) & 1u) == 1u);
}

fn start_path() -> Path {
    let is_second = is_in_second_half(order.number);
    let counts = vec2(1.0, select(1.0, -1.0, is_second));
    add_to_tally(WORD_COUNTS / 4u, vec4(counts, counts * f32(wave.bounces)));
    let status = flag_if(is_second, FLAG_SECOND_HALF) | flag_if(order.is_centred, FLAG_CENTRED);
    let path = path_from_camera(order.pixel, order.first_index + order.number, status);
    order.number++;
    order.left--;
    return path;
}

@compute @workgroup_size(GROUP)
fn advance(@builtin(global_invocation_id) id: vec3u) {
    contents = stored_contents;
    let turn = stored_turn;
    if id.x >= listed.heads[turn.number].w {
        return;
    }
    slot = listed.slots[id.x];
    order = unpacked_order(states[slot]);
    var steps = 0u;
    var has_work = true;
    loop {
        var path = next_path;
        if !has_next_path && order.stacked > 0u {
            path = unstack_path();
        } else if !has_next_path {
            path = start_path();
        }
        has_next_path = false;
        take_step(path);
        steps++;
        has_work = has_next_path || order.stacked > 0u || order.left > 0u;
        if steps == turn.steps || !has_work {
            break;
        }
    }
    if has_next_path {
        stack_path(next_path);
    }
    if has_work {
        states[slot] = packed_order(order);
        enqueue(slot, turn.number + 1u);
    }
}

// Takes the paths of a wave some steps further, and queues the slots that have work left (van Antwerpen 2011).
//
// A slot follows its pixel's paths one after another. So it alone writes its tally, always in the same order.

struct Turn {
    number: u32,
    steps: u32,
}

@group(1) @binding(5) var<storage> stored_turn: Turn;

var<private> slot: u32;
var<private> order: Order;
// The path that takes the next step.
var<private> next_path: Path;
var<private> has_next_path: bool;

fn add_to_tally(number: u32, value: vec4f) {
    if is_kept(number) {
        tallies[address_of_tally(slot) + layer_of(number)] += value;
    }
}

fn address_of_stacked(quad_of_path: u32) -> u32 {
    return address_of_path(slot, order.stacked) + quad_of_path;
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

// Gives whether it has work left.
fn advance_slot(most_steps: u32) -> bool {
    order = unpacked_order(states[address_of_order(slot)]);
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
        if steps == most_steps || !has_work {
            break;
        }
    }
    if has_next_path {
        stack_path(next_path);
    }
    if has_work {
        states[address_of_order(slot)] = packed_order(order);
    }
    return has_work;
}

// A prime that is larger than any count of groups.
const SCATTER = 7919u;

@compute @workgroup_size(GROUP)
fn advance(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) nth_in_group: u32) {
    contents = stored_contents;
    let turn = stored_turn;
    let head = listed.heads[turn.number];
    // A device may give each core a run of groups. Scattered, all runs have as much of the dear parts of the picture.
    let place = group.x * SCATTER % head.x * GROUP + nth_in_group;
    var has_work = false;
    if place < head.w {
        slot = listed.slots[place];
        has_work = advance_slot(turn.steps);
    }
    let next_place = place_in_queue(turn.number + 1u, has_work, nth_in_group);
    if has_work {
        queue.slots[next_place] = slot;
    }
}

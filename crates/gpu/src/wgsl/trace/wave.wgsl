// The pixels whose paths are followed together. Each has a slot, which holds its paths and its tally.
// trace/wave.rs describes the members.

struct Wave {
    size: vec2u,
    channels: vec2u,
    wanted_routes: vec2u,
    seed: u32,
    bounces: u32,
    faintest_sight: f32,
    faintest_bounce: f32,
    nth: u32,
    waves: u32,
    slots: u32,
    kept_quads: u32,
    is_first: u32,
    first_number: u32,
    count: u32,
    run: u32,
    shift: u32,
    is_centred: u32,
    paths_by_need: f32,
    favours_edges: u32,
    exposure: f32,
    keeps_shadow_inside: u32,
    shows_sky: u32,
}

// What a slot has still to do.
struct Order {
    pixel: vec2u,
    first_index: u32,
    // Of its next path, and how many are still to start.
    number: u32,
    left: u32,
    is_centred: bool,
    // How many of its paths are under way and put by.
    stacked: u32,
}

fn packed_order(order: Order) -> vec4u {
    let counts = order.left | (order.stacked << 16u) | (u32(order.is_centred) << 31u);
    return vec4(order.pixel.x | (order.pixel.y << 16u), order.first_index, order.number, counts);
}

fn unpacked_order(words: vec4u) -> Order {
    let pixel = vec2(words.x & 0xffffu, words.x >> 16u);
    return Order(pixel, words.y, words.z, words.w & 0xffffu, (words.w >> 31u) == 1u, (words.w >> 16u) & 0xffu);
}

// The slots that have work left, with no gaps. Each turn has a head of its own: three counts of workgroups, as an
// indirect dispatch takes them, and the count of slots.
struct Queue {
    heads: array<atomic<u32>, 4u * MOST_TURNS>,
    slots: array<u32>,
}

struct ReadQueue {
    heads: array<vec4u, MOST_TURNS>,
    slots: array<u32>,
}

@group(1) @binding(0) var<uniform> wave: Wave;
// What belongs to one slot lies together. Once some paths have ended, the slots of a queue are no neighbours anyway.
@group(1) @binding(1) var<storage, read_write> states: array<vec4u>;
@group(1) @binding(2) var<storage, read_write> tallies: array<vec4f>;
@group(1) @binding(3) var<storage, read_write> queue: Queue;
@group(1) @binding(4) var<storage> listed: ReadQueue;

// First come the order and the next path of each slot. The paths that are put by, which are rare, follow all those.
fn address_of_order(slot: u32) -> u32 {
    return 5u * slot;
}

fn address_of_path(slot: u32, depth: u32) -> u32 {
    return select(5u * wave.slots + 4u * (FORKS * slot + depth - 1u), 5u * slot + 1u, depth == 0u);
}

fn address_of_tally(slot: u32) -> u32 {
    return countOneBits(wave.kept_quads) * slot;
}

var<workgroup> queued_by_group: atomic<u32>;
var<workgroup> place_of_group: u32;

// A place in the queue of a turn, for those that want one. All invocations of a group call it, and take their room
// together, so that few meet at the queue's head.
fn place_in_queue(turn: u32, wants_one: bool, nth_in_group: u32) -> u32 {
    var among_own = 0u;
    if wants_one {
        among_own = atomicAdd(&queued_by_group, 1u);
    }
    workgroupBarrier();
    if nth_in_group == 0u {
        let count = atomicLoad(&queued_by_group);
        place_of_group = atomicAdd(&queue.heads[4u * turn + 3u], count);
        atomicMax(&queue.heads[4u * turn], (place_of_group + count + GROUP - 1u) / GROUP);
    }
    workgroupBarrier();
    return place_of_group + among_own;
}

// The film and the tallies hold only the quads that the scene has a use for.
fn is_kept(number: u32) -> bool {
    return ((wave.kept_quads >> number) & 1u) == 1u;
}

fn layer_of(number: u32) -> u32 {
    return countOneBits(wave.kept_quads & ((1u << number) - 1u));
}
